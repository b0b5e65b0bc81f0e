"""How a device makes up for an interruption, with no more power than it has."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import fmean
from typing import Final

from ...model.daily import Period
from ...model.slices import HOUR, SLICE_HOURS

REBOUND: Final = (0.4, 0.3, 0.2, 0.1)
"""The share of the missed energy that is made up in each slice, given the power."""
_ROUNDING: Final = 1e-9
_SLOWEST: Final = 1 / 12
"""The least share made up in a slice, even if it seems to have no spare power."""


def shares_of(usual_kw: Sequence[float], full_kw: float, slices: int) -> list[float]:
    """Return the share made up in each slice, after an interruption of `slices`."""
    mean_kw = fmean(usual_kw)
    if (missed := mean_kw * slices) <= 0:
        return list(REBOUND)
    most, owed, shares = max((full_kw - mean_kw) / missed, _SLOWEST), 0.0, []
    wanted = list(REBOUND)
    while wanted or owed > _ROUNDING:
        owed += wanted.pop(0) if wanted else 0.0
        shares.append(min(owed, most))
        owed -= shares[-1]
    return shares


def with_interruptions(
    edges: Sequence[datetime],
    usual_kw: Sequence[float],
    full_kw: float,
    periods: Iterable[Period],
) -> list[float]:
    """Return the power in each slice. What does not fit in one is made up later."""
    on, due_kwh = [1.0] * len(usual_kw), [0.0] * (len(usual_kw) + len(REBOUND))
    for period in periods:
        missed_kwh, after = 0.0, 0
        for index, (start, end) in enumerate(pairwise(edges)):
            overlap = min(end, period.end) - max(start, period.start)
            if overlap > timedelta():
                off = min(overlap / (end - start), on[index])
                on[index] -= off
                missed_kwh += usual_kw[index] * off * ((end - start) / HOUR)
                after = index + 1
        for index, share in enumerate(REBOUND, after):
            due_kwh[index] += missed_kwh * share
    powers, owed_kwh = [], 0.0
    for usual, share, due in zip(usual_kw, on, due_kwh, strict=False):
        owed_kwh += due
        extra = min(owed_kwh / SLICE_HOURS, max(full_kw - usual, 0.0) * share)
        owed_kwh -= extra * SLICE_HOURS
        powers.append(usual * share + extra)
    return powers
