"""Small random homes, against every plan that their needs allow.

All powers and energies are whole numbers, so that whole powers hold an optimum.
"""

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

from custom_components.loadflex.engine.planning.check import faults
from custom_components.loadflex.engine.planning.needs import (
    Allocation,
    ChargeNeed,
    Quota,
    RuntimeNeed,
    StoreNeed,
    Switching,
    ThermalNeed,
)
from custom_components.loadflex.engine.planning.planner import solve
from custom_components.loadflex.engine.planning.problem import Problem

from .planner_problems import KINDS, random_outlook

SLICES = 4


def powers(*levels):
    return product(levels, repeat=SLICES)


def runs(rng):
    need = KINDS["sequence"](rng, SLICES)
    plans = []
    for chosen in product(*(range(len(part.options)) for part in need.parts)):
        power = np.zeros(SLICES)
        for part, index in zip(need.parts, chosen, strict=True):
            run = part.options[index]
            power[run.first : run.first + len(run.power_kw)] += run.power_kw
        plans.append(Allocation(power_kw=power, options=chosen))
    return need, plans


def runtime(rng):
    count = rng.randint(1, 3)
    need = RuntimeNeed(
        power_kw=2,
        quotas=[Quota(0, SLICES, count / 4)],
        switching=Switching(min_on=rng.randint(1, count), min_off=2),
    )
    # A run is not started that the horizon would cut short.
    return need, [
        Allocation(power_kw=each)
        for each in powers(0, 2)
        if sum(each) == 2 * count
        and (not each[-1] or all(each[-need.switching.min_on :]))
    ]


def charge(rng):
    need = ChargeNeed(min_kw=2, max_kw=3, energy_kwh=rng.randint(2, 9) / 4, end=SLICES)
    return need, [Allocation(power_kw=each) for each in powers(0, 2, 3)]


def store(rng):
    need = StoreNeed(
        stored_kwh=0.5,
        min_kwh=0,
        max_kwh=1,
        charge_kw=2,
        discharge_kw=2,
        efficiency=1,
        wear=0.02,
        grid_charge=rng.random() < 0.6,
        grid_export=rng.random() < 0.6,
        final_kwh=0.25,
    )
    return need, [
        Allocation(power_kw=each, level=0.5 + np.cumsum(each) / 4)
        for each in powers(-2, -1, 0, 1, 2)
    ]


def thermal(rng):
    need = ThermalNeed(
        power_kw=2,
        temperature=rng.randint(20, 22),
        keep=[1] * SLICES,
        gain=[2] * SLICES,
        drift=[-1] * SLICES,
        low=[20] * SLICES,
        high=[23] * SLICES,
        modulates=rng.random() < 0.5,
    )
    return need, [
        Allocation(power_kw=each, level=level)
        for each in powers(0, 1, 2)
        if max(level := need.temperature + np.cumsum(np.subtract(each, 1))) <= 23
    ]


def interruptions(rng):
    need = replace(KINDS["interruptions"](rng, SLICES), rebound=[1.0], min_gain=0)
    plans = []
    for off in powers(False, True):
        power, owed = [], 0
        for stopped, kw in zip(off, need.expected_kw, strict=True):
            power.append(0 if stopped else kw + owed)
            owed = owed + kw if stopped else 0
        if not owed:
            plans.append(Allocation(power_kw=power, off=off))
    return need, plans


def generator(rng):
    return KINDS["generator"](rng, SLICES), [
        Allocation(power_kw=each) for each in powers(0, -2)
    ]


def cost(problem, found):
    """Return by how much the limits are broken, and the bill."""
    ahead, connection = problem.outlook, problem.outlook.connection
    grid, total = np.subtract(ahead.base_load_kw, ahead.solar_kw), 0.0
    for key, need in problem.needs.items():
        power = np.array(found[key].power_kw)
        grid = grid + power
        rate = getattr(need, "wear", 0) + getattr(need, "fuel_cost", 0)
        total += rate * np.maximum(-power, 0).sum() / 4
        if found[key].options:
            for part, index in zip(need.parts, found[key].options, strict=True):
                total += part.options[index].penalty
    grid += np.clip(-grid - connection.export_limit_kw, 0, ahead.solar_kw)
    beyond = np.maximum(
        grid - connection.import_limit_kw, -grid - connection.export_limit_kw
    )
    total += (grid * np.where(grid > 0, ahead.buy, ahead.sell)).sum() / 4
    excess = np.maximum(grid - connection.contracted_kw, 0)
    total += excess.sum() * connection.excess_price / 4
    total += connection.peak_price * max(grid.max() - ahead.peak_kw, 0)
    return round(max(beyond.max(), 0), 6), total


@pytest.mark.parametrize("seed", range(80))
def test_the_cost_matches_brute_force(seed):
    rng = Random(seed)
    ahead = random_outlook(rng, SLICES, minutes=[0])
    makers = rng.sample(
        [runs, runtime, charge, store, thermal, interruptions, generator], 2
    )
    made = {each.__name__: each(rng) for each in makers}
    problem = Problem(outlook=ahead, needs={key: made[key][0] for key in made})
    allowed = [
        plans
        if key == "store"
        else [
            each
            for each in plans
            if not faults(replace(problem, needs={key: need}), {key: each})
        ]
        for key, (need, plans) in made.items()
    ]
    every = (dict(zip(made, each, strict=True)) for each in product(*allowed))
    beyond, least = min(cost(problem, it) for it in every if not faults(problem, it))

    plan = solve(problem)
    assert plan.failure is None
    found_beyond, found = cost(problem, plan.allocations)
    if beyond:
        assert not any(each.shortfall for each in plan.allocations.values())
        return
    assert found_beyond == 0
    assert found <= least + 1e-3
    # Powers between whole ones may level a peak further.
    if not ahead.connection.peak_price:
        assert found == pytest.approx(least, abs=1e-3)
