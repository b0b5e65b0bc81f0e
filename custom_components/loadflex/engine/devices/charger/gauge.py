"""The state of charge, carried forward by the meter between readings."""

from dataclasses import dataclass
from datetime import datetime
from typing import Final

from mashumaro import DataClassDictMixin

from .curve import EFFICIENCY, gained

_LEAST_RISE: Final = 0.15
"""The least rise to learn the battery's size from, given rounding and delay."""
_WORST_EFFICIENCY: Final = 0.75


@dataclass(kw_only=True)
class Gauge(DataClassDictMixin):
    """The last reading, what has flowed since, and what a whole charge takes."""

    reading: float | None = None
    since_kwh: float = 0.0
    lost_at: datetime | None = None
    """Since when the sensor has been unavailable."""
    rise: float = 0.0
    rise_kwh: float = 0.0
    """What the readings have risen by in this charge, and the energy that did it."""
    learned_kwh: float | None = None

    def read(self, now: datetime, share: float | None) -> None:
        """Take a reading. One that repeats the last tells nothing new."""
        if share is None:
            self.lost_at = self.lost_at or now
            return
        self.lost_at = None
        if share == self.reading:
            return
        if self.reading is None or share < self.reading or self.since_kwh < 0:
            self.start_over()
        elif self.since_kwh:
            self.rise += share - self.reading
            self.rise_kwh += self.since_kwh
            if self.rise >= _LEAST_RISE:
                self.learned_kwh = self.rise_kwh / self.rise
        self.reading, self.since_kwh = share, 0.0

    def start_over(self) -> None:
        """Measure the battery's size anew from here."""
        self.rise = self.rise_kwh = 0.0

    def add(self, energy_kwh: float) -> None:
        """Count metered energy."""
        self.since_kwh += gained(energy_kwh)

    def whole_kwh(self, capacity_kwh: float | None) -> float | None:
        """Return what it draws from empty to full, if that is known."""
        if capacity_kwh is None:
            return self.learned_kwh
        if self.learned_kwh is None:
            return capacity_kwh / EFFICIENCY
        return min(
            max(self.learned_kwh, capacity_kwh), capacity_kwh / _WORST_EFFICIENCY
        )

    def share(self, whole_kwh: float | None) -> float | None:
        """Return the state of charge now, as far as it can be told."""
        if self.reading is None or whole_kwh is None:
            return self.reading
        return min(max(self.reading + self.since_kwh / whole_kwh, 0.0), 1.0)
