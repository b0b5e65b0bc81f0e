"""What is wrong with the answers about the home."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time
from itertools import product
from math import isfinite
import re
from typing import Any, Final, NamedTuple

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, WEEKDAYS
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util.unit_conversion import TemperatureConverter

from ... import settings as keys
from ...const import CONF_POWER_ENTITY, DOMAIN
from ...engine.money.tariff import TariffPeriod
from ...meter_signs import BATTERIES, contradicts
from ...source_entities import named_entities
from ...sources.prices import UnreadablePrices, async_read_prices, periods_from
from ...sources.readings import measures_power, power_kw
from ...sources.solar import forecast_problem

POWER_KEYS: Final = (
    keys.GRID_POWER_ENTITIES,
    keys.GRID_EXPORT_POWER_ENTITIES,
    keys.SOLAR_POWER_ENTITIES,
    keys.BATTERY_POWER_ENTITIES,
    keys.BATTERY_CHARGE_POWER_ENTITIES,
)
PRICE_SOURCE_KEYS: Final = (keys.PRICE_ENTITY, keys.EXPORT_PRICE_ENTITY)
_EXPORT_KEYS: Final = (
    keys.EXPORT_PRICE_ENTITY,
    keys.EXPORT_PRICE,
    keys.EXPORT_SHARE_PERCENT,
)
# As for a source's prices: small enough that sums of costs stay finite.
_LARGEST: Final = 1e9
_EXPORTS: Final = re.compile(
    r"export|produc|return|feed.?in|inject|einspeis|terug|sold", re.IGNORECASE
)

type Settings = Mapping[str, Any]


class Fault(NamedTuple):
    """A setting, and the message about it."""

    setting: str
    message: str
    placeholders: Mapping[str, str] = {}


async def async_price_fault(
    hass: HomeAssistant, settings: Settings, saved: Settings
) -> Fault | None:
    """Return the first fault in the price and the bill."""
    names = await async_get_translations(
        hass, hass.config.language, "selector", [DOMAIN]
    )
    for faults in (
        _bad_numbers(settings),
        _contradictions(settings),
        _bad_periods(settings, names),
        _unusable_entities(hass, settings, PRICE_SOURCE_KEYS),
    ):
        if fault := next(faults, None):
            return fault
    for key in PRICE_SOURCE_KEYS:
        # A saved source that is down must not stand in the way of other changes.
        if key in settings and settings[key] != saved.get(key):
            try:
                await async_read_prices(
                    hass, settings[key], export=key == keys.EXPORT_PRICE_ENTITY
                )
            except UnreadablePrices as error:
                return Fault(key, error.translation_key, error.placeholders)
    return None


def sign_fault(settings: Settings, batteries: Iterable[ConfigSubentry]) -> Fault | None:
    """Return a sensor to which a battery device gives the opposite sign."""
    for each in batteries:
        if contradicts(settings, each.data):
            entity_id = each.data[CONF_POWER_ENTITY]
            key = next(key for key in BATTERIES if entity_id in settings.get(key, ()))
            named = {"entity_id": entity_id, "name": each.title}
            return Fault(key, "opposite_signs", named)
    return None


def export_doubt(
    hass: HomeAssistant, settings: Settings, saved: Settings
) -> Fault | None:
    """Return a new sensor that seems to be of export, and would be added to import.

    It is only a doubt, since some export sensors are negative.
    """
    key, registry = keys.GRID_POWER_ENTITIES, er.async_get(hass)

    def exports(entity_id: str) -> bool:
        entry = registry.async_get(entity_id)
        return bool(_EXPORTS.search(f"{entity_id} {entry and entry.translation_key}"))

    sensors = settings.get(key, [])
    if all(map(exports, sensors)):
        return None
    for each in filter(exports, sensors):
        negative = (power_kw(hass.states.get(each)) or 0.0) < 0
        if each not in saved.get(key, []) and not negative:
            return Fault(key, "seems_export", {"entity_id": each})
    return None


def _bad_numbers(settings: Settings) -> Iterator[Fault]:
    for key, value in settings.items():
        if isinstance(value, float) and not isfinite(value):
            yield Fault(key, "not_a_number", {"value": str(value)})
        elif isinstance(value, float) and abs(value) > _LARGEST:
            yield Fault(key, "number_too_large", {"value": f"{value:g}"})


def _contradictions(settings: Settings) -> Iterator[Fault]:
    if entity_id := settings.get(keys.PRICE_ENTITY):
        for key in (keys.FIXED_PRICE, keys.TARIFF):
            if key in settings:
                yield Fault(key, "two_prices", {"entity_id": entity_id})
    if len(export := [key for key in _EXPORT_KEYS if key in settings]) > 1:
        yield Fault(export[-1], "two_export_prices")
    if keys.CONTRACTED_POWER_KW in settings and keys.EXCESS_PRICE not in settings:
        yield Fault(keys.EXCESS_PRICE, "needs_excess_price")
    if keys.EXCESS_PRICE in settings and keys.CONTRACTED_POWER_KW not in settings:
        yield Fault(keys.CONTRACTED_POWER_KW, "needs_contracted_power")


def _bad_periods(settings: Settings, names: Mapping[str, str]) -> Iterator[Fault]:
    for key in (keys.TARIFF, keys.FEE_PERIODS):
        try:
            periods = periods_from(settings.get(key))
        except UnreadablePrices as error:
            yield Fault(key, error.translation_key, error.placeholders)
        else:
            must_be_whole = key == keys.TARIFF and keys.FIXED_PRICE not in settings
            if periods and must_be_whole and (gap := _first_gap(periods)):
                yield Fault(key, "tariff_gap", _in_words(gap, names))


def _in_words(local: datetime, names: Mapping[str, str]) -> dict[str, str]:
    """Return a weekday and a month as the tariff's own fields call them."""
    selector = f"component.{DOMAIN}.selector"
    return {
        "day": names[f"{selector}.weekday.options.{WEEKDAYS[local.weekday()]}"],
        "month": names[f"{selector}.month.options.{local.month}"],
        "time": f"{local:%H:%M}",
    }


def _first_gap(periods: Sequence[TariffPeriod]) -> datetime | None:
    """Return a local time that no period holds, trying a week of each month."""
    edges = sorted({time.min, *(each.end for each in periods)})
    for month, day, clock in product(range(1, 13), range(1, 8), edges):
        local = datetime.combine(date(2001, month, day), clock)
        if not any(each.applies(local) for each in periods):
            return local
    return None


def _unusable_entities(
    hass: HomeAssistant, settings: Settings, checked: tuple[str, ...]
) -> Iterator[Fault]:
    for key in filter(settings.__contains__, checked):
        for entity_id in named_entities({key: settings[key]}):
            registered = er.async_get(hass).async_get(entity_id)
            if registered is None and hass.states.get(entity_id) is None:
                yield Fault(key, "entity_not_found", {"entity_id": entity_id})
            elif registered and registered.platform == DOMAIN:
                yield Fault(key, "own_entity", {"entity_id": entity_id})


def sensor_faults(
    hass: HomeAssistant, settings: Settings, saved: Settings
) -> Iterator[Fault]:
    """Yield the faults in the power sensors and the forecasts."""
    forecasts, outdoors = keys.GENERATION_FORECAST_ENTITIES, keys.WEATHER_ENTITY
    yield from _unusable_entities(hass, settings, (*POWER_KEYS, forecasts, outdoors))
    seen = set()
    for key in POWER_KEYS:
        for entity_id in settings.get(key, []):
            if entity_id in seen:
                yield Fault(key, "sensor_twice", {"entity_id": entity_id})
            seen.add(entity_id)
            if (state := hass.states.get(entity_id)) and not measures_power(state):
                yield Fault(key, "not_power", _with_unit(entity_id, state.attributes))
    for entity_id in settings.get(forecasts, []):
        is_new = entity_id not in saved.get(forecasts, [])
        if is_new and (problem := forecast_problem(hass, entity_id)):
            yield Fault(forecasts, *problem)
    state = hass.states.get(settings.get(outdoors, ""))
    if state and state.domain == "sensor":
        named = _with_unit(state.entity_id, state.attributes)
        if named["unit"] not in TemperatureConverter.VALID_UNITS:
            yield Fault(outdoors, "not_temperature", named)


def _with_unit(entity_id: str, attributes: Mapping[str, Any]) -> dict[str, str]:
    unit = attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "none"
    return {"entity_id": entity_id, "unit": str(unit)}
