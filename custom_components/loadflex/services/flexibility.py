"""The actions on the flexibility matrix."""

from typing import Final

from .calls import Action

ACTIONS: Final[dict[str, Action]] = {}
