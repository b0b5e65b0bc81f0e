"""To be written."""

from .base import Feed


class MeterFeed(Feed):
    """To be written."""
