"""What heating, cooling and hot water do for a Load Control Event."""

from datetime import datetime, timedelta
from typing import override

from ...model.load_control import GREEN, DeviceClass, LoadControlEvent
from ..load_control import LoadControlRules
from .device import Thermostatic


class ThermostaticLoadRules(LoadControlRules[Thermostatic]):
    """It is interrupted, or holds the requested temperature that uses less energy."""

    @override
    def classes(self, *, is_light: bool) -> DeviceClass:
        device = self.device
        if device.is_tank:
            return DeviceClass.WATER_HEATER
        if device.traits.holds_food:
            return DeviceClass.SMART_APPLIANCE
        if device.traits.cools or device.hardware.heat_pump:
            return DeviceClass.HVAC
        return DeviceClass.HVAC | DeviceClass.STRIP_HEATER

    @property
    @override
    def shortest_on(self) -> timedelta:
        return self.device.state.limits.min_interruption_distance

    @override
    def off_limit(self, now: datetime) -> datetime | None:
        log = self.device.state.interruptions
        since = log.started if log.running and log.started else now
        return since + self.device.state.limits.max_interruption_duration

    @override
    def temperature(self, event: LoadControlEvent) -> float | None:
        if (band := self.device.band) is None:
            return None
        if band.cools:
            offset, setpoint, sign = event.cooling_offset, event.cooling_setpoint, 1
        else:
            offset, setpoint, sign = event.heating_offset, event.heating_setpoint, -1
        asked = [] if offset is None else [band.usual + sign * offset]
        asked += [] if setpoint is None else [setpoint]
        if not (event.wants_more or event.criticality == GREEN):
            # An event that sheds must not undo a deeper setback of the owner's.
            asked += [band.usual] if asked else []
        elif event.wants_more and self.device.can_boost and not asked:
            asked = [band.full]
        if not asked:
            return None
        return round(band.clip(max(asked) if band.cools else min(asked)), 2)
