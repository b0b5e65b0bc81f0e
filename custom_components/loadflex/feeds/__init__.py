"""The home's inputs: prices, the meter, forecasts and signals from outside."""

from typing import Final

from .base import Feed
from .base_load import BaseLoadFeed
from .cost_profile import CostProfileFeed
from .flexibility import FlexibilityFeed
from .guard import GuardFeed
from .load_control import LoadControlFeed
from .meter import MeterFeed
from .notifications import NotificationFeed
from .prices import PriceFeed
from .rewards import RewardFeed
from .solar import SolarFeed
from .weather import WeatherFeed

FEEDS: Final[dict[str, type[Feed]]] = {
    "prices": PriceFeed,
    "meter": MeterFeed,
    "guard": GuardFeed,
    "solar": SolarFeed,
    "weather": WeatherFeed,
    "base_load": BaseLoadFeed,
    "cost_profile": CostProfileFeed,
    "load_control": LoadControlFeed,
    "flexibility": FlexibilityFeed,
    "rewards": RewardFeed,
    "notifications": NotificationFeed,
}

__all__ = ["FEEDS", "Feed"]
