"""Keeps the flexibility matrix, and carries out activations."""

from .base import Feed


class FlexibilityFeed(Feed):
    """Keeps the flexibility matrix, and carries out activations."""
