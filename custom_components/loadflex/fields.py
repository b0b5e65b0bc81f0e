"""The fields of actions, as YAML and templates really produce them."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from math import isfinite
from reprlib import repr as brief
from typing import Any, Final

from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv
from homeassistant.util import dt as dt_util
import probatio

from .sources.times import parse_instant
from .text import refusal

MAX_SLICES: Final = 400
LONGEST: Final = timedelta(days=366)


def schema(
    required: tuple[str, ...] = (), optional: tuple[str, ...] = ()
) -> probatio.Schema:
    """Return a schema whose refusal of a missing or unknown field is translated."""
    known = (*required, *optional)

    def check(data: Mapping[Any, Any]) -> dict[str, Any]:
        for field in data:
            if field not in known:
                raise refusal(
                    "unknown_field", field=brief(field), known=", ".join(known) or "-"
                )
        for field in required:
            if field not in data:
                raise refusal("missing_field", field=field)
        return dict(data)

    return probatio.Schema(check)


def text(call: ServiceCall, field: str) -> str:
    """Return a field's text. An action's target makes a list even of one id."""
    value = call.data[field]
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, str | int | float):
        return str(value)
    raise refusal("invalid_text", field=field, value=brief(call.data[field]))


def instant(call: ServiceCall, field: str) -> datetime:
    """Return a field's time. One without an offset is local."""
    value = call.data[field]
    try:
        return parse_instant(value, dt_util.get_default_time_zone())
    except ValueError:
        raise refusal("invalid_time", field=field, value=brief(value)) from None


def duration(call: ServiceCall, field: str) -> timedelta:
    """Return a field's length of time, as a selector or a template writes it."""
    value = call.data[field]
    with suppress(OverflowError, ValueError, probatio.Invalid):
        length = _period(value)
        if timedelta() < length <= LONGEST and not isinstance(value, bool):
            return length
    raise refusal("invalid_duration", field=field, value=brief(value))


def _period(value: object) -> timedelta:
    try:
        length: timedelta = cv.time_period(value)
    except probatio.Invalid:
        # A template writes a difference of times as "1 day, 2:00:00".
        if isinstance(value, str) and (found := dt_util.parse_duration(value)):
            return found
        raise
    return length


def number(call: ServiceCall, field: str) -> float:
    """Return a field's number."""
    return finite(field, call.data[field])


def numbers(call: ServiceCall, field: str) -> list[float]:
    """Return a field's value for each slice."""
    values = call.data[field]
    if not isinstance(values, list | tuple):
        values = [values]
    if not 0 < len(values) <= MAX_SLICES:
        raise refusal("invalid_count", field=field, limit=MAX_SLICES)
    return [finite(field, value) for value in values]


def finite(field: str, value: object) -> float:
    """Return a value as a number, or refuse it in the name of its field."""
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        with suppress(OverflowError, ValueError):
            if isfinite(found := float(value)):
                return found
    raise refusal("invalid_number", field=field, value=brief(value))
