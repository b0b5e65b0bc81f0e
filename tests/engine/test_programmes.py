"""Programmes are learned from runs, and odd runs do not spoil the profile."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
import json

from hypothesis import given, strategies as st
import pytest

from custom_components.loadflex.engine.learning.programmes import Programmes
from custom_components.loadflex.engine.learning.run import Run
from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE, slices_in

START = datetime(2026, 3, 14, 12, 11, tzinfo=UTC)
DISHWASHER = ApplianceType.DISHWASHER


def run_of(*phases):
    """Build a run from pairs of minutes and kW."""
    minute_kwh = tuple(kw / 60 for minutes, kw in phases for _ in range(minutes))
    end = START + len(minute_kwh) * MINUTE
    return Run(START, START, end, sum(minute_kwh), minute_kwh, whole=True)


NORMAL = run_of((15, 2.0), (45, 0.1), (15, 2.0), (15, 0.1))
ECO = run_of((15, 1.6), (105, 0.08), (15, 1.2), (98, 0.002))
FREAK = run_of((14 * 60, 0.1))
RINSE = run_of((12, 0.1))


def learned(*runs):
    programmes = Programmes()
    for run in runs:
        programmes.learn(run)
    return programmes


def profile_of(*runs):
    return learned(*runs).profile(DISHWASHER)


def assert_consistent(profile):
    assert len(profile.mean_kwh) == len(profile.spread_kwh) <= len(profile.high_kwh)
    assert len(profile.high_kwh) == slices_in(profile.longest)
    assert timedelta(0) < profile.duration <= profile.longest
    assert slices_in(profile.duration) <= len(profile.mean_kwh)
    for mean, high in zip(profile.mean_kwh, profile.high_kwh, strict=False):
        assert 0 <= mean <= high + 1e-9
    assert min(profile.spread_kwh) >= 0


@pytest.mark.parametrize("appliance_type", ApplianceType)
def test_a_typical_profile_stands_in(appliance_type):
    profile = Programmes().profile(appliance_type)
    assert_consistent(profile)
    assert profile.runs == 0
    assert profile.longest >= max(4 * HOUR, 1.5 * profile.duration)


def test_one_run_is_the_profile():
    profile = profile_of(NORMAL)
    assert profile.mean_kwh == profile.high_kwh == (0.5, *[0.025] * 3, 0.5, 0.025)
    assert profile.duration == profile.longest == 90 * MINUTE
    assert profile.runs == 1


@pytest.mark.parametrize(
    ("seconds", "slices", "minutes"),
    [(5400, 6, 90), (5425, 6, 90), (5470, 6, 90), (4200, 5, 70), (5640, 7, 94)],
)
def test_a_brief_tail_is_folded_into_the_last_slice(seconds, slices, minutes):
    run = run_of((-(-seconds // 60), 1.2))
    profile = profile_of(replace(run, end=START + timedelta(seconds=seconds)))
    assert len(profile.mean_kwh) == slices
    assert profile.duration == profile.longest == minutes * MINUTE
    assert sum(profile.mean_kwh) == pytest.approx(run.energy_kwh)


def test_a_hold_is_not_part_of_the_run():
    held = replace(NORMAL, end=NORMAL.end + 5 * HOUR)
    assert profile_of(held) == profile_of(NORMAL)


@pytest.mark.parametrize(
    "run",
    [
        replace(NORMAL, whole=False),
        run_of(),
        run_of((30, 0.0)),
        run_of((30, float("nan"))),
        run_of((5000, 1.0)),
    ],
)
def test_unusable_runs_are_not_remembered(run):
    assert learned(run) == Programmes()


def test_runs_are_grouped_by_duration_energy_and_shape():
    similar = run_of((16, 2.0), (47, 0.1), (15, 2.0), (16, 0.1))
    hotter = run_of((15, 3.5), (45, 0.1), (15, 3.5), (15, 0.1))
    heats_once = run_of((30, 2.0), (60, 0.1))
    summary = learned(NORMAL, ECO, hotter, similar, heats_once, NORMAL, ECO).summary()
    assert [(each.duration / MINUTE, each.runs) for each in summary] == [
        (91, 3),
        (233, 2),
        (90, 1),
        (90, 1),
    ]
    assert summary[1].energy_kwh == pytest.approx(ECO.energy_kwh, abs=0.001)


def test_the_mean_is_weighted_by_use_and_the_high_case_covers_all():
    profile = profile_of(*[NORMAL, NORMAL, ECO, NORMAL] * 4)
    assert profile.mean_kwh[0] == pytest.approx(0.75 * 0.5 + 0.25 * 0.4, abs=0.003)
    assert profile.spread_kwh[0] == pytest.approx(0.1 * 0.1875**0.5, abs=0.003)
    assert (profile.high_kwh[0], profile.high_kwh[8]) == (0.5, 0.3)
    assert profile.longest == 233 * MINUTE


@pytest.mark.parametrize(
    "odd",
    [
        run_of((8, 2.0)),
        run_of((15, 1.6), (105, 0.08)),
        FREAK,
        run_of((233, 300.0)),
    ],
    ids=["aborted", "cut short", "14 hours", "W read as kW"],
)
@pytest.mark.parametrize(("before", "after"), [(0, 1), (1, 0), (5, 0)])
def test_one_odd_run_changes_nothing(odd, before, after):
    profile = profile_of(*[ECO] * before, odd, *[ECO] * after)
    assert profile == profile_of(*[ECO] * (before + after))


@pytest.mark.parametrize("odd", [RINSE, FREAK])
def test_an_odd_first_run_leaves_the_typical_profile(odd):
    assert profile_of(odd) == profile_of()


def test_rinses_do_not_dilute_the_wash():
    assert profile_of(*[RINSE] * 9, NORMAL, RINSE) == profile_of(NORMAL)


def test_rinses_alone_keep_the_typical_long_case():
    profile = profile_of(RINSE, RINSE)
    assert profile.duration == 12 * MINUTE
    assert profile.longest == profile_of().longest


def test_a_longer_programme_protects_deadlines_at_once():
    profile = profile_of(*[NORMAL] * 10, ECO)
    assert profile.longest == 233 * MINUTE
    assert profile.duration < 110 * MINUTE


def test_a_quick_programme_counts_from_its_second_run():
    quick = run_of((30, 1.5))
    assert profile_of(ECO, quick, quick).duration < 100 * MINUTE


def test_a_machine_that_always_runs_long_is_believed():
    assert profile_of(FREAK, FREAK).longest == 14 * HOUR
    assert profile_of(*[NORMAL] * 20, FREAK, FREAK).longest == 90 * MINUTE


def test_a_change_of_habit_is_followed_and_the_old_one_forgotten():
    changing = profile_of(*[ECO] * 30, *[NORMAL] * 12)
    assert changing.duration < 140 * MINUTE
    assert changing.longest == 233 * MINUTE
    changed = learned(*[ECO] * 30, *[NORMAL] * 30)
    assert changed.profile(DISHWASHER).longest == 90 * MINUTE
    assert len(changed.summary()) == 1


phases = st.lists(st.tuples(st.integers(1, 400), st.floats(0, 4)), max_size=3)


@given(st.lists(phases, max_size=12), st.sampled_from(ApplianceType))
def test_any_history_gives_a_sound_profile_and_a_small_store(history, appliance_type):
    programmes = learned(*[run_of(*run) for run in history] * 4)
    assert_consistent(programmes.profile(appliance_type))
    stored = json.dumps(programmes.to_dict())
    assert len(stored) < 6000
    assert Programmes.from_dict(json.loads(stored)) == programmes
