"""Which control types a device has, and what it is to a manager."""

from collections.abc import Callable
from functools import partial
from typing import Any, Final

from s2python.common import ControlType, RoleType

from ...devices.base import Device, Role
from ...devices.charger import Charger
from ...devices.kinds import kind_of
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


def _of_thermostatic(device: Thermostatic) -> Controls:
    store, controls = HeatStore(device), {}
    if device.learner.model.trusted and len(set(store.levels())) > 1:
        controls[FRBC] = partial(FillControl, store)
    return {**controls, OMBC: partial(ModeControl, InterruptedModes(device))}


def _of_charger(device: Charger) -> Controls:
    fills = not device.moves_whole and device.hardware.has_soc and device.whole_kwh
    controls = {FRBC: partial(FillControl, CarStore(device))} if fills else {}
    return {**controls, PPBC: partial(ProfileControl, device)}


CONTROLS: Final[dict[str, Callable[[Any], Controls]]] = {
    "appliance": lambda x: {PPBC: partial(ProfileControl, x)},
    "thermostatic": _of_thermostatic,
    "charger": _of_charger,
    "battery": lambda x: {FRBC: partial(FillControl, BatteryStore(x))},
    "runtime": lambda x: {OMBC: partial(ModeControl, StartedModes(x))},
    "curtailable": lambda x: {OMBC: partial(ModeControl, CurtailedModes(x))},
    "generator": lambda x: {OMBC: partial(ModeControl, StartedModes(x))},
}
"""By kind. It stands apart from the table of kinds, so that s2-python loads late."""


def controls_of(device: Device[Any]) -> Controls:
    """Return how to begin each control type that it has now, the best first."""
    return CONTROLS[kind_of(device).name](device)


def roles_of(device: Device[Any]) -> list[RoleType]:
    """Return what it does with electricity."""
    if isinstance(device, Charger) and device.hardware.discharge_kw:
        return [RoleType.ENERGY_CONSUMER, RoleType.ENERGY_STORAGE]
    return [_ROLES[device.role]]
