"""Simulated fridges and freezers that cycle as recorded ones did."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, pairwise
from pathlib import Path
from random import Random
from statistics import fmean, median, quantiles
from typing import Final, NamedTuple, override

from custom_components.loadflex.engine.model.slices import MINUTE
from loadflex_cli.simulation.thermal import Fridge

from .traces import read

_COMPRESSOR_STEP_W: Final = 30
_LEAST_SPELL_MINUTES: Final = 2
_LEAST_SPELLS: Final = 10
_DOORS_A_DAY: Final = {"fridge": 12, "freezer": 2}
_SETPOINTS: Final = {"fridge": 4.5, "freezer": -22.0}
_WAKING_MINUTES: Final = range(7 * 60, 22 * 60)


class DutyCycle(NamedTuple):
    """A machine's usual minutes on and off, and what it draws while on."""

    kind: str
    name: str
    on: float
    off: float
    power_kw: float


def recorded_cycles(folder: Path) -> list[DutyCycle]:
    """Return each machine's duty cycle, from its first day that shows one."""
    found: dict[str, DutyCycle] = {}
    for kind in _SETPOINTS:
        for path in sorted((folder / kind).glob("*.csv.gz")):
            name = path.name.split("_")[0]
            if name not in found and (cycle := _duty_cycle(kind, name, path)):
                found[name] = cycle
    return list(found.values())


def _duty_cycle(kind: str, name: str, path: Path) -> DutyCycle | None:
    readings = read(path)
    idle = quantiles((watts for _, watts in readings), n=20)[0]
    spells = [
        (on, list(spell))
        for on, spell in groupby(readings, lambda x: x[1] > idle + _COMPRESSOR_STEP_W)
    ]
    minutes: dict[bool, list[float]] = {True: [], False: []}
    for (on, spell), (_, following) in pairwise(spells[1:]):
        if (length := (following[0][0] - spell[0][0]) / 60) > _LEAST_SPELL_MINUTES:
            minutes[on].append(length)
    if len(minutes[True]) + len(minutes[False]) < _LEAST_SPELLS:
        return None
    watts = median(watts for on, spell in spells if on for _, watts in spell)
    on_minutes, off_minutes = median(minutes[True]), median(minutes[False])
    return DutyCycle(kind, name, on_minutes, off_minutes, watts / 1000)


def eight_of(cycles: list[DutyCycle], seed: int) -> list[DutyCycle]:
    """Return five fridges and three freezers, with the fridges' cycles drawn by lot.

    Where too few freezers were recorded, fridges lend theirs.
    """
    freezers = [each for each in cycles if each.kind == "freezer"]
    fridges = [each for each in cycles if each.kind == "fridge"]
    drawn = Random(seed).sample(fridges, 8 - len(freezers))  # noqa: S311
    return freezers + [each._replace(kind="freezer") for each in drawn[5:]] + drawn[:5]


@dataclass(kw_only=True)
class Cabinet(Fridge):
    """A fridge of any speed. Flows are in degrees of its air an hour."""

    leak: float
    """For each degree that the kitchen is warmer."""
    cooling: float
    lag_hours: float
    chill: float = 0.0

    @override
    def _step(self, hours: float, power_kw: float) -> None:
        air = self._sensed
        food = air if self.food is None else self.food
        moved = self.cooling * (power_kw > 0)
        self.chill += (moved - self.chill) * hours / self.lag_hours
        from_food = 0.75 * (food - air)
        leaked = self.leak * (self.ambient - air)
        self.air = air + (leaked + from_food - self.chill) * hours
        self.food = food - from_food * hours / 2

    def warm(self, *, air: float, food: float = 0.0) -> None:
        """Open the door, and perhaps put something warm in."""
        self.food = (self._sensed if self.food is None else self.food) + food
        self.air = self._sensed + air

    def sense(self, random: Random) -> float:
        """Return what a noisy sensor shows, to a tenth of a degree."""
        return round(self._sensed + random.gauss(0.0, 0.03), 1)


def measured_cycle(twin: Cabinet) -> tuple[float, float]:
    """Return the mean minutes on and off under a twin's own thermostat."""
    twin = replace(twin)
    states = [twin.advance(MINUTE) > 0 for _ in range(1500)]
    spells = [(on, len(list(spell))) for on, spell in groupby(states)][3:-1]
    on, off = (fmean(n for on, n in spells if on is side) for side in (True, False))
    return on, off


@cache
def _fitted(cycle: DutyCycle) -> Cabinet:
    setpoint = _SETPOINTS[cycle.kind]
    rise, duty = 60 / cycle.off, cycle.on / (cycle.on + cycle.off)
    twin = Cabinet(
        kind=cycle.kind,
        name=cycle.name,
        setpoint=setpoint,
        hysteresis=1.0,
        rated_kw=cycle.power_kw,
        leak=rise / (Fridge.ambient - setpoint),
        cooling=rise / duty,
        lag_hours=min(cycle.on / 4, 6.0) / 60,
    )
    for _ in range(5):
        on, off = measured_cycle(twin)
        faster = (on + off) / (cycle.on + cycle.off)
        twin.leak *= faster
        twin.cooling *= faster * on / (on + off) / duty
    return twin


def twin_of(cycle: DutyCycle, random: Random) -> Cabinet:
    """Return a twin with a duty cycle, somewhere in the middle of it."""
    twin = replace(_fitted(cycle))
    twin.advance(random.randrange(300, 900) * MINUTE)
    return twin


def door_openings(kind: str, days: int, random: Random) -> dict[int, float]:
    """Return the minutes in which the door is opened, and the degrees that it adds."""
    return {
        day * 24 * 60 + minute: random.uniform(0.1, 0.5)
        for day in range(days)
        for minute in random.sample(_WAKING_MINUTES, _DOORS_A_DAY[kind])
    }
