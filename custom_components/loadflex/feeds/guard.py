"""To be written."""

from .base import Feed


class GuardFeed(Feed):
    """To be written."""
