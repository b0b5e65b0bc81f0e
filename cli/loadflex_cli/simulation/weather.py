"""Made-up weather with the seasons of central Europe."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from math import cos, pi, radians, sin, tau
from random import Random
from typing import Final, NamedTuple

from mashumaro import DataClassDictMixin

_DAYS_A_YEAR: Final = 365.25
_COLDEST_DAY: Final = 20
_WARMEST_HOUR: Final = 15


class Conditions(NamedTuple):
    """The weather at one instant."""

    outdoor: float
    cloud: float
    """From 0, a clear sky, to 1."""
    sun: float
    """In kW/m² on level ground."""


@lru_cache(maxsize=256)
def _knot(name: str, index: int) -> float:
    return Random(f"{name} {index}").uniform(-1, 1)  # noqa: S311


def _drift(name: str, at: datetime, hours: float) -> float:
    """Return a value from -1 to 1 that glides to a new one every so many hours."""
    index, part = divmod(at.timestamp() / 3600 / hours, 1)
    before, after = _knot(name, int(index)), _knot(name, int(index) + 1)
    return before + (after - before) * (1 - cos(pi * part)) / 2


@dataclass(frozen=True, kw_only=True)
class Weather(DataClassDictMixin):
    """The same seed gives the same weather, in whatever order it is asked for."""

    latitude: float = 50.0
    longitude: float = 10.0
    seed: int = 0

    def actual(self, at: datetime) -> Conditions:
        """Return what happens, with the passing clouds that no forecast knows of."""
        return self._conditions(at, surprise=1.0)

    def forecast(self, at: datetime) -> Conditions:
        """Return what was expected."""
        return self._conditions(at, surprise=0.0)

    def _conditions(self, at: datetime, surprise: float) -> Conditions:
        utc = at.astimezone(UTC)
        solar_days = utc.timestamp() / 86400 + self.longitude / 360
        hour, day = solar_days % 1 * 24, solar_days % _DAYS_A_YEAR
        summer = -cos(tau * (day - _COLDEST_DAY) / _DAYS_A_YEAR)

        cloud = 0.6 - 0.12 * summer + 0.5 * _drift(f"{self.seed} fronts", utc, 14)
        cloud += surprise * 0.2 * _drift(f"{self.seed} clouds", utc, 0.5)
        cloud = min(max(cloud, 0.0), 1.0)

        daily = (4 + 1.5 * summer) * (1 - cloud / 2)
        outdoor = 10 + 9 * summer + daily * cos(tau * (hour - _WARMEST_HOUR) / 24)
        outdoor += 5 * _drift(f"{self.seed} spells", utc, 60)
        outdoor += surprise * _drift(f"{self.seed} air", utc, 5)

        tilt = radians(-23.44) * cos(tau * (day + 10) / _DAYS_A_YEAR)
        latitude = radians(self.latitude)
        height = sin(latitude) * sin(tilt)
        height -= cos(latitude) * cos(tilt) * cos(tau * hour / 24)
        return Conditions(outdoor, cloud, max(height, 0.0) * (0.9 - 0.7 * cloud**2))
