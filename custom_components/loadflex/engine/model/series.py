"""A value that changes in steps over time, such as a price."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from operator import attrgetter

from mashumaro import DataClassDictMixin


@dataclass(frozen=True, slots=True)
class Interval(DataClassDictMixin):
    """A value that holds from a start until an end."""

    start: datetime
    end: datetime
    value: float


@dataclass(frozen=True, slots=True)
class Series(DataClassDictMixin):
    """Intervals of any length, in order, that do not overlap and may leave gaps."""

    intervals: tuple[Interval, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.intervals)

    def value_at(self, instant: datetime) -> float | None:
        """Return the value at an instant, or None in a gap."""
        index = bisect_right(self.intervals, instant, key=attrgetter("end"))
        if index < len(self.intervals) and self.intervals[index].start <= instant:
            return self.intervals[index].value
        return None

    def between(self, start: datetime, end: datetime) -> Iterator[Interval]:
        """Yield what is known of a period, cut to fit it."""
        first = bisect_right(self.intervals, start, key=attrgetter("end"))
        for index in range(first, len(self.intervals)):
            interval = self.intervals[index]
            if max(interval.start, start) >= end:
                return
            yield Interval(
                max(interval.start, start), min(interval.end, end), interval.value
            )

    def mean(self, start: datetime, end: datetime) -> float | None:
        """Return the mean over a period, or None unless all of it is known."""
        parts = list(self.between(start, end))
        known = sum((part.end - part.start for part in parts), timedelta())
        if not parts or known < end - start:
            return None
        return sum(part.value * ((part.end - part.start) / known) for part in parts)

    def since(self, instant: datetime) -> Series:
        """Return the series without the intervals that ended by an instant."""
        first = bisect_right(self.intervals, instant, key=attrgetter("end"))
        return Series(self.intervals[first:])

    def overlaid(self, newer: Series) -> Series:
        """Return this series with another in its place wherever that has a value."""
        if not self or not newer:
            return self or newer
        merged: list[Interval] = []
        reached = self.intervals[0].start
        for interval in newer.intervals:
            merged += self.between(reached, interval.start)
            merged.append(interval)
            reached = interval.end
        merged += self.between(reached, self.intervals[-1].end)
        return Series(tuple(merged))


def series_of(intervals: Iterable[Interval]) -> Series:
    """Return intervals as a series. Where two overlap, the later start wins."""
    kept: list[Interval] = []
    for interval in sorted(intervals, key=attrgetter("start")):
        if interval.end <= interval.start:
            continue
        if not kept or kept[-1].end <= interval.start:
            kept.append(interval)
            continue
        first = bisect_right(kept, interval.start, key=attrgetter("end"))
        overlapped = Series(tuple(kept[first:]))
        kept[first:] = overlapped.overlaid(Series((interval,))).intervals
    return Series(tuple(kept))
