"""The entities through which a battery is driven, and the order of their commands."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, PERCENTAGE, UnitOfPower
from homeassistant.core import State
from homeassistant.util.unit_conversion import PowerConverter

from ..const import CONF_CONTROL_ENTITY
from ..controls import Control
from ..controls.amount import number_range, settable
from ..engine.devices.battery import Action, Hardware, PowerRange
from .battery_modes import Use, modes_for

CONF_BOTH_POWERS: Final = "power_control_entity"
CONF_CHARGE_POWER: Final = "charge_power_control_entity"
CONF_DISCHARGE_POWER: Final = "discharge_power_control_entity"
CONF_NEGATIVE_CHARGES: Final = "negative_charges"
CONF_STILL_AT_ZERO: Final = "still_at_zero"

TRICKLE_KW: Final = 0.05
"""Where zero means normal operation, a charge this small stands in for a hold."""


def kw_per_unit(state: State, rated_kw: float) -> float | None:
    """Return what one of a number's units is, if it is a power or a share of one."""
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    if unit == PERCENTAGE:
        return rated_kw / 100
    if unit not in PowerConverter.VALID_UNITS:
        return None
    return PowerConverter.convert(1, unit, UnitOfPower.KILO_WATT)


class Dial:
    """A number that sets the power in one direction."""

    def __init__(self, control: Control, rated_kw: float, sign: int) -> None:
        self.control = control
        self._rated_kw = rated_kw
        self._sign = sign
        """The sign of this direction, on a number that goes below zero."""

    def powers(self) -> PowerRange | None:
        """Return the powers above zero that it can set, if there are any."""
        if (state := self.control.state) is None:
            return None
        if not (scale := kw_per_unit(state, self._rated_kw)):
            return None
        low, high = number_range(state)
        least = max(low, float(state.attributes.get("step") or 1)) * scale
        most = min((-low if low < 0 > self._sign else high) * scale, self._rated_kw)
        return PowerRange(least, most) if least <= most else None

    @property
    def reaches_zero(self) -> bool:
        """Whether it can be set to no power."""
        state = self.control.state
        return state is not None and number_range(state)[0] <= 0

    def value(self, size_kw: float) -> float | None:
        """Return the number for a power, if the entity is there."""
        state = self.control.state
        if state is None or not (scale := kw_per_unit(state, self._rated_kw)):
            return None
        sign = self._sign if number_range(state)[0] < 0 else 1
        return settable(state, sign * size_kw / scale) or 0.0


class BatteryControls:
    """Sets the power before the mode, and gives the mode back before the power."""

    def __init__(self, settings: Mapping[str, Any], rated: Hardware, use: Use) -> None:
        self._rated = rated
        self._modes = modes_for(settings, use)
        self._bare = not self._modes.controls
        both = settings.get(CONF_CONTROL_ENTITY if self._bare else CONF_BOTH_POWERS)
        sign = -1 if settings.get(CONF_NEGATIVE_CHARGES) else 1
        self._numbers: dict[str, Control] = {}
        self._dials: dict[Action, Dial] = {}
        for action, key, rated_kw, direction in (
            (Action.CHARGE, CONF_CHARGE_POWER, rated.charge_kw, sign),
            (Action.DISCHARGE, CONF_DISCHARGE_POWER, rated.discharge_kw, -sign),
        ):
            if entity_id := settings.get(key) or both:
                if entity_id not in self._numbers:
                    self._numbers[entity_id] = use(entity_id, "number")
                self._dials[action] = Dial(
                    self._numbers[entity_id], rated_kw, direction
                )
        self._signed_hold = bool(both)
        self._sent_kw: float | None = None

    @property
    def owners_mode(self) -> bool:
        """Whether its owner has it in another mode than normal."""
        return self._modes.owners_mode

    def hardware(self) -> Hardware | None:
        """Return what the battery can be made to do, or None if it is out of reach."""
        controls = (*self._modes.controls, *self._numbers.values())
        if any(each.state is None for each in controls):
            return None
        rated = self._rated
        return replace(
            rated,
            forced_charge=self._powers(Action.CHARGE, rated.charge_kw),
            forced_discharge=self._powers(Action.DISCHARGE, rated.discharge_kw),
            can_hold=self._hold() is not None,
        )

    def async_take_touch(self) -> bool:
        """Return whether a person has just changed a mode or a power."""
        # A number that is not in use may be the inverter's or an automation's to move.
        in_use = self._bare or self._sent_kw is not None
        return self._modes.async_take_touch() or (
            in_use and any(each.touched for each in self._numbers.values())
        )

    def async_want(self, power_kw: float | None, *, at_once: bool = False) -> None:
        """Take the next step towards a power, or with None towards giving back."""
        action, size_kw = Action.of(power_kw), abs(power_kw or 0.0)
        if action is Action.HOLD:
            if (hold := self._hold()) is None:
                return
            action, size_kw = hold
        dial = self._dials.get(action)
        if action is Action.HOLD and self._signed_hold:
            # One option may stand for all forced modes, and then the number decides.
            dial = self._dials[Action.CHARGE]
            dial = dial if dial.reaches_zero else None
        if dial and not self._dial(dial, size_kw):
            if Action.of(self._sent_kw) is not Action.of(power_kw) and self._leave(
                dial
            ):
                self._sent_kw = None
            return
        # A script reads the power when it runs, so it runs again for a new one.
        again = dial is not None and self._sent_kw not in (None, power_kw)
        self._sent_kw = power_kw
        if self._modes.async_want(action, again=again) or at_once:
            for control in self._numbers.values():
                if dial is None or control is not dial.control:
                    control.async_want(None)

    def _dial(self, dial: Dial, size_kw: float) -> bool:
        """Ask for a power, and return whether the number shows it."""
        if (value := dial.value(size_kw)) is None:
            return False
        dial.control.async_want(value)
        return dial.control.shows(value)

    def _leave(self, dial: Dial) -> bool:
        """End the old mode if the new one's number is gone, as that may take long."""
        if dial.control.state is None:
            self._modes.async_want(Action.NORMAL)
        return dial.control.state is None

    def _powers(self, action: Action, rated_kw: float) -> PowerRange | None:
        if action not in self._modes.actions:
            return None
        dial = self._dials.get(action)
        return dial.powers() if dial else PowerRange(rated_kw, rated_kw)

    def _hold(self) -> tuple[Action, float] | None:
        """Return the mode and the power that hold it still, if any do."""
        if Action.HOLD in self._modes.actions:
            return Action.HOLD, 0.0
        if self._bare and self._rated.follows_home:
            powers = self._dials[Action.CHARGE].powers()
            small = powers is not None and powers.least_kw <= TRICKLE_KW
            return (Action.CHARGE, powers.least_kw) if powers and small else None
        for action, dial in self._dials.items():
            if action in self._modes.actions and dial.reaches_zero:
                return action, 0.0
        return None
