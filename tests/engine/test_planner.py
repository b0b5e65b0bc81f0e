"""Whole homes: the bill, limits, steadiness, and what happens when the solver fails."""

from dataclasses import replace
from random import Random
import sys

import numpy as np
import pytest

from custom_components.loadflex.engine.planning import planner
from custom_components.loadflex.engine.planning.check import faults
from custom_components.loadflex.engine.planning.needs import (
    Allocation,
    ChargeNeed,
    Quota,
    RuntimeNeed,
    SequenceNeed,
    StoreNeed,
    Switching,
)
from custom_components.loadflex.engine.planning.optimizer.search import Search
from custom_components.loadflex.engine.planning.planner import solve
from custom_components.loadflex.engine.planning.problem import Method, Problem

from .planner_problems import KINDS, outlook, random_problem, run

BATTERY = StoreNeed(
    stored_kwh=2, min_kwh=0, max_kwh=4, charge_kw=4, discharge_kw=4, efficiency=0.9
)


def car(energy_kwh, end, min_kw=1.4):
    return ChargeNeed(min_kw=min_kw, max_kw=7, energy_kwh=energy_kwh, end=end)


def planned(ahead, needs, **more):
    plan = solve(Problem(outlook=ahead, needs=needs, **more))
    assert plan.failure is None
    return plan


def power(plan, key):
    return pytest.approx(plan.allocations[key].power_kw, abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_any_home_gets_an_optimised_plan(seed):
    rng = Random(seed)
    assert solve(random_problem(rng, 24, rng.randint(1, 5))).failure is None


def test_what_runs_is_given_and_what_waits_moves_only_for_a_real_gain():
    def start(later_price):
        plan = planned(
            outlook([0.3] * 8 + [later_price] * 4, import_limit_kw=3),
            {"waiting": run([2, 2], range(11))},
            given_kw=[2] * 6 + [0] * 6,
            previous_kw={"waiting": [0] * 6 + [2, 2] + [0] * 4},
        )
        assert plan.grid_kw[:6] == pytest.approx([2.2] * 6)
        return plan.allocations["waiting"].option

    assert (start(0.295), start(0.2)) == (6, 8)


@pytest.mark.parametrize(
    "need", [car(1.75, 4), RuntimeNeed(power_kw=7, quotas=[Quota(0, 4, 0.25)])]
)
def test_the_present_slice_does_not_flip_for_a_trifle(need):
    ahead, before = outlook([0.3, 0.28, 0.4, 0.4]), [7, 0, 0, 0]
    assert power(planned(ahead, {"it": need}), "it") == [0, 7, 0, 0]
    assert (
        power(planned(ahead, {"it": need}, previous_kw={"it": before}), "it") == before
    )


def test_odd_durations_are_rounded_up_and_a_shortfall_is_one_needs_alone():
    pump = RuntimeNeed(power_kw=1, quotas=[Quota(0, 16, 70 / 60)])
    plan = planned(outlook([0.3] * 11 + [0.1] * 5), {"pump": pump, "car": car(30, 8)})
    assert power(plan, "pump") == [0] * 11 + [1] * 5
    assert power(plan, "car") == [7] * 8 + [0] * 8
    assert [each.shortfall for each in plan.allocations.values()] == [0, 16]


def test_power_is_not_bought_and_sold_at_once_when_export_pays_more():
    ahead = outlook([-0.05], sell=0.1, load=1.0)
    plan = planned(ahead, {"battery": replace(BATTERY, final_kwh=0)})
    assert plan.grid_kw == pytest.approx([-3])
    assert plan.cost == pytest.approx(-0.075)


def test_a_full_battery_wastes_nothing_at_negative_prices():
    full = replace(BATTERY, stored_kwh=4, final_kwh=4)
    assert power(planned(outlook([-0.2], sell=-0.3), {"it": full}), "it") == [0]


def test_solar_beyond_the_export_limit_is_used_before_it_is_curtailed():
    ahead = outlook([0.3] * 2, sell=0.1, load=0.0, solar=[3.0, 6.0], export_limit_kw=3)
    plan = planned(ahead, {"wash": run([2], range(2))})
    assert plan.grid_kw == pytest.approx([-3, -3])
    assert plan.curtailed_kw == pytest.approx([0, 1])


def test_a_cap_is_kept_if_it_can_be_and_gives_way_to_needs_if_not():
    ahead, cap = outlook([0.1, 0.2, 0.3], load=0.0), [3.0] * 3
    assert power(planned(ahead, {"car": car(2, 3)}, import_cap_kw=cap), "car") == [
        3,
        3,
        2,
    ]
    assert power(planned(ahead, {"car": car(3, 3)}, import_cap_kw=cap), "car") == [
        6,
        3,
        3,
    ]


def test_equal_prices_do_not_scatter_a_charge():
    plan = planned(outlook([0.2] * 4 + [0.1] * 4 + [0.3] * 4), {"car": car(8.75, 12)})
    assert power(plan, "car") == [0] * 3 + [7] * 5 + [0] * 4


def test_only_the_last_slice_of_a_charge_is_cut_short():
    plan = planned(outlook([0.3, 0.1, 0.2, 0.4]), {"car": car(2, 4, min_kw=7)})
    assert power(plan, "car") == [0, 7, 1, 0]


def test_of_equally_cheap_options_the_first_is_taken():
    plan = planned(outlook([0.2] * 8), {"wash": run([1, 1], [4, 0, 6])})
    assert plan.allocations["wash"].option == 0


def test_a_sequence_that_cannot_follow_reports_it():
    need = SequenceNeed(parts=[run([1], [0]), run([1], [3])], max_gaps=[1])
    assert planned(outlook([0.2] * 4), {"it": need}).allocations["it"].shortfall == 0.25


def test_a_battery_displaces_bought_power_where_the_load_is_not_known():
    need = replace(BATTERY, grid_export=False, final_kwh=0)
    plan = planned(outlook([0.5, 0.1], load=0.0), {"it": need})
    assert plan.allocations["it"].power_kw[0] == pytest.approx(-4)


CROWDED = Problem(
    outlook=outlook([0.1, 0.2, 0.3, 0.4], load=0.0, import_limit_kw=4),
    needs={"a": run([3], range(4)), "b": run([3], range(4)), "car": car(1.5, 4)},
)


def assert_simple(plan, reason):
    assert plan.method is Method.SIMPLE
    assert reason in plan.failure
    assert not faults(CROWDED, plan.allocations)
    assert plan.grid_kw == pytest.approx([3, 3, 4, 2])


def test_a_time_out_with_nothing_in_hand_gives_a_simple_plan():
    assert_simple(solve(CROWDED, time_limit=1e-9), "Time limit")


def test_a_time_out_uses_the_best_plan_so_far(monkeypatch):
    offer = Search._offer  # noqa: SLF001

    def last_offer(search, solution):
        offer(search, solution)
        search._solver._time_left = 0  # noqa: SLF001

    monkeypatch.setattr(Search, "_offer", last_offer)
    plan = solve(CROWDED)
    assert plan.method is Method.OPTIMIZED
    assert max(plan.grid_kw) <= 4 + 1e-6


def test_a_missing_solver_gives_a_simple_plan(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    assert_simple(solve(CROWDED), "could not be imported")


def test_a_broken_plan_is_not_used(monkeypatch):
    idle = dict.fromkeys(CROWDED.needs, Allocation(power_kw=[0.0] * 4, option=0))
    monkeypatch.setattr(planner, "optimize", lambda *_: idle)
    assert_simple(solve(CROWDED), "car does not deliver its energy")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("error", [0.37, -0.37, float("nan")])
def test_the_check_catches_a_wrong_power(kind, error):
    problem = Problem(
        outlook=outlook([0.2] * 8), needs={"it": KINDS[kind](Random(1), 8)}
    )
    found = solve(problem).allocations["it"]
    wrong = np.add(found.power_kw, np.eye(8)[3] * error).tolist()
    assert not faults(problem, {"it": found})
    assert faults(problem, {"it": replace(found, power_kw=wrong)})


def test_the_check_catches_a_broken_minimum_time():
    need = RuntimeNeed(
        power_kw=1, quotas=[Quota(0, 4, 0.5)], switching=Switching(min_on=2)
    )
    problem = Problem(outlook=outlook([0.2] * 4), needs={"pump": need})
    found = {"pump": Allocation(power_kw=[1, 0, 1, 0])}
    assert faults(problem, found) == ["pump breaks a minimum time"]


def test_a_need_falls_short_before_the_fuse_blows():
    ahead = outlook([0.1, 0.2, 0.3], load=1.0, import_limit_kw=4)
    plan = planned(ahead, {"car": car(3, 3)})
    assert power(plan, "car") == [3, 3, 3]
    assert plan.allocations["car"].shortfall == pytest.approx(0.75)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("price", [float("inf"), float("nan")])
def test_a_price_that_is_no_number_does_not_reach_the_solver(price):
    problem = Problem(outlook=outlook([0.1, price, 0.3]), needs={"car": car(2, 3)})
    assert "not a number" in solve(problem).failure
