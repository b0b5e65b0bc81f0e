"""What a replay found, and how three of them compare."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Final

# Of a saving below a cent, a share says nothing.
_LEAST_SAVING: Final = 0.01


class Control(StrEnum):
    """Who runs the home."""

    WITHOUT = "without_loadflex"
    WITH = "with_loadflex"
    FORESIGHT = "perfect_foresight"


@dataclass(kw_only=True)
class Outcome:
    """One replay, as measured on the twins. Only `booked` is the engine's word."""

    daily_cost: list[float] = field(default_factory=list)
    """The bill and the wear of each local day."""
    wear: float = 0.0
    import_kwh: float = 0.0
    export_kwh: float = 0.0
    deadlines: int = 0
    missed: list[str] = field(default_factory=list)
    """The device and the time of each missed deadline."""
    degree_hours: float = 0.0
    cold_showers: int = 0
    mean_room_temperature: float | None = None
    """In cold weather, which shows whether it saved by heating less."""
    booked: dict[str, float] = field(default_factory=dict)
    """What each device's savings sensor shows."""
    plans: int = 0
    failed_plans: int = 0
    """In how many the optimiser failed, and the simple plan took over."""
    power_kw: dict[str, list[float]] = field(default_factory=dict)
    """Each device's mean power in each slice."""

    @property
    def cost(self) -> float:
        """The bill and the wear."""
        return sum(self.daily_cost)

    @property
    def bill(self) -> float:
        """What the energy cost, less what export earned."""
        return self.cost - self.wear


@dataclass(frozen=True)
class Comparison:
    """The same home and period under each control."""

    outcomes: dict[Control, Outcome]

    def saving(self, control: Control) -> float:
        """Return what a control saved."""
        return self.outcomes[Control.WITHOUT].cost - self.outcomes[control].cost

    @property
    def share(self) -> float | None:
        """LoadFlex's part of what perfect foresight saves, if that saves anything."""
        most = self.saving(Control.FORESIGHT)
        return self.saving(Control.WITH) / most if most >= _LEAST_SAVING else None
