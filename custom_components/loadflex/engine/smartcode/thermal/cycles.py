"""What is learned of a device's off-on cycles."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from statistics import median
from typing import Final

from mashumaro import DataClassDictMixin

_LEAST_CYCLES: Final = 3
_KEPT_CYCLES: Final = 5


@dataclass(frozen=True, slots=True, kw_only=True)
class Cycle(DataClassDictMixin):
    """From one switch-off to the next."""

    off: float
    on: float
    upper: float
    """The level at which it was switched on."""
    lower: float
    """The level at which it was switched off."""
    peak: float
    trough: float
    """The extremes, which lag takes past the two levels above."""
    rise: float
    """Degrees a minute, from clearly rising until it was switched on."""

    @property
    def duty(self) -> float:
        """The share of it in which the device was on."""
        return self.on / (self.off + self.on)


@dataclass(kw_only=True)
class CycleMemory(DataClassDictMixin):
    """The last cycles under bang-bang control, and the PI controller's sums."""

    cycles: list[Cycle] = field(default_factory=list)
    rises: list[float] = field(default_factory=list)
    """Of the last cycles, planned or not."""
    setting: float | None = None
    """The level that the thermostat was set to, if that is known."""
    upper_sum: float = 0.0
    lower_sum: float = 0.0

    def add(self, cycle: Cycle, *, planned: bool) -> None:
        """Learn from a cycle that nothing disturbed."""
        self.rises = [*self.rises, cycle.rise][-_KEPT_CYCLES:]
        if not planned:
            self.cycles = [*self.cycles, cycle][-_KEPT_CYCLES:]

    def forget(self) -> None:
        """Begin a new learning phase."""
        self.cycles, self.rises = [], []
        self.upper_sum = self.lower_sum = 0.0

    @property
    def learned(self) -> bool:
        """Whether the learning phase is over."""
        return len(self.cycles) >= _LEAST_CYCLES

    @property
    def thermostat(self) -> tuple[float, float]:
        """The levels at which it is usually switched off and on."""
        return _median_of(self.cycles, "lower"), _median_of(self.cycles, "upper")

    @property
    def normal(self) -> Cycle:
        """The usual cycle. Medians keep an opened door out of it."""
        usual = {
            each.name: _median_of(self.cycles, each.name) for each in fields(Cycle)
        }
        return Cycle(**usual | {"rise": median(self.rises)})


def _median_of(cycles: Sequence[Cycle], name: str) -> float:
    return float(median(getattr(cycle, name) for cycle in cycles))
