"""Runs simulated fridges minute by minute, alone or as LoadFlex's devices."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from math import pi, sin
from random import Random
from statistics import fmean, pvariance
from typing import Final

from custom_components.loadflex.engine.devices.thermostatic import (
    CyclingThermostatic,
    Hardware,
    ThermostaticLimits,
    ThermostaticState,
)
from custom_components.loadflex.engine.learning.thermal import (
    ThermalPrior,
    ThermostaticType,
)
from custom_components.loadflex.engine.model.commands import Switch
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE
from custom_components.loadflex.engine.model.status import Mode
from custom_components.loadflex.engine.smartcode.profiles import CostProfile, CostStep
from custom_components.loadflex.engine.smartcode.unit import Unit
from loadflex_cli.simulation.thermal import Fridge

from .fridge_twins import DutyCycle, door_openings, twin_of

START: Final = datetime(2027, 1, 11, tzinfo=UTC)
MINUTES_A_DAY: Final = DAY // MINUTE
_HEARTBEAT_MINUTES: Final = 30
_KITCHEN_SWING: Final = 1.0
_COLDEST_SETTING: Final = -40.0


def flat_profile(days: int) -> CostProfile:
    """Return the profile that asks for nothing but an even load."""
    return CostProfile(START, (CostStep(1, (days + 1) * DAY),))


def varying_profile(days: int, period_hours: float = 3.0) -> CostProfile:
    """Return a wave of levels from 0 to 200, in steps of a quarter hour."""
    turn = 2 * pi * (SLICE / HOUR) / period_hours
    levels = (100 + 100 * sin(turn * x) for x in range((days + 1) * DAY // SLICE))
    return CostProfile(START, tuple(CostStep(round(x), SLICE) for x in levels))


class Member:
    """A twin behind a metering plug, with a sensor that reports its changes."""

    def __init__(
        self, cycle: DutyCycle, seed: int, days: int, *, runs_when_powered: bool = True
    ) -> None:
        self._random = random = Random(f"{seed} {cycle.name}")  # noqa: S311
        self.twin = twin_of(cycle, random)
        self._doors = door_openings(cycle.kind, days, random)
        kind = ThermostaticType(cycle.kind)
        limits = replace(ThermostaticLimits.safe_for(kind), mode=Mode.COST_PROFILE)
        hardware = Hardware(
            prior=ThermalPrior(kind=kind),
            has_thermometer=True,
            has_meter=True,
            runs_when_powered=runs_when_powered,
        )
        self.device = CyclingThermostatic(
            cycle.name, UTC, ThermostaticState(limits=limits), hardware
        )
        self._shown: float | None = None

    def join(self, unit: Unit) -> None:
        """Hand the twin over to its device."""
        self.device.unit = unit
        self.device.read_switch(START, on=True, owner_on=True, by_person=False)
        if self.device.hardware.runs_when_powered:
            self.twin.setpoint = _COLDEST_SETTING

    def report(self, minute: int) -> None:
        """Tell the device what has changed, and carry out its command."""
        now, twin, device = START + minute * MINUTE, self.twin, self.device
        shown = twin.sense(self._random)
        if shown != self._shown or minute % _HEARTBEAT_MINUTES == 0:
            self._shown = shown
            device.read_temperature(now, shown, now)
        elif device.wake_at and device.wake_at <= now:
            device.advance(now)
        twin.plug_on = device.command != Switch(on=False)
        if twin.power_kw != device.power_kw:
            device.read_power(now, twin.power_kw)

    def live(self, minute: int) -> float:
        """Let a minute pass, and return the power drawn in it."""
        twin = self.twin
        twin.ambient = Fridge.ambient - _KITCHEN_SWING * sin(
            2 * pi * minute / MINUTES_A_DAY
        )
        if degrees := self._doors.get(minute):
            twin.warm(air=degrees)
        return twin.advance(MINUTE) * 60


@dataclass
class Record:
    """What a fleet did in each minute."""

    load_kw: list[float] = field(default_factory=list)
    apart: list[list[float]] = field(default_factory=list)
    """For each twin, how much warmer its air was than its own thermostat's setting."""
    starts: int = 0
    fail_safes: int = 0


def run(
    cycles: Sequence[DutyCycle],
    seed: int,
    days: int,
    profile: CostProfile | None,
    *,
    runs_when_powered: bool = True,
) -> Record:
    """Run under a profile, or with None under the twins' own thermostats."""
    members = [
        Member(each, seed, days, runs_when_powered=runs_when_powered) for each in cycles
    ]
    settings = [member.twin.setpoint for member in members]
    record = Record(apart=[[] for _ in members])
    if profile:
        unit = Unit()
        unit.broadcast(START, profile)
        for member in members:
            member.join(unit)
    before = [0.0] * len(members)
    for minute in range(days * MINUTES_A_DAY):
        for index, member in enumerate(members):
            if profile:
                tripped = member.device.service.tripped
                member.report(minute)
                record.fail_safes += bool(member.device.service.tripped and not tripped)
            power_kw = member.live(minute)
            record.starts += power_kw > 0 and not before[index]
            before[index] = power_kw
            record.apart[index].append(member.twin.temperature - settings[index])
        record.load_kw.append(sum(before))
    return record


def variance_ratio(steered: Record, alone: Record) -> float:
    """Return the variance of the summed load, as a share of that when left alone."""
    return pvariance(steered.load_kw) / pvariance(alone.load_kw)


def levels_of(profile: CostProfile, record: Record) -> list[float]:
    """Return the cost level in each minute of a record."""
    return [profile.level_at(START + x * MINUTE) for x in range(len(record.load_kw))]


def level_paid(profile: CostProfile, record: Record) -> float:
    """Return the mean cost level of the energy drawn."""
    return fmean(levels_of(profile, record), weights=record.load_kw)
