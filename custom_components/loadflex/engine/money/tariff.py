"""A price that follows the local clock and calendar, such as a night rate."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import UTC, datetime, time, tzinfo
from typing import Final

from ..model.series import Interval, Series
from ..model.slices import DAY, next_boundary

EVERY_DAY: Final = frozenset(range(7))
EVERY_MONTH: Final = frozenset(range(1, 13))


@dataclass(frozen=True, slots=True)
class TariffPeriod:
    """A price for some hours of some days. Equal ends mean all day."""

    price: float
    start: time = time.min
    end: time = time.min
    days: frozenset[int] = EVERY_DAY
    """Monday is 0. Hours past midnight belong to the next day, as on a bill."""
    months: frozenset[int] = EVERY_MONTH

    def applies(self, local: datetime) -> bool:
        """Return whether the period holds a local time."""
        if local.weekday() not in self.days or local.month not in self.months:
            return False
        if self.start < self.end:
            return self.start <= local.time() < self.end
        return not self.end <= local.time() < self.start


@dataclass(frozen=True, slots=True)
class Tariff:
    """Periods, of which the first that applies counts, and a price for the rest."""

    periods: tuple[TariffPeriod, ...] = ()
    otherwise: float | None = None

    def __bool__(self) -> bool:
        return bool(self.periods) or self.otherwise is not None

    @property
    def highest(self) -> float:
        """The price of the dearest period."""
        return max((period.price for period in self.periods), default=0.0)

    def between(self, start: datetime, end: datetime, zone: tzinfo) -> Series:
        """Return the prices from one instant to another."""
        edges = sorted({edge for p in self.periods for edge in (p.start, p.end)})
        intervals: list[Interval] = []
        start = start.astimezone(UTC)
        while start < end:
            local = start.astimezone(zone)
            until = min(_next_edge(local, edges), end)
            price = next(
                (each.price for each in self.periods if each.applies(local)),
                self.otherwise,
            )
            if price is not None:
                last = intervals[-1] if intervals else None
                if last and (last.end, last.value) == (start, price):
                    start = intervals.pop().start
                intervals.append(Interval(start, until, price))
            start = until
        return Series(tuple(intervals))


def _next_edge(local: datetime, edges: list[time]) -> datetime:
    """Return the next instant at which the price may change."""
    index = bisect_right(edges, local.time())
    if index < len(edges):
        wall = datetime.combine(local.date(), edges[index])
    else:
        wall = datetime.combine(local.date() + DAY, time.min)
    instant = local.astimezone(UTC)
    edge = instant + (wall - local.replace(tzinfo=None))
    if edge.astimezone(local.tzinfo).utcoffset() == local.utcoffset():
        return edge
    # The clock changes on the way, which it does on a slice boundary.
    return min(edge, next_boundary(instant))
