"""Known prices cut into slices, with an estimate wherever they leave a gap."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from functools import cached_property
from itertools import islice
from math import ceil
from typing import Final

from ..model.series import Series
from ..model.slices import DAY, EPOCH, HOUR, SLICE
from .tariff import Tariff

SLICES_A_DAY: Final = DAY // SLICE
_SLICE_SECONDS: Final = SLICE.total_seconds()
_DAY_SECONDS: Final = DAY.total_seconds()
_WEEK: Final = 7
# How far to look for days with prices, and how many of the nearest to use.
_REACH_DAYS: Final = 14
_DAYS_USED: Final = 8
# Less than 24 hours, so that a spring day or one with an hour missing still counts.
_ENOUGH_FOR_A_PATTERN: Final = 20 * HOUR // SLICE
_SAME_WEEKDAY_WEIGHT: Final = 7
# Rounding keeps equal prices equal, so that float noise never moves a run.
DIGITS: Final = 10


@dataclass(frozen=True, slots=True)
class CutDay:
    """For each slice of a UTC day, the share that is known and its cost per kWh."""

    shares: list[float]
    costs: list[float]


class SlicePrices:
    """Prices by slice. Each UTC day is worked out once, when it is first needed."""

    def __init__(
        self,
        known: Series,
        tariff: Tariff,
        zone: tzinfo = UTC,
        *,
        without_pattern: float | None = None,
    ) -> None:
        """Take known prices, and a tariff that stands where they leave a gap."""
        self.known: Final = known
        self._tariff = tariff
        self._zone = zone
        self._without_pattern = without_pattern
        self._days: dict[int, CutDay] = {}
        self._estimates: dict[int, list[float]] = {}

    def from_slice(
        self, start: datetime, slices: int
    ) -> tuple[list[float], list[bool]]:
        """Return prices from the slice that holds a start, and which are estimates."""
        first = int(start.timestamp() // _SLICE_SECONDS)
        prices: list[float] = []
        estimated: list[bool] = []
        for index in range(first, first + slices):
            number, slot = divmod(index, SLICES_A_DAY)
            day = self._day(number)
            price, unknown = day.costs[slot], 1 - day.shares[slot]
            if unknown:
                price += unknown * self._estimate(number)[slot]
            prices.append(round(price, DIGITS))
            estimated.append(unknown > 0)
        return prices, estimated

    def _day(self, number: int) -> CutDay:
        if number not in self._days:
            known = self.known
            if self._tariff:
                start, end = EPOCH + number * DAY, EPOCH + (number + 1) * DAY
                known = self._tariff.between(start, end, self._zone).overlaid(
                    Series(tuple(known.between(start, end)))
                )
            self._days[number] = cut_day(known, number)
        return self._days[number]

    def _estimate(self, number: int) -> list[float]:
        """Return a day's estimates: a weighted mean of the nearest days' prices."""
        if number in self._estimates:
            return self._estimates[number]
        if self._tariff or not self.known:
            return [self._tariff.highest] * SLICES_A_DAY
        costs = [0.0] * SLICES_A_DAY
        weights = [0.0] * SLICES_A_DAY
        for rank, other in enumerate(islice(self._near(number), _DAYS_USED), 1):
            weight = 1 / rank
            if (number - other) % _WEEK == 0:
                weight *= _SAME_WEEKDAY_WEIGHT
            day = self._day(other)
            costs = [a + weight * b for a, b in zip(costs, day.costs, strict=True)]
            weights = [a + weight * b for a, b in zip(weights, day.shares, strict=True)]
        has_pattern = sum(map(bool, weights)) >= _ENOUGH_FOR_A_PATTERN
        self._estimates[number] = [
            cost / weight if has_pattern and weight else self._cautious
            for cost, weight in zip(costs, weights, strict=True)
        ]
        return self._estimates[number]

    def _near(self, number: int) -> Iterator[int]:
        """Yield the other days that have prices, the nearest first."""
        first = int(self.known.intervals[0].start.timestamp() // _DAY_SECONDS)
        last = int(self.known.intervals[-1].end.timestamp() // _DAY_SECONDS)
        centre = min(max(number, first), last)
        reach = range(
            max(centre - _REACH_DAYS, first), min(centre + _REACH_DAYS, last) + 1
        )
        # The day itself comes last: it only helps to tell that a pattern is known.
        for other in sorted(reach, key=lambda day: abs(day - number) or _REACH_DAYS):
            if any(self._day(other).shares):
                yield other

    @cached_property
    def _cautious(self) -> float:
        """The price to assume with no pattern, chosen so that it attracts no run."""
        if self._without_pattern is not None:
            return self._without_pattern
        return max(interval.value for interval in self.known.intervals)


def cut_day(known: Series, number: int) -> CutDay:
    """Return the known prices of a day, which is numbered from 1970."""
    shares = [0.0] * SLICES_A_DAY
    costs = [0.0] * SLICES_A_DAY
    midnight = EPOCH + number * DAY
    for interval in known.since(midnight).intervals:
        start = (interval.start - midnight) / SLICE
        if start >= SLICES_A_DAY:
            break
        end = (interval.end - midnight) / SLICE
        for slot in range(max(int(start), 0), min(ceil(end), SLICES_A_DAY)):
            share = min(end, slot + 1) - max(start, slot)
            shares[slot] += share
            costs[slot] += share * interval.value
    return CutDay([s if s in {0, 1} else round(s, 12) for s in shares], costs)
