"""The dialogs that add and change devices."""

from typing import Final

from homeassistant.config_entries import ConfigSubentryFlow

from .appliance import ApplianceFlow
from .battery import BatteryFlow
from .charger import ChargerFlow
from .community import CommunityFlow
from .curtailable import CurtailableFlow
from .flexoffer_manager import FlexOfferManagerFlow
from .generator import GeneratorFlow
from .link import LinkFlow
from .runtime import RuntimeFlow
from .s2 import S2Flow
from .thermostatic import ThermostaticFlow

FLOWS: Final[dict[str, type[ConfigSubentryFlow]]] = {
    "appliance": ApplianceFlow,
    "thermostatic": ThermostaticFlow,
    "charger": ChargerFlow,
    "battery": BatteryFlow,
    "runtime": RuntimeFlow,
    "curtailable": CurtailableFlow,
    "generator": GeneratorFlow,
}
"""By subentry type."""
LINK_FLOWS: Final[dict[str, type[LinkFlow]]] = {
    "community": CommunityFlow,
    "flexoffer_manager": FlexOfferManagerFlow,
    "s2": S2Flow,
}
