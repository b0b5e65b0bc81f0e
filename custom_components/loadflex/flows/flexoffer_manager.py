"""Adds a link to a FlexOffer manager."""

from typing import override

from homeassistant.const import CONF_PASSWORD, CONF_USERNAME
import probatio

from .base import Fields
from .link import SECRET, LinkFlow
from .selectors import TextBox, flag_fields


class FlexOfferManagerFlow(LinkFlow):
    """Adds or changes the link."""

    schemes = "https", "http"
    name_key = "name_flexoffer_manager"
    example_url = "https://fman.example.org:8085"

    @staticmethod
    @override
    def credentials() -> Fields:
        return {
            probatio.Required(CONF_USERNAME): TextBox(),
            probatio.Optional(CONF_PASSWORD): SECRET,
        }

    @override
    def more_fields(self) -> Fields:
        return flag_fields("send_location", "send_heartbeat")
