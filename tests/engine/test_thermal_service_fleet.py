"""Fridges and freezers that plan their cycles through one energy management unit."""

from random import Random
from statistics import correlation, fmean

import pytest

from benchmarks.fridge_fleet import (
    flat_profile,
    level_paid,
    levels_of,
    run,
    variance_ratio,
    varying_profile,
)
from benchmarks.fridge_twins import (
    DutyCycle,
    eight_of,
    measured_cycle,
    recorded_cycles,
    twin_of,
)
from tests.shared import shared_path

MADE_UP = [
    DutyCycle("fridge" if n < 5 else "freezer", str(n), 12 + 2 * n, 30 + 3 * n, 0.1)
    for n in range(8)
]


def check_fleet(cycles, seed, days):
    wave = varying_profile(days)
    alone, flat, varying = (
        run(cycles, seed, days, profile) for profile in (None, flat_profile(days), wave)
    )
    assert variance_ratio(flat, alone) <= 0.5
    assert correlation(levels_of(wave, varying), varying.load_kw) < -0.35
    assert level_paid(wave, varying) < 0.85 * level_paid(wave, alone)
    for record in (flat, varying):
        assert record.fail_safes == 0
        assert sum(record.load_kw) == pytest.approx(sum(alone.load_kw), rel=0.03)
        assert all(abs(fmean(twin)) < 0.5 for twin in record.apart)


def test_a_week_of_recorded_duty_cycles_is_evened_out_and_follows_the_cost():
    check_fleet(eight_of(recorded_cycles(shared_path("data/appliances")), 7), 7, days=7)


def test_two_days_of_made_up_duty_cycles_are_evened_out_and_follow_the_cost():
    check_fleet(MADE_UP, 7, days=2)


def test_twins_cycle_as_the_recorded_machines_did():
    for cycle in recorded_cycles(shared_path("data/appliances")):
        measured = measured_cycle(twin_of(cycle, Random(0)))
        assert measured == pytest.approx((cycle.on, cycle.off), rel=0.15)
