"""Keeps a manager's messages from crowding the home."""

from datetime import datetime, timedelta
from typing import Final

from ...engine.community.topics import Kind
from ...engine.grid import EPOCH
from ..errors import LinkError, Trouble

BURST: Final = 200
SUSTAINED: Final = timedelta(seconds=2)
"""The least time between messages, in the long run."""


class Inbox:
    """Each message replaces the last of its kind, so only that one is ever read."""

    def __init__(self) -> None:
        self._latest: dict[Kind, bytes] = {}
        self._allowance = float(BURST)
        self._counted_at = EPOCH

    def put(self, now: datetime, kind: Kind | None, payload: bytes) -> None:
        """Keep a message, or raise `LinkError` if there are too many."""
        regained = max((now - self._counted_at) / SUSTAINED, 0.0)
        self._allowance, self._counted_at = min(self._allowance + regained, BURST), now
        if self._allowance < 1:
            raise LinkError(Trouble.BAD_ANSWER)
        self._allowance -= 1
        if kind:
            self._latest[kind] = payload

    def take(self) -> dict[Kind, bytes]:
        """Return what has come since the last time."""
        taken, self._latest = self._latest, {}
        return taken
