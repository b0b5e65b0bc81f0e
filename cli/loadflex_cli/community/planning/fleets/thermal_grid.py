"""An on/off store of heat on a fine grid, for a valid plan or for a proven bound.

The state is the heat put in so far, scaled so that it stays the same while the device
is off. For a bound, each slice's heat is rounded up, and the top of the band is raised
by all the rounding so far. So every valid plan is a way through the grid, at no more
than its cost. For a plan both go down, so every way through the grid is valid.
"""

from math import ceil, floor
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from custom_components.loadflex.engine.planning.simple.market import Floats

_COST_RANGE: Final = 2**28
_NO_WAY: Final = 2**30


class ThermalStore(NamedTuple):
    """One device, with a value for each slice. All gains are positive."""

    start: float
    keep: Floats
    gain: Floats
    drift: Floats
    low: Floats
    high: Floats
    cells: int
    """How finely the band is divided."""


class _Stage(NamedTuple):
    spent: NDArray[np.int32]
    """Before a slice, the least cost of each cell from `first` on."""
    first: int
    step: int = 0
    halved: bool = False
    """Whether the grid is halved before the slice's step."""


def least_cost(store: ThermalStore, cost: Floats) -> float:
    """Return a cost that no plan within the band is below."""
    stages, unit = _stages(store, cost, up=True)
    return int(stages[-1].spent.min()) * unit


def cheapest_way(store: ThermalStore, cost: Floats) -> list[bool] | None:
    """Return when to be on, unless the band leaves no room for the rounding."""
    *stages, last = _stages(store, cost, up=False)[0]
    if not len(last.spent) or last.spent.min() > _NO_WAY // 2:
        return None
    cell, spent, way = last.first + int(last.spent.argmin()), last.spent.min(), []
    for stage in reversed(stages):
        before, origin = _best_before(stage, cell)
        way.append(on := bool(before != spent))
        spent, cell = _best_before(stage, cell - stage.step) if on else (before, origin)
    return way[::-1]


def _best_before(stage: _Stage, cell: int) -> tuple[int, int]:
    if stage.halved:
        whole = stage._replace(halved=False)
        return min(_best_before(whole, 2 * cell), _best_before(whole, 2 * cell + 1))
    at = cell - stage.first
    return stage.spent[at] if 0 <= at < len(stage.spent) else _NO_WAY, cell


def _stages(
    store: ThermalStore, cost: Floats, *, up: bool
) -> tuple[list[_Stage], float]:
    """Return the costs before each slice and after the last, and their unit."""
    unit = max(float(np.abs(cost).sum()), 1e-12) / _COST_RANGE
    prices = np.floor(cost / unit).astype(np.int32)
    rounded = ceil if up else floor
    spent, stages = np.zeros(1, dtype=np.int32), []
    first, slack, coasted = 0, 0.0, float(store.start)
    span = max(float((store.high - store.low).max()), float(store.gain.max()))
    cell = span / store.cells
    for price, keep, gain, drift, low, high in zip(
        prices, *(each.tolist() for each in store[1:-1]), strict=True
    ):
        coasted = keep * coasted + drift
        cell *= keep
        # Cells shrink as heat is lost, until each pair becomes one.
        halved = cell * store.cells * 2 < span
        cell *= 1 + halved
        step = rounded(gain / cell)
        stages.append(_Stage(spent, first, step, halved))
        if halved:
            odd = (first + up) % 2
            spent = np.pad(
                spent, (odd, (len(spent) + odd) % 2), constant_values=_NO_WAY
            )
            spent = np.minimum(spent[::2], spent[1::2])
            first, slack = rounded(first / 2), (slack + (1 if up else -1)) / 2
        slack += step - gain / cell
        after = np.empty(len(spent) + step, dtype=np.int32)
        after[:step] = _NO_WAY
        np.add(spent, price, out=after[step:])
        off = after[: len(spent)]
        np.minimum(off, spent, out=off)
        lowest = max(ceil((low - coasted) / cell) - first, 0)
        end = floor((high - coasted) / cell + slack) - first + 1
        spent, first = after[lowest : max(end, 0)], first + lowest
    return [*stages, _Stage(spent, first)], unit
