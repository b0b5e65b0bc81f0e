"""To be written."""

from .base import Feed


class WeatherFeed(Feed):
    """To be written."""
