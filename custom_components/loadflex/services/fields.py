"""The fields of actions, as YAML and templates really produce them."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from math import isfinite
import re
from reprlib import repr as brief
from typing import Any, Final

from homeassistant.core import ServiceCall
from homeassistant.helpers import config_validation as cv
from homeassistant.util import dt as dt_util
import probatio

from ..engine.model.slices import DAY, SLICE
from ..sources.times import parse_instant
from ..text import refusal
from .rendered import parse_rendered

MAX_SLICES: Final = 400
MAX_NUMBER: Final = 1_000_000
MAX_TEXT: Final = 255
MAX_LIST_TEXT: Final = 1_000_000
MAX_DEPTH: Final = 32
LONGEST: Final = timedelta(days=366)

# From 2001 on, so that a count of minutes or a date's digits is not taken for one.
_UNIX_TIME: Final = re.compile(r"[1-9]\d{9}(\.\d*)?")
_TIME_OF_DAY: Final = re.compile(r"\d\d?:\d\d(:\d\d)?")
_DECIMAL_COMMA: Final = re.compile(r"-?\d+,\d+")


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
            _check_depth(field, data[field])
        for field in required:
            if field not in data:
                raise refusal("missing_field", field=field)
        # With none a template leaves a field out. An id that it failed to look up is
        # none too, and must not turn a call for one device into one for all.
        return {
            field: value
            for field, value in data.items()
            if value is not None or field in required or field.endswith("_id")
        }

    return probatio.Schema(check)


def _check_depth(field: str, value: object) -> None:
    """Refuse a value that would overflow the stack of whatever reads or prints it."""
    level = [value]
    for _ in range(MAX_DEPTH + 1):
        # By identity, since YAML's anchors can repeat one list millions of times.
        nested = {id(x): x for x in level if isinstance(x, list | tuple | dict)}
        if not nested:
            return
        level = [
            inner
            for each in nested.values()
            for inner in (each.values() if isinstance(each, dict) else each)
        ]
    raise refusal("field_too_deep", field=field, limit=MAX_DEPTH)


def structure(field: str, value: object) -> object:
    """Return a value, with a list for a tuple and for text that spells one."""
    if isinstance(value, tuple):
        rendered = getattr(value, "render_result", "")
        if _DECIMAL_COMMA.fullmatch(rendered):
            raise refusal("invalid_number", field=field, value=brief(rendered))
        return list(value)
    if not isinstance(value, str):
        return value
    if len(value) > MAX_LIST_TEXT:
        raise refusal("text_too_long", field=field, limit=MAX_LIST_TEXT)
    if not value.lstrip().startswith(("[", "{", "(")):
        return value
    try:
        return parse_rendered(value.strip())
    except ValueError as error:
        raise refusal("field_not_json", field=field, error=str(error)) from None


def items(field: str, value: object) -> list[Any]:
    """Return a list, of which one value alone is the shortest."""
    found = structure(field, value)
    return found if isinstance(found, list) else [found]


def identifier(call: ServiceCall, field: str) -> str:
    """Return a field's id. An action's target makes a list even of one."""
    values = items(field, call.data[field])
    return as_text(field, values[0] if len(values) == 1 else values)


def choice(call: ServiceCall, field: str) -> str:
    """Return a field's keyword, in whichever case it was written."""
    return identifier(call, field).lower()


def as_text(field: str, value: object) -> str:
    """Return a short text, which a template may have turned into a number."""
    if isinstance(value, str | int | float):
        if isinstance(value, str) and len(value) > MAX_TEXT:
            raise refusal("text_too_long", field=field, limit=MAX_TEXT)
        # Neither thousands of digits nor half a character can be written out.
        with suppress(ValueError):
            if len(found := str(value).encode().decode()) <= MAX_TEXT:
                return found.strip()
    raise refusal("invalid_text", field=field, value=brief(value))


def instant(call: ServiceCall, field: str, grace: timedelta = SLICE) -> datetime:
    """Return a field's time. One without an offset is local."""
    return as_instant(field, call.data[field], grace)


def as_instant(field: str, value: object, grace: timedelta = SLICE) -> datetime:
    """Return a time within a year of now.

    A time of day is the next one, or one that has passed by no more than the grace:
    an automation that fires at 17:00 means today's 17:00.
    """
    zone, given = dt_util.get_default_time_zone(), dated(value)
    if isinstance(given, str) and _TIME_OF_DAY.fullmatch(given.strip()):
        given = dt_util.parse_time(given.strip())
    if isinstance(given, time):
        today, earliest = dt_util.now().date(), dt_util.utcnow() - grace
        days = (datetime.combine(today + x * DAY, given) for x in range(-1, 3))
        return next(x for day in days if (x := parse_instant(day, zone)) >= earliest)
    try:
        return near(field, parse_instant(given, zone))
    except ValueError:
        raise refusal("invalid_time", field=field, value=brief(value)) from None


def dated(value: object) -> object:
    """Return a date or a Unix time as a datetime, and anything else as it is."""
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time.min)
    if isinstance(value, int | float | str):
        with suppress(ValueError):
            if _UNIX_TIME.fullmatch(str(value)):
                return datetime.fromtimestamp(float(value), UTC)
    return value


def near(field: str, found: datetime) -> datetime:
    """Return a time, unless it is so far off that its year must be a slip."""
    if abs(found - dt_util.utcnow()) > LONGEST:
        raise refusal("time_too_far", field=field, value=found)
    return found


def duration(call: ServiceCall, field: str) -> timedelta:
    """Return a field's length of time, as a selector or a template writes it."""
    value = call.data[field]
    if (length := period(field, value)) and timedelta() < length <= LONGEST:
        return length
    raise refusal("invalid_duration", field=field, value=brief(value))


def period(field: str, value: object) -> timedelta | None:
    """Return a length of time, or None if the value is not one."""
    value = structure(field, value)
    if isinstance(value, time):
        value = value.isoformat()
    if isinstance(value, bool) or (isinstance(value, str) and len(value) > MAX_TEXT):
        return None
    with suppress(OverflowError, ValueError):
        with suppress(probatio.Invalid):
            length: timedelta = cv.time_period(value)
            return length
        # A template writes a difference of times as "1 day, 2:00:00".
        if isinstance(value, str) and re.search(r"\d", value):
            return dt_util.parse_duration(value.strip())
    return None


def number(call: ServiceCall, field: str) -> float:
    """Return a field's number."""
    return finite(field, call.data[field])


def numbers(call: ServiceCall, field: str) -> list[float]:
    """Return a field's value for each slice."""
    values = items(field, call.data[field])
    if not 0 < len(values) <= MAX_SLICES:
        raise refusal("invalid_count", field=field, limit=MAX_SLICES)
    return [finite(field, value) for value in values]


def finite(field: str, value: object, largest: float = MAX_NUMBER) -> float:
    """Return a value as a number, or refuse it in the name of its field."""
    if isinstance(value, int | float | Decimal | str) and not isinstance(value, bool):
        with suppress(OverflowError, ValueError):
            if abs(found := float(value)) <= largest:
                return found
            if isfinite(found):
                raise refusal(
                    "number_too_large", field=field, value=found, limit=int(largest)
                )
    shown = getattr(value, "render_result", value)
    raise refusal("invalid_number", field=field, value=brief(shown))
