"""Reads prices once, from whichever kind of source, for the dialog to show."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ...engine.model.series import Series
from ...engine.model.slices import HOUR
from ...engine.money.prices import PriceBook
from ...settings import PRICE_ENTITY
from .asked import asked_source
from .asker import Asker
from .entity import read_entity_prices
from .errors import UnreadablePrices
from .terms import bill_from


async def async_read_prices(
    hass: HomeAssistant, entity_id: str, *, export: bool = False
) -> Series:
    """Return an entity's prices in the main currency unit per kWh.

    Raises UnreadablePrices.
    """
    if (source := asked_source(hass, entity_id)) is None:
        return read_entity_prices(hass, entity_id, export=export)
    if prices := await Asker().async_missing(source, dt_util.utcnow(), Series()):
        return prices
    raise UnreadablePrices("price_entity_unavailable", entity_id=entity_id)


async def async_prices_now(
    hass: HomeAssistant, settings: Mapping[str, Any]
) -> tuple[float | None, float | None]:
    """Return the source's price now and what the bill makes of it, if there is one."""
    now = dt_util.utcnow()
    with suppress(UnreadablePrices):
        bill = bill_from(settings)
        if entity_id := settings.get(PRICE_ENTITY):
            prices = await async_read_prices(hass, entity_id)
        else:
            prices = bill.tariff.between(now, now + HOUR, bill.zone)
        # Amber's list begins with the next interval.
        if shown := next(prices.between(now, now + HOUR), None):
            book = PriceBook(published=prices if entity_id else Series())
            book.set_bill(now, bill)
            billed = book.known.value_at(shown.start)
            if billed is None:  # an hour's mean, of which a part is missing
                fees = bill.timed_fees.between(shown.start, shown.end, bill.zone)
                billed = bill.total(shown.value, fees.value_at(shown.start) or 0.0)
            return shown.value, billed
    return None, None
