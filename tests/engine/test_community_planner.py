"""The community planner keeps every rule and limit, and its bound is one."""

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

from benchmarks.community import overloaded_homes
from benchmarks.community_cases import bill, community_case, unplanned
from custom_components.loadflex.engine.formats.case import problem_from_case
from custom_components.loadflex.engine.planning.check import faults
from custom_components.loadflex.engine.planning.needs import ChargeNeed, StoreNeed
from custom_components.loadflex.engine.planning.problem import Problem
from loadflex_cli.community.planning import (
    CommunityProblem,
    Household,
    OfferNeed,
    plan_apart,
    plan_community,
)
from loadflex_cli.community.planning.case import community_from_case
from loadflex_cli.community.planning.fleets.thermal_grid import (
    ThermalStore,
    cheapest_way,
    least_cost as least_heating_cost,
)
from tests.shared import shared_path

from .community_exact import least_cost, small_case
from .planner_problems import KINDS, outlook, random_outlook, run

RISING = [0.1, 0.2, 0.3, 0.4]
CAR = ChargeNeed(min_kw=0, max_kw=8, energy_kwh=2, end=4)


def home(solar=0.0, limit=np.inf, **needs):
    return Household(
        base_load_kw=[0.0] * 4, solar_kw=[solar] * 4, needs=needs, import_limit_kw=limit
    )


def street(*homes, buy=RISING, target=None, **connection):
    return CommunityProblem(
        outlook=outlook(buy, load=0.0, **connection),
        homes={str(number): each for number, each in enumerate(homes)},
        target_kw=target,
    )


def checked_cost(case, plan):
    """Return a plan's cost, once it is seen to keep every rule and limit."""
    found = {k: v for each in plan.homes.values() for k, v in each.allocations.items()}
    assert faults(problem_from_case(case), found) == []
    assert not any(each.shortfall for each in found.values())
    power = {key: each.power_kw for key, each in found.items()}
    grid = np.sum([case["base_load_kw"], *power.values()], axis=0) - case["solar_kw"]
    assert -case["export_limit_kw"] - 1e-3 < grid.min()
    assert grid.max() < case["import_limit_kw"] + 1e-3
    assert overloaded_homes(case, power) == 0
    assert plan.cost == pytest.approx(bill(case, grid), abs=1e-3)
    return plan.cost


@pytest.mark.parametrize("seed", range(10))
def test_the_exact_least_cost_lies_between_the_bound_and_the_plan(seed):
    case = small_case(Random(seed))
    plan = plan_community(community_from_case(case), prove=True)
    exact = least_cost(case)
    assert exact - 0.1 < plan.bound <= exact + 1e-5
    assert exact <= checked_cost(case, plan) + 1e-4


@pytest.mark.parametrize("cells", [8, 64, 8192])
def test_the_grid_of_heat_errs_on_the_safe_side_however_coarse(cells):
    random, ways = np.random.default_rng(0), np.array(list(product((0, 1), repeat=10)))
    for _ in range(20):
        keep, gain = random.uniform(0.8, 1, 10), random.uniform(0.8, 1.2, 10)
        drift, cost = -random.uniform(0.1, 0.5, 10), random.uniform(-0.2, 1, 10)
        level, valid = 0.0, True
        for at in range(10):
            level = keep[at] * level + gain[at] * ways[:, at] + drift[at]
            valid &= np.abs(level) <= 1
        store = ThermalStore(0.0, keep, gain, drift, -np.ones(10), np.ones(10), cells)
        exact = (ways[valid] @ cost).min()
        assert least_heating_cost(store, cost) <= exact
        way = cheapest_way(store, cost)
        assert way is None or way in ways[valid].tolist()
        if cells > 1000:
            assert least_heating_cost(store, cost) == pytest.approx(exact, abs=1e-3)
            assert cost @ way == pytest.approx(exact)


def test_a_street_gets_the_saving_without_the_peak_that_homes_alone_make():
    shared_path("data")
    case = community_case(25, limit_kw=2.2)
    problem = community_from_case(case)
    plan = plan_community(problem, prove=True)
    net = np.subtract(case["base_load_kw"], case["solar_kw"])
    before = bill(case, net + sum(map(unplanned, case["devices"])))
    assert 0.98 < (before - checked_cost(case, plan)) / (before - plan.bound) <= 1
    alone = plan_apart(problem).values()
    assert np.sum([each.grid_kw for each in alone], axis=0).max() > 1.5 * 25 * 2.2
    assert plan.cost < sum(each.cost for each in alone) < before


def test_thousands_of_equal_devices_share_the_cheap_slices():
    needs = {str(number): run([1.0], range(4)) for number in range(3200)}
    problem = replace(street(import_limit_kw=1200), needs=needs)
    plan = plan_community(problem, prove=True)
    assert plan.grid_kw == pytest.approx([1200, 1200, 800, 0])
    assert plan.bound == pytest.approx(plan.cost, rel=0.01)


@pytest.mark.parametrize("seed", range(2))
def test_every_kind_of_need_keeps_its_rules(seed):
    rng = Random(seed)
    own = random_outlook(rng, 12)
    homes = {
        kind: Household(
            base_load_kw=own.base_load_kw,
            solar_kw=own.solar_kw,
            needs={kind: make(rng, 12)},
            import_limit_kw=5,
        )
        for kind, make in KINDS.items()
    }
    problem = CommunityProblem(outlook=outlook(list(own.buy)), homes=homes)
    problem = replace(problem, outlook=replace(problem.outlook, now=own.now))
    for plans in (plan_community(problem).homes, plan_apart(problem)):
        for kind, each in homes.items():
            alone = Problem(outlook=own, needs=each.needs)
            assert faults(alone, plans[kind].allocations) == []


def test_a_neighbour_takes_the_sun_that_a_home_alone_would_sell():
    problem = street(home(solar=2.0), home(car=CAR), sell=0.05)
    alone = plan_apart(problem)
    assert [each.cost for each in alone.values()] == pytest.approx([-0.1, 0.2])
    together = plan_community(problem)
    assert together.grid_kw == pytest.approx([0] * 4, abs=0.01)


def test_a_home_keeps_its_own_limit_alone_and_together():
    problem = street(home(limit=3, car=CAR))
    for plans in (plan_community(problem).homes, plan_apart(problem)):
        assert plans["0"].grid_kw == pytest.approx([3, 3, 2, 0])


def test_a_target_outranks_the_prices_where_it_is_given():
    plan = plan_community(
        street(*[home(car=CAR)] * 3, target=[2, None, None, 10]), prove=True
    )
    assert plan.grid_kw == pytest.approx([2, 12, 0, 10], abs=0.05)
    assert plan.bound is None


def test_needs_outrank_a_limit_and_the_overload_is_spread():
    plan = plan_community(street(*[home(car=CAR)] * 4, import_limit_kw=2), prove=True)
    assert sum(plan.grid_kw) == pytest.approx(32)
    assert plan.overload_kw == pytest.approx(6, abs=0.5)
    assert plan.bound is None


def test_a_full_battery_earns_from_its_losses_at_a_negative_price():
    battery = StoreNeed(
        stored_kwh=5,
        min_kwh=0,
        max_kwh=5,
        final_kwh=5,
        charge_kw=4,
        discharge_kw=4,
        efficiency=0.8,
    )
    problem = street(home(battery=battery), buy=[-1.0] * 4, sell=-1.0)
    assert plan_community(problem).cost == pytest.approx(-2 * (1 - 0.8**2), abs=1e-3)


def test_an_offer_gets_its_cheapest_start_and_energies():
    offer = OfferNeed(
        starts=[1, 2], min_kwh=[0.1, 0.2], max_kwh=[1, 1], min_total_kwh=1.5
    )
    found = plan_community(street(home(offer=offer))).homes["0"].allocations["offer"]
    assert found.option == 0
    assert found.power_kw == pytest.approx([0, 4, 2, 0])
    with pytest.raises(ValueError, match="inside the outlook"):
        plan_community(street(home(offer=replace(offer, starts=[3]))))


def test_a_community_with_nothing_to_plan_has_a_bill():
    assert plan_community(street(home(solar=1.0), sell=0.1)).cost == pytest.approx(-0.1)
    assert plan_community(street()).cost == 0
    assert plan_apart(street()) == {}
