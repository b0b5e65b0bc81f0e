"""One day of a device that runs so many minutes a day."""

from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from mashumaro import DataClassDictMixin

from ...model.daily import DailyWindow, Period, local_instant, next_occurrence
from ...model.schedule import Schedule, Step
from ...model.slices import DAY, SLICE, slice_start
from ...money.savings import Shift
from .load import NO_TIME


def day_ends(now: datetime, window: DailyWindow) -> datetime:
    """Return when the count starts anew: at midnight, unless the window spans it."""
    turn = time.min if window.start < window.end else window.end
    return next_occurrence(now, turn, window.zone)


def opening_of(day_end: datetime, window: DailyWindow) -> Period:
    """Return the opening of the window that belongs to a day."""
    last = day_end.astimezone(window.zone).date()
    closing_day = last - DAY if window.start < window.end else last
    return Period(
        local_instant(last - DAY, window.start, window.zone),
        local_instant(closing_day, window.end, window.zone),
    )


@dataclass(kw_only=True)
class Day(DataClassDictMixin):
    """One day's runtime, and the part of it whose time LoadFlex chose."""

    end: datetime
    opening: Period
    unmoved_start: datetime
    """When the placed minutes would have begun without LoadFlex."""
    run: timedelta = NO_TIME
    placed: timedelta = NO_TIME
    placed_kwh: list[Shift] = field(default_factory=list)
    warned: bool = False

    def place(self, at: datetime, duration: timedelta, energy_kwh: float) -> None:
        """Note some running that LoadFlex chose the time of."""
        self.placed += duration
        start = slice_start(at)
        if self.placed_kwh and self.placed_kwh[-1].slice_start == start:
            energy_kwh += self.placed_kwh.pop().extra_kwh
        self.placed_kwh.append(Shift(start, energy_kwh))

    def take_shifts(self) -> list[Shift]:
        """Return and reset the energy moved, compared with one run at the opening."""
        if not self.placed:
            return []
        energy = sum(each.extra_kwh for each in self.placed_kwh)
        unmoved = Schedule(self.unmoved_start, (Step(self.placed, energy),))
        origin = slice_start(unmoved.start)
        energies = unmoved.energy_by_slice(origin)
        shifts = self.placed_kwh + [
            Shift(origin + index * SLICE, -each) for index, each in enumerate(energies)
        ]
        self.unmoved_start, self.placed, self.placed_kwh = unmoved.end, NO_TIME, []
        return shifts
