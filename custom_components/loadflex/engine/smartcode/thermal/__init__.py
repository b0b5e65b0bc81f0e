"""SmartCoDe's thermal service: plans each off-on cycle against a cost profile.

Inside, a level is a temperature that rises while the device rests, so that a heater
reads like a fridge. Lengths of time are minutes.
"""

from .controller import Bounds, Cost, CyclePlan
from .cycles import CycleMemory
from .service import ThermalService

__all__ = ["Bounds", "Cost", "CycleMemory", "CyclePlan", "ThermalService"]
