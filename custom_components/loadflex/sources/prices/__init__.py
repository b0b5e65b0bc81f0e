"""Prices from entities, from their integrations' actions, and as people type them."""

from .action import prices_from_rows
from .asked import asked_source
from .asker import Asker
from .entity import price_entities, read_entity_prices
from .errors import UnreadablePrices
from .reading import async_prices_now, async_read_prices
from .suggest import suggest_export_entity, suggest_price_entity
from .terms import bill_from, connection_from, periods_from

__all__ = [
    "Asker",
    "UnreadablePrices",
    "asked_source",
    "async_prices_now",
    "async_read_prices",
    "bill_from",
    "connection_from",
    "periods_from",
    "price_entities",
    "prices_from_rows",
    "read_entity_prices",
    "suggest_export_entity",
    "suggest_price_entity",
]
