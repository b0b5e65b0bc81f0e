"""Which control types a device has, and what it is to a manager."""

from collections.abc import Callable
from functools import partial
from typing import Any, Final

from s2python.common import ControlType, RoleType

from ...devices.base import Device, Role
from ...devices.battery import Battery
from ...devices.charger import Charger
from ...devices.loads.curtailable import Curtailable
from ...devices.loads.load_runs import StartedLoad
from ...devices.thermostatic import Thermostatic
from .control import Control, Outbox
from .frbc import FillControl
from .modes import CurtailedModes, InterruptedModes, StartedModes
from .ombc import ModeControl
from .ppbc import ProfileControl
from .stores import BatteryStore, CarStore, HeatStore

PPBC: Final = ControlType.POWER_PROFILE_BASED_CONTROL
OMBC: Final = ControlType.OPERATION_MODE_BASED_CONTROL
FRBC: Final = ControlType.FILL_RATE_BASED_CONTROL
_ROLES: Final = {
    Role.LOAD: RoleType.ENERGY_CONSUMER,
    Role.STORAGE: RoleType.ENERGY_STORAGE,
    Role.GENERATOR: RoleType.ENERGY_PRODUCER,
}

type Controls = dict[ControlType, Callable[[str, Outbox], Control[Any]]]


def controls_of(device: Device[Any]) -> Controls:
    """Return how to begin each control type that it has now, the best first."""
    if isinstance(device, Battery):
        return {FRBC: partial(FillControl, BatteryStore(device))}
    if isinstance(device, StartedLoad):
        return {OMBC: partial(ModeControl, StartedModes(device))}
    if isinstance(device, Curtailable):
        return {OMBC: partial(ModeControl, CurtailedModes(device))}
    controls: Controls = {}
    if isinstance(device, Thermostatic):
        store = HeatStore(device)
        if device.learner.model.trusted and len(set(store.levels())) > 1:
            controls[FRBC] = partial(FillControl, store)
        return controls | {OMBC: partial(ModeControl, InterruptedModes(device))}
    if isinstance(device, Charger):
        splits = device.state.limits.use_ready_by
        if splits and device.hardware.has_soc and device.whole_kwh:
            controls[FRBC] = partial(FillControl, CarStore(device))
    return controls | {PPBC: partial(ProfileControl, device)}


def roles_of(device: Device[Any]) -> list[RoleType]:
    """Return what it does with electricity."""
    if isinstance(device, Charger) and device.hardware.discharge_kw:
        return [RoleType.ENERGY_CONSUMER, RoleType.ENERGY_STORAGE]
    return [_ROLES[device.role]]
