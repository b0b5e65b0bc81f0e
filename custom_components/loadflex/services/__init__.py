"""LoadFlex's actions."""

from functools import partial

from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, callback

from ..const import DOMAIN
from ..engine.model.errors import RefusedError
from ..text import refusal
from . import cost_profile, flexibility, messages, offers, plan
from .access import CHECKS, Check
from .calls import Action, async_rights_of


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for module in (offers, plan, messages, cost_profile, flexibility):
        for name, action in module.ACTIONS.items():
            handler = partial(_async_checked, CHECKS[name], action)
            hass.services.async_register(
                DOMAIN, name, handler, action.schema, action.response
            )


async def _async_checked(
    check: Check, action: Action, call: ServiceCall
) -> ServiceResponse:
    if not (rights := await async_rights_of(call)).unlimited:
        check(call, rights)
    try:
        return await action.handler(call)
    except RefusedError as error:
        raise refusal(error.code, **error.details) from error
