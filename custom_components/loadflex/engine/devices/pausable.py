"""The ability to pause a run that is under way."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple, Protocol

from ..model.status import Reason


@dataclass(frozen=True, slots=True)
class Pause:
    """A time for which a run is to stand still."""

    start: datetime
    end: datetime
    reason: Reason
    asked_for: datetime
    """The start that was asked for, which may have passed by then."""


class PausedPower(NamedTuple):
    """What a run would draw if it were not paused."""

    expected_kw: float
    """At the pause's start."""
    firm_kw: float
    """The least until the pause's end, whichever known programme is running."""


class Pausable(Protocol):
    """A device that cuts its plug for a booked time in the middle of a run."""

    @property
    def pauses(self) -> list[Pause]:
        """The pauses that are booked or under way, in order."""

    @property
    def longest_pause(self) -> timedelta:
        """What its owner allows."""

    @property
    def may_pause(self) -> bool:
        """Whether its owner allows pauses, and it is known to resume."""

    def pause_power(
        self, now: datetime, start: datetime, end: datetime
    ) -> PausedPower | None:
        """Return what a pause would take off, or None if it cannot be booked."""

    def book_pause(
        self, now: datetime, start: datetime, end: datetime, reason: Reason
    ) -> None:
        """Pause the run from a start until an end, or refuse and name the limit."""

    def cancel_pause(
        self, now: datetime, reason: Reason, start: datetime | None = None
    ) -> None:
        """Drop or end the pauses for a reason, or only the one asked for a start."""
