"""How a device can be moved off its plan at this moment."""

from dataclasses import dataclass
from enum import IntEnum

from .status import Reason


class Harm(IntEnum):
    """What it costs the household when a device draws less. The least goes first."""

    STORAGE = 0
    CHARGING = 1
    RUNTIME = 2
    TEMPERATURE = 3
    COMFORT = 4
    FUEL = 5


@dataclass(frozen=True, slots=True, kw_only=True)
class Leeway:
    """The powers that a device could go to now, within all its limits."""

    power_kw: float
    """What it draws."""
    planned_kw: float
    """What it would draw if it were not nudged."""
    least_kw: float
    most_kw: float
    harm: Harm
    stepless_from_kw: float | None = None
    """From here to the most, any power can be set. If None, only the two ends."""
    urgent: bool = False
    """Whether its deadline or a person has it run, so that only the fuse limits it."""

    @property
    def rank(self) -> int:
        """Its place in the order of shedding, in which the urgent come last."""
        return self.harm + len(Harm) * self.urgent


@dataclass(frozen=True, slots=True)
class Nudge:
    """A power to go to, for a power limit or for spare solar power."""

    power_kw: float
    reason: Reason
    for_fuse: bool = False
    """Whether it protects the import limit, and so binds an urgent device too."""
