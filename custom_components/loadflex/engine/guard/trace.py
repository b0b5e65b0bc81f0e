"""The grid's recent power, and what it will be once the guard's commands act."""

from collections import deque
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import inf
from typing import Final

from ..model.slices import EPOCH, MINUTE

SETTLING: Final = MINUTE / 2
"""How long a car takes to follow. Only a later reading shows that it did not."""
_BUCKET: Final = MINUTE / 4
_KEPT: Final = 10 * MINUTE
_SEEN_KW: Final = 0.1


@dataclass(slots=True)
class _Bucket:
    start: datetime
    low: float
    high: float
    last: float


class Trace:
    """The last minutes of a power, as they would have been with the present nudges."""

    def __init__(self) -> None:
        self._buckets: deque[_Bucket] = deque(maxlen=_KEPT // _BUCKET)

    def clear(self) -> None:
        """Forget everything."""
        self._buckets.clear()

    def add(self, now: datetime, power_kw: float) -> None:
        """Take a value, which holds until the next."""
        buckets = self._buckets
        if buckets and now - (bucket := buckets[-1]).start < _BUCKET:
            bucket.low = min(bucket.low, power_kw)
            bucket.high = max(bucket.high, power_kw)
            bucket.last = power_kw
        else:
            buckets.append(_Bucket(now, power_kw, power_kw, power_kw))

    def shift(self, change_kw: float) -> None:
        """Shift the past values, for a device that now draws more or less."""
        for bucket in self._buckets:
            bucket.low += change_kw
            bucket.high += change_kw
            bucket.last += change_kw

    def high(self, now: datetime, span: timedelta) -> float:
        """Return the highest of a span, which is infinite until all of it was seen."""
        if not self._buckets or self._buckets[0].start > now - span:
            return inf
        return max(each.high for each, _ in self._within(now, span))

    def low(self, now: datetime, span: timedelta) -> float:
        """Return the lowest that was seen in a span."""
        return min(each.low for each, _ in self._within(now, span))

    def mean(self, now: datetime, span: timedelta) -> float:
        """Return the mean of what was seen in a span."""
        parts = self._within(now, span)
        if not (seconds := sum(held for _, held in parts)):
            return parts[0][0].last
        return sum(each.last * held for each, held in parts) / seconds

    def _within(self, now: datetime, span: timedelta) -> list[tuple[_Bucket, float]]:
        parts, start, end = [], now - span, now
        for bucket in reversed(self._buckets):
            parts.append((bucket, (end - max(bucket.start, start)).total_seconds()))
            if (end := bucket.start) <= start:
                break
        return parts


class Underway:
    """The change that commands will make, and that the meter has not shown yet."""

    def __init__(self) -> None:
        self.change_kw = 0.0
        self._from_kw = self._unseen_kw = self._shown_kw = 0.0
        self._due = EPOCH

    def clear(self) -> None:
        """Forget the expected change."""
        self.change_kw = self._unseen_kw = 0.0

    def expect(self, now: datetime, change_kw: float) -> None:
        """Add a command's effect."""
        self.change_kw = self._unseen_kw = self._unseen_kw + change_kw
        self._from_kw, self._due = self._shown_kw, now + SETTLING

    def settled(self, grid_kw: float, reported_at: datetime) -> float:
        """Return what a reading will be once the commands have acted."""
        self._shown_kw = grid_kw
        if change := self.change_kw:
            left = change - (grid_kw - self._from_kw)
            self._unseen_kw = min(max(left, min(change, 0.0)), max(change, 0.0))
            if abs(self._unseen_kw) < _SEEN_KW or reported_at >= self._due:
                self.clear()
        return grid_kw + self._unseen_kw
