"""Places a day's interruptions where they gain most, after the rebound."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..needs import Allocation, InterruptionNeed
from .market import Floats, Market

type _Best = tuple[float, tuple[tuple[int, int], ...]]
"""A gain, and the first and end slice of each interruption that makes it."""


def plan_interruptions(market: Market, need: InterruptionNeed) -> Allocation:
    """Return the best interruptions."""
    length, power = len(market), np.array(need.expected_kw, dtype=float)
    market = replace(market, net_kw=market.net_kw + power)
    choices = [list(_worthwhile(market, need, first)) for first in range(length)]
    off = np.zeros(length, dtype=bool)
    for first, end in best_spans(need, choices):
        change = _change(market, need, first, end)
        power[first : first + len(change)] += change
        off[first:end] = True
    return Allocation(power_kw=power.tolist(), off=off.tolist())


def best_spans(
    need: InterruptionNeed, choices: Sequence[Sequence[tuple[float, int]]]
) -> tuple[tuple[int, int], ...]:
    """Return the spans that gain most, by dynamic programming over their number.

    The choices are the gain and the end of each interruption from each slice.
    """
    length = len(choices)
    # best[t][n]: from slice t on, with n interruptions left on its day.
    best: list[list[_Best]] = [[] for _ in range(length)]

    def onward(index: int, day: int, left: int) -> _Best:
        if index >= length:
            return 0.0, ()
        return best[index][left if need.day[index] == day else -1]

    for first in range(length - 1, -1, -1):
        day = need.day[first]
        for left in range(max(min(need.per_day[day], length), 0) + 1):
            found = onward(first + 1, day, left)
            for gain, end in choices[first] if left else ():
                rest, spans = onward(end + max(need.distance, 1), day, left - 1)
                if gain + rest >= found[0]:
                    found = gain + rest, ((first, end), *spans)
            best[first].append(found)
    return best[0][-1][1]


def _worthwhile(
    market: Market, need: InterruptionNeed, first: int
) -> Iterator[tuple[float, int]]:
    """Yield the gain and the end of each interruption from a slice that pays."""
    for end in range(first + 1, first + need.max_length + 1):
        # One whose rebound lies beyond the horizon would look free.
        if end + len(need.rebound) > len(market) or not need.allowed[end - 1]:
            return
        change = _change(market, need, first, end)
        gain = -float(market.cost(change, slice(first, first + len(change))).sum())
        if round(gain - need.min_gain, 9) > 0:
            yield gain - need.min_gain, end


def _change(market: Market, need: InterruptionNeed, first: int, end: int) -> Floats:
    """Return how an interruption changes the power, from its first slice on."""
    dropped = np.array(need.expected_kw[first:end], dtype=float)
    missed = (dropped * market.hours[first:end]).sum()
    return np.concatenate(
        (-dropped, missed * np.array(need.rebound) / market.hours[-1])
    )
