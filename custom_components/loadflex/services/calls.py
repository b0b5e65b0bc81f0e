"""What all actions share: their form, and what a call is addressed to."""

from collections.abc import Callable, Coroutine
from datetime import datetime
from reprlib import repr as brief
from typing import Any, Final, NamedTuple

from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.exceptions import UnknownUser
from homeassistant.util import dt as dt_util
import probatio

from ..coordinator import LoadFlexCoordinator, loaded_home
from ..rights import Rights, async_entities
from ..runners import DeviceRunner
from ..sources.times import parse_instant
from ..text import refusal
from . import fields

ATTR_DURATION: Final = "duration"
ATTR_FORMAT: Final = "format"
ATTR_OFFER_ID: Final = "offer_id"
ATTR_START: Final = "start"


class Action(NamedTuple):
    """One of LoadFlex's actions."""

    handler: Callable[[ServiceCall], Coroutine[Any, Any, ServiceResponse]]
    schema: probatio.Schema
    response: SupportsResponse = SupportsResponse.NONE


def start_of(value: object, field: str = ATTR_START) -> datetime:
    """Return a start inside a message. One without an offset is local."""
    try:
        return parse_instant(value, dt_util.get_default_time_zone())
    except ValueError:
        raise refusal("invalid_time", field=field, value=brief(value)) from None


def home_of(call: ServiceCall) -> LoadFlexCoordinator:
    """Return the home, which must be loaded."""
    if (home := loaded_home(call.hass)) is None:
        raise refusal("not_loaded")
    return home


async def async_rights_of(call: ServiceCall) -> Rights:
    """Return the rights of whoever calls."""
    if not (user_id := call.context.user_id):
        return Rights(None, {})
    if (user := await call.hass.auth.async_get_user(user_id)) is None:
        raise UnknownUser(call.context, user_id)
    return Rights(user, async_entities(home_of(call)))


def runner_of(call: ServiceCall) -> DeviceRunner[Any]:
    """Return the device that a call names, by its own id or by its offer's."""
    device_id, offer_id = (
        fields.identifier(call, field) if field in call.data else None
        for field in (ATTR_DEVICE_ID, ATTR_OFFER_ID)
    )
    runners = list(home_of(call).runners.values())
    if device_id is None and offer_id is None:
        raise refusal("no_target")
    if device_id is not None:
        runners = [each for each in runners if each.device_id == device_id]
        if not runners:
            raise refusal("unknown_device", device_id=device_id)
    if offer_id is None:
        return runners[0]
    for runner in runners:
        if (offer := runner.device.state.offer) and offer.id == offer_id:
            return runner
    raise refusal("unknown_offer", offer_id=offer_id)
