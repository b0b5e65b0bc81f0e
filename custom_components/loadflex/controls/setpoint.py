"""The setpoint of a thermostat or a water heater, in the installation's unit."""

from datetime import timedelta
from math import ceil, floor, isfinite
from typing import Final, override

from homeassistant.components.climate.const import (
    ATTR_TARGET_TEMP_HIGH,
    ATTR_TARGET_TEMP_LOW,
    ClimateEntityFeature,
    HVACMode,
)
from homeassistant.const import (
    ATTR_SUPPORTED_FEATURES,
    ATTR_TEMPERATURE,
    STATE_OFF,
    UnitOfTemperature,
)
from homeassistant.core import State

from .adapter import Adapter, Call, Value

SETPOINT_DOMAINS: Final = ("climate", "water_heater")

_FIELDS: Final = (ATTR_TEMPERATURE, ATTR_TARGET_TEMP_LOW, ATTR_TARGET_TEMP_HIGH)
_LEAVING: Final = "leaving"
_SLACK: Final = "slack"
_EPSILON: Final = 1e-3


class Setpoint(Adapter):
    """A single target or a range, as the fields of `set_temperature`.

    A thermostat that is off shows no value, so it is sent none: some would turn on.
    """

    # A valve on batteries hears a command only when it next wakes.
    patience = timedelta(minutes=10)

    @override
    def read(self, state: State) -> Value | None:
        return None if state.state == STATE_OFF else setpoints(state)

    @override
    def call(self, state: State, value: Value) -> Call:
        return Call(state.domain, "set_temperature", dict(_fields(value)))

    @override
    def shows(self, state: State, value: Value) -> bool:
        shown, wanted = setpoints(state), _fields(value)
        if shown is None or not isinstance(value, dict):
            return False
        if shown.keys() != wanted.keys():
            return False
        leaving, slack = value.get(_LEAVING), value.get(_SLACK, 0.0)
        return all(
            abs(shown[key] - target) <= _EPSILON
            or (abs(shown[key] - target) <= slack + _EPSILON and shown[key] != leaving)
            for key, target in wanted.items()
        )

    @override
    def would_change(self, state: State, value: Value) -> bool:
        # What counts as an answer, a step away, may be the answer to another command.
        return not self.shows(state, _fields(value))


def has_setpoint(state: State) -> bool:
    """Return whether an entity takes a target temperature of any sort."""
    either = ClimateEntityFeature.TARGET_TEMPERATURE
    if state.domain == "climate":
        either |= ClimateEntityFeature.TARGET_TEMPERATURE_RANGE
    return bool(state.attributes.get(ATTR_SUPPORTED_FEATURES, 0) & either)


def setpoints(state: State) -> dict[str, float] | None:
    """Return the setpoints in use. The features say which, and the mode only a tie."""
    features = state.attributes.get(ATTR_SUPPORTED_FEATURES, 0)
    single, low, high = (_number(state, key) for key in _FIELDS)
    if not features & ClimateEntityFeature.TARGET_TEMPERATURE:
        single = None
    if (
        state.domain == "climate"
        and features & ClimateEntityFeature.TARGET_TEMPERATURE_RANGE
        and low is not None
        and high is not None
        and (single is None or state.state == HVACMode.HEAT_COOL)
    ):
        return {ATTR_TARGET_TEMP_LOW: low, ATTR_TARGET_TEMP_HIGH: high}
    return None if single is None else {ATTR_TEMPERATURE: single}


def steered_field(value: dict[str, float], *, cools: bool) -> str:
    """Return which of some setpoints does the heating, or the cooling."""
    if ATTR_TEMPERATURE in value:
        return ATTR_TEMPERATURE
    return ATTR_TARGET_TEMP_HIGH if cools else ATTR_TARGET_TEMP_LOW


def settable(
    state: State, owners: dict[str, float], field: str, wanted: float, unit: str
) -> float:
    """Return the nearest setpoint that an entity takes. A tie goes to the owner's."""
    step, wish = _step(state, unit), owners[field]
    if abs(wanted - wish) <= step / 2 + _EPSILON:
        return wish
    least, most = _number(state, "min_temp"), _number(state, "max_temp")
    least, most = (-1e3 if least is None else least), (1e3 if most is None else most)
    # The ends of a range must stay apart, or heating and cooling would fight.
    gap = 2 * _degree(unit)
    if field == ATTR_TARGET_TEMP_LOW:
        most = min(most, max(owners[ATTR_TARGET_TEMP_HIGH] - gap, wish))
    elif field == ATTR_TARGET_TEMP_HIGH:
        least = max(least, min(owners[ATTR_TARGET_TEMP_LOW] + gap, wish))
    steps = round(wanted / step + (_EPSILON if wanted < wish else -_EPSILON))
    steps = min(
        max(steps, ceil(least / step - _EPSILON)), floor(most / step + _EPSILON)
    )
    found = round(steps * step, 2)
    return found if (found - wish) * (wanted - wish) > 0 else wish


def roughly(
    state: State, value: dict[str, float], leaving: float, unit: str
) -> dict[str, float]:
    """Return setpoints that an answer one step away counts for, if it is a change."""
    # The step is the device's own, which may be one of °C in a home in °F.
    least = 1.0 if unit == UnitOfTemperature.FAHRENHEIT else 0.0
    return {**_fields(value), _LEAVING: leaving, _SLACK: max(_step(state, unit), least)}


def _fields(value: Value) -> dict[str, float]:
    if not isinstance(value, dict):
        return {}
    return {key: value[key] for key in _FIELDS if key in value}


def _step(state: State, unit: str) -> float:
    step = _number(state, "target_temp_step")
    return step if step and step > 0 else _degree(unit)


def _degree(unit: str) -> float:
    """Return the step that nearly every thermostat takes."""
    return 1.0 if unit == UnitOfTemperature.FAHRENHEIT else 0.5


def _number(state: State, attribute: str) -> float | None:
    value = state.attributes.get(attribute)
    return float(value) if isinstance(value, int | float) and isfinite(value) else None
