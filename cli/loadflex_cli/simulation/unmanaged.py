"""What nobody schedules: the household's base load, and its solar panels."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from random import Random
from typing import Final, NamedTuple

from mashumaro import DataClassDictMixin

from .weather import Conditions

_SATURDAY: Final = 5


class _Use(NamedTuple):
    """Something that is on between two hours of the day."""

    start: float
    end: float
    power_kw: float


@lru_cache(maxsize=16)
def _uses(seed: int, day: date) -> tuple[_Use, ...]:
    """Return a day's lights, kettles, cooking and television."""
    random = Random(f"base load {seed} {day}")  # noqa: S311
    weekend = day.weekday() >= _SATURDAY
    up = random.gauss(8.0 if weekend else 6.5, 0.3)
    # The usual hour, its spread, the hours that it lasts, its power, and its chance.
    habits = (
        (up, 0.0, 1.5, 0.2, 1.0),
        (up + 0.4, 0.1, 0.07, 2.0, 0.9),
        (9.0, 0.5, 8.0, 0.12, 0.9 if weekend else 0.4),
        (12.3, 0.4, 0.5, 1.5, 0.8 if weekend else 0.2),
        (16.0, 1.5, 0.07, 2.0, 0.7),
        (17.3, 0.5, 5.5, 0.3, 0.95),
        (18.5, 0.5, 0.7, 1.8, 0.85),
    )
    uses = []
    for hour, spread, hours, power_kw, chance in habits:
        start = random.gauss(hour, spread)
        if random.random() < chance:
            uses.append(_Use(start, start + hours * random.uniform(0.8, 1.2), power_kw))
    return tuple(uses)


@dataclass(frozen=True, kw_only=True)
class BaseLoad(DataClassDictMixin):
    """A household with habits, which it keeps only roughly."""

    always_kw: float = 0.15
    seed: int = 0

    def power_kw(self, local: datetime) -> float:
        """Return what it draws at a local time."""
        hour = local.hour + local.minute / 60
        return self.always_kw + sum(
            use.power_kw
            for use in _uses(self.seed, local.date())
            if use.start <= hour < use.end
        )


@dataclass(frozen=True, kw_only=True)
class Panels(DataClassDictMixin):
    """A level array, which yields less as its cells warm up."""

    peak_kw: float = 7.0

    def output_kw(self, weather: Conditions) -> float:
        """Return what it makes."""
        cells = weather.outdoor + 30 * weather.sun
        return 0.9 * self.peak_kw * weather.sun * (1 - 0.004 * (cells - 25))
