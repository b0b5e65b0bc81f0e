"""What a Zigbee Load Control Event asks, and of which classes of device."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import IntFlag, auto
from typing import Final

from mashumaro import DataClassDictMixin

GREEN: Final = 1
SAVE_MOST: Final = 6
EMERGENCIES: Final = range(7, 10)


class DeviceClass(IntFlag):
    """The bits of the Device Class field."""

    HVAC = auto()
    STRIP_HEATER = auto()
    WATER_HEATER = auto()
    POOL_PUMP = auto()
    SMART_APPLIANCE = auto()
    IRRIGATION_PUMP = auto()
    COMMERCIAL = auto()
    SIMPLE_LOAD = auto()
    OUTDOOR_LIGHTING = auto()
    INDOOR_LIGHTING = auto()
    ELECTRIC_VEHICLE = auto()
    GENERATION = auto()


@dataclass(frozen=True, kw_only=True)
class LoadControlEvent(DataClassDictMixin):
    """An event as sent. A start of None means now. Temperatures are in °C."""

    event_id: int
    device_class: int
    group: int = 0
    start: datetime | None = None
    duration: timedelta
    criticality: int
    cooling_offset: float | None = None
    heating_offset: float | None = None
    cooling_setpoint: float | None = None
    heating_setpoint: float | None = None
    load_adjustment: int | None = None
    duty_cycle: int | None = None
    randomize_start: bool = False
    randomize_end: bool = False

    @property
    def wants_more(self) -> bool:
        """Whether it asks for more than the usual load."""
        return (self.load_adjustment or 0) > 0 and not self.off_share()

    def off_share(self, *, by_criticality: bool = True) -> float:
        """Return the share of the time in which it wants a device off."""
        shares = [] if self.duty_cycle is None else [1 - self.duty_cycle / 100]
        if self.load_adjustment is not None:
            shares.append(max(-self.load_adjustment / 100, 0.0))
        if by_criticality and not shares:
            return min((self.criticality - GREEN) / (SAVE_MOST - GREEN), 1.0)
        return max(shares, default=0.0)
