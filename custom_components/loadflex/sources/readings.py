"""Sensors' states as numbers in the engine's units."""

from math import isfinite
from typing import Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfPower, UnitOfTemperature
from homeassistant.core import State
from homeassistant.util.unit_conversion import PowerConverter, TemperatureConverter

# Beyond these a reading is a sensor's error code, such as -127 °C or 65535 W.
_MOST_HOME_KW: Final = 1000.0
_MOST_DEVICE_KW: Final = 60.0
_COLDEST: Final = -90.0
_HOTTEST: Final = 150.0

_KW_PER_UNIT = {
    unit: PowerConverter.convert(1, unit, UnitOfPower.KILO_WATT)
    for unit in PowerConverter.VALID_UNITS
}


def number(state: State | None) -> float | None:
    """Return a state's number, or None if it is not known."""
    if state is None:
        return None
    try:
        value = float(state.state)
    except ValueError:
        return None
    return value if isfinite(value) else None


def measures_power(state: State) -> bool:
    """Return whether a sensor's unit is one of power."""
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) in _KW_PER_UNIT


def power_kw(state: State | None) -> float | None:
    """Return a sensor's power. The unit is read each time, as owners can change it."""
    if state is None or (value := number(state)) is None:
        return None
    scale = _KW_PER_UNIT.get(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT))
    if scale is None or abs(value * scale) > _MOST_HOME_KW:
        return None
    return value * scale


def device_kw(state: State | None) -> float | None:
    """Return the power of one device, which is less than a home's can be."""
    power = power_kw(state)
    return None if power is None or abs(power) > _MOST_DEVICE_KW else power


def celsius(value: object, unit: object) -> float | None:
    """Return a temperature in °C, or None if it or its unit is not known."""
    if not isinstance(value, int | float) or not isfinite(value):
        return None
    if not isinstance(unit, str) or unit not in TemperatureConverter.VALID_UNITS:
        return None
    degrees = TemperatureConverter.convert(value, unit, UnitOfTemperature.CELSIUS)
    return degrees if _COLDEST <= degrees <= _HOTTEST else None


def temperature(state: State | None) -> float | None:
    """Return a sensor's temperature in °C."""
    unit = state and state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    return celsius(number(state), unit)


def charge_share(state: State | None) -> float | None:
    """Return a sensor's state of charge, from 0 to 1."""
    percent = number(state)
    return percent / 100 if percent is not None and 0 <= percent <= 100 else None  # noqa: PLR2004
