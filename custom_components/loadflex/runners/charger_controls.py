"""A charger's switch, its current or power setting, or both."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import ceil
from typing import Any, Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import State, split_entity_id

from ..const import CONF_CONTROL_ENTITY
from ..controls import Control
from ..controls.amount import NUMBER_DOMAINS, number_range, settable
from ..controls.switcher import switcher_for
from ..engine.devices.charger import Charge, Hardware

CONF_CAPACITY: Final = "capacity_kwh"
CONF_DISCHARGE_POWER: Final = "max_discharge_kw"
CONF_MAX_POWER: Final = "max_power_kw"
CONF_MIN_POWER: Final = "min_power_kw"
CONF_PHASES: Final = "phases"
CONF_PLUGGED_ENTITY: Final = "plugged_in_entity"
CONF_SETTING_ENTITY: Final = "power_control_entity"
CONF_SOC_ENTITY: Final = "soc_entity"
CONF_VOLTAGE: Final = "voltage"

DEFAULT_PHASES: Final = 3
DEFAULT_VOLTAGE: Final = 230
LEAST_AMPS: Final = 6
"""No car charges with less (IEC 61851)."""
_LEAST_CAR_KW: Final = LEAST_AMPS * DEFAULT_VOLTAGE / 1000
_SAFE_AMPS: Final = 16


def setting_entity(settings: Mapping[str, Any]) -> str | None:
    """Return the number that sets the current or the power, if there is one."""
    control: str = settings[CONF_CONTROL_ENTITY]
    if split_entity_id(control)[0] in NUMBER_DOMAINS:
        return control
    return settings.get(CONF_SETTING_ENTITY)


def in_amps(state: State) -> bool:
    """Return whether a setting is a current."""
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) == "A"


def kw_per_unit(state: State, settings: Mapping[str, Any]) -> float | None:
    """Return the power of one unit of a setting, or None if its unit is no use."""
    if in_amps(state):
        phases = float(settings.get(CONF_PHASES, DEFAULT_PHASES))
        return phases * float(settings.get(CONF_VOLTAGE, DEFAULT_VOLTAGE)) / 1000
    return {"W": 0.001, "kW": 1.0}.get(
        state.attributes.get(ATTR_UNIT_OF_MEASUREMENT, "")
    )


class ChargerControls:
    """Carries out a charge. What it gives back is always a charger that charges."""

    def __init__(
        self, settings: Mapping[str, Any], use: Callable[[str, str], Control]
    ) -> None:
        self._settings = settings
        self._switches: list[Control] = []
        self._full: float | None = None
        """The setting for full power, in its own unit."""

        def use_switch(entity_id: str, adapter: str) -> Control:
            self._switches.append(use(entity_id, adapter))
            return self._switches[-1]

        number = setting_entity(settings)
        self._number = use(number, "number") if number else None
        self._switcher = None
        if number != settings[CONF_CONTROL_ENTITY]:
            self._switcher = switcher_for(settings, use_switch, normally_on=True)
        self._hardware = Hardware(
            max_kw=settings.get(CONF_MAX_POWER),
            discharge_kw=settings.get(CONF_DISCHARGE_POWER, 0.0) if number else 0.0,
            capacity_kwh=settings.get(CONF_CAPACITY),
            has_soc=bool(settings.get(CONF_SOC_ENTITY)),
        )

    @property
    def on(self) -> bool | None:
        """Whether a car could charge, if that is known."""
        if self._switcher:
            return self._switcher.on
        value = self._number.value if self._number else None
        return None if value is None else value != 0

    @property
    def by_person(self) -> bool:
        """Whether a person has changed what it does."""
        if any(each.touched for each in self._switches):
            return True
        # A current that is changed while the switch is off starts nothing.
        touched = self._number is not None and self._number.touched
        return touched and (self._switcher is None or bool(self._switcher.on))

    def hardware(self) -> Hardware:
        """Return what it can do, which for a setting is read from its entity."""
        number, settings = self._number, self._settings
        state = number.state if number else None
        if not number or not state or not (scale := kw_per_unit(state, settings)):
            return self._hardware
        low, high = number_range(state)
        step = float(state.attributes.get("step") or 1)
        for_car = (settings.get(CONF_MAX_POWER) or high * scale) > 2 * _LEAST_CAR_KW
        least_kw = settings.get(CONF_MIN_POWER, _LEAST_CAR_KW if for_car else 0.0)
        least = max(low, LEAST_AMPS if in_amps(state) else step, least_kw / scale)
        least = ceil(least / step - 1e-6) * step
        owners = number.owners_value
        if most := settings.get(CONF_MAX_POWER):
            # 11 kW is the name for 16 A, which is a little more.
            self._full = settable(
                state, most * 1.01 / scale if in_amps(state) else most / scale
            )
        elif isinstance(owners, float | int) and owners >= least:
            # The entity's own maximum may be more than the fuse takes.
            self._full = owners
        elif self._full is None:
            self._full = min(high, _SAFE_AMPS) if in_amps(state) else high
        self._hardware = replace(
            self._hardware,
            max_kw=self._full * scale or None,
            min_kw=min(least, self._full) * scale,
            step_kw=step * scale,
            owners_kw=owners * scale if isinstance(owners, float | int) else None,
        )
        return self._hardware

    def carry_out(self, command: Charge | None) -> None:
        """Set the power, and then the switch."""
        if self._number:
            self._set(self._number, command)
        on = None if command is None else command.power_kw != 0
        if self._switcher:
            self._switcher.async_want(on=on, back_on=True)

    def _set(self, number: Control, command: Charge | None) -> None:
        state, full = number.state, self._full
        if command is None:
            number.async_want(None)
            return
        scale = kw_per_unit(state, self._settings) if state else None
        if state is None or scale is None or full is None:
            if command.power_kw is None:
                number.async_want(None)
            return
        if command.power_kw == 0 and self._switcher:
            # Left as it is, or the power would jump up just before it is cut.
            if number.claim and (number.claim.target or 0) < 0:
                number.async_want(None)
            return
        power = command.power_kw
        value = full if power is None else min(settable(state, power / scale), full)
        owners = number.owners_value
        if value == owners:
            # Giving back is tried until it works, as a command to charge must be.
            number.async_want(None)
        else:
            charges = isinstance(owners, float | int) and owners > 0
            number.async_want(value, owed=None if charges else full)
