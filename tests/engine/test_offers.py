"""Daily windows, schedules and their validation."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from hypothesis import given, strategies as st
import pytest

from custom_components.loadflex.engine.devices.job_offer import JobTerms, job_offer
from custom_components.loadflex.engine.model.daily import DailyWindow, local_instant
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.offer import Offer, OfferSlice
from custom_components.loadflex.engine.model.profile import Profile
from custom_components.loadflex.engine.model.schedule import (
    Schedule,
    Step,
    energy_steps,
)
from custom_components.loadflex.engine.model.slices import (
    HOUR,
    MINUTE,
    SLICE,
    next_boundary,
)
from custom_components.loadflex.engine.model.validation import validated

BERLIN = ZoneInfo("Europe/Berlin")
NOON = datetime(2026, 6, 15, 12, tzinfo=UTC)
OFFER = Offer(
    id="1",
    device_id="car",
    created_at=NOON,
    earliest_start=NOON + SLICE,
    latest_start=NOON + HOUR,
    respond_by=NOON + HOUR,
    slices=(OfferSlice(0, 2), OfferSlice(0, 2), OfferSlice(0.5, 1)),
    min_total_kwh=3,
    max_total_kwh=4,
    baseline=Schedule(NOON + SLICE, energy_steps([2, 0.5, 0.5])),
)


def test_the_next_boundary_is_strictly_later():
    assert next_boundary(NOON) == next_boundary(NOON + 14 * MINUTE) == NOON + SLICE


@pytest.mark.parametrize(
    ("day", "instant"),
    [
        (date(2027, 3, 28), "2027-03-28T01:00Z"),
        (date(2026, 10, 25), "2026-10-25T00:30Z"),
    ],
)
def test_a_skipped_time_is_the_next_and_a_repeated_one_the_first(day, instant):
    assert local_instant(day, time(2, 30), BERLIN) == datetime.fromisoformat(instant)


def test_a_window_with_equal_ends_never_closes():
    window = DailyWindow(time(8), time(8), BERLIN)
    assert window.is_open(NOON)
    assert window.closes_at(NOON) is None


def test_steps_of_any_length_are_judged_by_slice():
    steps = (Step(20 * MINUTE, 2.0), Step(25 * MINUTE, 1.5))
    schedule = Schedule(NOON + 22 * MINUTE, steps)
    assert schedule.energy_by_slice(schedule.start) == pytest.approx([1.5, 1.1, 0.9])
    assert validated(OFFER, schedule, NOON) == schedule


@pytest.mark.parametrize(
    ("steps", "code"),
    [
        (energy_steps([1, 1, 0.5]), "total_out_of_bounds"),
        (energy_steps([2, 2, 1]), "total_out_of_bounds"),
        (energy_steps([2, 1, 0]), "slice_out_of_bounds"),
        (energy_steps([2, float("nan"), 1]), "invalid_step"),
        ((Step(timedelta(), 3),), "invalid_step"),
        ((Step(HOUR, 3),), "wrong_length"),
    ],
)
def test_a_schedule_is_refused_for_the_limit_that_it_breaks(steps, code):
    with pytest.raises(RefusedError) as refused:
        validated(OFFER, Schedule(NOON + SLICE, steps), NOON)
    assert refused.value.code == code


minutes = st.integers(0, 24 * 60).map(lambda each: each * MINUTE)


@given(minutes, minutes, minutes, minutes, st.times(), st.times(), minutes)
def test_every_start_that_an_offer_allows_keeps_the_terms(
    made, delay, notification, finish, quiet_start, quiet_end, wanted
):
    now, length = NOON + made, 100 * MINUTE
    profile = Profile((0.1,) * 6, (0,) * 6, 90 * MINUTE, (0.1,) * 7, length)
    quiet = DailyWindow(quiet_start, quiet_end, BERLIN)
    terms = JobTerms(delay, notification, None, now + finish, quiet)
    if offer := job_offer("1", "washer", now, profile, terms):
        later = now + wanted
        for start in (
            offer.respond_by,
            offer.start_from(later),
            offer.start_until(later),
        ):
            assert offer.allows_start(start)
            assert now < start <= next_boundary(now) + delay
            assert start + length <= now + finish
            assert not quiet.is_open(start)
            assert not list(quiet.periods(start, start + length - timedelta.resolution))
