"""What LoadFlex saved: the energy as it ran, against the same need without it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from .daily import Period
from .grid import MINUTE, SLICE, slice_start
from .series import Series


@dataclass(frozen=True, slots=True)
class Shift:
    """How much more energy a device took in a slice than it would have by itself."""

    slice_start: datetime
    extra_kwh: float
    extra_cost: float = 0.0
    """Money spent on other things than electricity, such as fuel or wear."""


def shifts_of_run(
    start: datetime, minute_kwh: Sequence[float], holds: Sequence[Period]
) -> list[Shift]:
    """Return what its holds moved of a measured run."""
    extra: defaultdict[datetime, float] = defaultdict(float)
    for minute, energy in enumerate(minute_kwh):
        unheld = actual = start + (minute + 0.5) * MINUTE
        for hold in holds:
            if actual >= hold.start:
                actual += hold.end - hold.start
        extra[slice_start(unheld)] -= energy
        extra[slice_start(actual)] += energy
    return [Shift(*item) for item in sorted(extra.items())]


def saving(shifts: Iterable[Shift], prices: Series) -> float | None:
    """Return what shifts saved, or None unless each one's price is really known."""
    total = 0.0
    for shift in shifts:
        price = prices.mean(shift.slice_start, shift.slice_start + SLICE)
        if price is None:
            return None
        total -= shift.extra_kwh * price + shift.extra_cost
    return total
