"""SmartCoDe's binary cost profile and load profile."""

from datetime import UTC, datetime, timedelta
from itertools import groupby

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.loadflex.engine.formats.smartcode import (
    TICK,
    CostMessage,
    LoadMessage,
)
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.schedule import Schedule, Step
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE
from custom_components.loadflex.engine.smartcode.profiles import (
    CostProfile,
    CostStep,
    LoadPlan,
)

NOW = datetime(2026, 1, 1, tzinfo=UTC)
BYTE, WORD = st.integers(0, 255), st.integers(1, 65535)
START = st.integers(0, 2**32 - 1)
STEPS = st.lists(st.tuples(BYTE, BYTE), max_size=255).map(tuple)
COSTS = st.builds(CostMessage, BYTE, BYTE, WORD, START, STEPS)
LOADS = st.builds(LoadMessage, BYTE, BYTE, WORD, WORD, START, STEPS)
quick = settings(max_examples=60)


def plan_of(*steps):
    schedule = Schedule(
        NOW, tuple(Step(time, kw * (time / HOUR)) for kw, time in steps)
    )
    return LoadPlan(schedule, schedule.end)


def sent(plan):
    return LoadMessage.from_bytes(bytes(LoadMessage.of(plan))).plan(NOW).schedule


def joined(steps):
    return [
        (level, sum((time for _, time in run), timedelta()))
        for level, run in groupby(steps, key=lambda step: step[0])
    ]


def powers(schedule):
    return joined((round(step.power_kw, 6), step.duration) for step in schedule.steps)


def test_the_bytes_are_little_endian_and_count_from_2000():
    profile = CostProfile(NOW, (CostStep(1, SLICE), CostStep(6, HOUR)))
    assert bytes(CostMessage.of(profile, 2, 7)).hex(" ") == (
        "02 07 28 23 80 75 e8 30 02 01 01 06 04"
    )
    plan = plan_of((0, 20 * MINUTE), (0.09, 10 * MINUTE))
    assert bytes(LoadMessage.of(plan, 2)).hex(" ") == (
        "02 00 84 03 70 17 80 75 e8 30 02 00 02 01 01"
    )


@quick
@given(COSTS | LOADS, st.data())
def test_a_message_round_trips_and_no_other_length_is_taken(message, data):
    whole, read = bytes(message), type(message).from_bytes
    assert read(whole) == message
    head = len(whole) - 2 * len(message.steps)
    cut = data.draw(st.integers(0, len(whole) - 1))
    for wrong, code, expected in (
        (whole[:cut], "message_truncated", len(whole) if cut >= head else head),
        (whole + data.draw(st.binary(min_size=1)), "message_oversized", len(whole)),
    ):
        with pytest.raises(RefusedError) as refused:
            read(wrong)
        assert refused.value.code == code
        assert refused.value.details == {"expected": expected, "found": len(wrong)}


@quick
@given(COSTS)
def test_a_cost_profile_that_came_as_bytes_is_sent_on_unchanged(message):
    profile = message.profile(NOW)
    again = CostMessage.of(profile).profile(NOW)
    assert again.start == profile.start
    assert joined((each.level, each.duration) for each in again.steps) == joined(
        (each.level, each.duration) for each in profile.steps
    )


@quick
@given(LOADS)
def test_a_load_plan_that_came_as_bytes_is_sent_on_unchanged(message):
    plan = message.plan(NOW)
    assert powers(sent(plan)) == powers(plan.schedule)


@quick
@given(st.lists(st.tuples(st.floats(-20, 50), st.timedeltas(MINUTE, DAY)), min_size=1))
def test_any_plan_keeps_its_energy_to_half_a_unit(steps):
    plan = plan_of(*steps)
    message, schedule = LoadMessage.of(plan), sent(plan)
    taken = sum(max(step.energy_kwh, 0) for step in plan.schedule.steps)
    rounding = (message.power_resolution + 1) / 20_000 * (schedule.duration / HOUR)
    margin = rounding + len(steps) * 50 * (TICK / HOUR)
    assert schedule.energy_kwh == pytest.approx(taken, abs=margin)
    assert -TICK <= schedule.end - plan.schedule.end <= message.time_resolution * TICK


def test_a_long_step_is_split_and_power_given_counts_as_none():
    message = LoadMessage.of(plan_of((-3, MINUTE), (2, 10 * HOUR)))
    assert message.steps == ((0, 1), (1, 255), (1, 255), (1, 90))


def test_more_than_255_steps_are_averaged():
    plan = plan_of(*[(2.55, MINUTE), (0.01, MINUTE)] * 300)
    assert sent(plan).duration == 10 * HOUR
    assert sent(plan).energy_kwh == pytest.approx(12.8, abs=0.05)


def test_prices_are_scaled_to_the_whole_byte():
    steps = tuple(CostStep(level, HOUR) for level in (-0.1, 0.1, 0.3))
    message = CostMessage.of(CostProfile(NOW, steps))
    assert message.steps == ((1, 1), (128, 1), (255, 1))


@pytest.mark.parametrize("step", [(2000, HOUR), (1, 6000 * DAY)])
def test_what_no_resolution_can_hold_is_refused(step):
    with pytest.raises(RefusedError, match="profile_does_not_fit"):
        LoadMessage.of(plan_of(step))
