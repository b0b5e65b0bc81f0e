"""What a charger is, what it is told, and what it remembers."""

from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import override

from mashumaro import DataClassDictMixin

from ...model.commands import Command
from ...model.slices import HOUR
from ...model.status import Reason
from ..base import Limits
from ..holding import HeldRun
from ..steered import SteeredState
from .gauge import Gauge
from .past import Tally


@dataclass(frozen=True, slots=True)
class Charge(Command):
    """Charge with at most a power, or with None at full. Below zero, discharge."""

    power_kw: float | None

    @property
    @override
    def set_kw(self) -> float | None:
        return self.power_kw


@dataclass(frozen=True, kw_only=True)
class Hardware:
    """What the charger and the battery can do, as far as that is known."""

    max_kw: float | None = None
    min_kw: float | None = None
    """The least power that can be set. If None, it is only on or off."""
    step_kw: float = 0.001
    owners_kw: float | None = None
    """What its owner has set it to."""
    discharge_kw: float = 0.0
    capacity_kwh: float | None = None
    has_soc: bool = False


@dataclass(frozen=True, kw_only=True)
class ChargerLimits(Limits):
    """When the charge must start, or when it must be done."""

    start_charging_in: timedelta = 4 * HOUR
    use_ready_by: bool = False
    ready_by: time = time(7)
    target_soc: float = 0.8
    min_soc: float = 0.4


@dataclass(kw_only=True)
class Visit(HeldRun, DataClassDictMixin):
    """One charging session, from plug-in until the car has gone."""

    since: datetime
    deadline: datetime
    asked_at: datetime
    """When the schedulers were last asked afresh."""
    override: Reason | None = None
    released: Reason | None = None
    """Why it no longer waits for a scheduler."""
    rejected_from: datetime | None = None
    hurrying: bool = False
    warned: bool = False
    started: bool = False
    moved: bool = False
    """LoadFlex has held it back, so there are savings to count."""
    whole: bool = True
    """All of it was measured, so it can be learned from."""
    tally: Tally = field(default_factory=Tally)
    steady_kw: float = 0.0
    """The highest steady power, while nothing limited it."""
    seen_kw: float = 0.0
    """The most that it has shown, even if it was cut at once."""
    slice_kwh: dict[datetime, float] = field(default_factory=dict)
    discharged_kwh: float = 0.0
    wake_ups: int = 0
    waking_until: datetime | None = None
    stalled_at: datetime | None = None
    finished: bool = False
    left_short: float = 0.0
    """How far below the target the car stopped by itself."""
    look_at: datetime | None = None
    """When to switch on and see whether the car is still there."""


@dataclass(kw_only=True)
class ChargerState(SteeredState):
    """The charge under way, and what earlier ones have shown."""

    limits: ChargerLimits
    visit: Visit | None = None
    gauge: Gauge = field(default_factory=Gauge)
    charges: list[Tally] = field(default_factory=list)
    steady_kw: float = 0.0
    """The steady power of the last charge in which it was measured."""
    plugged_in: bool | None = None
    """The last that the plugged-in entity has said."""
    switched_off: bool = False
    pass_until: datetime | None = None
    """Run now was pressed in advance: a charge that starts by then is not held."""
