"""A home battery, whose normal operation is its own self-consumption."""

from .device import Battery
from .model import Action, BatteryLimits, BatteryState, Force, Hardware, PowerRange

__all__ = [
    "Action",
    "Battery",
    "BatteryLimits",
    "BatteryState",
    "Force",
    "Hardware",
    "PowerRange",
]
