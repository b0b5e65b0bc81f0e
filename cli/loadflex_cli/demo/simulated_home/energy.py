"""The solar forecast, as the Energy dashboard asks for it."""

from typing import Final

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from custom_components.loadflex.engine.model.slices import HOUR

from .const import DOMAIN
from .coordinator import async_get_coordinator

_FORECAST_HOURS: Final = 72


async def async_get_solar_forecast(
    hass: HomeAssistant, _config_entry_id: str
) -> dict[str, dict[str, int]] | None:
    """Return the Wh of each hour from midnight on, by the hour's start."""
    if not hass.config_entries.async_loaded_entries(DOMAIN):
        return None
    home = async_get_coordinator(hass).data
    midnight = dt_util.as_utc(dt_util.start_of_local_day())
    hours = (midnight + ahead * HOUR for ahead in range(_FORECAST_HOURS))
    return {
        "wh_hours": {
            hour.isoformat(): round(
                1000 * home.panels.output_kw(home.weather.forecast(hour + HOUR / 2))
            )
            for hour in hours
        }
    }
