"""Constants of the LoadFlex integration."""

import logging
from typing import Final

DOMAIN: Final = "loadflex"
LOGGER: Final = logging.getLogger(__package__)
SIGNAL_PLANNED: Final = f"{DOMAIN}_planned"

CONF_APPLIANCE_TYPE: Final = "appliance_type"
CONF_CERTIFICATE: Final = "certificate"
CONF_COMMUNITY: Final = "community"
CONF_CONTROL_ENTITY: Final = "control_entity"
CONF_DEVICES: Final = "devices"
CONF_OFF_ENTITY: Final = "off_control_entity"
CONF_OFF_OPTION: Final = "off_option"
CONF_ON_OPTION: Final = "on_option"
CONF_POWER_ENTITY: Final = "power_entity"
CONF_READY_ENTITY: Final = "ready_entity"
CONF_REMOTE_START: Final = "remote_start"
CONF_SHARING: Final = "sharing"
CONF_SKIP_TRIAL: Final = "skip_trial"
CONF_SUBENTRY_ID: Final = "subentry_id"

SHARE_OFFERS: Final = "offers"
SHARE_SUMS: Final = "sums"
