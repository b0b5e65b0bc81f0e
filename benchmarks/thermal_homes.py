"""Simulated homes that give the thermal model its samples."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import cos, pi, sin
from random import Random

from custom_components.loadflex.engine.learning.thermal import ThermalSample
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE, SLICE_HOURS
from loadflex_cli.simulation.thermal import Room, Tank, Thermostatic

START = datetime(2026, 1, 5, tzinfo=UTC)


def night_setback(now: datetime) -> float:
    """Return 21 °C by day and 18 °C by night."""
    return 21.0 if now.hour in range(6, 22) else 18.0


def while_at_home(now: datetime) -> float:
    """Return 24 °C from the afternoon on, and 27 °C otherwise."""
    return 24.0 if now.hour in range(15, 23) else 27.0


@dataclass
class Home:
    """A twin under its own thermostat, with weather and a noisy sensor."""

    twin: Thermostatic
    setpoint: Callable[[datetime], float] | None = None
    seed: int = 0
    mean_outdoor: float = 3.0
    noise: float = 0.03
    now: datetime = START
    _reading: float | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        if isinstance(self.twin, Tank):
            self.twin.clock, self.twin.seed = self.now, self.seed

    def run(self, days: float) -> list[ThermalSample]:
        """Let days pass, and return their slices."""
        return [self._slice() for _ in range(round(days * DAY / SLICE))]

    def _slice(self) -> ThermalSample:
        twin, start = self.twin, self.now
        outdoor, sun = self._weather()
        if isinstance(twin, Room):
            twin.outdoor, twin.sun = outdoor, sun
        if self.setpoint:
            twin.setpoint = self.setpoint(start)
        before = twin.temperature if self._reading is None else self._reading
        duty = twin.advance(SLICE) / SLICE_HOURS / twin.rated_kw
        self.now += SLICE
        noisy = twin.temperature + self._random(self.now).gauss(0, self.noise)
        self._reading = round(noisy / twin.resolution) * twin.resolution
        return ThermalSample(start, before, self._reading, duty, outdoor, sun)

    def _weather(self) -> tuple[float, float]:
        hours = (self.now - START) / HOUR
        daytime = -cos(2 * pi * hours / 24)
        fronts = 3 * sin(hours / 19 + self.seed) + 2 * sin(hours / 47 + 2 * self.seed)
        clear = self._random(self.now.date()).random()
        sun = 0.6 * clear * max(daytime - 0.3, 0.0)
        return self.mean_outdoor + fronts - 3 * cos(2 * pi * (hours - 3) / 24), sun

    def _random(self, key: object) -> Random:
        return Random(f"{self.seed} {key}")  # noqa: S311
