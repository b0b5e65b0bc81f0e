"""A home battery, which without LoadFlex follows the home."""

from datetime import datetime, timedelta
from math import sqrt
from typing import Final, override

from custom_components.loadflex.engine.devices.battery import (
    Battery,
    BatteryState,
    Force,
    Hardware,
)
from custom_components.loadflex.engine.devices.battery.model import PowerRange
from custom_components.loadflex.engine.model.slices import next_boundary

from ...simulation.battery import Battery as BatteryTwin, BatteryMode
from .base import Rig, Site

_ROUND_TRIP: Final = 0.9
_LEAST_KW: Final = 0.1


class BatteryRig(Rig[Battery]):
    """Its inverter keeps the same reserve as LoadFlex, and wears at the same cost."""

    def __init__(self, site: Site) -> None:
        state = BatteryState()
        twin = self._twin = BatteryTwin(name="battery", floor=state.limits.reserve)
        hardware = Hardware(
            capacity_kwh=twin.capacity_kwh,
            charge_kw=twin.rated_kw,
            discharge_kw=twin.rated_kw,
            efficiency=sqrt(_ROUND_TRIP),
            forced_charge=PowerRange(_LEAST_KW, twin.rated_kw),
            forced_discharge=PowerRange(_LEAST_KW, twin.rated_kw),
            can_hold=True,
        )
        super().__init__(site, Battery(twin.name, site.scenario.zone, state, hardware))
        self.device.read_controls(site.scenario.start, hardware)
        self._forced_kw: float | None = None

    @property
    @override
    def stored_kwh(self) -> float:
        return self._twin.soc * self._twin.capacity_kwh

    def follow_home(self, home_kw: float) -> bool:
        """Take what the rest of the home draws, and return whether a power moved."""
        twin = self._twin
        moved, twin.home_kw = home_kw != twin.home_kw, home_kw
        return moved or twin.power_kw != self.power_kw

    @override
    def advance(self, step: timedelta, hours: float) -> float:
        energy = self._twin.advance(step)
        if energy < 0:
            self.site.outcome.wear -= energy * self.device.state.limits.wear_cost
        return energy

    @override
    def _report(self, now: datetime) -> None:
        twin, device = self._twin, self.device
        power_kw = twin.power_kw
        if self._changed("soc", soc := round(twin.soc, 2)):
            device.read_soc(now, soc)
        if self._changed("power", shown := round(power_kw, 2)):
            device.read_power(now, shown)
        if self._changed("grid", shown := round(twin.home_kw + power_kw, 2)):
            device.read_grid(now, shown)

    @override
    def _obey(self) -> bool:
        twin, command = self._twin, self.device.command
        forced_kw = command.power_kw if isinstance(command, Force) else None
        if forced_kw == self._forced_kw:
            return False
        self._forced_kw = forced_kw
        twin.charge_limit_kw = twin.discharge_limit_kw = twin.rated_kw
        if forced_kw is None:
            twin.mode = BatteryMode.SELF_CONSUMPTION
        elif forced_kw > 0:
            twin.mode, twin.charge_limit_kw = BatteryMode.FORCE_CHARGE, forced_kw
        elif forced_kw < 0:
            twin.mode, twin.discharge_limit_kw = BatteryMode.FORCE_DISCHARGE, -forced_kw
        else:
            twin.mode = BatteryMode.HOLD
        return True

    @override
    def _look_ahead(self, now: datetime) -> datetime:
        self.power_kw = self._twin.power_kw
        return next_boundary(now)
