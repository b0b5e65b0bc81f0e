"""The home's inputs: prices, the meter, and forecasts."""

from typing import Final

from .base import Feed
from .base_load import BaseLoadFeed
from .guard import GuardFeed
from .meter import MeterFeed
from .prices import PriceFeed
from .solar import SolarFeed
from .weather import WeatherFeed

FEEDS: Final[dict[str, type[Feed]]] = {
    "prices": PriceFeed,
    "meter": MeterFeed,
    "guard": GuardFeed,
    "solar": SolarFeed,
    "weather": WeatherFeed,
    "base_load": BaseLoadFeed,
}

__all__ = ["FEEDS", "Feed"]
