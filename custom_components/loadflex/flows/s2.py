"""Adds a link to an S2 energy manager."""

from collections.abc import Mapping
from typing import Any, Final, override

from homeassistant.const import CONF_TOKEN
from homeassistant.helpers.selector import BooleanSelector
import probatio

from .base import Fields
from .link import SECRET, LinkFlow

_FORGET_TOKEN: Final = "forget_token"  # noqa: S105


class S2Flow(LinkFlow):
    """Adds or changes the link."""

    schemes = "ws", "wss"
    name_key = "name_s2"
    example_url = "wss://manager.example.org/s2"

    @staticmethod
    @override
    def credentials() -> Fields:
        return {probatio.Optional(CONF_TOKEN): SECRET}

    @override
    def fields(self) -> Fields:
        # An empty token means the saved one, so doing without needs its own field.
        if not self._saved().get(CONF_TOKEN):
            return {}
        return {probatio.Optional(_FORGET_TOKEN): BooleanSelector()}

    @override
    def _settings(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        settings = super()._settings(user_input)
        if settings.pop(_FORGET_TOKEN, False) and not user_input.get(CONF_TOKEN):
            settings.pop(CONF_TOKEN, None)
        return settings
