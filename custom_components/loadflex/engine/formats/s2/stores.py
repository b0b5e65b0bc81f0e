"""A battery, a car and a store of heat, each with a fill level."""

from abc import abstractmethod
from datetime import datetime, timedelta
from itertools import pairwise
from math import log
from typing import Any, Final, NamedTuple, override

from ...devices.battery import Battery
from ...devices.charger import Charge, Charger
from ...devices.charger.curve import EFFICIENCY, FULL, TAPER_FROM
from ...devices.charger.split import reserve
from ...devices.resource import NOTHING_KW, steady
from ...devices.steered import SteeredDevice
from ...devices.thermostatic import Thermostatic
from ...model.schedule import Schedule, Step
from ...model.slices import DAY, HOUR, MINUTE, SLICE, slice_start
from ...model.status import Status
from .modes import Modes, Powers, Setting, Stay, compressor_stays, fixed, normal_step

IDLE: Final = "idle"
CHARGE: Final = "charge"
DISCHARGE: Final = "discharge"
_SECONDS: Final = HOUR.total_seconds()
_TAPER_STEPS: Final = 10
_LEAKAGE_STEPS: Final = 4


class Levels(NamedTuple):
    """A range of fill levels."""

    low: float
    high: float


class Losses(NamedTuple):
    """What lowers the level, for each second."""

    leakage: list[tuple[Levels, float]]
    start: datetime
    usage: list[float]
    """In each slice from the start."""


class FillModes[DeviceT: SteeredDevice[Any]](Modes[DeviceT]):
    """Modes that fill or drain something."""

    label = "state of charge in %"
    has_targets = False

    @abstractmethod
    def level(self, now: datetime) -> float | None:
        """Return how full it is, if that is known."""

    @abstractmethod
    def levels(self) -> Levels:
        """Return the levels that it may be steered between."""

    @abstractmethod
    def rate(self, now: datetime, power_kw: float) -> float:
        """Return what a power adds to the level in a second."""

    def stages(self, mode: str) -> list[tuple[Levels, Powers]]:
        """Return a mode's powers from the lowest level to the highest."""
        return [(self.levels(), self.powers()[mode])]

    def losses(self, now: datetime) -> Losses | None:  # noqa: ARG002
        """Return its leakage and usage, if it has any."""
        return None

    def targets(self, now: datetime) -> list[tuple[datetime, Levels]]:
        """Return until when, from now on, the level must lie in which range."""
        return [(slice_start(now) + DAY, self.levels())]

    def _nearest(self, power_kw: float) -> Setting:
        mode = CHARGE if power_kw > 0 else DISCHARGE
        if abs(power_kw) < 10 * NOTHING_KW or mode not in (powers := self.powers()):
            return Setting(IDLE)
        return Setting(mode, powers[mode].factor(power_kw))


class BatteryStore(FillModes[Battery]):
    """Has the modes that its controls can force."""

    @override
    def powers(self) -> dict[str, Powers]:
        hardware, powers = self.device.store.hardware, {IDLE: fixed(0.0)}
        if charge := hardware.forced_charge:
            powers[CHARGE] = Powers(*charge)
        if discharge := hardware.forced_discharge:
            powers[DISCHARGE] = Powers(-discharge.most_kw, -discharge.least_kw)
        return powers

    @override
    def active(self) -> Setting:
        forced_kw = self.device.state.forced_kw
        own_kw = self.device.power_kw or 0.0
        return self._nearest(own_kw if forced_kw is None else forced_kw)

    @override
    def level(self, now: datetime) -> float | None:
        soc = self.device.store.soc
        return None if soc is None else 100 * soc

    @override
    def levels(self) -> Levels:
        limits = self.device.state.limits
        return Levels(100 * limits.reserve, 100 * limits.max_soc)

    @override
    def rate(self, now: datetime, power_kw: float) -> float:
        hardware = self.device.store.hardware
        return 100 * hardware.stored(power_kw) / hardware.capacity_kwh / _SECONDS


class CarStore(FillModes[Charger]):
    """Tapers near the top, and must hold its target at Ready by."""

    has_targets = True

    @override
    def powers(self) -> dict[str, Powers]:
        rated, hardware = self.device.rated_kw, self.device.hardware
        powers = {
            IDLE: fixed(0.0),
            CHARGE: Powers(min(hardware.min_kw or rated, rated), rated),
        }
        if most := hardware.discharge_kw:
            powers[DISCHARGE] = Powers(-most, -min(hardware.min_kw or most, most))
        return powers

    @override
    def active(self) -> Setting:
        device, command = self.device, self.device.command
        if not (isinstance(command, Charge) and device.state.visit):
            return self._nearest(device.flowing_kw if device.drawing else 0.0)
        power_kw = command.power_kw
        return Setting(CHARGE) if power_kw is None else self._nearest(power_kw)

    @override
    def level(self, now: datetime) -> float | None:
        share = self.device.share
        return None if share is None else 100 * share

    @override
    def levels(self) -> Levels:
        return Levels(0.0, 100 * self.device.state.limits.target_soc)

    @override
    def rate(self, now: datetime, power_kw: float) -> float:
        drawn_kw = power_kw if power_kw > 0 else power_kw / EFFICIENCY**2
        whole_kwh = self.device.whole_kwh
        return 100 * drawn_kw / whole_kwh / _SECONDS if whole_kwh else 0.0

    @override
    def stages(self, mode: str) -> list[tuple[Levels, Powers]]:
        powers, top, knee = self.powers()[mode], self.levels().high, 100 * TAPER_FROM
        if mode != CHARGE or top <= knee:
            return super().stages(mode)
        edges = [knee + (top - knee) * i / _TAPER_STEPS for i in range(_TAPER_STEPS)]
        stages = [(Levels(0.0, knee), powers)]
        for low, high in pairwise([*edges, top]):
            most_kw = powers.high_kw * (100 - (low + high) / 2) / (100 - knee)
            stages.append(
                (Levels(low, high), Powers(min(powers.low_kw, most_kw), most_kw))
            )
        return stages

    @override
    def step(self, setting: Setting, length: timedelta) -> Step:
        visit, powers = self.device.state.visit, self.powers()[setting.mode]
        if setting.mode != CHARGE or setting.factor == 1 or visit is None:
            return super().step(setting, length)
        most_kw = max(self.device.demand(visit).power_kw, powers.low_kw)
        return steady(Powers(powers.low_kw, most_kw).at(setting.factor), length)

    @override
    def allows(self, now: datetime, schedule: Schedule) -> bool:
        """Also keep the time in hand that a slower car needs, as the planner does."""
        device, visit = self.device, self.device.state.visit
        if visit is None or not super().allows(now, schedule):
            return False
        if schedule.steps[0].power_kw >= device.rated_kw - NOTHING_KW:
            return True
        energy = schedule.energy_kwh
        left = device.demand(visit).after(min(energy, energy / EFFICIENCY**2))
        return schedule.end + left.duration + reserve(left) <= visit.deadline

    @override
    def targets(self, now: datetime) -> list[tuple[datetime, Levels]]:
        visit, limits = self.device.state.visit, self.device.state.limits
        if visit is None or visit.finished or visit.deadline <= now:
            return super().targets(now)
        top = self.levels().high
        target = Levels(min(top, 100 * FULL), top)
        # It is due when the car would otherwise be charged whatever it is told.
        due = visit.deadline - reserve(self.device.demand(visit))
        due = due.replace(second=0, microsecond=0)
        floor = 100 * limits.min_soc if self.device.hardware.discharge_kw else 0.0
        floor = min(floor, top, (self.level(now) or 0.0) // 1)
        before = [(due, Levels(floor, top))] if due > now + MINUTE else []
        return [*before, (visit.deadline, target)]


class HeatStore(FillModes[Thermostatic]):
    """Coasts to the empty end of its band, or is driven to the full one."""

    label = "temperature in °C"
    _model: tuple[object, float, Losses] | None = None

    @override
    def powers(self) -> dict[str, Powers]:
        return {IDLE: fixed(0.0), CHARGE: fixed(self.device.learner.working_kw)}

    @override
    def active(self) -> Setting:
        device = self.device
        working = device.status in (Status.RUNNING, Status.BOOSTING)
        if device.learner.power_kw is not None:
            working = device.learner.working
        return Setting(CHARGE if working else IDLE)

    @override
    def stays(self, now: datetime) -> list[Stay]:
        return compressor_stays(self.device, IDLE, CHARGE)

    @override
    def step(self, setting: Setting, length: timedelta) -> Step:
        device, band = self.device, self.device.band
        if band and setting.mode == IDLE:
            return Step(length, temperature=band.empty)
        if band and device.can_boost:
            return Step(length, temperature=band.full)
        return normal_step(device.learner.working_kw, length)

    @override
    def level(self, now: datetime) -> float | None:
        return self.device.learner.readings.temperature_at(now)

    @override
    def levels(self) -> Levels:
        if (band := self.device.band) is None:
            return Levels(0.0, 0.0)
        # A plug cannot drive it past its own thermostat.
        full = band.full if self.device.can_boost else band.usual
        return Levels(*sorted((round(band.empty, 1), round(full, 1))))

    @override
    def rate(self, now: datetime, power_kw: float) -> float:
        return self._modelled(now)[0] * power_kw / self.device.learner.working_kw

    @override
    def losses(self, now: datetime) -> Losses:
        return self._modelled(now)[1]

    def _modelled(self, now: datetime) -> tuple[float, Losses]:
        """Return the fill rate at full power, and the losses from this hour on."""
        start = now.replace(minute=0, second=0, microsecond=0)
        levels, learner = self.levels(), self.device.learner
        if self._model and self._model[0] == (start, levels):
            return self._model[1:]
        edges = [start + index * SLICE for index in range(DAY // SLICE + 1)]
        steps = learner.model.dynamics(edges, None, None, learner.readings.neighbours)
        lost = 1 - steps.keep[0]
        pull = -log(steps.keep[0]) / SLICE.total_seconds()
        # Left alone it drifts to these. The kindest is leakage, and the rest is usage.
        ends = [each / lost for each in steps.drift]
        kindest = min(ends) if self.device.traits.cools else max(ends)
        width = (levels.high - levels.low) / _LEAKAGE_STEPS
        marks = [levels.low + i * width for i in range(_LEAKAGE_STEPS)] + [levels.high]
        losses = Losses(
            [
                (Levels(a, b), pull * ((a + b) / 2 - kindest))
                for a, b in pairwise(marks)
            ],
            start,
            [pull * (kindest - each) for each in ends],
        )
        self._model = (start, levels), steps.gain[0] * pull / lost, losses
        return self._model[1:]
