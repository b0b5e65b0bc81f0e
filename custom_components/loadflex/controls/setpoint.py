"""The setpoint of a thermostat or a water heater, in °C."""

from datetime import timedelta
from math import ceil, floor, isfinite
from typing import Final, Self, override

from homeassistant.components.climate.const import (
    ATTR_HVAC_MODE,
    ATTR_PRESET_MODE,
    ATTR_TARGET_TEMP_HIGH,
    ATTR_TARGET_TEMP_LOW,
    PRESET_NONE,
    ClimateEntityFeature,
    HVACMode,
)
from homeassistant.const import (
    ATTR_SUPPORTED_FEATURES,
    ATTR_TEMPERATURE,
    STATE_OFF,
    STATE_UNKNOWN,
    UnitOfTemperature,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.util.unit_conversion import (
    TemperatureConverter,
    TemperatureDeltaConverter,
)

from ..engine.control.claim import Claim, Value
from ..sources.thermostat import unit_of
from .adapter import Adapter, Call, as_number

SETPOINT_DOMAINS: Final = ("climate", "water_heater")

_CELSIUS: Final = UnitOfTemperature.CELSIUS
_FAHRENHEIT: Final = UnitOfTemperature.FAHRENHEIT
_FIELDS: Final = (ATTR_TEMPERATURE, ATTR_TARGET_TEMP_LOW, ATTR_TARGET_TEMP_HIGH)
_OPERATION_MODE: Final = "operation_mode"
_TEMPERATURE_HOLD: Final = "temp"
"""ecobee's preset for a setpoint. Any other preset would be a new hold."""
_EPSILON: Final = 1e-3
_SAME: Final = 0.02
_HALF_FAHRENHEIT: Final = 0.3
_WIDEST_STEP: Final = 5.5
"""Of a timetable, from day to night."""
_ANY_ROUNDING_SECONDS: Final = 30


class Setpoint(Adapter):
    """A single target or a range, as the fields of `set_temperature`."""

    # A valve on batteries hears a command only when it next wakes.
    patience = timedelta(minutes=10)
    latest_report = timedelta(minutes=30)
    has_programmes = True

    def __init__(self, hass: HomeAssistant, state: State) -> None:
        super().__init__(hass, state)
        self._shown_in = unit_of(hass, state)
        self.setpoints = _in_unit(_setpoints(state), self._shown_in, _CELSIUS)
        """Those in use, also while it is off."""

    @property
    @override
    def value(self) -> Value | None:
        return None if self.state.state == STATE_OFF else self.setpoints or None

    @property
    @override
    def programme(self) -> dict[str, str]:
        state = self.state
        mode = ATTR_HVAC_MODE if state.domain == "climate" else _OPERATION_MODE
        shown = {
            mode: state.state,
            ATTR_PRESET_MODE: state.attributes.get("preset_mode"),
        }
        return {k: str(v) for k, v in shown.items() if v and v != STATE_UNKNOWN}

    @property
    @override
    def unit(self) -> str | None:
        return _CELSIUS

    @property
    @override
    def takes_commands(self) -> bool:
        # Some thermostats that are off would turn on.
        return self.value is not None

    @override
    def calls(self, claim: Claim) -> list[Call]:
        domain, unit = self.state.domain, self.hass.config.units.temperature_unit
        fields = {
            k: round(v, 2) for k, v in _in_unit(claim.goal, _CELSIUS, unit).items()
        }
        calls = [Call(domain, "set_temperature", fields)]
        shown, owners = self.programme, claim.programme
        if claim.target is not None or not owners or shown == owners:
            return calls
        if self.shows(claim.goal):
            calls.clear()
        for key in sorted(shown.keys() | owners.keys()):
            wanted = owners.get(key, PRESET_NONE if key == ATTR_PRESET_MODE else None)
            if wanted and shown.get(key) != owners.get(key):
                held = shown.get(key) == _TEMPERATURE_HOLD
                calls.append(
                    Call(domain, f"set_{key}", {key: PRESET_NONE if held else wanted})
                )
        return calls

    @staticmethod
    @override
    def as_stored(hass: HomeAssistant, claim: Claim) -> Claim:
        if claim.unit == _CELSIUS:
            claim.unit = unit = hass.config.units.temperature_unit
            claim.convert(lambda value: _in_unit(value, _CELSIUS, unit))
        return claim

    @override
    def converted(self, value: Value, unit: str | None) -> Value:
        # What was stored without a unit is in the home's.
        return _in_unit(value, unit or self._shown_in, _CELSIUS)

    @override
    def in_range(self, value: Value) -> Value | None:
        least, most = (_convert(x, self._shown_in, _CELSIUS) for x in self._range)
        # Limits are shown rounded, so a value just outside them may be in order.
        return {
            key: each
            if least - _HALF_FAHRENHEIT <= each <= most + _HALF_FAHRENHEIT
            else min(max(each, least), most)
            for key, each in _fields(value).items()
        }

    @override
    def shows(self, value: Value) -> bool:
        wanted = _fields(value)
        return self.setpoints.keys() == wanted.keys() and all(
            abs(self.setpoints[key] - each) <= _SAME for key, each in wanted.items()
        )

    @override
    def answers(self, sent: Value, seconds_later: float) -> bool:
        wanted, step = _fields(sent), self._step
        if self.setpoints.keys() != wanted.keys():
            return False
        # The step is the device's own, which may be one of °C in a home in °F.
        step = TemperatureDeltaConverter.convert(
            max(step, _degree(self._shown_in)), self._shown_in, _CELSIUS
        )
        prompt = seconds_later <= _ANY_ROUNDING_SECONDS
        waited_for = seconds_later <= self.patience.total_seconds()
        return (
            all(
                (apart := abs(self.setpoints[key] - each)) <= _HALF_FAHRENHEIT
                or (prompt and apart <= step + _SAME)
                or (waited_for and _is_whole_degree_of(self.setpoints[key], each))
                for key, each in wanted.items()
            )
            and seconds_later <= self.latest_report.total_seconds()
        )

    @override
    def is_far_from(self, claim: Claim, *, echoed: bool) -> bool:
        owners, goal = _fields(claim.original), _fields(claim.goal)
        return not echoed or any(
            abs(shown - owners[key]) > _WIDEST_STEP
            or (shown - owners[key]) * (shown - goal[key]) < 0
            for key, shown in self.setpoints.items()
            if key in owners and key in goal
        )

    @override
    def asked(self, call: Call) -> Value | None:
        given = {key: as_number(call.data.get(key)) for key in self.setpoints}
        fields = {key: each for key, each in given.items() if each is not None}
        unit = self.hass.config.units.temperature_unit
        return _in_unit(fields, unit, _CELSIUS) or None

    @override
    def differs(self, other: Self) -> bool:
        if self._shown_in != other._shown_in and self.answers(other.setpoints, 0):
            return False
        return not self.shows(other.setpoints)

    def settable(self, owners: dict[str, float], field: str, wanted: float) -> float:
        """Return the nearest setpoint that it takes. A tie goes to the owner's."""
        unit, step, (least, most) = self._shown_in, self._step, self._range
        shown, wanted = (
            _in_unit(owners, _CELSIUS, unit),
            _convert(wanted, _CELSIUS, unit),
        )
        wish = shown[field]
        if abs(wanted - wish) <= step / 2 + _EPSILON:
            return owners[field]
        # The ends of a range must stay apart, or heating and cooling would fight.
        gap = 2 * _degree(unit)
        if field == ATTR_TARGET_TEMP_LOW:
            most = min(most, max(shown[ATTR_TARGET_TEMP_HIGH] - gap, wish))
        elif field == ATTR_TARGET_TEMP_HIGH:
            least = max(least, min(shown[ATTR_TARGET_TEMP_LOW] + gap, wish))
        steps = round(wanted / step + (_EPSILON if wanted < wish else -_EPSILON))
        steps = min(
            max(steps, ceil(least / step - _EPSILON)), floor(most / step + _EPSILON)
        )
        found = round(steps * step, 2)
        moves = (found - wish) * (wanted - wish) > _EPSILON
        return _convert(found, unit, _CELSIUS) if moves else owners[field]

    @property
    def _step(self) -> float:
        step = _number(self.state, "target_temp_step")
        return step if step and step > 0 else _degree(self._shown_in)

    @property
    def _range(self) -> tuple[float, float]:
        least, most = _number(self.state, "min_temp"), _number(self.state, "max_temp")
        return (-1e3 if least is None else least), (1e3 if most is None else most)


def has_setpoint(state: State) -> bool:
    """Return whether an entity takes a target temperature of any sort."""
    either = ClimateEntityFeature.TARGET_TEMPERATURE
    if state.domain == "climate":
        either |= ClimateEntityFeature.TARGET_TEMPERATURE_RANGE
    return bool(state.attributes.get(ATTR_SUPPORTED_FEATURES, 0) & either)


def steered_field(value: dict[str, float], *, cools: bool) -> str:
    """Return which of some setpoints does the heating, or the cooling."""
    if ATTR_TEMPERATURE in value:
        return ATTR_TEMPERATURE
    return ATTR_TARGET_TEMP_HIGH if cools else ATTR_TARGET_TEMP_LOW


def _setpoints(state: State) -> dict[str, float]:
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
    return {} if single is None else {ATTR_TEMPERATURE: single}


def _is_whole_degree_of(shown: float, sent: float) -> bool:
    """Return whether a device that keeps whole °C or °F could have made this of it."""
    for unit in (_CELSIUS, _FAHRENHEIT):
        degrees, found = _convert(sent, _CELSIUS, unit), _convert(shown, _CELSIUS, unit)
        whole = floor(degrees + _EPSILON), ceil(degrees - _EPSILON)
        if any(abs(found - each) < 0.09 for each in whole):  # noqa: PLR2004
            return True
    return False


def _convert(degrees: float, unit: str, to: str) -> float:
    return round(TemperatureConverter.convert(degrees, unit, to), 4)


def _in_unit(value: Value, unit: str, to: str) -> dict[str, float]:
    return {key: _convert(each, unit, to) for key, each in _fields(value).items()}


def _fields(value: Value) -> dict[str, float]:
    if not isinstance(value, dict):
        return {}
    return {key: value[key] for key in _FIELDS if key in value}


def _degree(unit: str) -> float:
    """Return the step that nearly every thermostat takes."""
    return 1.0 if unit == _FAHRENHEIT else 0.5


def _number(state: State, attribute: str) -> float | None:
    value = state.attributes.get(attribute)
    return float(value) if isinstance(value, int | float) and isfinite(value) else None
