"""What a charge has moved, against charging at once."""

from collections import defaultdict
from typing import Final

from ...model.schedule import Schedule, energy_steps
from ...model.slices import SLICE, slice_start
from ...money.savings import Shift
from .curve import EFFICIENCY
from .state import Visit

WEAR: Final = 0.05
"""What each kWh that a car gives back costs its battery."""


def shifts_of(visit: Visit) -> list[Shift]:
    """Return its measured energy, less the same gain in charge from plug-in on."""
    left = visit.tally.energy_kwh - visit.discharged_kwh / EFFICIENCY**2
    origin, extra = slice_start(visit.since), defaultdict(float, visit.slice_kwh)
    # Count energy that the car arrived with and gave back, as it was not free.
    extra[origin] -= min(left, 0.0)
    at_once = []
    for energy in visit.tally.slice_kwh:
        if left > 0:
            at_once.append(min(energy, left))
        left -= energy
    unheld = Schedule(visit.since, energy_steps(at_once))
    for index, energy in enumerate(unheld.energy_by_slice(origin)):
        extra[origin + index * SLICE] -= energy
    return [
        Shift(start, energy, visit.discharged_kwh * WEAR if start == origin else 0.0)
        for start, energy in sorted(extra.items())
    ]
