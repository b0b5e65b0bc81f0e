"""Local times of day as instants, also on the days when the clock changes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, tzinfo

from mashumaro import DataClassDictMixin

from .slices import DAY, MINUTE


@dataclass(frozen=True, slots=True)
class Period(DataClassDictMixin):
    """The time from a start until an end."""

    start: datetime
    end: datetime


def local_instant(day: date, clock: time, zone: tzinfo) -> datetime:
    """Return when the clock shows a time on a day.

    A skipped time means the next real instant, a repeated one its first occurrence.
    """
    wall = datetime.combine(day, clock)
    while True:
        instant = wall.replace(tzinfo=zone, fold=0).astimezone(UTC)
        if instant.astimezone(zone).replace(tzinfo=None) == wall:
            return instant
        wall = wall.replace(second=0, microsecond=0) + MINUTE


def next_occurrence(after: datetime, clock: time, zone: tzinfo) -> datetime:
    """Return the first time strictly after an instant that the clock shows a time."""
    day = after.astimezone(zone).date()
    while (instant := local_instant(day, clock, zone)) <= after:
        day += DAY
    return instant


@dataclass(frozen=True, slots=True)
class DailyWindow:
    """The same local hours every day. Equal ends mean all day, with no end."""

    start: time
    end: time
    zone: tzinfo

    @property
    def all_day(self) -> bool:
        """Whether the window never closes."""
        return self.start == self.end

    def periods(self, first: datetime, last: datetime) -> Iterator[Period]:
        """Yield each opening, whole, that holds an instant from first to last."""
        day = first.astimezone(self.zone).date() - DAY
        while (start := local_instant(day, self.start, self.zone)) <= last:
            closing_day = day if self.start < self.end else day + DAY
            end = local_instant(closing_day, self.end, self.zone)
            if end > max(first, start):
                yield Period(start, end)
            day += DAY

    def is_open(self, instant: datetime) -> bool:
        """Return whether an instant lies inside the window."""
        return self.all_day or self.closes_at(instant) is not None

    def holds(self, start: datetime, end: datetime) -> bool:
        """Return whether all of a period lies inside one opening."""
        closes = self.closes_at(start)
        return self.all_day or (closes is not None and end <= closes)

    def closes_at(self, instant: datetime) -> datetime | None:
        """Return the end of the opening that holds an instant, if it has one."""
        if self.all_day:
            return None
        return next((period.end for period in self.periods(instant, instant)), None)


def merged(periods: Iterable[Period]) -> list[Period]:
    """Return periods in order, with those that touch joined and empty ones dropped."""
    joined: list[Period] = []
    for period in sorted(periods, key=lambda each: each.start):
        if period.end <= period.start:
            continue
        if joined and period.start <= joined[-1].end:
            joined[-1] = Period(joined[-1].start, max(joined[-1].end, period.end))
        else:
            joined.append(period)
    return joined


def around(periods: Iterable[Period], instant: datetime) -> Period | None:
    """Return the period that has an instant strictly inside it, if one has."""
    return next((each for each in periods if each.start < instant < each.end), None)
