"""The outdoor temperature and the sunshine: now, in the past and ahead."""

import asyncio
from collections.abc import Mapping
from datetime import datetime, time
from math import isfinite, radians, sin
from typing import Any, Final, NamedTuple

from astral import Observer  # type: ignore[import-untyped]
from astral.sun import elevation  # type: ignore[import-untyped]
from homeassistant.components.weather.const import WeatherEntityFeature
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ..const import LOGGER
from ..engine.model.forecasts import Point
from ..engine.model.slices import DAY, HOUR
from ..engine.model.weather import Weather
from .readings import celsius, temperature
from .times import parse_instant

_UNKNOWN_CLOUD: Final = 60.0
_TIMEOUT: Final = 30
_KINDS: Final = {
    "hourly": WeatherEntityFeature.FORECAST_HOURLY,
    "twice_daily": WeatherEntityFeature.FORECAST_TWICE_DAILY,
    "daily": WeatherEntityFeature.FORECAST_DAILY,
}
_COLDEST: Final = time(6)
_WARMEST: Final = time(15)
_CLOUD_PERCENT: Final = {
    **dict.fromkeys(("sunny", "clear-night"), 10.0),
    **dict.fromkeys(("partlycloudy", "windy"), 50.0),
    **dict.fromkeys(("cloudy", "windy-variant", "lightning", "hail"), 90.0),
    **dict.fromkeys(("rainy", "lightning-rainy", "snowy", "snowy-rainy"), 95.0),
    **dict.fromkeys(("pouring", "fog"), 100.0),
}


class WeatherForecast(NamedTuple):
    """Points in order: °C, and the percentage of the sky that is covered."""

    temperatures: tuple[Point, ...] = ()
    clouds: tuple[Point, ...] = ()


def weather_from(hass: HomeAssistant, at: datetime, state: State | None) -> Weather:
    """Return the weather that a weather entity or an outdoor sensor showed."""
    if state is None or state.domain != "weather":
        return Weather(temperature(state), sunshine(hass, at, None))
    attributes = state.attributes
    return Weather(
        celsius(attributes.get("temperature"), attributes.get("temperature_unit")),
        sunshine(hass, at, attributes.get("cloud_coverage")),
    )


def sun_elevation(hass: HomeAssistant, at: datetime) -> float:
    """Return the sun's height over the home, in degrees."""
    return float(elevation(Observer(hass.config.latitude, hass.config.longitude), at))


def sunshine(hass: HomeAssistant, at: datetime, cloud_percent: object) -> float:
    """Return the kW/m² on level ground, by the formula of Kasten and Czeplak."""
    clear = max(0.91 * sin(radians(sun_elevation(hass, at))) - 0.03, 0.0)
    cloud = cloud_percent if isinstance(cloud_percent, int | float) else _UNKNOWN_CLOUD
    return float(clear * (1 - 0.75 * (min(max(cloud, 0), 100) / 100) ** 3.4))


def forecast_kinds(state: State) -> list[str]:
    """Return the kinds of forecast that an entity offers, the finest first."""
    if state.domain != "weather":
        return []
    features = state.attributes.get("supported_features") or 0
    return [kind for kind, feature in _KINDS.items() if features & feature]


async def async_read_forecast(
    hass: HomeAssistant, state: State, now: datetime
) -> WeatherForecast | None:
    """Return the finest forecast, with a coarser one after it if it ends too soon."""
    temperatures: list[Point] = []
    clouds: list[Point] = []
    for kind in forecast_kinds(state):
        rows = await _async_ask(hass, state.entity_id, kind)
        found = _points(rows, kind, state.attributes.get("temperature_unit"))
        if found.temperatures and found.temperatures[-1][0] > now:
            temperatures += _after(temperatures, found.temperatures)
            clouds += _after(clouds, found.clouds)
            if temperatures[-1][0] >= now + 2 * DAY - 2 * HOUR:
                break
    return WeatherForecast(tuple(temperatures), tuple(clouds)) if temperatures else None


def _after(points: list[Point], more: tuple[Point, ...]) -> list[Point]:
    return [each for each in more if not points or each[0] > points[-1][0] + HOUR]


async def _async_ask(
    hass: HomeAssistant, entity_id: str, kind: str
) -> list[Mapping[str, Any]]:
    try:
        async with asyncio.timeout(_TIMEOUT):
            response: Any = await hass.services.async_call(
                "weather",
                "get_forecasts",
                {"entity_id": entity_id, "type": kind},
                blocking=True,
                return_response=True,
            )
        return list(response[entity_id]["forecast"])
    except Exception as error:  # noqa: BLE001 - another integration's code
        LOGGER.debug("%s gave no %s forecast: %r", entity_id, kind, error)
        return []


def _points(rows: list[Mapping[str, Any]], kind: str, unit: object) -> WeatherForecast:
    temperatures: dict[datetime, float] = {}
    clouds: dict[datetime, float] = {}
    for row in rows:
        try:
            start = parse_instant(row.get("datetime"), dt_util.get_default_time_zone())
        except ValueError:
            continue
        cloud = row.get("cloud_coverage")
        if not isinstance(cloud, int | float) or not isfinite(cloud):
            cloud = _CLOUD_PERCENT.get(str(row.get("condition")))
        for at, value in _readings(row, kind, start):
            if (degrees := celsius(value, unit)) is not None:
                temperatures[at] = degrees
            if cloud is not None:
                clouds[at] = cloud
    return WeatherForecast(
        tuple(sorted(temperatures.items())), tuple(sorted(clouds.items()))
    )


def _readings(
    row: Mapping[str, Any], kind: str, start: datetime
) -> list[tuple[datetime, object]]:
    """Return a row's temperatures, each at the time when it is to be expected."""
    high, low = row.get("temperature"), row.get("templow")
    if kind == "hourly":
        return [(start, high)]
    local = dt_util.as_local(start)
    # Some providers name a day by its midnight in UTC, wherever the home is.
    day = start.date() if kind == "daily" and start.time() == time() else local.date()

    def at(clock: time, days: int = 0) -> datetime:
        return dt_util.as_utc(datetime.combine(day + days * DAY, clock, local.tzinfo))

    if kind == "daily":
        return [(at(_COLDEST), low), (at(_WARMEST), high)]
    if row.get("is_daytime"):
        return [(at(_WARMEST), high)]
    return [(at(_COLDEST, int(local.time() >= time(12))), high if low is None else low)]
