"""The coming slices, and what is expected in each."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from ..model.connection import Connection
from ..model.daily import DailyWindow
from ..model.schedule import Schedule, Source, Step
from ..model.slices import HOUR, SLICE, slice_start


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """Slices from now on. The first is what is left of the present one."""

    now: datetime
    buy: Sequence[float]
    sell: Sequence[float]
    estimated: Sequence[bool]
    """Whether a slice's price is an estimate."""
    base_load_kw: Sequence[float]
    solar_kw: Sequence[float]
    connection: Connection = field(default_factory=Connection)
    peak_kw: float = 0.0
    """The month's highest quarter hour so far, which is paid for anyway."""
    outdoor: Sequence[float] | None = None
    """The outdoor temperature, if it is known."""
    sun: Sequence[float] | None = None
    """The sunshine on level ground, in kW/m²."""

    def __len__(self) -> int:
        return len(self.buy)

    @cached_property
    def edges(self) -> list[datetime]:
        """When each slice starts, and when the last one ends."""
        origin = slice_start(self.now)
        return [self.now, *(origin + (index + 1) * SLICE for index in range(len(self)))]

    @cached_property
    def hours(self) -> list[float]:
        """The length of each slice."""
        return [(self.edges[1] - self.now) / HOUR] + [SLICE / HOUR] * (len(self) - 1)

    def index(self, instant: datetime) -> int:
        """Return the slice that holds an instant: 0 if past, the length if beyond."""
        return min(max((instant - slice_start(self.now)) // SLICE, 0), len(self))

    def open_slices(self, window: DailyWindow) -> list[bool]:
        """Return for each slice whether all of it lies inside a window."""
        if window.all_day:
            return [True] * len(self)
        periods = list(window.periods(self.now, self.edges[-1]))
        return [
            any(each.start <= start and end <= each.end for each in periods)
            for start, end in zip(self.edges, self.edges[1:], strict=False)
        ]

    def power_of(self, schedule: Schedule | None) -> list[float]:
        """Return a schedule's mean power in each slice, without what has passed."""
        edges, hours, count = self.edges, self.hours, len(self)
        power = [0.0] * count
        for start, step in schedule.timed_steps() if schedule else ():
            if start >= edges[-1]:
                break
            end = start + step.duration
            if not step.energy_kwh or end <= self.now:
                continue
            index = max(bisect_right(edges, start) - 1, 0)
            while index < count and edges[index] < end:
                overlap = min(end, edges[index + 1]) - max(start, edges[index])
                share = overlap / step.duration
                power[index] += step.energy_kwh * share / hours[index]
                index += 1
        return power

    def schedule(self, power_kw: Sequence[float]) -> Schedule:
        """Return the planner's schedule for a power in each of the first slices."""
        steps = (
            Step(self.edges[index + 1] - self.edges[index], power * self.hours[index])
            for index, power in enumerate(power_kw)
        )
        return Schedule(self.now, tuple(steps), Source.PLANNER)
