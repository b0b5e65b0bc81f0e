"""The one schedule type: what a device is told to do, by anyone."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Self

from mashumaro import DataClassDictMixin

from .daily import Period, merged
from .slices import HOUR, SLICE, slices_in


class Source(StrEnum):
    """Who made a schedule."""

    PLANNER = "planner"
    OUTSIDE = "outside"
    DEVICE = "device"


@dataclass(frozen=True, slots=True)
class Step(DataClassDictMixin):
    """The energy to take, or the temperature to hold, for a time."""

    duration: timedelta
    energy_kwh: float | None = None
    temperature: float | None = None

    @property
    def power_kw(self) -> float:
        """Its mean power."""
        return (self.energy_kwh or 0.0) / (self.duration / HOUR)


@dataclass(frozen=True, slots=True)
class Schedule(DataClassDictMixin):
    """Steps of any length from any start.

    One with no steps only names a start, and means the offer's baseline from then.
    """

    start: datetime
    steps: tuple[Step, ...] = ()
    source: Source = Source.OUTSIDE
    sender: str | None = None
    """Which part of LoadFlex passed it in from outside, if no action did."""
    parts: tuple[tuple[int, datetime], ...] = ()
    """The index and start of each part that it allocates. If none, all of them."""

    @classmethod
    def of_parts(
        cls, starts: Mapping[int, datetime], sender: str | None = None
    ) -> Self:
        """Return an outside schedule for some of an offer's parts."""
        parts = tuple(sorted(starts.items()))
        return cls(parts[0][1], sender=sender, parts=parts)

    @property
    def duration(self) -> timedelta:
        """The length of all its steps."""
        return sum((step.duration for step in self.steps), timedelta())

    @property
    def end(self) -> datetime:
        """When its last step ends."""
        return self.start + self.duration

    @property
    def energy_kwh(self) -> float:
        """The energy of all its steps."""
        return sum(step.energy_kwh or 0.0 for step in self.steps)

    def timed_steps(self) -> Iterator[tuple[datetime, Step]]:
        """Yield each step with its start."""
        start = self.start
        for step in self.steps:
            yield start, step
            start += step.duration

    def step_at(self, instant: datetime) -> tuple[datetime, Step] | None:
        """Return the step that holds an instant, with its start."""
        for start, step in self.timed_steps():
            if instant < start + step.duration:
                return (start, step) if start <= instant else None
        return None

    def steps_from(self, instant: datetime) -> tuple[Step, ...]:
        """Return what is left of its steps at an instant."""
        steps = []
        for start, step in self.timed_steps():
            if start >= instant:
                steps.append(step)
            elif (length := start + step.duration - instant) > timedelta():
                energy = step.energy_kwh and step.power_kw * (length / HOUR)
                steps.append(replace(step, duration=length, energy_kwh=energy))
        return tuple(steps)

    def steps_until(self, instant: datetime) -> tuple[Step, ...]:
        """Return its steps up to an instant."""
        backwards = replace(self, steps=self.steps[::-1])
        return backwards.steps_from(self.start + (self.end - instant))[::-1]

    def energy_by_slice(
        self, origin: datetime, count: int | None = None
    ) -> list[float]:
        """Return its energy in each of the slices that follow an origin."""
        if count is None:
            count = slices_in(self.end - origin)
        energies = [0.0] * count
        for start, step in self.timed_steps():
            begin, end = start - origin, start - origin + step.duration
            for index in range(max(begin // SLICE, 0), min(slices_in(end), count)):
                overlap = min(end, (index + 1) * SLICE) - max(begin, index * SLICE)
                energies[index] += (step.energy_kwh or 0.0) * (overlap / step.duration)
        return energies


def energy_steps(energies_kwh: Iterable[float]) -> tuple[Step, ...]:
    """Return a step of one slice for each energy."""
    return tuple(Step(SLICE, energy_kwh=energy) for energy in energies_kwh)


def periods_of(
    schedule: Schedule | None,
    counts: Callable[[Step], bool] = lambda step: bool(step.energy_kwh),
) -> list[Period]:
    """Return the periods of the steps that match: by default, those with energy."""
    steps = schedule.timed_steps() if schedule else ()
    return merged(Period(at, at + step.duration) for at, step in steps if counts(step))
