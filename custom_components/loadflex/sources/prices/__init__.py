"""Prices from an entity's attributes and from the `set_prices` action."""

from .action import prices_from_rows
from .entity import price_entities, read_entity_prices
from .errors import UnreadablePrices
from .suggest import suggest_price_entity

__all__ = [
    "UnreadablePrices",
    "price_entities",
    "prices_from_rows",
    "read_entity_prices",
    "suggest_price_entity",
]
