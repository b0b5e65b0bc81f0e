"""The one table of the kinds of device, and what each feature needs of them."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Final

from ..smartcode.classes import ApplianceClass
from .appliance.device import Appliance
from .appliance.forecast import of_appliance
from .appliance.load_control import ApplianceRules
from .base import Device
from .battery import Battery
from .battery.flexibility import standing_alone
from .battery.forecast import of_battery
from .battery.load_control import BatteryRules
from .charger import Charger
from .charger.flexibility import charger_resource
from .charger.forecast import of_charger
from .charger.load_control import ChargerRules
from .forecast import DeviceForecast, ForecastInputs
from .load_control import LoadControlRules
from .loads.curtailable import Curtailable
from .loads.flexibility import Curtailed, Started
from .loads.forecast import of_curtailable, of_generator, of_runtime
from .loads.generator import Generator
from .loads.load_control import CurtailableRules, GeneratorRules, RuntimeRules
from .loads.runtime import RuntimeDevice
from .movable import Movable
from .resource import Minutes, Resource
from .thermostatic import Thermostatic
from .thermostatic.flexibility import Heat
from .thermostatic.forecast import of_thermostatic
from .thermostatic.load_control import ThermostaticLoadRules


class Commitment(Enum):
    """How far ahead a device that plans for itself keeps to its plan."""

    HOUR = auto()
    NEXT_RUN = auto()
    ALL_RUNS = auto()


@dataclass(frozen=True, kw_only=True)
class Kind[DeviceT: Device[Any]]:
    """No field has a default, so that a new kind cannot forget one."""

    name: str
    """The type of its subentry."""
    device: type[DeviceT]
    resource: Callable[[DeviceT, Minutes], Resource[Any]]
    forecast: Callable[[DeviceT, ForecastInputs], DeviceForecast]
    load_control: Callable[[DeviceT], LoadControlRules[DeviceT]]
    smartcode_classes: tuple[ApplianceClass, ...]
    """It answers to all of them, and sends as the first."""
    commitment: Commitment


KINDS: Final[tuple[Kind[Any], ...]] = (
    Kind(
        name="appliance",
        device=Appliance,
        resource=Movable,
        forecast=of_appliance,
        load_control=ApplianceRules,
        smartcode_classes=(ApplianceClass.SCDSVC,),
        commitment=Commitment.ALL_RUNS,
    ),
    Kind(
        name="thermostatic",
        device=Thermostatic,
        resource=Heat,
        forecast=of_thermostatic,
        load_control=ThermostaticLoadRules,
        smartcode_classes=(ApplianceClass.THMSVC,),
        commitment=Commitment.HOUR,
    ),
    Kind(
        name="charger",
        device=Charger,
        resource=charger_resource,
        forecast=of_charger,
        load_control=ChargerRules,
        smartcode_classes=(ApplianceClass.CHACON,),
        commitment=Commitment.ALL_RUNS,
    ),
    Kind(
        name="battery",
        device=Battery,
        resource=standing_alone,
        forecast=of_battery,
        load_control=BatteryRules,
        smartcode_classes=(ApplianceClass.ENSTOR,),
        commitment=Commitment.HOUR,
    ),
    Kind(
        name="runtime",
        device=RuntimeDevice,
        resource=Started,
        forecast=of_runtime,
        load_control=RuntimeRules,
        smartcode_classes=(ApplianceClass.COMCON,),
        commitment=Commitment.NEXT_RUN,
    ),
    Kind(
        name="curtailable",
        device=Curtailable,
        resource=Curtailed,
        forecast=of_curtailable,
        load_control=CurtailableRules,
        smartcode_classes=(ApplianceClass.VARSVC, ApplianceClass.ETOSVC),
        commitment=Commitment.HOUR,
    ),
    Kind(
        name="generator",
        device=Generator,
        resource=Started,
        forecast=of_generator,
        load_control=GeneratorRules,
        smartcode_classes=(ApplianceClass.LENGEN,),
        commitment=Commitment.HOUR,
    ),
)


def kind_of(device: Device[Any]) -> Kind[Any]:
    """Return a device's row. A kind that has none is an error, and gets no default."""
    for kind in KINDS:
        if isinstance(device, kind.device):
            return kind
    raise LookupError(f"{type(device).__name__} has no row in the table of kinds")


def rules_of(device: Device[Any]) -> LoadControlRules[Any]:
    """Return what a device does for a Load Control Event."""
    return kind_of(device).load_control(device)
