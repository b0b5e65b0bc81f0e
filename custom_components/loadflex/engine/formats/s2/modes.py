"""A steered device as operation modes, each of which can be held for a time."""

from abc import ABC, abstractmethod
from datetime import datetime, timedelta
from typing import Any, Final, NamedTuple, override

from ...devices.loads.curtailable import Curtailable
from ...devices.loads.generator import Generator
from ...devices.loads.load_runs import StartedLoad
from ...devices.resource import steady
from ...devices.steered import SteeredDevice
from ...devices.thermostatic import PlugThermostatic, Thermostatic
from ...devices.thermostatic.interruptions import OFF_UP_TO_KWH
from ...devices.thermostatic.plug import COMPRESSOR_OFF, COMPRESSOR_ON
from ...model.daily import next_occurrence
from ...model.schedule import Schedule, Step
from ...model.slices import HOUR, MINUTE
from ...model.status import Reason, Status

OFF: Final = "off"
ON: Final = "on"


class Powers(NamedTuple):
    """What a mode draws at the factors 0 and 1."""

    low_kw: float
    high_kw: float

    def at(self, factor: float) -> float:
        """Return the power at a factor."""
        return self.low_kw + factor * (self.high_kw - self.low_kw)

    def factor(self, power_kw: float) -> float:
        """Return the factor that comes nearest to a power, in steps of 5 %."""
        if self.high_kw == self.low_kw:
            return 1.0
        share = (power_kw - self.low_kw) / (self.high_kw - self.low_kw)
        return round(min(max(share, 0.0), 1.0) * 20) / 20


class Setting(NamedTuple):
    """A mode, and how hard it works."""

    mode: str
    factor: float = 1.0


class Stay(NamedTuple):
    """The least time that it stays in a mode."""

    label: str
    mode: str
    duration: timedelta
    ends: datetime | None


def fixed(power_kw: float) -> Powers:
    """Return a mode with one power."""
    return Powers(power_kw, power_kw)


def compressor_stays(device: Thermostatic, off: str, on: str) -> list[Stay]:
    """Return the minimum times of a compressor on a plug."""
    compressor = device.traits.cools or device.hardware.heat_pump
    if not (compressor and isinstance(device, PlugThermostatic)):
        return []
    since, cut = device.state.switched_at, device.state.cut
    return [
        Stay(label, mode, least, since + least if since and current else None)
        for label, mode, least, current in (
            ("minimum off time", off, COMPRESSOR_OFF, cut),
            ("minimum on time", on, COMPRESSOR_ON, not cut),
        )
    ]


class Modes[DeviceT: SteeredDevice[Any]](ABC):
    """The modes of one kind of device."""

    def __init__(self, device: DeviceT) -> None:
        self.device = device

    @abstractmethod
    def powers(self) -> dict[str, Powers]:
        """Return its modes by name."""

    @abstractmethod
    def active(self) -> Setting:
        """Return what it does, whoever has asked for it."""

    def stays(self, now: datetime) -> list[Stay]:  # noqa: ARG002
        """Return its minimum times."""
        return []

    def step(self, setting: Setting, length: timedelta) -> Step:
        """Return the step that holds a setting."""
        return steady(self.powers()[setting.mode].at(setting.factor), length)

    def shortest(self, now: datetime, mode: str) -> timedelta:
        """Return the shortest schedule in a mode that it could accept."""
        stays = [each.duration for each in self.stays(now) if each.mode == mode]
        return max([MINUTE, *stays])

    def allows(self, now: datetime, schedule: Schedule) -> bool:
        """Return whether a schedule may be booked."""
        return self.device.allows(now, schedule)


class StartedModes(Modes[StartedLoad[Any]]):
    """A pump or a generator."""

    @override
    def powers(self) -> dict[str, Powers]:
        return {OFF: fixed(0.0), ON: fixed(self.device.sign * self.device.full_kw)}

    @override
    def active(self) -> Setting:
        device = self.device
        theirs = device.hands_off or device.reason is Reason.STARTED_BY_HAND
        on = device.level if theirs else device.status is Status.RUNNING
        return Setting(ON if on else OFF)

    @override
    def stays(self, now: datetime) -> list[Stay]:
        device = self.device
        stays = [Stay("minimum run time", ON, device.shortest_run, device.run_may_end)]
        if isinstance(device, Generator):
            rest, stopped = device.state.limits.min_rest_time, device.state.stopped_at
            stays.append(
                Stay("minimum rest time", OFF, rest, stopped and stopped + rest)
            )
        return stays


class CurtailedModes(Modes[Curtailable]):
    """A load whose "off" is the level that it may be dimmed to."""

    @override
    def powers(self) -> dict[str, Powers]:
        device = self.device
        usual = device.full_kw * (device.owners_level or 0.0)
        return {OFF: fixed(min(device.full_kw * device.floor, usual)), ON: fixed(usual)}

    @override
    def active(self) -> Setting:
        device = self.device
        on = device.owners_level and device.status is not Status.INTERRUPTED
        return Setting(ON if on else OFF)

    @override
    def stays(self, now: datetime) -> list[Stay]:
        spell, rest = self.device.state.spell, self.device.state.limits.min_rest_time
        ends = spell.end + rest if spell and spell.end else None
        return [Stay("minimum rest time", ON, rest, ends)]

    @override
    def step(self, setting: Setting, length: timedelta) -> Step:
        return steady(self.device.full_kw * (setting.mode == ON), length)


class InterruptedModes(Modes[Thermostatic]):
    """A thermostat whose "on" is normal operation, at its usual mean power."""

    @override
    def powers(self) -> dict[str, Powers]:
        learner, now = self.device.learner, self.device.state.counted_until
        usual_kw = learner.usual_kw(now) if now else learner.working_kw
        return {OFF: fixed(0.0), ON: fixed(usual_kw)}

    @override
    def active(self) -> Setting:
        off = self.device.status is Status.INTERRUPTED or self.device.owner_on is False
        return Setting(OFF if off else ON)

    @override
    def stays(self, now: datetime) -> list[Stay]:
        device = self.device
        log, limits = device.state.interruptions, device.state.limits
        ends = log.free_from(limits)
        if log.obstacle(now, limits, device.zone) is Reason.DAILY_LIMIT:
            midnight = next_occurrence(now, datetime.min.time(), device.zone)
            ends = max(ends or midnight, midnight)
        distance = limits.min_interruption_distance
        return [
            Stay("minimum distance", ON, distance, ends),
            *compressor_stays(device, OFF, ON),
        ]

    @override
    def step(self, setting: Setting, length: timedelta) -> Step:
        if setting.mode == OFF:
            return Step(length, 0.0)
        return normal_step(self.powers()[ON].high_kw, length)


def normal_step(power_kw: float, length: timedelta) -> Step:
    """Return a step that a thermostat reads as normal operation, however small."""
    return Step(length, max(power_kw * (length / HOUR), 2 * OFF_UP_TO_KWH))
