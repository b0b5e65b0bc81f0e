"""Each kind of device as a resource, and how one is held down for a time."""

from datetime import datetime
from typing import Any

import numpy as np

from ..devices.base import Device
from ..devices.battery import Battery
from ..devices.charger import Charger
from ..devices.curtailable import Curtailable
from ..devices.job import JobDevice
from ..devices.load import Load
from ..devices.load_runs import StartedLoad
from ..devices.thermostatic import Thermostatic
from ..grid import MINUTE
from ..schedule import Schedule
from .charging import Charging
from .heat import Heat
from .loads import Curtailed, Started
from .resource import Course, Direction, Event, Minutes, Resource, takes_part
from .runs import Movable
from .snapshot import allows
from .storage import Storage


def resource_of(device: Device[Any], minutes: Minutes) -> Resource[Any]:
    """Return a device as the matrix sees it. A battery is taken to stand alone."""
    if isinstance(device, Charger) and device.state.limits.use_ready_by:
        visit = device.state.visit
        return Charging(device, minutes, visit) if visit else Resource(device, minutes)
    if isinstance(device, Battery):
        return Storage(device, minutes, Course(*np.zeros((3, minutes.count))))
    kinds: tuple[tuple[Any, type[Resource[Any]]], ...] = (
        (Charger | JobDevice, Movable),
        (Thermostatic, Heat),
        (StartedLoad, Started),
        (Curtailable, Curtailed),
    )
    kind = next((each for type_, each in kinds if isinstance(device, type_)), Resource)
    return kind(device, minutes)


def held_down(  # noqa: PLR0913, PLR0917
    device: Device[Any],
    now: datetime,
    start: datetime,
    end: datetime,
    sender: str,
    share: float = 0.0,
) -> Schedule | None:
    """Return a schedule for a share of its power, for as long as its limits allow."""
    start = max(start, now)
    if not takes_part(device) or end <= start:
        return None
    resource = resource_of(device, Minutes(now, end))

    def tried(until: datetime) -> Schedule | None:
        schedule = resource.held_down(Event(Direction.UP, start, until, sender), share)
        return schedule if schedule and allows(device, now, schedule) else None

    if best := tried(end):
        return best
    kept, refused = 0, -((start - end) // MINUTE)
    while refused - kept > 1:
        middle = (kept + refused) // 2
        if found := tried(start + middle * MINUTE):
            best, kept = found, middle
        else:
            refused = middle
    return best


def measured_kw(device: Device[Any]) -> float | None:
    """Return what a device draws, as far as its sensor or its control tells."""
    if isinstance(device, Thermostatic):
        return device.learner.power_kw
    power_kw: float | None = getattr(device, "power_kw", None)
    if isinstance(device, Charger):
        return None if power_kw is None else device.flowing_kw
    if isinstance(device, Load) and device.level is not None:
        if power_kw is None or not device.level:
            power_kw = device.full_kw * device.level
        return power_kw * getattr(device, "sign", 1)
    return power_kw
