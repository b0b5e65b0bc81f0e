"""Rows of a price list, and how long each lasts when it does not say."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from reprlib import repr as brief
from statistics import multimode
from typing import Final, NamedTuple

from ...engine.model.series import Interval, Series, series_of
from ...engine.model.slices import HOUR

# Beyond any currency's price, and small enough that sums of costs stay finite.
_LARGEST_PRICE: Final = 1e9
# No market has longer steps. Rows further apart are a tariff's changes, or a hole.
_LONGEST_STEP: Final = HOUR


class Row(NamedTuple):
    """One item of a price list. Without a price it marks a gap."""

    start: datetime
    end: datetime | None
    price: float | None


def parse_price(value: object) -> float:
    """Return a number, or text that holds one, as a price, or raise ValueError."""
    if isinstance(value, int | float | Decimal | str) and not isinstance(value, bool):
        try:
            price = float(value)
        except ValueError, OverflowError:
            pass
        else:
            if abs(price) <= _LARGEST_PRICE:  # NaN fails this too
                return price
    raise ValueError(f"{brief(value)} is not a price such as 0.25")


def series_from(rows: Sequence[Row]) -> Series:
    """Return rows, which are in order and have distinct starts, as a series."""
    lengths = _lengths([row.start for row in rows])
    return series_of(
        Interval(row.start, row.end or row.start + length, row.price)
        for row, length in zip(rows, lengths, strict=True)
        if row.price is not None
    )


def _lengths(starts: Sequence[datetime]) -> list[timedelta]:
    """Return how long each row lasts: until the next, but not across a hole."""
    spacings = [later - earlier for earlier, later in pairwise(starts)]
    if not spacings:
        return [HOUR] * len(starts)
    steps = _steady_steps(spacings)
    steady = [step for step in steps if step]
    if 2 * len(steady) <= len(steps):
        # A tariff that lists only its changes has no step, and so no holes.
        return [*spacings, min(multimode(spacings))]
    lengths: list[timedelta] = []
    passed = 0
    for spacing, step in zip(spacings, steps, strict=True):
        before = steady[max(passed - 1, 0)]
        after = steady[min(passed, len(steady) - 1)]
        lengths.append(spacing if spacing <= max(before, after) else before)
        passed += step is not None
    return [*lengths, lengths[-1]]


def _steady_steps(spacings: Sequence[timedelta]) -> list[timedelta | None]:
    """Return each spacing that is a step of the list, which may change its step."""
    commonest, count = Counter(spacings).most_common(1)[0]
    padded = [None, *spacings, None]
    return [
        spacing
        if spacing <= _LONGEST_STEP
        and (spacing in {before, after} or (spacing == commonest and count > 1))
        else None
        for before, spacing, after in zip(padded, spacings, padded[2:], strict=False)
    ]
