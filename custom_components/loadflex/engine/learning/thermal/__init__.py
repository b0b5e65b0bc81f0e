"""Learns how a room, a tank or a fridge warms and cools."""

from .dynamics import Dynamics
from .history import ThermalSample
from .memory import ModelState, ThermalMemory
from .model import ThermalModel
from .prior import ThermalPrior, ThermostaticType

__all__ = [
    "Dynamics",
    "ModelState",
    "ThermalMemory",
    "ThermalModel",
    "ThermalPrior",
    "ThermalSample",
    "ThermostaticType",
]
