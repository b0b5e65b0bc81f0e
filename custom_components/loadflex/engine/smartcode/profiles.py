"""The two SmartCoDe messages: what power costs, and what a device will draw."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import accumulate, pairwise
from operator import mul
from typing import Self

from mashumaro import DataClassDictMixin

from ..model.schedule import Schedule
from ..model.slices import HOUR


@dataclass(frozen=True, slots=True)
class CostStep(DataClassDictMixin):
    """An abstract cost for a time. Only its size beside the others matters."""

    level: float
    duration: timedelta


@dataclass(frozen=True)
class CostProfile(DataClassDictMixin):
    """Costs in steps of any length.

    Outside them the mean level counts, so that the unknown neither lures nor repels.
    """

    start: datetime
    steps: tuple[CostStep, ...]
    whole_mean: float | None = None
    """If it is only the rest of a profile, the mean level of all of that."""

    @classmethod
    def between(cls, edges: list[datetime], levels: Iterable[float]) -> Self:
        """Return the profile with a level between each two instants."""
        steps = zip(levels, pairwise(edges), strict=True)
        return cls(edges[0], tuple(CostStep(x, b - a) for x, (a, b) in steps))

    @cached_property
    def edges(self) -> list[datetime]:
        """When each step starts, and when the last one ends."""
        lengths = accumulate(step.duration for step in self.steps)
        return [self.start, *(self.start + each for each in lengths)]

    @property
    def end(self) -> datetime:
        """When its last step ends."""
        return self.edges[-1]

    @cached_property
    def mean(self) -> float:
        """Its level, averaged over time."""
        if self.whole_mean is not None:
            return self.whole_mean
        hours = (self.end - self.start) / HOUR
        return self._sums[-1] / hours if hours else 0.0

    def timed_steps(self) -> Iterator[tuple[datetime, CostStep]]:
        """Yield each step with its start."""
        return zip(self.edges, self.steps, strict=False)

    def level_at(self, instant: datetime) -> float:
        """Return the level at an instant."""
        index = bisect_right(self.edges, instant) - 1
        return self.steps[index].level if 0 <= index < len(self.steps) else self.mean

    def cost(self, start: datetime, end: datetime) -> float:
        """Return what 1 kW costs over a period: the level's integral, in hours."""
        return self.cost_until(end) - self.cost_until(start)

    def cost_until(self, instant: datetime) -> float:
        """Return the cost from its own start, which is negative before that."""
        index = max(bisect_right(self.edges, instant) - 1, 0)
        hours = (instant - self.edges[index]) / HOUR
        return self._sums[index] + self.level_at(instant) * hours

    @cached_property
    def _sums(self) -> list[float]:
        levels = (step.level for step in self.steps)
        hours = (step.duration / HOUR for step in self.steps)
        return list(accumulate(map(mul, levels, hours, strict=True), initial=0.0))


@dataclass(frozen=True, slots=True)
class LoadPlan(DataClassDictMixin):
    """The energy that a device says it will take."""

    schedule: Schedule
    committed_until: datetime
    """What follows this is an estimate."""
    repeats: bool = False
    """Whether the device goes on like this afterwards, as a fridge does."""
