"""A charger for a car, a bike or a robot."""

from .device import Charger
from .state import Charge, ChargerLimits, ChargerState, Hardware

__all__ = ["Charge", "Charger", "ChargerLimits", "ChargerState", "Hardware"]
