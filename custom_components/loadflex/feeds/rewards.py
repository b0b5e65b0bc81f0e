"""Counts offered and activated flexibility."""

from .base import Feed


class RewardFeed(Feed):
    """Counts offered and activated flexibility."""
