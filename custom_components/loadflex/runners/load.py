"""What pumps, curtailable loads and generators share: their control and power."""

from datetime import datetime
from typing import Any, ClassVar, Final, override

from homeassistant.core import State
from homeassistant.util import dt as dt_util

from ..const import CONF_POWER_ENTITY
from ..controls.switcher import Switcher, switcher_for
from ..engine.devices.loads.load import Load
from ..engine.model.commands import Command, Switch
from ..sources.readings import device_kw
from .base import DeviceRunner

CONF_RATED_POWER: Final = "rated_power_kw"


class LoadRunner[DeviceT: Load[Any]](DeviceRunner[DeviceT]):
    """Switches a device through any switcher, and feeds it a power sensor."""

    default_kw: ClassVar[float] = 1.0
    normally_on: ClassVar[bool] = False
    device_type: type[DeviceT]
    _switcher: Switcher

    @property
    @override
    def variant(self) -> str:
        return self.subentry.subentry_type

    @override
    def _build(self, state: Any) -> DeviceT:
        if not self.settings.get(CONF_POWER_ENTITY):
            state.learned_kw = state.learned_hours = 0.0
        self._watch(self.settings.get(CONF_POWER_ENTITY), self._read_power)
        self._use_controls()
        return self.device_type(
            self.subentry.subentry_id,
            dt_util.get_default_time_zone(),
            state,
            self.settings.get(CONF_RATED_POWER, self.default_kw),
        )

    def _use_controls(self) -> None:
        self._switcher = switcher_for(
            self.settings, self._use, normally_on=self.normally_on
        )

    def _levels(self) -> tuple[float | None, float | None]:
        """Return the level that the control shows, and its owner's."""
        on, owners = self._switcher.on, self._switcher.owner_wants_on
        return (
            None if on is None else float(on),
            None if owners is None else float(owners),
        )

    @override
    def _read_controls(self, now: datetime, *, by_person: bool) -> None:
        if by_person:
            # Of a pair of buttons, the other one is owed nothing either.
            for control in self.controls:
                if control.claim:
                    control.async_forget()
        self.device.read_control(now, *self._levels(), by_person=by_person)

    @override
    def _carry_out(self, command: Command | None) -> None:
        self._switcher.async_want(
            on=command.on if isinstance(command, Switch) else None
        )

    def _read_power(self, now: datetime, state: State | None) -> None:
        self.device.read_power(now, device_kw(state))
