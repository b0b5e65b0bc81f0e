"""What a battery is, what its household allows, and what it remembers."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum, StrEnum
from typing import NamedTuple, override

from mashumaro import DataClassDictMixin

from ...model.commands import Command
from ...model.errors import RefusedError
from ...model.slices import SLICE, slice_start
from ...money.savings import Shift
from ..base import Limits
from ..steered import SteeredState


class Action(StrEnum):
    """What a battery can be told."""

    CHARGE = "charge"
    DISCHARGE = "discharge"
    HOLD = "hold"
    NORMAL = "normal"

    @classmethod
    def of(cls, power_kw: float | None) -> Action:
        """Return the action for a forced power, or for none."""
        if power_kw is None:
            return cls.NORMAL
        if power_kw == 0:
            return cls.HOLD
        return cls.CHARGE if power_kw > 0 else cls.DISCHARGE


@dataclass(frozen=True, slots=True)
class Force(Command):
    """Keep to a power whatever the home does. Positive charges, and zero holds."""

    power_kw: float

    @property
    @override
    def set_kw(self) -> float | None:
        return self.power_kw


class PowerRange(NamedTuple):
    """The powers that can be forced in one direction. Both are positive."""

    least_kw: float
    most_kw: float


@dataclass(frozen=True, kw_only=True)
class Hardware:
    """The battery, and what its controls can make it do."""

    capacity_kwh: float
    charge_kw: float
    discharge_kw: float
    efficiency: float
    """Each way."""
    forced_charge: PowerRange | None = None
    forced_discharge: PowerRange | None = None
    can_hold: bool = False
    follows_home: bool = True
    """If not, it is idle whenever it is not forced."""

    def forcible(self, power_kw: float) -> PowerRange | None:
        """Return the range that can be forced in the direction of a power."""
        return self.forced_charge if power_kw > 0 else self.forced_discharge

    def stored(self, energy_kwh: float) -> float:
        """Return what an energy at its terminals adds to the store."""
        efficiency = self.efficiency
        return energy_kwh * efficiency if energy_kwh > 0 else energy_kwh / efficiency

    def own_power(
        self, load_kw: float, hours: float, above_kwh: float, room_kwh: float
    ) -> float:
        """Return its mean unforced power, given its spare energy and its room."""
        if not self.follows_home:
            return 0.0
        least = min(self.discharge_kw, max(above_kwh, 0.0) * self.efficiency / hours)
        most = min(self.charge_kw, max(room_kwh, 0.0) / self.efficiency / hours)
        return min(max(-load_kw, -least), most)


@dataclass(frozen=True, kw_only=True)
class BatteryLimits(Limits):
    """What the household allows its battery."""

    reserve: float = 0.1
    max_soc: float = 1.0
    wear_cost: float = 0.03
    allow_grid_charging: bool = True
    allow_grid_export: bool = False

    @override
    def check(self) -> None:
        if self.reserve >= self.max_soc:
            raise RefusedError(
                "battery_no_range", reserve=self.reserve * 100, top=self.max_soc * 100
            )


class Grip(IntEnum):
    """How strictly a planned power is enforced."""

    FREE = 0
    """Normal operation gives the same power, so the battery is not forced."""
    AT_LEAST = 1
    """Unforeseen solar power may be stored on top."""
    EXACT = 2


@dataclass(frozen=True, kw_only=True)
class Course(DataClassDictMixin):
    """The planner's powers by slice. The first is the rest of a slice from `start`."""

    start: datetime
    power_kw: list[float]
    grip: list[Grip]

    def index(self, instant: datetime) -> int | None:
        """Return the slice that holds an instant, if one does."""
        index = (instant - slice_start(self.start)) // SLICE
        return index if 0 <= index < len(self.grip) else None

    def edge(self, index: int) -> datetime:
        """Return when a slice starts."""
        return slice_start(self.start) + index * SLICE if index else self.start


@dataclass(kw_only=True)
class BatteryState(SteeredState):
    """All that a battery remembers. Its `course` takes the place of a `plan`."""

    limits: BatteryLimits = field(default_factory=BatteryLimits)
    course: Course | None = None
    forced_kw: float | None = None
    full: bool = False
    empty: bool = False
    """Both last until the charge has moved a little way off the limit."""
    promised_kwh: float = 0.0
    """Its stored energy when the outside schedule was accepted."""
    paused_until: datetime | None = None
    filling_until: datetime | None = None
    """After Run now, when to give up on reaching the top."""
    lead_kwh: float = 0.0
    """How much more it holds than it would without LoadFlex."""
    savings_when_level: float | None = None
    """Its savings when it last held the same as it would without LoadFlex."""
    tally: Shift | None = None
    """What has been moved in the present slice."""
