"""Plans homes together, or each at a meter of its own."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Final

import numpy as np

from custom_components.loadflex.engine.planning.needs import Allocation
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import Floats

from .bill import Bill
from .bound import lower_bound
from .fleets.others import running_price
from .homes import Homes, Plans, Tariff
from .problem import CommunityPlan, CommunityProblem, Household, HouseholdPlan
from .search import search

_MOST_GROUPS: Final = 10_000
"""Devices that are in no home are planned in at most this many groups."""
_PASSES_APART: Final = 3
_KEPT_KW: Final = 5e-4
"""A limit counts as kept within this."""


def plan_community(problem: CommunityProblem, *, prove: bool = False) -> CommunityPlan:
    """Return a plan that meets every need, and keeps the limits where it can."""
    outlook, bill = problem.outlook, Bill.of(problem)
    households = [*problem.homes.values(), *_groups(problem)]
    homes = Homes(households, outlook, bill.steep)
    common = np.subtract(outlook.base_load_kw, outlook.solar_kw, dtype=float)
    plans, prices, proving = search(homes, bill, common)

    everyone = np.arange(len(homes))
    lost = homes.curtailed(everyone, plans.grid_kw)
    grid = common + (plans.grid_kw + lost).sum(axis=0)
    provable = (
        prove
        and problem.target_kw is None
        and all(fleet.provable for fleet, _ in homes.fleets)
        and bill.overload(grid).max() < _KEPT_KW
        and (homes.overload(everyone, plans.grid_kw) < _KEPT_KW).all()
    )
    bound = lower_bound(homes, bill, common, proving, plans) if provable else None
    sun = np.maximum(outlook.solar_kw, 0.0) + (homes.solar_kw - lost).sum(axis=0)
    curtailed = np.clip(bill.low_kw - grid, 0.0, sun)
    grid += curtailed
    excess = (grid - outlook.connection.contracted_kw).clip(0) @ bill.hours
    cost = _energy_cost(outlook, grid) + _running_costs(homes, plans).sum()
    parts = list(_household_plans(households, homes, plans, outlook))
    loose = {
        key: allocation
        for part in parts[len(problem.homes) :]
        for key, allocation in part.allocations.items()
    }
    return CommunityPlan(
        homes=dict(zip(problem.homes, parts, strict=False)),
        allocations={key: loose[key] for key in problem.needs},
        grid_kw=grid.tolist(),
        curtailed_kw=(curtailed + lost.sum(axis=0)).tolist(),
        cost=float(cost + outlook.connection.excess_price * excess),
        overload_kw=_beyond(grid - bill.high_kw),
        prices=prices.tolist(),
        bound=bound,
    )


def plan_apart(problem: CommunityProblem) -> dict[str, HouseholdPlan]:
    """Return each home's plan for a meter of its own, with the same prices."""
    outlook, households = problem.outlook, list(problem.homes.values())
    homes = Homes(households, outlook, Bill.of(problem).steep)
    everyone, plans = np.arange(len(homes)), homes.idle()
    buy, sell = np.array(outlook.buy), np.array(outlook.sell)
    for _ in range(_PASSES_APART):
        # Where selling pays more than buying, each home stays on its side of zero.
        price = np.where(plans.grid_kw < 0, np.maximum(buy, sell), buy)
        knee = np.zeros_like(price), np.minimum(price, sell)
        homes.respond(everyone, Tariff(price, knee, careful=True), plans)
    parts = _household_plans(households, homes, plans, outlook)
    return dict(zip(problem.homes, parts, strict=True))


def _groups(problem: CommunityProblem) -> Iterator[Household]:
    """Yield the devices that are in no home, as homes with no load and no limits."""
    needs, nothing = list(problem.needs.items()), [0.0] * len(problem.outlook)
    count = min(len(needs), _MOST_GROUPS)
    for first in range(count):
        some = dict(needs[first::count])
        yield Household(base_load_kw=nothing, solar_kw=nothing, needs=some)


def _household_plans(
    households: Sequence[Household], homes: Homes, plans: Plans, outlook: Outlook
) -> Iterator[HouseholdPlan]:
    found: dict[int, Allocation] = {}
    for fleet, devices in homes.fleets:
        for row, device in enumerate(devices.tolist()):
            choice = int(plans.choice[device])
            found[device] = fleet.allocation(row, plans.power_kw[device], choice)
    in_order = (found[device] for device in range(len(found)))
    grids = plans.grid_kw + homes.curtailed(np.arange(len(homes)), plans.grid_kw)
    costs = _energy_cost(outlook, grids) + _running_costs(homes, plans)
    for each, grid, cost in zip(households, grids, costs, strict=True):
        own = islice(in_order, len(each.needs))
        yield HouseholdPlan(
            allocations=dict(zip(each.needs, own, strict=True)),
            grid_kw=grid.tolist(),
            cost=float(cost),
            overload_kw=_beyond(grid - each.import_limit_kw),
        )


def _energy_cost(outlook: Outlook, grid_kw: Floats) -> Floats:
    hourly = grid_kw * np.where(grid_kw > 0, outlook.buy, outlook.sell)
    cost: Floats = hourly @ np.array(outlook.hours)
    return cost


def _running_costs(homes: Homes, plans: Plans) -> Floats:
    delivered = np.maximum(-plans.power_kw, 0.0) @ homes.hours
    costs = delivered * [running_price(need) for need in homes.needs]
    return np.bincount(homes.home_of, costs, len(homes)).astype(float)


def _beyond(excess_kw: Floats) -> float:
    most = float(excess_kw.max())
    return most if most >= _KEPT_KW else 0.0
