"""True time, what happens in it, and the tally. Times are seconds since 1970."""

from collections import Counter
from datetime import UTC, datetime, time, timedelta
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple
from zoneinfo import ZoneInfo

ZONE = ZoneInfo("Europe/Berlin")
MINUTE = 60
SLICE = 15 * MINUTE
HOUR = 60 * MINUTE
DAY = 24 * HOUR


class Breach(NamedTuple):
    check: str
    subject: str
    at: float
    detail: str

    def __str__(self):
        return f"{local(self.at):%F %T} {self.subject}: {self.check} {self.detail}"


def local(instant):
    return datetime.fromtimestamp(instant, ZONE)


def next_clock(instant, hour):
    """Return when the local clock next shows an hour."""
    day = local(instant).date()
    days = (day, day + timedelta(days=1))
    due = (datetime.combine(each, time(hour), ZONE).timestamp() for each in days)
    return next(each for each in due if each > instant)


def next_slice(instant):
    return (instant // SLICE + 1) * SLICE


class World:
    """Goes on whether or not Home Assistant runs, and whatever its clock says."""

    def __init__(self, start, *, trace=None):
        self.now = start
        self.skew = 0.0
        """How far Home Assistant's clock is ahead."""
        self.stepped_at = self.upset_at = -inf
        """When the clock was last stepped, and anything last struck the whole home."""
        self.limited_until = -inf
        """Until when a grid operator or a flexibility event may pause a charge."""
        self.hass = None
        self.up_since = inf
        self.died_at = None
        self.enabled = True
        self.things = []
        self.faults, self.occasions = Counter(), Counter()
        self.steps = 0
        self.breaches = []
        self.trace = trace
        self._events, self._order = [], count()
        self._judged_at = start

    def clock(self):
        return self.now + self.skew

    def utcnow(self):
        return datetime.fromtimestamp(self.now + self.skew, UTC)

    def after(self, seconds, action, *args):
        heappush(self._events, (self.now + seconds, next(self._order), action, args))

    def step(self, until):
        """Go on to the next event, and return whether the time was up before it."""
        event = None
        if self._events and self._events[0][0] <= until:
            event = heappop(self._events)
            until = event[0]
        self.now = max(until, self.now)
        # Nothing has moved since the last step, so this is the worst moment to look.
        if self.now - self._judged_at >= 1:
            self._judged_at = self.now
            self.steps += 1
            for thing in self.things:
                thing.judge()
        if event:
            event[2](*event[3])
        return event is None

    def strike(self, fault, detail=""):
        self.faults[fault] += 1
        self.note(f"! {fault} {detail}")

    def breach(self, check, subject, detail=""):
        self.breaches.append(Breach(check, subject, self.now, detail))
        self.note(f"BREACH {subject}: {check} {detail}")

    def note(self, text):
        if self.trace:
            clock = f" ({local(self.clock()):%F %T})" if self.skew else ""
            self.trace(f"{local(self.now):%d %T.%f}"[:-3] + f"{clock} {text}")
