"""A room, a hot-water tank and a fridge, each with its own thermostat.

Their physics is richer than the model that LoadFlex learns, on purpose.
"""

from abc import abstractmethod
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from math import ceil
from random import Random
from statistics import fmean
from typing import Final, NamedTuple, override

from .twin import Twin

_STEP: Final = timedelta(minutes=1)
_HOUR: Final = timedelta(hours=1)
_WATER_KWH_PER_LITRE_K: Final = 0.001163
_LAYERS: Final = 8
_TAP_TEMPERATURE: Final = 40.0
_TAP_LITRES_PER_HOUR: Final = 480.0
_SATURDAY: Final = 5


@dataclass(kw_only=True)
class Thermostatic(Twin):
    """Works until it is half its hysteresis past the setpoint, and rests likewise."""

    setpoint: float
    hysteresis: float
    rated_kw: float
    resolution: float = 0.1
    """The steps in which its sensor shows the temperature."""
    plug_on: bool = True
    calling: bool = False
    """Whether the thermostat asks for power."""

    @property
    def temperature(self) -> float:
        """Return what its sensor shows."""
        return round(round(self._sensed / self.resolution) * self.resolution, 3)

    @property
    def working(self) -> bool:
        """Return whether the element or the compressor is on."""
        return self.plug_on and self._calls()

    @property
    @override
    def power_kw(self) -> float:
        return self.rated_kw if self.working else 0.0

    @override
    def advance(self, duration: timedelta) -> float:
        steps = ceil(duration / _STEP)
        energy = 0.0
        for _ in range(steps):
            hours = duration / _HOUR / steps
            self.calling = self._calls()
            power_kw = self.rated_kw if self.calling and self.plug_on else 0.0
            self._step(hours, power_kw)
            energy += power_kw * hours
        return energy

    def _calls(self) -> bool:
        lacking = (self.setpoint - self._sensed) * (-1 if self._cools else 1)
        return lacking > self.hysteresis / (-2 if self.calling else 2)

    @property
    def _cools(self) -> bool:
        return False

    @property
    @abstractmethod
    def _sensed(self) -> float:
        """Return the true temperature at the sensor."""

    @abstractmethod
    def _step(self, hours: float, power_kw: float) -> None:
        """Let at most a minute pass."""


@dataclass(kw_only=True)
class Room(Thermostatic):
    """Air and furniture, the building's mass, and a radiator that lags."""

    kind: str = "room"
    name: str = "Room"
    setpoint: float = 21.0
    hysteresis: float = 0.6
    rated_kw: float = 6.0
    cooling: bool = False
    cop: float = 1.0
    """The heat that it moves for each kWh that it draws."""
    floor_area_m2: float = 100.0
    loss_w_per_m2_k: float = 1.3
    lag_hours: float = 0.4
    outdoor: float = 5.0
    sun: float = 0.0
    """In kW/m²."""
    air: float = 21.0
    mass: float = 20.5
    radiator_kw: float = 0.0

    @property
    @override
    def _cools(self) -> bool:
        return self.cooling

    @property
    @override
    def _sensed(self) -> float:
        return self.air

    @override
    def _step(self, hours: float, power_kw: float) -> None:
        supplied = power_kw * self.cop * (-1 if self.cooling else 1)
        self.radiator_kw += (supplied - self.radiator_kw) * min(
            hours / self.lag_hours, 1
        )
        # Flows are in W, and capacities in Wh/K, for each square metre of floor.
        heating = 1000 * self.radiator_kw / self.floor_area_m2
        sun = 40 * self.sun
        stored = 8 * (self.air - self.mass)
        aired = 0.6 * self.loss_w_per_m2_k * (self.air - self.outdoor)
        conducted = 0.4 * self.loss_w_per_m2_k * (self.mass - self.outdoor)
        self.air += (heating + 3 + 0.4 * sun - stored - aired) * hours / 12
        self.mass += (stored + 0.6 * sun - conducted) * hours / 50


class _Draw(NamedTuple):
    """The hours of the day between which a tap runs."""

    start: float
    end: float


@lru_cache(maxsize=16)
def _draws(seed: int, persons: int, day: date) -> tuple[_Draw, ...]:
    """Return a day's showers, washing-up and small draws."""
    random = Random(f"{seed} {day}")  # noqa: S311
    lie_in = 1.0 if day.weekday() >= _SATURDAY else 0.0
    habits = [(19.0, 0.7, 8.0 * persons, 0.9)] if persons else []
    for person in range(persons):
        shower = 21.0 if person % 3 == 2 else 6.75 + lie_in + 0.25 * person  # noqa: PLR2004
        habits += [(shower, 0.35, 48.0, 0.9), *[(14.5, 4.0, 3.0, 0.8)] * 4]
    draws = []
    for hour, spread, litres, chance in habits:
        start = min(max(random.gauss(hour, spread), 0.0), 23.5)
        length = litres * random.uniform(0.7, 1.3) / _TAP_LITRES_PER_HOUR
        if random.random() < chance:
            draws.append(_Draw(start, start + length))
    return tuple(draws)


@dataclass(kw_only=True)
class Tank(Thermostatic):
    """Layers of water: cold comes in at the element, and hot leaves at the top."""

    kind: str = "tank"
    name: str = "Hot water"
    setpoint: float = 58.0
    hysteresis: float = 6.0
    rated_kw: float = 2.0
    volume_litres: float = 200.0
    persons: int = 2
    seed: int = 0
    clock: datetime = datetime(2026, 1, 1, tzinfo=UTC)
    """The draws follow its time of day, so give it a local time."""
    inlet: float = 10.0
    ambient: float = 18.0
    sensor_layer: int = 2
    layers: list[float] = field(default_factory=lambda: [58.0] * _LAYERS)
    """From the bottom up."""

    @property
    def outlet(self) -> float:
        """Return how hot the water leaves."""
        return self.layers[-1]

    @override
    def advance(self, duration: timedelta) -> float:
        end = (self.clock.astimezone(UTC) + duration).astimezone(self.clock.tzinfo)
        energy = super().advance(duration)
        self.clock = end
        return energy

    @property
    @override
    def _sensed(self) -> float:
        return self.layers[self.sensor_layer]

    @override
    def _step(self, hours: float, power_kw: float) -> None:
        litres = self.volume_litres / len(self.layers)
        moved = self._hot_litres(hours) / litres
        self.clock += hours * _HOUR
        layers = self.layers
        while moved > 0:
            share = min(moved, 1.0)
            pairs = zip(layers, [self.inlet, *layers], strict=False)
            layers = [own + share * (below - own) for own, below in pairs]
            moved -= share
        padded = [layers[0], *layers, layers[-1]]
        layers = [
            own
            + (0.05 * (below + above - 2 * own) + 0.007 * (self.ambient - own)) * hours
            for below, own, above in zip(padded, layers, padded[2:], strict=False)
        ]
        layers[0] += power_kw * hours / (litres * _WATER_KWH_PER_LITRE_K)
        # Warmed water rises, and mixes with all that is colder above it.
        mixed, total = 1, layers[0]
        while mixed < len(layers) and total / mixed > layers[mixed]:
            total += layers[mixed]
            mixed += 1
        self.layers = [fmean(layers[:mixed])] * mixed + layers[mixed:]

    def _hot_litres(self, hours: float) -> float:
        """Return what the taps take from the tank, as they mix it with cold water."""
        midnight = self.clock.replace(hour=0, minute=0, second=0, microsecond=0)
        now = (self.clock - midnight) / _HOUR
        running = sum(
            min(end, now + hours) - max(start, now)
            for start, end in _draws(self.seed, self.persons, self.clock.date())
            if start < now + hours and now < end
        )
        wanted = _TAP_TEMPERATURE - self.inlet
        hot_share = wanted / max(self.outlet - self.inlet, wanted)
        return running * _TAP_LITRES_PER_HOUR * hot_share


@dataclass(kw_only=True)
class Fridge(Thermostatic):
    """Air, food and an evaporator that lags. With a low setpoint, a freezer."""

    kind: str = "fridge"
    name: str = "Fridge"
    setpoint: float = 5.0
    hysteresis: float = 2.0
    rated_kw: float = 0.09
    ambient: float = 21.0
    air: float | None = None
    food: float | None = None
    """Like the air, it starts at the setpoint."""
    evaporator_w: float = 0.0

    def __post_init__(self) -> None:
        self.air = self._sensed
        self.food = self.air if self.food is None else self.food

    @property
    @override
    def _cools(self) -> bool:
        return True

    @property
    @override
    def _sensed(self) -> float:
        return self.setpoint if self.air is None else self.air

    @override
    def _step(self, hours: float, power_kw: float) -> None:
        air = self._sensed
        food = air if self.food is None else self.food
        # Flows are in W, and capacities in Wh/K. The colder, the less it moves.
        moved = 1000 * power_kw * (1.0 + 0.008 * air)
        self.evaporator_w += (moved - self.evaporator_w) * hours / 0.1
        from_food = 6 * (food - air)
        leaked = 1.2 * (self.ambient - air)
        self.air = air + (leaked + from_food - self.evaporator_w) * hours / 8
        self.food = food - from_food * hours / 15
