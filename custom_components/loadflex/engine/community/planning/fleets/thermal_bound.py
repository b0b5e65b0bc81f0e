"""A proven lower bound on what an on/off store of heat costs.

The state is the heat put in so far, scaled so that it stays the same while the device
is off. On a grid, each slice's heat is rounded up, and the top of the band is raised by
all the rounding so far. So every valid plan is a way through the grid, at no more than
its cost, and the cheapest way is a bound.
"""

from math import ceil, floor
from typing import Final

import numpy as np

from ....planning.simple.market import Floats

_CELLS: Final = 4096
_COST_RANGE: Final = 2**28
_NO_WAY: Final = 2**30


def least_cost(  # noqa: PLR0913
    cost: Floats,
    start: float,
    keep: Floats,
    gain: Floats,
    drift: Floats,
    low: Floats,
    high: Floats,
) -> float:
    """Return a cost that no plan within the band is below. All gains are positive."""
    unit = max(float(np.abs(cost).sum()), 1e-12) / _COST_RANGE
    prices = np.floor(cost / unit).astype(int).tolist()
    spent = np.zeros(1, dtype=np.int32)
    first, slack, coasted = 0, 0.0, start
    span = max(float((high - low).max()), float(gain.max()))
    cell = span / _CELLS
    for price, kept, heat, drifted, least, most in zip(
        prices, *(each.tolist() for each in (keep, gain, drift, low, high)), strict=True
    ):
        coasted = kept * coasted + drifted
        cell *= kept
        if cell * _CELLS * 2 < span:
            # Cells shrink as heat is lost. Each pair becomes one, at its upper end.
            odd = 1 - first % 2
            padding = (odd, (len(spent) + odd) % 2)
            spent = np.pad(spent, padding, constant_values=_NO_WAY)
            spent = np.minimum(spent[::2], spent[1::2])
            first, slack, cell = (first + 1) // 2, (slack + 1) / 2, cell * 2
        step = ceil(heat / cell)
        slack += step - heat / cell
        after = np.empty(len(spent) + step, dtype=np.int32)
        after[:step] = _NO_WAY
        np.add(spent, price, out=after[step:])
        off = after[: len(spent)]
        np.minimum(off, spent, out=off)
        lowest = max(ceil((least - coasted) / cell) - first, 0)
        spent = after[lowest : floor((most - coasted) / cell + slack) - first + 1]
        first += lowest
    return int(spent.min()) * unit
