"""Sensors' states as numbers in the engine's units."""

from math import isfinite

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfPower
from homeassistant.core import State
from homeassistant.util.unit_conversion import PowerConverter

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
    return None if scale is None else value * scale
