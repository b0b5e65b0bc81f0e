"""The dialogs that add and change devices."""

from typing import Final

from homeassistant.config_entries import ConfigSubentryFlow

from .appliance import ApplianceFlow

FLOWS: Final[dict[str, type[ConfigSubentryFlow]]] = {
    "appliance": ApplianceFlow,
}
"""By subentry type."""
