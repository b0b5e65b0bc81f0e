"""What is expected to come of a device's plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from ..money.savings import Shift
from ..planning.outlook import Outlook


@dataclass(frozen=True, kw_only=True)
class Temperatures:
    """A temperature, its band, and where it is at the start of each slice."""

    current: float | None
    lowest: float | None
    highest: float | None
    predicted: Sequence[float] | None


@dataclass(frozen=True, kw_only=True)
class Charges:
    """States of charge from 0 to 1, predicted for the start of each slice."""

    current: float | None
    target: float
    predicted: Sequence[float] | None


@dataclass(frozen=True, kw_only=True)
class DeviceForecast:
    """The forecast for the present run, charge or steering, or else for the next."""

    done_by: datetime | None = None
    deadline: datetime | None = None
    at_risk: bool = False
    shifts: Sequence[Shift] = ()
    """The shifted energy that will count for the savings, if all goes as expected."""
    booked: float = 0.0
    """The part of its saving that has been counted already."""
    temperatures: Temperatures | None = None
    charges: Charges | None = None


class ForecastInputs(Protocol):
    """The home's coming slices, if every device does as it expects."""

    @property
    def outlook(self) -> Outlook:
        """Prices and weather."""

    @property
    def power_kw(self) -> Mapping[str, Sequence[float]]:
        """What each device draws."""

    @property
    def grid_kw(self) -> Sequence[float]:
        """What the meter shows."""
