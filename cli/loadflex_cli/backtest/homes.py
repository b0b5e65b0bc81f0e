"""The devices of the three typical homes."""

from typing import Any

from custom_components.loadflex.engine.model.appliance_type import ApplianceType

from .rigs.appliance import ApplianceRig
from .rigs.base import Rig, Site
from .rigs.battery import BatteryRig
from .rigs.car import CarRig
from .rigs.pump import PumpRig
from .rigs.thermostat import RoomRig, TankRig
from .scenario import HomeKind


def rigs_of(site: Site) -> list[Rig[Any]]:
    """Return a home's devices. Each home has all that the one before has."""
    kind = site.scenario.home
    busy = 0.55 if kind is HomeKind.FLAT else 0.9
    rigs: list[Rig[Any]] = [
        ApplianceRig(site, ApplianceType.DISHWASHER, busy),
        ApplianceRig(site, ApplianceType.WASHING_MACHINE, busy),
        ApplianceRig(site, ApplianceType.TUMBLE_DRYER, busy),
    ]
    if kind is not HomeKind.FLAT:
        rigs += [CarRig(site), PumpRig(site), TankRig(site)]
    if kind is HomeKind.FULL:
        rigs += [RoomRig(site), BatteryRig(site)]
    return rigs
