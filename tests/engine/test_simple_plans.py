"""Plans for one need at a time, against brute force where that is possible."""

from datetime import UTC, datetime
from itertools import groupby, product

from hypothesis import given, strategies as st
import numpy as np
import pytest

from custom_components.loadflex.engine.model.slices import MINUTE
from custom_components.loadflex.engine.planning.needs import (
    ChargeNeed,
    GeneratorNeed,
    InterruptionNeed,
    Quota,
    RuntimeNeed,
    StoreNeed,
    Switching,
    ThermalNeed,
)
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple import plan_alone

NOON = datetime(2026, 6, 15, 12, tzinfo=UTC)
SLICES = 8
prices = st.lists(
    st.integers(-10, 50).map(lambda cents: cents / 100),
    min_size=SLICES,
    max_size=SLICES,
)
switchings = st.builds(
    Switching,
    min_on=st.integers(1, 3),
    min_off=st.integers(1, 3),
    on=st.booleans(),
    locked=st.integers(0, 2),
)


def outlook(buy, minute=0, load=0.0, solar=None, sell=0.0):
    count = len(buy)
    return Outlook(
        now=NOON + minute * MINUTE,
        buy=buy,
        sell=[sell] * count,
        estimated=[False] * count,
        base_load_kw=[load] * count,
        solar_kw=solar or [0.0] * count,
    )


def keeps(switching, plan, *, open_end):
    runs = [(on, len(list(run))) for on, run in groupby(plan)]
    if any(each != switching.on for each in plan[: switching.locked]):
        return False
    for index, (on, length) in enumerate(runs):
        carried_on = index == 0 and on == switching.on
        cut_off = index == len(runs) - 1 and (open_end or not on)
        least = switching.min_on if on else switching.min_off
        if length < least and not carried_on and not cut_off:
            return False
    return True


@given(prices, switchings, st.integers(0, 6), st.sampled_from([0, 7]))
def test_a_runtime_gets_its_cheapest_slices(buy, switching, slices, minute):
    ahead = outlook(buy, minute)
    hours = np.array(ahead.hours)
    need = RuntimeNeed(
        power_kw=1, quotas=[Quota(0, SLICES, slices / 4)], switching=switching
    )
    allocation = plan_alone(ahead, need)
    plan = [bool(each) for each in allocation.power_kw]
    valid = [
        each
        for each in product((False, True), repeat=SLICES)
        if keeps(switching, each, open_end=False) and hours @ each >= slices / 4 - 1e-9
    ]
    exact = [each for each in valid if hours @ each < slices / 4 + 0.25 - 1e-9]
    if valid:
        assert tuple(plan) in valid
        assert allocation.shortfall == 0
    if exact and slices:
        best = min((hours * buy) @ each for each in exact)
        assert (hours * buy) @ plan <= best + 1e-3


@given(prices, switchings)
def test_a_generator_runs_when_fuel_is_cheaper(buy, switching):
    need = GeneratorNeed(
        power_kw=2, fuel_cost=0.25, allowed=[True] * SLICES, switching=switching
    )
    plan = [bool(each) for each in plan_alone(outlook(buy), need).power_kw]
    cost = (0.25 - np.array(buy)) / 2
    assert keeps(switching, plan, open_end=True)
    plans = product((False, True), repeat=SLICES)
    best = min(cost @ each for each in plans if keeps(switching, each, open_end=True))
    assert cost @ plan == pytest.approx(best, abs=1e-3)


def test_a_charge_takes_the_cheapest_slices_and_no_more_than_it_needs():
    need = ChargeNeed(min_kw=1, max_kw=4, energy_kwh=2.5, end=4)
    plan = plan_alone(outlook([0.3, 0.1, 0.4, 0.2, 0.0]), need)
    assert plan.power_kw == pytest.approx([2, 4, 0, 4, 0])


def test_a_charge_out_of_reach_delivers_what_it_can():
    need = ChargeNeed(min_kw=1, max_kw=7, energy_kwh=30, end=8)
    plan = plan_alone(outlook([0.3] * 12), need)
    assert (sum(plan.power_kw) / 4, plan.shortfall) == pytest.approx((14, 16))


def test_the_taper_makes_a_full_charge_take_longer():
    need = ChargeNeed(
        min_kw=1,
        max_kw=11,
        energy_kwh=57.13,
        end=96,
        taper_kwh=11.6,
        headroom_kwh=57.42,
    )
    plan = plan_alone(outlook([0.3] * 96), need)
    assert np.count_nonzero(plan.power_kw) == 33  # 483 minutes


def battery(**changes):
    values = {"stored_kwh": 1, "min_kwh": 1, "max_kwh": 5, "efficiency": 0.95}
    return StoreNeed(charge_kw=4, discharge_kw=4, **(values | changes))


def test_a_battery_buys_cheap_power_for_dear_hours():
    plan = plan_alone(outlook([0.1] * 4 + [0.5] * 4 + [0.2] * 8, load=2), battery())
    assert min(plan.power_kw[:4]) >= 0
    assert plan.power_kw[4:8] == pytest.approx([-2] * 4, abs=0.1)
    assert all(1 - 1e-9 <= each <= 5 + 1e-9 for each in plan.level)


@pytest.mark.parametrize("changes", [{"wear": 0.5}, {"grid_charge": False}])
def test_a_battery_keeps_to_its_wear_and_its_permissions(changes):
    plan = plan_alone(outlook([0.1] * 4 + [0.5] * 4, load=2), battery(**changes))
    assert not any(plan.power_kw)


def test_a_battery_is_not_dumped_at_the_horizon():
    plan = plan_alone(outlook([0.3] * 8, load=0.4, sell=0.08), battery(stored_kwh=5))
    assert min(plan.power_kw) >= -0.4


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("modulates", [False, True])
def test_a_thermal_store_is_filled_before_the_dear_hours(sign, modulates):
    need = ThermalNeed(
        power_kw=2,
        temperature=20,
        keep=[1] * 16,
        gain=[sign * 0.6] * 16,
        drift=[sign * -0.2] * 16,
        low=[19] * 16,
        high=[21] * 16,
        modulates=modulates,
        final=20,
    )
    plan = plan_alone(outlook([0.1] * 4 + [0.5] * 8 + [0.2] * 4), need)
    assert not any(plan.power_kw[4:12])
    assert all(19 - 1e-6 <= each <= 21 + 1e-6 for each in plan.level)
    assert sign * (plan.level[-1] - 20) >= -1e-6


def test_interruptions_go_where_they_gain_after_the_rebound():
    buy = [0.5, 0.6, 0.1, 0.3, 0.3, 0.9, 0.9, 0.2, 0.4, 0.3, 0.3, 0.3]
    need = InterruptionNeed(
        expected_kw=[1] * 12,
        allowed=[True] * 12,
        max_length=1,
        distance=2,
        day=[0] * 12,
        per_day=[2],
        rebound=[1],
    )
    plan = plan_alone(outlook(buy), need)
    assert np.flatnonzero(plan.off).tolist() == [1, 6]
    assert sum(plan.power_kw) == pytest.approx(12)
