"""Each kind of device as a resource, and what it draws."""

from typing import Any

import numpy as np

from .appliance.job import JobDevice
from .base import Device
from .battery import Battery
from .battery.flexibility import Storage
from .charger import Charger
from .charger.flexibility import Charging
from .loads.curtailable import Curtailable
from .loads.flexibility import Curtailed, Started
from .loads.load_runs import StartedLoad
from .movable import Movable
from .resource import Course, Minutes, Resource
from .thermostatic import Thermostatic
from .thermostatic.flexibility import Heat


def resource_of(device: Device[Any], minutes: Minutes) -> Resource[Any]:
    """Return a device as the matrix sees it. A battery is taken to stand alone."""
    if isinstance(device, Charger) and device.state.limits.use_ready_by:
        visit = device.state.visit
        return Charging(device, minutes, visit) if visit else Resource(device, minutes)
    if isinstance(device, Battery):
        nothing = np.zeros(minutes.count)
        return Storage(device, minutes, Course(nothing, nothing, nothing), nothing > 0)
    kinds: tuple[tuple[Any, type[Resource[Any]]], ...] = (
        (Charger | JobDevice, Movable),
        (Thermostatic, Heat),
        (StartedLoad, Started),
        (Curtailable, Curtailed),
    )
    kind = next((each for type_, each in kinds if isinstance(device, type_)), Resource)
    return kind(device, minutes)
