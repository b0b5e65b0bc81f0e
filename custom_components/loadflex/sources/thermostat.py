"""What a climate or water heater entity tells about its work."""

from collections.abc import Sequence

from homeassistant.components.climate.const import HVACAction, HVACMode
from homeassistant.const import STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant, State
from homeassistant.util.hass_dict import HassKey

from .readings import celsius, temperature

_FORMER_UNIT: HassKey[tuple[Sequence[State], str]] = HassKey("loadflex_former_unit")


def is_on(state: State | None, *, cools: bool) -> bool | None:
    """Return whether it is in a mode that heats, or that cools, if that is known."""
    if state is None or state.state == STATE_UNAVAILABLE:
        return None
    if state.domain == "water_heater":
        # One without modes of operation is always `unknown`.
        away = state.attributes.get("away_mode") == STATE_ON
        return state.state != HVACMode.OFF and not away
    if state.state == STATE_UNKNOWN:
        return None
    own = HVACMode.COOL if cools else HVACMode.HEAT
    return state.state in (own, HVACMode.HEAT_COOL, HVACMode.AUTO)


def is_working(state: State | None, *, cools: bool) -> bool | None:
    """Return whether it is heating, or cooling, if it tells."""
    if state is None or (action := state.attributes.get("hvac_action")) is None:
        return None
    return bool(action == (HVACAction.COOLING if cools else HVACAction.HEATING))


def measured(hass: HomeAssistant, state: State | None) -> float | None:
    """Return the temperature, in °C, that a thermostat or a sensor measures."""
    if state is None or state.domain not in ("climate", "water_heater"):
        return temperature(state)
    return celsius(state.attributes.get("current_temperature"), unit_of(hass, state))


def unit_of(hass: HomeAssistant, state: State) -> str:
    """Return a thermostat's unit, which is the home's when its state was written."""
    written_before, unit = hass.data.get(_FORMER_UNIT, ((), ""))
    stale = any(each is state for each in written_before)
    return unit if stale else hass.config.units.temperature_unit


def note_new_unit(hass: HomeAssistant, former: str) -> None:
    """Note the states that keep the former unit until their next poll."""
    hass.data[_FORMER_UNIT] = hass.states.async_all(("climate", "water_heater")), former
