"""Keeps a manager's messages from crowding the home, or wearing its relays out."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Final

from ...engine.community.topics import TO_MEMBER, Kind
from ...engine.model.slices import EPOCH, MINUTE
from ..errors import LinkError, Trouble

BURST: Final = 200
SUSTAINED: Final = timedelta(seconds=2)
"""The least time between messages, in the long run."""
CHANGES: Final = 10
BETWEEN_CHANGES: Final = 5 * MINUTE
"""The same for the changes of one kind that are acted on. Each may switch a device."""


@dataclass
class _Allowance:
    """A token bucket."""

    burst: int
    interval: timedelta
    _owed: timedelta = timedelta()
    _counted_at: datetime = EPOCH

    def wait(self, now: datetime) -> timedelta:
        """Return how long it is until one more is allowed."""
        passed = max(now - self._counted_at, timedelta())
        self._owed, self._counted_at = max(self._owed - passed, timedelta()), now
        return max(self._owed - (self.burst - 1) * self.interval, timedelta())

    def spend(self, now: datetime) -> bool:
        """Count one more, if it is allowed."""
        if self.wait(now):
            return False
        self._owed += self.interval
        return True


class Inbox:
    """Each message replaces the last of its kind, so only that one is ever read."""

    def __init__(self) -> None:
        self._waiting: dict[Kind, bytes] = {}
        self._taken: dict[Kind, bytes] = {}
        self._messages = _Allowance(BURST, SUSTAINED)
        self._changes = {x: _Allowance(CHANGES, BETWEEN_CHANGES) for x in TO_MEMBER}

    def put(self, now: datetime, kind: Kind | None, payload: bytes) -> None:
        """Keep a message, or raise `LinkError` if there are too many."""
        if not self._messages.spend(now):
            raise LinkError(Trouble.BAD_ANSWER)
        if kind:
            self._waiting[kind] = payload

    def take(self, now: datetime) -> dict[Kind, bytes]:
        """Return what has come, but for the kinds that change too often."""
        due = {
            kind: payload
            for kind, payload in self._waiting.items()
            if kind not in self._changes
            or payload == self._taken.get(kind)
            or self._changes[kind].spend(now)
        }
        self._waiting = {k: x for k, x in self._waiting.items() if k not in due}
        self._taken |= due
        return due

    def seconds_to_next(self, now: datetime) -> float | None:
        """Return when to take what is held back, if anything is."""
        held = (x for kind, x in self._changes.items() if kind in self._waiting)
        return min((each.wait(now).total_seconds() for each in held), default=None)
