"""To be written."""

from .base import Feed


class BaseLoadFeed(Feed):
    """To be written."""
