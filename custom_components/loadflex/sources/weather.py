"""The outdoor temperature and the sunshine: now, in the past and ahead."""

from datetime import datetime
from math import radians, sin
from typing import Final

from astral import Observer  # type: ignore[import-untyped]
from astral.sun import elevation  # type: ignore[import-untyped]
from homeassistant.core import HomeAssistant, State

from ..engine.weather import Weather
from .readings import celsius, temperature

_UNKNOWN_CLOUD: Final = 60.0


def weather_from(hass: HomeAssistant, at: datetime, state: State | None) -> Weather:
    """Return the weather that a weather entity or an outdoor sensor showed."""
    if state is None or state.domain != "weather":
        return Weather(temperature(state), sunshine(hass, at, None))
    attributes = state.attributes
    return Weather(
        celsius(attributes.get("temperature"), attributes.get("temperature_unit")),
        sunshine(hass, at, attributes.get("cloud_coverage")),
    )


def sunshine(hass: HomeAssistant, at: datetime, cloud_percent: object) -> float:
    """Return the kW/m² on level ground, by the formula of Kasten and Czeplak."""
    observer = Observer(hass.config.latitude, hass.config.longitude)
    clear = max(0.91 * sin(radians(elevation(observer, at))) - 0.03, 0.0)
    cloud = cloud_percent if isinstance(cloud_percent, int | float) else _UNKNOWN_CLOUD
    return float(clear * (1 - 0.75 * (min(max(cloud, 0), 100) / 100) ** 3.4))
