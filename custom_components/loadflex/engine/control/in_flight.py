"""The commands that were sent to an entity, and whose reports may yet come."""

from collections.abc import Callable
from math import inf

from .claim import Report, Value


class InFlight:
    """Commands arrive in their order, if at all."""

    def __init__(self) -> None:
        self._sent: list[tuple[Value, float]] = []

    def __bool__(self) -> bool:
        return bool(self._sent)

    @property
    def last_at(self) -> float:
        """When the last one was sent."""
        return self._sent[-1][1] if self._sent else -inf

    @property
    def values(self) -> list[Value]:
        """What they ask for."""
        return [value for value, _ in self._sent]

    def add(self, now: float, value: Value) -> None:
        """Note a command. A repeat has no report of its own."""
        if self._sent and self._sent[-1][0] == value:
            self._sent.pop()
        self._sent.append((value, now))

    def drop(self, unless: Callable[[Value], bool] = lambda _: False) -> None:
        """Stop waiting for all of them, or for some."""
        self._sent = [each for each in self._sent if unless(each[0])]

    def drop_older(self, than: float) -> list[Value]:
        """Stop waiting for the old ones, and return them."""
        old = [value for value, at in self._sent if at <= than]
        del self._sent[: len(old)]
        return old

    def would_change(self, report: Report, besides: Value | None = None) -> bool:
        """Return whether one of them would change what is shown."""
        return any(x != besides and not report.shows(x) for x, _ in self._sent)

    def answered(self, now: float, report: Report, *, exactly: bool) -> Value | None:
        """Tick off the command that a report answers, and those before it."""
        for index, (value, at) in enumerate(self._sent):
            if report.shows(value) or (not exactly and report.answers(value, now - at)):
                del self._sent[: index + 1]
                return value
        return None

    def convert(self, converted: Callable[[Value], Value]) -> None:
        """Put them in another unit."""
        self._sent = [(converted(value), at) for value, at in self._sent]
