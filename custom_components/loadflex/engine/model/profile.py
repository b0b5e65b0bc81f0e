"""What a run is expected to draw."""

from dataclasses import dataclass
from datetime import timedelta

from mashumaro import DataClassDictMixin


@dataclass(frozen=True, slots=True)
class Profile(DataClassDictMixin):
    """A run's energy in each slice, counted from its start.

    The mean prices a run. The long, high case guards deadlines and power limits,
    because the programme is not known when a run is held.
    """

    mean_kwh: tuple[float, ...]
    spread_kwh: tuple[float, ...]
    """The standard deviation of each slice of the mean."""
    duration: timedelta
    high_kwh: tuple[float, ...]
    """The long, high case. It has at least as many slices as the mean."""
    longest: timedelta
    runs: int = 0
    """How many measured runs it rests on: none for a type's typical profile."""
