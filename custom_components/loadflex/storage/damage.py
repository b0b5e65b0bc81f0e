"""Tells stored data that can be used from that which cannot."""

from dataclasses import fields, is_dataclass
from datetime import datetime
from math import isfinite
from pathlib import Path
from typing import Any, Final

from homeassistant.util.json import json_loads_object

from ..engine.devices.base import Limits
from ..engine.model.errors import RefusedError

DAMAGE: Final = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RefusedError,
    TypeError,
    ValueError,
)
"""What is raised by code that is given data of the wrong shape."""


def stored_version(path: Path) -> tuple[int, int] | None:
    """Return a file's major and minor version, or None if there is no file."""
    try:
        content = json_loads_object(path.read_bytes())
    except FileNotFoundError:
        return None
    major, minor = content["version"], content.get("minor_version", 1)
    if type(major) is not int or type(minor) is not int or min(major, minor) < 1:
        raise ValueError(f"{major!r}.{minor!r} is no version")
    if not isinstance(content["data"], dict):
        raise TypeError("its data is no object")
    return major, minor


def check_record(record: object, data: dict[str, Any]) -> None:
    """Refuse what parsing lets through, and would spoil every later decision."""
    if is_dataclass(record) and not any(each.name in data for each in fields(record)):
        raise ValueError("it has none of its fields")
    _check_value(record)


def _check_value(value: object) -> None:
    match value:
        case float() if not isfinite(value):
            raise ValueError(f"{value} is no finite number")
        case datetime() if value.tzinfo is None:
            raise ValueError(f"{value} has no time zone")
        case float() | int() | str() | datetime() | None:
            return
        case dict():
            _check_value([*value.items()])
        case list() | tuple():
            for each in value:
                _check_value(each)
        case _ if is_dataclass(value):
            _check_value([getattr(value, each.name) for each in fields(value)])
            if isinstance(value, Limits):
                value.check()
