"""Adds a link to an S2 energy manager."""

from typing import override

from homeassistant.const import CONF_TOKEN
import probatio

from .base import Fields
from .link import SECRET, LinkFlow


class S2Flow(LinkFlow):
    """Adds or changes the link."""

    schemes = "ws", "wss"
    default_name = "Energy manager"

    @staticmethod
    @override
    def credentials() -> Fields:
        return {probatio.Optional(CONF_TOKEN): SECRET}
