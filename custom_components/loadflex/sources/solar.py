"""Solar forecasts from the energy platform, and the panels' recorded power."""

import asyncio
from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise
from typing import Final

from homeassistant.components.energy.types import GetSolarForecastType
from homeassistant.components.recorder.statistics import statistics_during_period
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import MAJOR_VERSION, MINOR_VERSION, UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers.integration_platform import LazyIntegrationPlatforms
from homeassistant.helpers.singleton import singleton
from homeassistant.util import dt as dt_util

from ..const import DOMAIN, LOGGER
from ..engine.model.series import Series
from ..engine.model.slices import HOUR, slice_start
from .generation import Row, UnreadableForecast, keyed_rows, power_series, read_entity
from .history import async_recorder

_TIMEOUT: Final = 30
_NIGHT: Final = 3 * HOUR
_KEYED_BY_START_SINCE: Final = (2026, 12)


async def async_forecast_entries(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the config entries that offer a solar forecast."""
    domains = await _platforms(hass).async_get_platforms()
    entries = hass.config_entries.async_entries(
        include_ignore=False, include_disabled=False
    )
    return [each for each in entries if each.domain in domains]


def forecast_problem(
    hass: HomeAssistant, entity_id: str
) -> tuple[str, dict[str, str]] | None:
    """Return why an entity gives no forecast, as an error key and its placeholders."""
    try:
        read_entity(hass, entity_id)
    except UnreadableForecast as error:
        return error.key, {"entity": entity_id}
    return None


async def async_read_entry(hass: HomeAssistant, entry: ConfigEntry) -> Series:
    """Return the kW that a config entry foresees, or nothing if it cannot say."""
    ask = await _platforms(hass).async_get_platform(entry.domain)
    if ask is None or entry.state is not ConfigEntryState.LOADED:
        return Series()
    try:
        async with asyncio.timeout(_TIMEOUT):
            answer = await ask(hass, entry.entry_id)
        rows = sorted(keyed_rows(dict(answer["wh_hours"].items()))) if answer else []
    except Exception as error:  # noqa: BLE001 - another integration's code
        LOGGER.debug("%s gave no forecast: %r", entry.domain, error)
        return Series()
    if entry.domain == "forecast_solar" and rows and _keyed_by_end(rows):
        rows = [
            Row(before.start, row.start, row.value)
            for before, row in pairwise(rows)
            if row.start - before.start <= _NIGHT
        ]
    return power_series(rows, UnitOfEnergy.WATT_HOUR)


async def async_hourly_power(
    hass: HomeAssistant, entity_ids: Iterable[str], start: datetime
) -> dict[datetime, float]:
    """Return the sensors' summed kW in each hour that the recorder has for all."""
    if (recorder := await async_recorder(hass)) is None:
        return {}
    ids = set(entity_ids)
    units = {"power": str(UnitOfPower.KILO_WATT)}
    found = await recorder.async_add_executor_job(
        statistics_during_period, hass, start, None, ids, "hour", units, {"mean"}
    )
    hours: dict[float, list[float]] = {}
    for rows in found.values():
        for row in rows:
            if (mean := row.get("mean")) is not None:
                hours.setdefault(row["start"], []).append(mean)
    return {
        dt_util.utc_from_timestamp(hour): sum(means)
        for hour, means in sorted(hours.items())
        if len(means) == len(ids)
    }


def _keyed_by_end(rows: list[Row]) -> bool:
    """Tell Forecast.Solar's two forms apart by sunrise and sunset, the odd times."""
    first, last = rows[0], rows[-1]
    if first.value and first.start != slice_start(first.start):
        return False
    if last.start != slice_start(last.start):
        return True
    if first.start != slice_start(first.start):
        return False
    # The midnight sun has neither.
    return (MAJOR_VERSION, MINOR_VERSION) < _KEYED_BY_START_SINCE


@singleton(f"{DOMAIN}_solar_platforms")
def _platforms(
    hass: HomeAssistant,
) -> LazyIntegrationPlatforms[GetSolarForecastType | None]:
    return LazyIntegrationPlatforms(
        hass,
        "energy",
        lambda _hass, _domain, module: getattr(
            module, "async_get_solar_forecast", None
        ),
    )
