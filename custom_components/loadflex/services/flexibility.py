"""The actions on the flexibility matrix. No response tells which devices there are."""

from datetime import timedelta
from typing import Any, Final

from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.util import dt as dt_util

from ..engine.devices.resource import Direction, Event
from ..engine.flexibility.survey import MOST_ENTRIES, MOST_SLICES
from ..engine.model.slices import HOUR, MINUTE
from ..feeds.flexibility import DURATIONS, STARTS, FlexibilityFeed
from ..responses import activation_response, matrix_response
from ..text import local_iso, refusal
from . import fields
from .calls import ATTR_DURATION, ATTR_START, Action, home_of

ATTR_DIRECTION: Final = "direction"
ATTR_DURATIONS: Final = "durations"
ATTR_POWER: Final = "power_kw"
ATTR_STARTS: Final = "starts"
_HOURS: Final = 24
_SHORTEST_BARE: Final = 5 * MINUTE


async def _planned_feed(call: ServiceCall) -> FlexibilityFeed:
    home = home_of(call)
    await home.planning.async_wait()
    return home.feed(FlexibilityFeed)


def _count(call: ServiceCall, field: str, default: int) -> int:
    count = fields.number(call, field) if field in call.data else default
    if count != int(count) or not 1 <= count <= MOST_SLICES:
        raise refusal("invalid_matrix_size", field=field, limit=MOST_SLICES)
    return int(count)


def _is_number(text: str) -> bool:
    return text.strip().replace(".", "", 1).isdecimal()


def _duration(call: ServiceCall) -> timedelta:
    length, given = fields.duration(call, ATTR_DURATION), call.data[ATTR_DURATION]
    # A bare number means seconds. A small one was probably meant as minutes.
    bare = isinstance(given, int | float) or _is_number(str(given))
    if length < (_SHORTEST_BARE if bare else MINUTE):
        raise refusal("activation_too_short", seconds=length.total_seconds())
    return length


async def _get_flexibility(call: ServiceCall) -> ServiceResponse:
    starts = _count(call, ATTR_STARTS, STARTS)
    durations = _count(call, ATTR_DURATIONS, DURATIONS)
    if starts * durations > MOST_ENTRIES:
        raise refusal("matrix_too_large", limit=MOST_ENTRIES)
    feed = await _planned_feed(call)
    matrix = await feed.async_matrix(starts, durations)
    this_hour = dt_util.now().replace(minute=0, second=0, microsecond=0)
    next_hour = dt_util.as_utc(this_hour) + HOUR
    response: dict[str, Any] = {
        **matrix_response(matrix),
        "sheddable_start": local_iso(next_hour),
        "sheddable": await feed.async_sheddable(next_hour, _HOURS),
        "activations": [activation_response(each) for each in feed.activations],
    }
    return response


async def _activate_flexibility(call: ServiceCall) -> ServiceResponse:
    direction = fields.choice(call, ATTR_DIRECTION)
    if direction not in Direction:
        raise refusal("invalid_direction")
    start = fields.instant(call, ATTR_START)
    end = start + _duration(call)
    power_kw = fields.number(call, ATTR_POWER) if ATTR_POWER in call.data else None
    if power_kw is not None and power_kw <= 0:
        raise refusal("activation_without_power")
    feed = await _planned_feed(call)
    event = Event(Direction(direction), start, end)
    return activation_response(await feed.async_activate(event, power_kw))


async def _end_activation(call: ServiceCall) -> None:
    await (await _planned_feed(call)).async_end()


ACTIONS: Final = {
    "get_flexibility": Action(
        _get_flexibility,
        fields.schema(optional=(ATTR_STARTS, ATTR_DURATIONS)),
        SupportsResponse.ONLY,
    ),
    "activate_flexibility": Action(
        _activate_flexibility,
        fields.schema((ATTR_DIRECTION, ATTR_START, ATTR_DURATION), (ATTR_POWER,)),
        SupportsResponse.OPTIONAL,
    ),
    "end_activation": Action(_end_activation, fields.schema()),
}
