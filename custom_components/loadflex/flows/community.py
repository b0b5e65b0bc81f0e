"""Joins an energy community."""

from collections.abc import Iterator, Mapping
from typing import Any, override

from cryptography import x509
from homeassistant.const import CONF_PASSWORD, CONF_URL, CONF_USERNAME
from homeassistant.helpers.selector import (
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelectorConfig,
)
import probatio

from ..const import (
    CONF_CERTIFICATE,
    CONF_COMMUNITY,
    CONF_SHARING,
    SHARE_OFFERS,
    SHARE_SUMS,
)
from ..engine.community.topics import ProtocolError, checked_member, checked_name
from .base import Fields, Problem
from .link import SECRET, LinkFlow
from .selectors import MAX_LONG_TEXT, TextBox


class CommunityFlow(LinkFlow):
    """Adds or changes the link."""

    schemes = "mqtts", "mqtt"
    name_key = "name_community"
    example_url = "mqtts://broker.example.org:8883"

    @staticmethod
    @override
    def credentials() -> Fields:
        # Another account would be another member, so signing in again keeps it.
        return {probatio.Optional(CONF_PASSWORD): SECRET}

    @override
    def address_fields(self) -> Fields:
        return {
            probatio.Optional(CONF_CERTIFICATE): TextBox(
                TextSelectorConfig(multiline=True), MAX_LONG_TEXT
            ),
            probatio.Required(CONF_COMMUNITY): TextBox(),
            probatio.Required(CONF_USERNAME): TextBox(),
        }

    @override
    def fields(self) -> Fields:
        choice = SelectSelectorConfig(
            options=[SHARE_SUMS, SHARE_OFFERS],
            mode=SelectSelectorMode.LIST,
            translation_key=CONF_SHARING,
        )
        return {
            probatio.Required(CONF_SHARING, default=SHARE_SUMS): SelectSelector(choice)
        }

    @override
    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        yield from super().problems(settings)
        for key, check in (
            (CONF_COMMUNITY, checked_name),
            (CONF_USERNAME, checked_member),
        ):
            try:
                check(settings[key])
            except ProtocolError:
                yield key, f"invalid_{key}"
        if pem := settings.get(CONF_CERTIFICATE):
            if not _is_certificate(pem):
                yield CONF_CERTIFICATE, "invalid_certificate"
            if not settings[CONF_URL].lower().startswith("mqtts:"):
                yield CONF_URL, "certificate_without_tls"
        # Each link reports the whole meter, so two would be settled twice.
        if any(each.subentry_type == self._subentry_type for each in self._others()):
            yield "base", "already_member"


def _is_certificate(pem: str) -> bool:
    try:
        x509.load_pem_x509_certificates(pem.encode())
    except ValueError:
        return False
    return "PRIVATE KEY" not in pem
