"""LoadFlex's actions."""

from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from . import cost_profile, flexibility, messages, offers, plan


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for module in (offers, plan, messages, cost_profile, flexibility):
        for name, action in module.ACTIONS.items():
            hass.services.async_register(
                DOMAIN, name, action.handler, action.schema, action.response
            )
