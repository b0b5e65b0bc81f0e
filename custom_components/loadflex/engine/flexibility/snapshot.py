"""Looks at a device without changing it."""

from copy import copy
from dataclasses import fields, is_dataclass
from datetime import datetime
from typing import Any, Final, cast

from ..devices.base import Device
from ..devices.battery.balance import Balance
from ..devices.battery.store import Store
from ..devices.job import JobDevice
from ..devices.steered import SteeredDevice
from ..devices.thermostatic import Learner
from ..errors import RefusedError
from ..learning.thermal import ThermalModel
from ..schedule import Schedule
from ..smartcode.thermal import ThermalService
from ..validation import validated

_OWN_PARTS: Final = Device, Store, Balance, Learner, ThermalModel, ThermalService


def allows(device: Device[Any], now: datetime, schedule: Schedule) -> bool:
    """Return whether a device would accept a schedule."""
    if isinstance(device, SteeredDevice):
        return device.allows(now, schedule)
    if not isinstance(device, JobDevice) or (offer := device.open_offer) is None:
        return False
    try:
        validated(offer, schedule, now)
    except RefusedError:
        return False
    return True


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
