"""The times of day at which a thermostat changes its setpoint by itself."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo
from typing import Final

from mashumaro import DataClassDictMixin

from ...model.daily import Period, next_occurrence
from ...model.slices import DAY, HOUR, MINUTE

SAME_TIME: Final = 11 * MINUTE
"""A cloud that is polled every ten minutes can show a step that much later."""
REMEMBERED: Final = 15 * DAY
_AHEAD: Final = 6 * MINUTE
_KEPT: Final = 120


@dataclass(kw_only=True)
class Timetable(DataClassDictMixin):
    """Learns its steps: changes at the same time of day as on an earlier day."""

    changes: list[datetime] = field(default_factory=list)
    """When the setpoint changed, with no sign of who did it."""
    steps: list[datetime] = field(default_factory=list)
    """The last time that each step was seen."""

    def note_change(self, now: datetime, zone: tzinfo) -> bool:
        """Take a change, and return whether it recurs."""
        earlier = [each for each in self.changes if now - REMEMBERED < each <= now]
        recurs = any(
            now - each > 20 * HOUR and _same_time(each, now, zone) for each in earlier
        )
        self.changes = [*earlier[-_KEPT:], now.replace(microsecond=0)]
        if recurs:
            others = [each for each in self.steps if not _same_time(each, now, zone)]
            self.steps = [*others, self.changes[-1]]
        return recurs

    def next_pause(self, now: datetime, zone: tzinfo) -> Period | None:
        """Return the time around the next step, when the setpoint is left alone."""
        pauses = []
        for seen in self.steps:
            if not timedelta() <= now - seen < REMEMBERED:
                continue
            after = max(now - SAME_TIME, seen + HOUR)
            due = next_occurrence(after, seen.astimezone(zone).time(), zone)
            pauses.append(Period(due - _AHEAD, due + SAME_TIME))
        return min(pauses, key=lambda each: each.start, default=None)


def _same_time(one: datetime, other: datetime, zone: tzinfo) -> bool:
    first, second = (x.astimezone(zone).replace(tzinfo=None) for x in (one, other))
    return (first - second + SAME_TIME) % DAY <= 2 * SAME_TIME
