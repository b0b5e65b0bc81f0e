"""The action that takes a message in another's format."""

from typing import Final

from .calls import Action

ACTIONS: Final[dict[str, Action]] = {}
