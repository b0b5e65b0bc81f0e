"""To be written."""

from .base import Feed


class SolarFeed(Feed):
    """To be written."""
