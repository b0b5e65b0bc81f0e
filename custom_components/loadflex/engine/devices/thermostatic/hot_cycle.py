"""A tank's weekly hot cycle against legionella."""

from dataclasses import dataclass
from datetime import datetime
from typing import Final

from mashumaro import DataClassDictMixin

from ...model.daily import DailyWindow
from ...model.slices import DAY, HOUR, MINUTE
from ...planning.outlook import Outlook

_EVERY: Final = 7 * DAY
_HOLD: Final = 30 * MINUTE
_GIVE_UP_AFTER: Final = 6 * HOUR
_SLICES: Final = 8
_NEAR_ENOUGH: Final = 1.0


@dataclass(kw_only=True)
class HotCycle(DataClassDictMixin):
    """When the next one is due, and how far the present one has come."""

    due: datetime | None = None
    planned: datetime | None = None
    started: datetime | None = None
    hot_since: datetime | None = None

    @property
    def wake_at(self) -> datetime | None:
        """When it next changes by itself."""
        if self.started is None:
            return self.planned or self.due
        if self.hot_since:
            return self.hot_since + _HOLD
        return self.started + _GIVE_UP_AFTER

    def update(
        self, now: datetime, temperature: float | None, goal: float, *, may_run: bool
    ) -> bool:
        """Start, finish or give up. Return whether it has just given up."""
        self.due = self.due or now + DAY
        hot = temperature is not None and temperature >= goal - _NEAR_ENOUGH
        self.hot_since = (self.hot_since or now) if hot else None
        if self.hot_since and now >= self.hot_since + _HOLD:
            # A tank that got hot for any other reason needs no cycle either.
            self.due, self.planned, self.started = now + _EVERY, None, None
        elif not may_run:
            self.started = None
        elif self.started is None:
            self.started = now if now >= (self.planned or self.due) else None
        elif not hot and now >= self.started + _GIVE_UP_AFTER:
            # With no temperature to check, assume that it got hot in this time.
            failed = temperature is not None
            self.due = now + (DAY if failed else _EVERY)
            self.planned = self.started = None
            return failed
        return False

    def place(self, outlook: Outlook, window: DailyWindow) -> None:
        """Pick the cheapest two hours that start within 18 hours before it is due."""
        if self.due is None or self.started or outlook.now >= self.due:
            return
        last = outlook.index(self.due)
        if last + _SLICES > len(outlook):
            return
        inside = outlook.open_slices(window)
        starts = [
            first
            for first in range(last, outlook.index(self.due - 18 * HOUR) - 1, -1)
            if all(inside[first : first + _SLICES])
        ]
        best = min(
            starts,
            key=lambda first: round(sum(outlook.buy[first : first + _SLICES]), 9),
            default=None,
        )
        self.planned = None if best is None else outlook.edges[best]
