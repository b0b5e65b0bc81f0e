"""A pool pump, a dimmable light and a generator."""

from dataclasses import dataclass
from datetime import timedelta
from math import exp
from typing import Final, override

from .twin import Twin

_HOUR: Final = timedelta(hours=1)


@dataclass(kw_only=True)
class Pump(Twin):
    """A pool pump. It primes at a higher power, and draws less as its filter clogs."""

    kind: str = "pump"
    rated_kw: float = 0.8
    priming_hours: float = 0.05
    backwash_hours: float = 50.0
    """How long it runs between two cleanings of the filter."""
    on: bool = False
    hours_on: float = 0.0
    """Since it was switched on."""
    hours_run: float = 0.0

    @property
    @override
    def power_kw(self) -> float:
        if not self.on:
            return 0.0
        return self._steady_kw * (1.3 if self.hours_on < self.priming_hours else 1.0)

    @property
    def _steady_kw(self) -> float:
        return self.rated_kw * (1 - 0.08 * (self.hours_run / self.backwash_hours % 1))

    @override
    def advance(self, duration: timedelta) -> float:
        if not self.on:
            self.hours_on = 0.0
            return 0.0
        hours = duration / _HOUR
        priming = min(max(self.priming_hours - self.hours_on, 0.0), hours)
        energy = self._steady_kw * (hours + 0.3 * priming)
        self.hours_on += hours
        self.hours_run += hours
        return energy


@dataclass(kw_only=True)
class Lamp(Twin):
    """Dimmable lighting. Its driver draws a little when off, and dims on a curve."""

    kind: str = "lamp"
    rated_kw: float = 0.2
    standby_kw: float = 0.0005
    level: float = 1.0
    """From 0, which is off, to 1."""

    @property
    @override
    def power_kw(self) -> float:
        if not self.level:
            return self.standby_kw
        return self.rated_kw * (0.05 + 0.95 * float(self.level**1.3))

    @override
    def advance(self, duration: timedelta) -> float:
        return self.power_kw * (duration / _HOUR)


@dataclass(kw_only=True)
class Genset(Twin):
    """A generator. It burns fuel at once, but takes load only as it warms up."""

    kind: str = "genset"
    rated_kw: float = 3.0
    warm_up_hours: float = 0.02
    idle_litres_per_hour: float = 0.25
    litres_per_kwh: float = 0.25
    fuel_litres: float = 1000.0
    on: bool = False
    hours_on: float = 0.0

    @property
    @override
    def power_kw(self) -> float:
        if not self.on or self.fuel_litres <= 0:
            return 0.0
        return -self.rated_kw * (1 - self._cold(self.hours_on))

    def _cold(self, hours_on: float) -> float:
        return exp(-hours_on / self.warm_up_hours)

    @override
    def advance(self, duration: timedelta) -> float:
        if not self.on:
            self.hours_on = 0.0
            return 0.0
        hours = duration / _HOUR
        warmed = self._cold(self.hours_on) - self._cold(self.hours_on + hours)
        made = self.rated_kw * (hours - self.warm_up_hours * warmed)
        litres = self.idle_litres_per_hour * hours + self.litres_per_kwh * made
        self.hours_on += hours
        if litres > self.fuel_litres:
            # Its controller stops it when the tank runs dry.
            made *= self.fuel_litres / litres
            litres, self.on = self.fuel_litres, False
        self.fuel_litres -= litres
        return -made
