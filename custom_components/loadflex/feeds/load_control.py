"""Carries out Load Control Events."""

from .base import Feed


class LoadControlFeed(Feed):
    """Carries out Load Control Events."""
