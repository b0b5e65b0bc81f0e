"""The weather outside, with an hourly forecast."""

from datetime import datetime
from typing import Final, override

from homeassistant.components.weather import Forecast, WeatherEntity
from homeassistant.components.weather.const import WeatherEntityFeature
from homeassistant.const import UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_track_utc_time_change

from custom_components.loadflex.engine.model.slices import HOUR
from loadflex_cli.simulation.weather import Conditions

from .coordinator import SimulatedHomeConfigEntry, SimulatedHomeCoordinator

_FORECAST_HOURS: Final = 72
_CLEAR_BELOW: Final = 0.25
_OVERCAST_ABOVE: Final = 0.75


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the weather."""
    add_entities([Outside(entry.runtime_data)])


def _condition(weather: Conditions) -> str:
    if weather.cloud < _CLEAR_BELOW:
        return "sunny" if weather.sun else "clear-night"
    return "cloudy" if weather.cloud > _OVERCAST_ABOVE else "partlycloudy"


class Outside(WeatherEntity):
    """Reports every five minutes, as a weather service might."""

    _attr_name = "Simulated weather"
    _attr_native_temperature_unit = UnitOfTemperature.CELSIUS
    _attr_should_poll = False
    _attr_supported_features = WeatherEntityFeature.FORECAST_HOURLY
    _attr_unique_id = "weather"

    def __init__(self, coordinator: SimulatedHomeCoordinator) -> None:
        self._home = coordinator.data

    @override
    async def async_added_to_hass(self) -> None:
        await self._async_show(self._home.clock)
        self.async_on_remove(
            async_track_utc_time_change(
                self.hass, self._async_show, minute="/5", second=2
            )
        )

    async def _async_show(self, now: datetime) -> None:
        weather = self._home.weather.actual(now)
        self._attr_condition = _condition(weather)
        self._attr_native_temperature = round(weather.outdoor, 1)
        self._attr_cloud_coverage = round(weather.cloud * 100)
        self.async_write_ha_state()
        await self.async_update_listeners(None)

    @override
    async def async_forecast_hourly(self) -> list[Forecast]:
        first = self._home.clock.replace(minute=0, second=0, microsecond=0)
        hours = (first + ahead * HOUR for ahead in range(_FORECAST_HOURS))
        expected = {hour: self._home.weather.forecast(hour) for hour in hours}
        return [
            Forecast(
                datetime=hour.isoformat(),
                condition=_condition(weather),
                native_temperature=round(weather.outdoor, 1),
                cloud_coverage=round(weather.cloud * 100),
                is_daytime=weather.sun > 0,
            )
            for hour, weather in expected.items()
        ]
