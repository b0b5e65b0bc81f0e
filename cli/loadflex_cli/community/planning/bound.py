"""A proven lower bound on the cost, by Lagrangian relaxation.

The shared balance and each home's own limits are replaced by prices. Any prices give a
bound, as long as each fleet returns a true lower bound for its devices.
"""

from collections.abc import Iterator
from typing import Final

import numpy as np

from custom_components.loadflex.engine.planning.simple.market import Floats, Indices

from .bill import Bill
from .fleets import AnyFleet
from .homes import TINY_KW, Homes, Plans
from .terms import PriceTerms

_STEPS: Final = 12
_CLOSE: Final = 0.02
"""A home whose gap is below this, in usual prices of a kWh, takes no more steps."""


def lower_bound(
    homes: Homes, bill: Bill, common_kw: Floats, prices: Floats, plans: Plans
) -> float:
    """Return a cost that no plan within all limits is below."""
    everyone = np.arange(len(homes))
    tolls = _tolls(homes, prices, plans, _CLOSE * bill.usual)
    total = _fixed_part(homes, everyone, prices, tolls).sum()
    for fleet, rows, _, terms in _terms(homes, everyone, prices + tolls):
        total += fleet.bound(rows, terms).sum()
    least = np.maximum(common_kw + homes.least_kw.sum(axis=0), bill.low_kw)
    most = np.minimum(common_kw + homes.most_kw.sum(axis=0), bill.high_kw)
    corners = np.vstack((least, most, bill.edges.T.clip(least, most)))
    meter = bill.cost(corners) - (corners - common_kw) * prices * bill.hours
    return float(total + meter.min(axis=0).sum())


def _tolls(homes: Homes, prices: Floats, plans: Plans, close: float) -> Floats:
    """Return a price on each home's own limits, by Polyak's subgradient steps."""
    active = np.arange(len(homes))
    power, extra = homes.outcome(active, plans)
    aim = power @ (prices * homes.hours) + extra
    tolls, best = np.zeros_like(power), np.zeros_like(power)
    heading, values = np.zeros_like(power), np.full(len(homes), -np.inf)
    pace = np.ones(len(homes))
    bites = (homes.most_kw > homes.high_kw) | (homes.least_kw < homes.low_kw)
    active = active[bites.any(axis=1)]
    for _ in range(_STEPS):
        toll, grid = tolls[active], homes.net_kw[active]
        value = _fixed_part(homes, active, prices, toll)
        for fleet, rows, at, terms in _terms(homes, active, prices + toll):
            drawn, cost = fleet.relax(rows, terms)
            grid[at] += drawn
            value[at] += cost
        better = value > values[active]
        best[active[better]], values[active[better]] = toll[better], value[better]
        pace[active[~better]] *= 0.7
        over, under = grid - homes.high_kw[active], grid - homes.low_kw[active]
        slope = np.where((toll > 0) | (over > TINY_KW), over, 0.0)
        slope += np.where((toll < 0) | (under < -TINY_KW), under, 0.0)
        heading[active] = slope = slope + 0.5 * heading[active]
        size = slope**2 @ homes.hours
        step = pace[active] * (aim[active] - value) / size.clip(TINY_KW)
        moved = toll + step[:, None] * slope
        upper = (toll > 0) | ((toll == 0) & (over > 0))
        lower = (toll < 0) | ((toll == 0) & (under < 0))
        tolls[active] = moved.clip(0) * upper + moved.clip(max=0) * lower
        active = active[(size > TINY_KW) & (aim[active] - values[active] > close)]
    return best


def _fixed_part(homes: Homes, chosen: Indices, prices: Floats, tolls: Floats) -> Floats:
    limits = np.where(tolls > 0, homes.high_kw[chosen], homes.low_kw[chosen])
    hourly = (prices + tolls) * homes.net_kw[chosen] - tolls * limits
    cost: Floats = hourly @ homes.hours
    return cost


def _terms(
    homes: Homes, chosen: Indices, prices: Floats
) -> Iterator[tuple[AnyFleet, Indices, Indices, PriceTerms]]:
    """Yield each device's terms, with all the room that the others could leave it."""
    for fleet, rows, _, at in homes.batches(chosen):
        owners = chosen[at]
        low = homes.low_kw[owners] - homes.most_kw[owners] + fleet.most_kw[rows]
        high = homes.high_kw[owners] - homes.least_kw[owners] + fleet.least_kw[rows]
        # Beyond that room nothing is charged for being idle, so costs count from zero.
        yield (
            fleet,
            rows,
            at,
            PriceTerms(
                hours=homes.hours,
                price=prices[at],
                low_kw=np.minimum(low, 0.0),
                high_kw=np.maximum(high, 0.0),
                steep=homes.steep,
                rest_kw=homes.net_kw[owners],
            ),
        )
