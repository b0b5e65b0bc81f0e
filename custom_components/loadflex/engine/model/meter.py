"""The grid meter: this quarter hour, the recent ones, and the month's highest."""

from dataclasses import dataclass, field
from datetime import datetime, time, tzinfo
from typing import Final

from mashumaro import DataClassDictMixin

from .daily import local_instant
from .series import Interval, Series
from .slices import DAY, EPOCH, HOUR, SLICE, SLICE_HOURS, slice_start

KEPT: Final = 3 * DAY
# A slice that was measured for less than this has no mean.
_LEAST_HOURS: Final = SLICE_HOURS / 2


@dataclass(slots=True)
class Quarter(DataClassDictMixin):
    """What has been counted in a slice so far."""

    start: datetime = EPOCH
    imported_kwh: float = 0.0
    exported_kwh: float = 0.0
    known_hours: float = 0.0
    """For how long the power was known. The rest adds no energy."""


@dataclass(kw_only=True)
class MeterState(DataClassDictMixin):
    """What a meter remembers."""

    quarter: Quarter = field(default_factory=Quarter)
    grid_by_slice: Series = field(default_factory=Series)
    month_start: datetime = EPOCH
    peak_kw: float = 0.0


def month_start(instant: datetime, zone: tzinfo) -> datetime:
    """Return when the local month that holds an instant began."""
    return local_instant(instant.astimezone(zone).date().replace(day=1), time.min, zone)


class Meter:
    """Adds up the grid's power, import positive. A reading holds until the next."""

    def __init__(self, zone: tzinfo, state: MeterState | None = None) -> None:
        self.zone = zone
        self.state = state or MeterState()
        self.grid_kw: float | None = None
        self._counted_until = self.state.quarter.start
        self._quarter_end = self.state.quarter.start + SLICE

    @property
    def quarter(self) -> Quarter:
        """The present quarter hour, up to the last `read` or `advance`."""
        return self.state.quarter

    @property
    def grid_by_slice(self) -> Series:
        """The mean power of each finished slice of the last days."""
        return self.state.grid_by_slice

    @property
    def peak_kw(self) -> float:
        """The highest import in a finished quarter hour of this month."""
        return self.state.peak_kw

    def read(self, now: datetime, grid_kw: float | None) -> None:
        """Take a reading, or None if the power is not known."""
        self.advance(now)
        self.grid_kw = grid_kw

    def advance(self, now: datetime) -> None:
        """Count the last reading up to now."""
        if now >= self._quarter_end or now < self.quarter.start - SLICE:
            self._turn_to(now)
        self._count(now)

    def recall(self, now: datetime, grid: Series, imports: Series) -> None:
        """Fill in slices that were missed, and a peak, from another record."""
        self.advance(now)
        state, end = self.state, self.quarter.start
        missed = Series(tuple(grid.between(end - KEPT, end)))
        state.grid_by_slice = missed.overlaid(state.grid_by_slice)
        for each in imports.between(state.month_start, end):
            state.peak_kw = max(state.peak_kw, each.value)

    def _count(self, until: datetime) -> None:
        if until <= self._counted_until:
            return
        if (power := self.grid_kw) is not None:
            quarter, hours = self.state.quarter, (until - self._counted_until) / HOUR
            quarter.known_hours += hours
            if power > 0:
                quarter.imported_kwh += power * hours
            else:
                quarter.exported_kwh -= power * hours
        self._counted_until = until

    def _turn_to(self, now: datetime) -> None:
        state, present = self.state, slice_start(now)
        if present < self.quarter.start:
            # The clock was set back, so what lies ahead never happened.
            past = state.grid_by_slice.between(present - KEPT, present)
            state.grid_by_slice = Series(tuple(past))
            self._open(present)
            self._counted_until = now
            return
        means = list(state.grid_by_slice.intervals)
        while (quarter := self.quarter).start < present:
            end = self._quarter_end
            self._count(end)
            state.peak_kw = max(state.peak_kw, quarter.imported_kwh / SLICE_HOURS)
            if quarter.known_hours >= _LEAST_HOURS:
                net_kwh = quarter.imported_kwh - quarter.exported_kwh
                mean = round(net_kwh / quarter.known_hours, 4)
                means.append(Interval(quarter.start, end, mean))
            self._open(present if self.grid_kw is None else max(end, present - KEPT))
        state.grid_by_slice = Series(tuple(means)).since(present - KEPT)

    def _open(self, start: datetime) -> None:
        state = self.state
        state.quarter = Quarter(start)
        self._counted_until, self._quarter_end = start, start + SLICE
        # A host with no real-time clock may boot in the past, which must keep the peak.
        if (month := month_start(start, self.zone)) > state.month_start or (
            state.month_start - month > 32 * DAY
        ):
            state.month_start, state.peak_kw = month, 0.0
