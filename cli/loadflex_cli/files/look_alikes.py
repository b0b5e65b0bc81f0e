"""Knows the exports that look like a power history, and are not."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Final

COUNTER: Final = (
    "the values keep rising, as an energy counter's do; "
    "export the power sensor, in W or kW"
)

_FEWEST_RISES: Final = 10
_RISES_PER_RESET: Final = 10
_FEWEST_HOURS: Final = 6
_HOUR: Final = 3600
_QUARTER: Final = 900
"""Every zone's hours begin on a quarter of an hour."""


def counts_up(values: Sequence[float]) -> bool:
    """Return whether values rise as a counter's do, which falls only to start anew."""
    steps = [(before, after) for before, after in pairwise(values) if after != before]
    falls = [(before, after) for before, after in steps if after < before]
    rises = len(steps) - len(falls)
    return rises >= max(_FEWEST_RISES, _RISES_PER_RESET * len(falls)) and all(
        after < before / 2 for before, after in falls
    )


def hourly_stretch(
    instants: Sequence[float], power_kw: Sequence[float | None]
) -> tuple[float, float] | None:
    """Return from when until when the readings come hour by hour."""

    def an_hour_on(index: int) -> bool:
        at = instants[index]
        return at - instants[index - 1] == _HOUR and not at % _QUARTER

    found: list[int] = []
    for hourly, group in groupby(range(1, len(instants)), an_hour_on):
        if hourly and len(indexes := list(group)) >= _FEWEST_HOURS:
            first, last = indexes[0] - 1, indexes[-1]
            # A plug at rest may well report once an hour, and nothing is lost by it.
            if len(set(power_kw[first:last])) > 1:
                found += first, last
    return (instants[found[0]], instants[found[-1]]) if found else None
