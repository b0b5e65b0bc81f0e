"""Connects each kind of device in the engine to the entities that it wraps."""

from typing import Any, Final

from .appliance import ApplianceRunner
from .base import DeviceRunner, DeviceView, Host
from .battery import BatteryRunner
from .charger import ChargerRunner
from .curtailable import CurtailableRunner
from .generator import GeneratorRunner
from .runtime import RuntimeRunner
from .thermostatic import ThermostaticRunner

RUNNERS: Final[dict[str, type[DeviceRunner[Any]]]] = {
    "appliance": ApplianceRunner,
    "thermostatic": ThermostaticRunner,
    "charger": ChargerRunner,
    "battery": BatteryRunner,
    "runtime": RuntimeRunner,
    "curtailable": CurtailableRunner,
    "generator": GeneratorRunner,
}
"""By subentry type."""

__all__ = ["RUNNERS", "DeviceRunner", "DeviceView", "Host"]
