"""Reads the prices of an entity that carries its forecast in its attributes."""

import re
from typing import Final

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ...engine.model.series import Series
from .attributes import LOOKED_FOR, PriceList, find_prices
from .errors import UnreadablePrices
from .rows import Row, series_from
from .units import scale_of

# Octopus Energy has an event entity for each day.
_DAY_RATES: Final = re.compile(r"_(previous|current|next)_day_rates")
_DAYS_READ: Final = ("_current_day_rates", "_next_day_rates")
# Enough for any real price, and it makes 4.117 c the same number as 41.17 per MWh.
_DIGITS: Final = 10


@callback
def read_entity_prices(
    hass: HomeAssistant, entity_id: str, *, export: bool = False
) -> Series:
    """Return an entity's prices in the main currency unit per kWh.

    Raises UnreadablePrices.
    """
    zone = dt_util.get_default_time_zone()
    prices = Series()
    for source in price_entities(hass, entity_id):
        if (state := hass.states.get(source)) and (
            found := find_prices(state, zone, export=export)
        ):
            prices = per_kwh(found, source).overlaid(prices)
    if prices:
        return prices
    state = hass.states.get(entity_id)
    if state is None or state.state in {STATE_UNAVAILABLE, STATE_UNKNOWN}:
        raise UnreadablePrices("price_entity_unavailable", entity_id=entity_id)
    raise UnreadablePrices(
        "no_price_forecast", entity_id=entity_id, attributes=LOOKED_FOR
    )


@callback
def price_entities(hass: HomeAssistant, entity_id: str) -> list[str]:
    """Return an entity and those read with it, which may not have a state yet."""
    if not entity_id.startswith("event."):
        return [entity_id]
    registry = er.async_get(hass)
    entry = registry.async_get(entity_id)
    companions = [
        # The unique id still finds a companion when the owner has renamed either.
        (
            entry
            and _DAY_RATES.search(entry.unique_id)
            and registry.async_get_entity_id(
                entry.domain, entry.platform, _DAY_RATES.sub(day, entry.unique_id)
            )
        )
        or _DAY_RATES.sub(day, entity_id)
        for day in _DAYS_READ
    ]
    return list(dict.fromkeys([entity_id, *companions]))


def per_kwh(found: PriceList, entity_id: str) -> Series:
    """Return a list in the main currency unit per kWh, or raise UnreadablePrices."""
    scale = scale_of(found.unit) if found.unit else None
    if scale is None:
        raise UnreadablePrices(
            "unknown_price_unit", entity_id=entity_id, unit=found.unit or "none"
        )
    scale *= found.factor
    return series_from(
        [
            Row(start, end, None if price is None else round(price * scale, _DIGITS))
            for start, end, price in found.rows
        ]
    )
