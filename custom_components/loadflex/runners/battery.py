"""A home battery."""

from datetime import datetime
from math import sqrt
from typing import Any, Final, override

from homeassistant.core import State
from homeassistant.util import dt as dt_util

from ..const import CONF_POWER_ENTITY
from ..descriptions import flag, percent, price
from ..engine.devices.battery import Battery, BatteryState, Force, Hardware
from ..engine.model.commands import Command
from ..sources.readings import charge_share, device_kw
from .base import POLLED, DeviceRunner
from .battery_controls import CONF_STILL_AT_ZERO, BatteryControls

CONF_CAPACITY: Final = "capacity_kwh"
CONF_CHARGE_KW: Final = "max_charge_kw"
CONF_DISCHARGE_KW: Final = "max_discharge_kw"
CONF_POWER_INVERTED: Final = "power_inverted"
CONF_ROUND_TRIP: Final = "round_trip_efficiency"
CONF_SOC_ENTITY: Final = "soc_entity"

DEFAULTS: Final = {
    CONF_CAPACITY: 10.0,
    CONF_CHARGE_KW: 3.0,
    CONF_DISCHARGE_KW: 3.0,
    CONF_ROUND_TRIP: 90.0,
}


class BatteryRunner(DeviceRunner[Battery]):
    """Runs a home battery."""

    state_type = BatteryState
    entities = (
        percent("reserve"),
        percent("max_soc"),
        price("wear_cost"),
        flag("allow_grid_charging"),
        flag("allow_grid_export"),
    )
    patience = POLLED
    _stopping = False

    @property
    @override
    def variant(self) -> str:
        return "battery"

    @property
    @override
    def status_attributes(self) -> dict[str, Any]:
        return super().status_attributes | {
            "action": str(self.device.action),
            "savings_counted": self.device.counts_savings,
        }

    @override
    async def async_stop(self, *, for_good: bool) -> None:
        # There is no later moment at which to give the powers back.
        self._stopping = for_good
        await super().async_stop(for_good=for_good)

    @override
    def _new_state(self) -> BatteryState:
        return BatteryState()

    @override
    def _build(self, state: BatteryState) -> Battery:
        settings: dict[str, Any] = {**DEFAULTS, **self.settings}
        rated = Hardware(
            capacity_kwh=settings[CONF_CAPACITY],
            charge_kw=settings[CONF_CHARGE_KW],
            discharge_kw=settings[CONF_DISCHARGE_KW],
            efficiency=sqrt(settings[CONF_ROUND_TRIP] / 100),
            follows_home=not settings.get(CONF_STILL_AT_ZERO),
        )
        self._inverter = BatteryControls(settings, rated, self._use)
        self._watch(settings[CONF_SOC_ENTITY], self._read_soc)
        self._watch(settings.get(CONF_POWER_ENTITY), self._read_power)
        zone = dt_util.get_default_time_zone()
        return Battery(self.subentry.subentry_id, zone, state, rated)

    @override
    def _read_controls(self, now: datetime, *, by_person: bool) -> None:
        inverter = self._inverter
        self.device.read_controls(
            now,
            inverter.hardware(),
            owners_mode=inverter.owners_mode,
            by_person=by_person and inverter.async_take_touch(),
        )

    @override
    def _carry_out(self, command: Command | None) -> None:
        forced_kw = command.power_kw if isinstance(command, Force) else None
        self._inverter.async_want(forced_kw, at_once=self._stopping)

    @override
    def _details(self) -> tuple[object, ...]:
        device = self.device
        return device.action, device.counts_savings, device.store.soc is None

    def _read_soc(self, now: datetime, state: State | None) -> None:
        self.device.read_soc(now, charge_share(state))

    def _read_power(self, now: datetime, state: State | None) -> None:
        power = device_kw(state)
        if power and self.settings.get(CONF_POWER_INVERTED):
            power = -power
        self.device.read_power(now, power)
