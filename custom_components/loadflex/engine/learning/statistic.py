"""Recorded and estimated values as a power in each slice."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import isfinite
from typing import Final, Self

from mashumaro import DataClassDictMixin
import numpy as np
from numpy.typing import NDArray

from ..model.series import Interval, Series
from ..model.slices import DAY, EPOCH, HOUR, SLICE

type Powers = NDArray[np.float64]
"""The mean kW of slices in a row. What is not known is NaN."""

SLICES_A_DAY: Final = DAY // SLICE
SLICES_AN_HOUR: Final = HOUR // SLICE
_HOUR_S: Final = 3600
_FINE_S: Final = 300
_SLICE_S: Final = 900

# A jump beyond both is a replaced or glitching meter.
_CREDIBLE_KW: Final = 45.0
_CREDIBLE_TIMES_HIGH: Final = 5.0


class Rows:
    """Values by the timestamp at which their period began.

    Thousands are kept for each sensor, and a dict would take five times the memory.
    """

    def __init__(self, pairs: Iterable[tuple[float, float]] = ()) -> None:
        self.starts, self.values = np.fromiter(pairs, (float, 2)).T

    def __len__(self) -> int:
        """Return how many there are."""
        return len(self.starts)

    def overlaid(self, newer: Rows) -> Self:
        """Return these with newer ones, which replace those of the same start."""
        kept, both = ~np.isin(self.starts, newer.starts), type(self)()
        both.starts = np.concatenate((self.starts[kept], newer.starts))
        both.values = np.concatenate((self.values[kept], newer.values))
        return both


@dataclass
class Statistic:
    """A sensor's values for each hour, and for each five minutes."""

    counter: bool
    """Whether they are the kWh counted by the period's end, and not its mean kW."""
    hourly: Rows = field(default_factory=Rows)
    fine: Rows = field(default_factory=Rows)

    def overlaid(self, newer: Statistic) -> Self:
        """Return it with rows that were read later."""
        return replace(
            self,
            hourly=self.hourly.overlaid(newer.hourly),
            fine=self.fine.overlaid(newer.fine),
        )

    def by_slice(self, start: datetime, count: int, *, sure: bool = False) -> Powers:
        """Return the power in each slice, as finely as it is known.

        With `sure`, leave out what may overstate a slice.
        """
        first = int(start.timestamp())
        early = first % _HOUR_S // _SLICE_S
        hours = (early + count) // SLICES_AN_HOUR + 1
        hourly = self._rates(self.hourly, first - first % _HOUR_S, _HOUR_S, hours)
        fine = self._rates(self.fine, first, _FINE_S, 3 * count)
        if self.counter and sure:
            # A counter that stood still may be catching up.
            for rates in (hourly, fine):
                rates[1:][(rates[:-1] == 0) & (rates[1:] > 0)] = np.nan
        elif self.counter and _rises_in_lumps(fine):
            fine[:] = np.nan
        thirds = fine.reshape(count, 3)
        known = np.isfinite(thirds).sum(axis=1)
        # The last five minutes of a slice are compiled just after it ends.
        return np.where(
            known >= (3 if sure else 2),
            np.nansum(thirds, axis=1) / np.maximum(known, 1),
            np.repeat(hourly, SLICES_AN_HOUR)[early : early + count],
        )

    def _rates(self, rows: Rows, first: int, step: int, count: int) -> Powers:
        values = np.full(count + 1, np.nan)
        index = ((rows.starts - first) // step).astype(int) + 1
        inside = (index >= 0) & (index <= count)
        values[index[inside]] = rows.values[inside]
        values[np.isinf(values)] = np.nan
        rates = _rises(values) * (_HOUR_S / step) if self.counter else values[1:]
        size = np.abs(rates)
        if (moving := size[size > 0]).size:
            # The highest value cannot vouch for itself.
            high = np.quantile(moving, 0.95, method="lower") * (moving.size > 1)
            rates[size > max(_CREDIBLE_KW, _CREDIBLE_TIMES_HIGH * high)] = np.nan
        return rates


def _rises(totals: Powers) -> Powers:
    """Return by how much a counter rose in each period."""
    rises = np.diff(totals)
    known = np.flatnonzero(np.isfinite(totals))
    for gap in np.flatnonzero(np.diff(known) > 1):
        first, last = known[gap], known[gap + 1]
        if totals[first] == totals[last]:
            rises[first:last] = 0.0
    # A counter that falls was reset, or is about to jump back.
    fell = rises < 0
    rises[fell] = rises[1:][fell[:-1]] = np.nan
    return rises


def _rises_in_lumps(rates: Powers) -> bool:
    """Return whether a counter reports more seldom than it was recorded."""
    rose = rates[1:] > 0
    return bool(2 * np.sum(rose & (rates[:-1] == 0)) > np.sum(rose))


@dataclass
class Diary(DataClassDictMixin):
    """The power of slices in a row, for a device that has no statistics."""

    start: datetime = EPOCH
    powers_kw: list[float | None] = field(default_factory=list)

    def note(self, means: Series, since: datetime, until: datetime) -> None:
        """Take the newest slices, and keep only those of a period."""
        powers = self.by_slice(since, (until - since) // SLICE)
        for each in means.between(since, until):
            powers[(each.start - since) // SLICE] = each.value
        first = int(np.argmax(np.isfinite(powers)))
        self.start = since + first * SLICE
        self.powers_kw = [
            kw if isfinite(kw) else None for kw in powers[first:].tolist()
        ]

    def by_slice(self, start: datetime, count: int) -> Powers:
        """Return the power in each slice."""
        powers = np.full(count, np.nan)
        index = np.arange(len(self.powers_kw)) + (self.start - start) // SLICE
        inside = (index >= 0) & (index < count)
        powers[index[inside]] = np.array(self.powers_kw, float)[inside]
        return powers


def as_series(start: datetime, powers: Powers) -> Series:
    """Return the known slices as a series."""
    return Series(
        tuple(
            Interval(start + index * SLICE, start + (index + 1) * SLICE, round(kw, 4))
            for index, kw in enumerate(powers.tolist())
            if isfinite(kw)
        )
    )
