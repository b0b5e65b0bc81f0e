"""Runs the energy management unit."""

from .base import Feed


class CostProfileFeed(Feed):
    """Runs the energy management unit."""
