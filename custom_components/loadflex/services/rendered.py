"""Lists and objects that reach an action as text.

Home Assistant turns a template's output back into a list only if that is a plain
Python literal. JSON with `null` stays text, and so does any list that holds a time.
"""

import ast
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import Final

from homeassistant.helpers.template import MAX_TEMPLATE_OUTPUT
from homeassistant.util import dt as dt_util
from homeassistant.util.json import json_loads


def _zone(key: str) -> object:
    # Whoever made the time that was rendered has loaded its zone.
    if (zone := dt_util.get_time_zone(key)) is None:
        raise ValueError(key)
    return zone


_MAKERS: Final[dict[str, Callable[..., object]]] = {
    "date": date,
    "datetime": datetime,
    "time": time,
    "timedelta": timedelta,
    "timezone": timezone,
    "ZoneInfo": _zone,
}


def parse_rendered(text: str) -> object:
    """Return what JSON or a template's output spells, or raise JSON's ValueError."""
    try:
        return json_loads(text)
    except ValueError:
        if len(text) <= MAX_TEMPLATE_OUTPUT:
            with suppress(
                MemoryError,
                OSError,
                OverflowError,
                RecursionError,
                SyntaxError,
                TypeError,
                ValueError,
            ):
                return _value(ast.parse(text, mode="eval").body)
        raise


def _value(node: ast.expr | None) -> object:
    """Return a literal, in which times may stand. Nothing else is ever called."""
    match node:
        case ast.List(items) | ast.Tuple(items):
            return [_value(each) for each in items]
        case ast.Dict(keys, values):
            return dict(zip(map(_value, keys), map(_value, values), strict=True))
        case ast.Call(ast.Attribute(attr=name), given, named) if name in _MAKERS:
            keywords = {str(each.arg): _value(each.value) for each in named}
            return _MAKERS[name](*map(_value, given), **keywords)
        case ast.Attribute(attr="utc"):
            return UTC
        case ast.Name("nan" | "inf" as name):
            return float(name)
        case ast.Constant() | ast.UnaryOp():
            return ast.literal_eval(node)
    raise ValueError
