"""The actions on cost profiles and load plans."""

from typing import Final

from .calls import Action

ACTIONS: Final[dict[str, Action]] = {}
