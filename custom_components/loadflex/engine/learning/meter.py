"""Counts energy by the minute of running time."""

from dataclasses import dataclass, field
from datetime import datetime
from math import ceil
from typing import Final

from mashumaro import DataClassDictMixin

MAX_MINUTES: Final = 24 * 60


@dataclass(frozen=True, slots=True)
class Mark(DataClassDictMixin):
    """What a meter showed at an instant that may prove to be the end of a run."""

    at: datetime
    seconds: float
    kwh: float


@dataclass(slots=True)
class RunMeter(DataClassDictMixin):
    """Running time and energy. Past a day, only the totals grow."""

    seconds: float = 0.0
    kwh: float = 0.0
    minute_kwh: list[float] = field(default_factory=list)

    @property
    def mean_kw(self) -> float:
        """The mean power so far."""
        return self.kwh * 3600 / self.seconds if self.seconds else 0.0

    def add(self, seconds: float, power_kw: float) -> None:
        """Count a time at one power."""
        position, minutes = self.seconds, self.minute_kwh
        self.seconds += seconds
        self.kwh += power_kw * seconds / 3600
        while position < self.seconds and (index := int(position // 60)) < MAX_MINUTES:
            if index == len(minutes):
                minutes.append(0.0)
            reached = min(self.seconds, (index + 1) * 60.0)
            minutes[index] += power_kw * (reached - position) / 3600
            position = reached

    def extend(self, other: RunMeter) -> None:
        """Count what another meter has counted."""
        for index, kwh in enumerate(other.minute_kwh):
            seconds = min(60.0, other.seconds - index * 60)
            self.add(seconds, kwh * 3600 / seconds)

    def mark(self, at: datetime) -> Mark:
        """Return what the meter shows now."""
        return Mark(at, self.seconds, self.kwh)

    def minutes_until(self, mark: Mark) -> tuple[float, ...]:
        """Return the energy in each minute up to a mark."""
        # Rounded, so that an error in the sum of the seconds adds no empty minute.
        count = ceil(round(mark.seconds, 3) / 60)
        minutes = self.minute_kwh[:count]
        if 0 < count <= MAX_MINUTES:
            minutes[-1] = max(0.0, mark.kwh - sum(minutes[:-1]))
        return tuple(minutes)
