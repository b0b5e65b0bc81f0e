"""The cheapest start: the least sum of profile times price."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Final

import numpy as np

from ..needs import Allocation, RunNeed, SequenceNeed
from .market import Floats, Indices, Market

_SAME_COST_DIGITS: Final = 9


class Options:
    """A run's options as arrays, with an entry for each slice of each of them."""

    def __init__(self, need: RunNeed, length: int) -> None:
        options = need.options
        sizes = np.array([len(each.power_kw) for each in options], dtype=np.intp)
        self.firsts = np.array([each.first for each in options], dtype=np.intp)
        self.ends = self.firsts + sizes
        self.penalties = np.array([each.penalty for each in options], dtype=float)
        owners, steps = ranges(sizes)
        slices = self.firsts[owners] + steps
        kw = np.fromiter(chain.from_iterable(each.power_kw for each in options), float)
        inside = slices < length
        self.owners, self.slices, self.kw = owners[inside], slices[inside], kw[inside]

    def __len__(self) -> int:
        return len(self.firsts)

    def total(self, entries: Floats) -> Floats:
        """Return the sum over each option of a value for each entry."""
        return np.bincount(self.owners, entries, len(self)).astype(float)


def ranges(sizes: Indices) -> tuple[Indices, Indices]:
    """Return for ranges laid end to end each entry's range, and its place in it."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) - (np.cumsum(sizes) - sizes)[owners]


def plan_run(market: Market, need: RunNeed) -> Allocation:
    """Return the cheapest option."""
    found = plan_sequence(market, SequenceNeed(parts=[need], max_gaps=[]))
    return Allocation(
        power_kw=found.power_kw, option=found.options[0] if found.options else None
    )


def plan_sequence(market: Market, need: SequenceNeed) -> Allocation:
    """Return the cheapest options that follow each other."""
    parts = [Options(each, len(market)) for each in need.parts]
    power = np.zeros(len(market))
    if not parts or not all(parts):
        return Allocation(power_kw=power.tolist())
    costs = [
        each.total(market.cost(each.kw, each.slices)) + each.penalties for each in parts
    ]
    chosen, misfit = cheapest_chain(parts, need.max_gaps, costs)
    for part, option in zip(parts, chosen, strict=True):
        own = part.owners == option
        power[part.slices[own]] += part.kw[own]
    return Allocation(
        power_kw=power.tolist(),
        options=chosen,
        shortfall=misfit * float(market.hours[-1]),
    )


def cheapest_chain(
    parts: Sequence[Options], max_gaps: Sequence[int], costs: Sequence[Floats]
) -> tuple[list[int], int]:
    """Return each part's option, and by how many slices at least they do not fit."""
    cost, misfit = costs[-1], np.zeros(len(parts[-1]), dtype=np.intp)
    nexts: list[Indices] = []
    for index, (before, after) in reversed(list(enumerate(pairwise(parts)))):
        wait = after.firsts - before.ends[:, None]
        missed = misfit + np.maximum(-wait, 0) + np.maximum(wait - max_gaps[index], 0)
        misfit = missed.min(axis=1)
        onward = np.where(missed == misfit[:, None], cost, np.inf)
        nexts.append(onward.round(_SAME_COST_DIGITS).argmin(axis=1))
        cost = costs[index] + onward.min(axis=1)
    fitting = np.where(misfit == misfit.min(), cost, np.inf)
    chosen = [int(fitting.round(_SAME_COST_DIGITS).argmin())]
    for following in reversed(nexts):
        chosen.append(int(following[chosen[-1]]))
    return chosen, int(misfit.min())
