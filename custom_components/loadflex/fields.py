"""The fields of actions, as YAML and templates really produce them."""

from contextlib import suppress
from datetime import datetime
from math import isfinite
from reprlib import repr as brief
from typing import Final

from homeassistant.core import ServiceCall
from homeassistant.util import dt as dt_util

from .sources.times import parse_instant
from .text import refusal

MAX_SLICES: Final = 400


def instant(call: ServiceCall, field: str) -> datetime:
    """Return a field's time. One without an offset is local."""
    value = call.data[field]
    try:
        return parse_instant(value, dt_util.get_default_time_zone())
    except ValueError:
        raise refusal("invalid_time", field=field, value=brief(value)) from None


def numbers(call: ServiceCall, field: str) -> list[float]:
    """Return a field's value for each slice."""
    values = call.data[field]
    if not isinstance(values, list | tuple):
        values = [values]
    if not 0 < len(values) <= MAX_SLICES:
        raise refusal("invalid_count", field=field, limit=MAX_SLICES)
    return [_number(field, value) for value in values]


def _number(field: str, value: object) -> float:
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        with suppress(OverflowError, ValueError):
            if isfinite(number := float(value)):
                return number
    raise refusal("invalid_number", field=field, value=brief(value))
