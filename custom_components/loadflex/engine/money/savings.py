"""What LoadFlex saved: the cost as it ran, against the cost without LoadFlex."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from ..model.daily import Period
from ..model.series import Series
from ..model.slices import DAY, MINUTE, SLICE, SLICE_HOURS, slice_start

_BALANCED_KW: Final = 0.1


@dataclass(frozen=True, slots=True)
class Shift:
    """How much more energy a device took in a slice than it would have by itself."""

    slice_start: datetime
    extra_kwh: float
    extra_cost: float = 0.0
    """Money spent on other things than electricity, such as fuel or wear."""
    bought: bool = False
    """Whether the energy is already known to be a change in import."""


def shifts_of_run(
    start: datetime, minute_kwh: Sequence[float], holds: Sequence[Period]
) -> list[Shift]:
    """Return the energy that holding a measured run moved between slices."""
    extra: defaultdict[datetime, float] = defaultdict(float)
    for minute, energy in enumerate(minute_kwh):
        unheld = actual = start + (minute + 0.5) * MINUTE
        for hold in holds:
            if actual >= hold.start:
                actual += hold.end - hold.start
        extra[slice_start(unheld)] -= energy
        extra[slice_start(actual)] += energy
    return [Shift(*item) for item in sorted(extra.items())]


@dataclass(frozen=True, kw_only=True)
class Books:
    """The prices and the grid's power in past slices, for pricing shifts."""

    buy: Series
    sell: Series
    grid_kw: Series
    has_battery: bool = False

    def saving(self, shifts: Iterable[Shift]) -> float | None:
        """Return what shifts saved, or None unless each one's price is really known."""
        costs = [self._cost(each) for each in shifts]
        return None if None in costs else -sum(each or 0.0 for each in costs)

    def _cost(self, shift: Shift) -> float | None:
        """Return what a shift added to the bill of its slice."""
        start, end = shift.slice_start, shift.slice_start + SLICE
        if (buy := self.buy.mean(start, end)) is None:
            return None
        grid_kw = None if shift.bought else self.grid_kw.value_at(start)
        if grid_kw is None:
            return shift.extra_kwh * buy + shift.extra_cost
        if self.has_battery and abs(grid_kw) < _BALANCED_KW:
            # The battery gave or took the difference, which is bought at another time.
            usual = self.buy.mean(start - DAY, start)
            return (
                shift.extra_kwh * (buy if usual is None else usual) + shift.extra_cost
            )
        sell = self.sell.mean(start, end) or 0.0

        def bill(kwh: float) -> float:
            return kwh * (buy if kwh > 0 else sell)

        actual = grid_kw * SLICE_HOURS
        return bill(actual) - bill(actual - shift.extra_kwh) + shift.extra_cost
