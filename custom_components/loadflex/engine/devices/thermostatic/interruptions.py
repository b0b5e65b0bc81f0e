"""How many interruptions there have been, and whether there may be another."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta, tzinfo
from typing import Final

from mashumaro import DataClassDictMixin

from ...model.daily import Period
from ...model.errors import RefusedError
from ...model.schedule import Schedule, Step, periods_of
from ...model.slices import MINUTE
from ...model.status import Reason
from .limits import ThermostaticLimits

OFF_UP_TO_KWH: Final = 0.001
LATE_TIMER: Final = timedelta(seconds=5)
"""An interruption that ended this late only delays the next, and does not bar it."""


def is_off(step: Step) -> bool:
    """Return whether a step is an interruption."""
    return step.energy_kwh is not None and step.energy_kwh <= OFF_UP_TO_KWH


def off_periods(schedule: Schedule | None) -> list[Period]:
    """Return a schedule's interruptions."""
    return periods_of(schedule, is_off)


@dataclass(frozen=True, kw_only=True)
class InterruptionLog(DataClassDictMixin):
    """The last interruption, and the number on its local day."""

    started: datetime | None = None
    ended: datetime | None = None
    running: bool = False
    day: date | None = None
    count: int = 0

    def count_on(self, day: date) -> int:
        """Return how many have started on a day."""
        return self.count if day == self.day else 0

    def free_from(self, limits: ThermostaticLimits) -> datetime | None:
        """Return when the minimum time between interruptions has passed."""
        return self.ended and self.ended + limits.min_interruption_distance

    def obstacle(
        self, start: datetime, limits: ThermostaticLimits, zone: tzinfo
    ) -> Reason | None:
        """Return why a new one may not start at an instant, if it may not."""
        if (
            self.count_on(start.astimezone(zone).date())
            >= limits.max_interruptions_per_day
        ):
            return Reason.DAILY_LIMIT
        free = self.free_from(limits)
        return Reason.TOO_SOON if free and start < free else None

    def begun(self, start: datetime, zone: tzinfo) -> InterruptionLog:
        """Return the log with a new one under way."""
        day = start.astimezone(zone).date()
        return InterruptionLog(
            started=start,
            ended=self.ended,
            running=True,
            day=day,
            count=self.count_on(day) + 1,
        )

    def over(self, end: datetime) -> InterruptionLog:
        """Return the log with none under way."""
        return replace(self, ended=end, running=False) if self.running else self


def check_interruptions(
    periods: list[Period],
    log: InterruptionLog,
    limits: ThermostaticLimits,
    zone: tzinfo,
    now: datetime,
) -> None:
    """Refuse interruptions that are too long, too close or too many."""
    longest = limits.max_interruption_duration
    for period in periods:
        start = max(period.start, now)
        if log.running and log.started and period.start <= now:
            start = log.started
        else:
            log = log.over(now)
            match log.obstacle(start + LATE_TIMER, limits, zone):
                case Reason.DAILY_LIMIT:
                    raise RefusedError(
                        "too_many_interruptions",
                        start=start,
                        limit=limits.max_interruptions_per_day,
                    )
                case Reason.TOO_SOON:
                    raise RefusedError(
                        "interruption_too_soon",
                        start=start,
                        minutes=limits.min_interruption_distance / MINUTE,
                        limit=log.free_from(limits) or start,
                    )
            log = log.begun(start, zone)
        if period.end - start > longest + LATE_TIMER:
            raise RefusedError(
                "interruption_too_long",
                start=start,
                minutes=(period.end - start) / MINUTE,
                limit=longest / MINUTE,
            )
        log = log.over(period.end)
