"""The settings that the Energy dashboard and the rest of Home Assistant suggest."""

from typing import Any

from homeassistant.components.weather.const import WeatherEntityFeature
from homeassistant.const import ATTR_SUPPORTED_FEATURES, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, State

from ... import settings as keys
from ...sources.energy import EnergyDashboard
from ...sources.prices import suggest_export_entity, suggest_price_entity
from ...sources.readings import measures_power
from ...sources.solar import async_forecast_entries
from .forms import without_blanks


async def async_suggest_settings(
    hass: HomeAssistant, dashboard: EnergyDashboard
) -> dict[str, Any]:
    """Return settings that can be accepted as they are."""
    found: dict[str, Any] = {
        keys.SOLAR_FORECAST_ENTRIES: list(dashboard.solar_forecast_entries)
        or await _async_sole_forecasts(hass),
        keys.WEATHER_ENTITY: _suggest_weather(hass),
    }
    # A fixed price is what the owner says they pay, whatever market they also watch.
    if dashboard.fixed_price is None or dashboard.price_entity:
        found[keys.PRICE_ENTITY] = suggest_price_entity(hass, dashboard.price_entity)
    if not found.get(keys.PRICE_ENTITY):
        found[keys.FIXED_PRICE] = dashboard.fixed_price
    if dashboard.export_price is None or dashboard.export_price_entity:
        found[keys.EXPORT_PRICE_ENTITY] = suggest_export_entity(
            hass, dashboard.export_price_entity
        )
    if not found.get(keys.EXPORT_PRICE_ENTITY):
        found[keys.EXPORT_PRICE] = dashboard.export_price
    for key, sensors in (
        (keys.GRID_POWER_ENTITIES, dashboard.grid_power),
        (keys.SOLAR_POWER_ENTITIES, dashboard.solar_power),
        (keys.BATTERY_POWER_ENTITIES, dashboard.battery_power),
    ):
        found[key] = [
            each
            for each in dict.fromkeys(sensors)
            if (state := hass.states.get(each)) and measures_power(state)
        ]
    return without_blanks(found)


async def _async_sole_forecasts(hass: HomeAssistant) -> list[str]:
    """Return one service's arrays. Two services may both forecast the same roof."""
    entries = await async_forecast_entries(hass)
    services = {each.domain for each in entries}
    return [each.entry_id for each in entries] if len(services) == 1 else []


def _suggest_weather(hass: HomeAssistant) -> str | None:
    def rank(state: State) -> tuple[bool, ...]:
        features = state.attributes.get(ATTR_SUPPORTED_FEATURES, 0)
        return (
            state.state != STATE_UNAVAILABLE,
            bool(features & WeatherEntityFeature.FORECAST_HOURLY),
            bool(features),
            "home" in state.entity_id,
        )

    states = sorted(hass.states.async_all("weather"), key=lambda each: each.entity_id)
    return max(states, key=rank).entity_id if states else None
