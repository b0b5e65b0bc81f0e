"""What a thermostatic device remembers."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Final

from mashumaro import DataClassDictMixin

from ...learning.thermal import ThermalMemory
from ...smartcode.thermal import CycleMemory
from ..steered import SteeredState
from .hot_cycle import HotCycle
from .interruptions import InterruptionLog
from .limits import ThermostaticLimits
from .savings import SteeredSlice
from .timetable import Timetable

_HOURS: Final = 24


@dataclass(kw_only=True)
class Learned(DataClassDictMixin):
    """What it does when it is left alone, and its thermal model."""

    thermal: ThermalMemory = field(default_factory=ThermalMemory)
    working_kw: float | None = None
    mean_kw: float | None = None
    hourly_kw: list[float | None] = field(default_factory=lambda: [None] * _HOURS)
    usual_temperature: float | None = None

    def __post_init__(self) -> None:
        if len(self.hourly_kw) != _HOURS:
            raise ValueError(f"a day has {_HOURS} hours, not {len(self.hourly_kw)}")


@dataclass(kw_only=True)
class ThermostaticState(SteeredState):
    """In its schedules, a step of energy means off or on, and a temperature is held."""

    limits: ThermostaticLimits
    learned: Learned = field(default_factory=Learned)
    cycles: CycleMemory = field(default_factory=CycleMemory)
    interruptions: InterruptionLog = field(default_factory=InterruptionLog)
    offered: InterruptionLog = field(default_factory=InterruptionLog)
    """The offers made, which are limited like interruptions, whatever their answer."""
    hot_cycle: HotCycle = field(default_factory=HotCycle)
    unbooked: list[SteeredSlice] = field(default_factory=list)
    """The slices since it was first steered, until it has recovered."""
    calm_since: datetime | None = None
    """Since when it has run undisturbed."""
    paused_until: datetime | None = None
    run_now: bool = False
    """Whether the pause comes from the Run now button."""
    off_by_hand: bool = False
    spent: bool = False
    """Whether it has reached the empty end of its band, and not yet recovered."""
    measured: bool = False
    """Whether it has ever shown a temperature."""
    cut: bool = False
    """Whether LoadFlex holds the plug off."""
    switched_at: datetime | None = None
    timetable: Timetable = field(default_factory=Timetable)
    wish: float | None = None
    wish_shown_as: float | None = None
    """The owner's setpoint as the thermostat showed it, rounded, once restored."""
