"""The action that takes a message in another's format."""

from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any, Final

from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.helpers.json import json_bytes
from homeassistant.util import dt as dt_util
from homeassistant.util.json import JsonObjectType

from ..coordinator import LoadFlexCoordinator
from ..engine.devices.kinds import kind_of
from ..engine.formats import load_control
from ..engine.formats.flexoffer import Dialect
from ..engine.formats.pasted import from_hex
from ..engine.formats.smartcode import CostMessage
from ..engine.model.status import Mode
from ..engine.smartcode.classes import ApplianceClass
from ..feeds.cost_profile import CostProfileFeed
from ..feeds.load_control import LoadControlFeed
from ..text import local_iso, refusal
from . import efi, fields, flexoffer
from .calls import ATTR_FORMAT, Action, home_of, start_of
from .rendered import parse_rendered

ATTR_MESSAGE: Final = "message"
MAX_BYTES: Final = 256 * 1024
_MOST_BITS: Final = 8192
"""More than any binary message has, and less than Python will print."""

type Message = Mapping[Any, Any] | str
"""An object, which may have come as JSON, or any other text."""
type Receiver = Callable[[LoadFlexCoordinator, Message], Awaitable[JsonObjectType]]
"""Acts on a message and returns the reply. It may raise the engine's refusal."""


async def _cost_profile(home: LoadFlexCoordinator, given: Message) -> JsonObjectType:
    if not isinstance(given, str):
        raise refusal("cost_profile_is_hex")
    message = CostMessage.from_bytes(from_hex(given))
    profile = message.profile(dt_util.utcnow())
    if not home.feed(LoadControlFeed).is_for_home(message.group):
        return {"status": "rejected", "reason": "other_group"}
    keys: list[str | None] = [None]
    if message.appliance_class != ApplianceClass.ALL:
        keys = [
            key
            for key, each in home.runners.items()
            if message.appliance_class in kind_of(each.device).smartcode_classes
            and each.device.state.limits.mode is Mode.COST_PROFILE
        ]
    if not keys:
        return {"status": "rejected", "reason": "no_such_device"}
    feed = home.feed(CostProfileFeed)
    for key in keys:
        await feed.async_set_profile(profile, key, break_commitment=False)
    await home.planning.async_wait()
    return {"status": "received"} | _times(start=profile.start, end=profile.end)


async def _load_control_event(
    home: LoadFlexCoordinator, given: Message
) -> JsonObjectType:
    if isinstance(given, str):
        message = load_control.from_bytes(from_hex(given))
    else:
        message = load_control.from_object(given, start_of)
    report = await home.feed(LoadControlFeed).async_receive(message)
    return {
        "event_id": message.event_id,
        "status": report.status.name.lower(),
        "status_code": int(report.status),
        **({"reason": report.reason} if report.reason else {}),
        **_times(start=report.start, end=report.end),
    }


FORMATS: Final[dict[str, Receiver]] = {
    **{str(each): partial(flexoffer.async_receive, each) for each in Dialect},
    "time_shifter": efi.async_receive_allocation,
    "efi_xml": efi.async_receive_xml,
    "cost_profile": _cost_profile,
    "load_control_event": _load_control_event,
}


def _times(**instants: datetime | None) -> JsonObjectType:
    return {name: local_iso(each) for name, each in instants.items() if each}


def _as_json(value: object) -> bytes:
    try:
        return json_bytes(value)
    except TypeError as error:
        raise refusal("message_not_json", error=str(error)) from None


def _as_sent(value: object) -> Message:
    """Undo what a template has made of text that looked like a number or a list."""
    if isinstance(value, Mapping | str):
        return value
    if isinstance(rendered := getattr(value, "render_result", None), str):
        return rendered
    if type(value) is int and value >= 0 and value.bit_length() <= _MOST_BITS:
        return str(value)
    if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
        return _as_json(value).decode()
    if isinstance(value, bytes | list | tuple):
        with suppress(TypeError, ValueError):
            return bytes(value).hex()
    raise refusal("invalid_message", kind=type(value).__name__)


def _message(value: object) -> Message:
    message = _as_sent(value)
    if isinstance(message, str):
        size = len(message.encode(errors="replace"))
    else:
        size = len(_as_json(dict(message)))
    if size > MAX_BYTES:
        raise refusal("message_too_large", found=size, limit=MAX_BYTES)
    if not isinstance(message, str):
        return message
    text = message.removeprefix("\ufeff").strip()
    if not text.startswith("{"):
        return text
    try:
        found = parse_rendered(text)
    except ValueError as error:
        raise refusal("message_not_json", error=str(error)) from None
    return found if isinstance(found, dict) else text


async def _receive_message(call: ServiceCall) -> ServiceResponse:
    name = fields.choice(call, ATTR_FORMAT)
    if name not in FORMATS:
        raise refusal("unknown_format", format=name, known=", ".join(FORMATS))
    return await FORMATS[name](home_of(call), _message(call.data[ATTR_MESSAGE]))


ACTIONS: Final = {
    "receive_message": Action(
        _receive_message,
        fields.schema((ATTR_FORMAT, ATTR_MESSAGE)),
        SupportsResponse.OPTIONAL,
    ),
}
