"""Values for each quarter hour, moved from one start to another."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Final

import numpy as np

from custom_components.loadflex.engine.model.schedule import Schedule
from custom_components.loadflex.engine.model.slices import DAY, SLICE, SLICE_HOURS
from custom_components.loadflex.engine.planning.simple.market import Floats

PER_DAY: Final = DAY // SLICE


@dataclass(frozen=True, slots=True)
class Slices:
    """A number of slices from a boundary."""

    start: datetime
    count: int = PER_DAY

    def index(self, instant: datetime) -> int:
        """Return the slice that holds an instant, which may lie outside them."""
        return (instant - self.start) // SLICE

    def time(self, index: int) -> datetime:
        """Return when a slice starts."""
        return self.start + index * SLICE

    def placed(
        self, start: datetime, values: Sequence[float] | Floats, fill: float = 0.0
    ) -> Floats:
        """Return values from another boundary on these slices."""
        placed, first = np.full(self.count, fill), self.index(start)
        low, high = max(first, 0), min(first + len(values), self.count)
        if low < high:
            placed[low:high] = values[low - first : high - first]
        return placed

    def continued(self, start: datetime, values: Sequence[float]) -> Floats:
        """Return the same, with the last day repeated beyond their end."""
        known: Floats = np.array(values, dtype=float)
        wanted = np.arange(self.count) - self.index(start)
        days = np.maximum((wanted - len(known)) // PER_DAY + 1, 0)
        wanted -= days * PER_DAY
        found: Floats = known[np.maximum(wanted, 0)]
        found[wanted < 0] = known.mean()
        return found

    def power_of(self, schedule: Schedule) -> Floats:
        """Return a schedule's mean power in each."""
        energy: Floats = np.array(schedule.energy_by_slice(self.start, self.count))
        return energy / SLICE_HOURS
