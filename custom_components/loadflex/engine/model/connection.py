"""What the grid connection allows, and what power costs beside energy."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from math import inf
from typing import Self

from mashumaro import DataClassDictMixin


@dataclass(frozen=True, slots=True, kw_only=True)
class Connection:
    """Limits on the power at the meter, and charges for it."""

    import_limit_kw: float = inf
    export_limit_kw: float = inf
    contracted_kw: float = inf
    excess_price: float = 0.0
    """The surcharge on each kWh that is drawn above the contracted power."""
    peak_price: float = 0.0
    """For each kW of the month's highest quarter hour."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PowerLimit(DataClassDictMixin):
    """A request, such as a grid operator's, to keep the home's import under a power."""

    limit_kw: float
    start: datetime
    end: datetime | None = None
    from_then_on: bool = False
    """Whether it was asked for with no start, and so is not tied to a time of day."""

    def after_step(self, step: timedelta) -> Self:
        """Return the limit, moved along with a jump of the system clock."""
        if not self.from_then_on:
            return self
        return replace(self, start=self.start + step, end=self.end and self.end + step)

    def touches(self, start: datetime, end: datetime) -> bool:
        """Return whether it holds at any time in a period."""
        return self.start < end and (self.end is None or start < self.end)
