"""Heating, cooling, hot water, fridges and freezers."""

from .cycling import CyclingThermostatic
from .device import Thermostatic
from .learner import Learner, Readings
from .limits import Hardware, ThermostaticLimits
from .plug import PlugThermostatic
from .setpoint import HoldTemperature, SetpointThermostatic, Thermostat
from .state import Learned, ThermostaticState

__all__ = [
    "CyclingThermostatic",
    "Hardware",
    "HoldTemperature",
    "Learned",
    "Learner",
    "PlugThermostatic",
    "Readings",
    "SetpointThermostatic",
    "Thermostat",
    "Thermostatic",
    "ThermostaticLimits",
    "ThermostaticState",
]
