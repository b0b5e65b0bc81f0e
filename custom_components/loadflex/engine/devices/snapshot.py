"""Copies a device, so that it can be read without changing it."""

from copy import copy
from dataclasses import fields, is_dataclass
from typing import Any, Final, cast

from ..learning.thermal import ThermalModel
from ..smartcode.thermal import ThermalService
from .base import Device
from .battery.balance import Balance
from .battery.store import Store
from .thermostatic import Learner
from .thermostatic.backstop import Backstop

_OWN_PARTS: Final = (
    Device,
    Store,
    Balance,
    Learner,
    ThermalModel,
    ThermalService,
    Backstop,
)


def snapshot[T](value: T, copies: dict[int, Any] | None = None) -> T:
    """Return a copy that another thread may read. What is frozen is shared."""
    copies = {} if copies is None else copies
    if id(value) in copies:
        return cast("T", copies[id(value)])
    if isinstance(value, list | dict):
        return copy(value)
    if isinstance(value, _OWN_PARTS):
        names = list(vars(value))
    elif is_dataclass(value) and type(value).__hash__ is None:
        names = [each.name for each in fields(value)]
    else:
        return value
    other = copies[id(value)] = copy(value)
    for name in names:
        setattr(other, name, snapshot(getattr(value, name), copies))
    return other
