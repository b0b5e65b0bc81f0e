"""The Load Control Events that a home has got, and which of them is in force."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import IntEnum
from typing import Final, NamedTuple

from mashumaro import DataClassDictMixin

from ..model.errors import RefusedError
from ..model.load_control import (
    DeviceClass,
    LoadControlEvent,
)
from ..model.slices import MINUTE

RANDOM_DELAY: Final = 30 * MINUTE
MAX_EVENTS: Final = 100

type Chance = Callable[[], float]
"""Draws a number from 0 to 1."""


class EventStatus(IntEnum):
    """The codes of Report Event Status."""

    RECEIVED = 0x01
    STARTED = 0x02
    OPTED_OUT = 0x04
    CANCELLED = 0x06
    SUPERSEDED = 0x07
    EXPIRED = 0xFB
    REJECTED = 0xFE


@dataclass(frozen=True, kw_only=True)
class Cancellation:
    """Cancels an event for some classes, or with no id all events."""

    event_id: int | None = None
    device_class: int = 0xFFFF
    group: int = 0
    randomize_end: bool = False


class Report(NamedTuple):
    """What has become of a message."""

    status: EventStatus
    start: datetime | None = None
    end: datetime | None = None
    reason: str | None = None


@dataclass(kw_only=True)
class Booking(DataClassDictMixin):
    """An event with the times at which this home takes part."""

    event: LoadControlEvent
    issued_start: datetime
    start: datetime
    ends: dict[str, datetime]
    """For each class by name, since a class can be cancelled or superseded alone."""
    fate: EventStatus | None = None
    """Why it ends early for all of its classes, if it does."""
    opted_out: list[str] = field(default_factory=list)
    """The devices that a person has taken out of it."""

    @property
    def issued_end(self) -> datetime:
        """Its end before randomisation."""
        return self.issued_start + self.event.duration

    def end_for(self, classes: int) -> datetime:
        """Return when it ends for some classes: at its start, if it is not for them."""
        ends = (self.ends.get(name, self.start) for name in _names(classes))
        return max([self.start, *ends])

    def cut(self, classes: int, end: datetime, fate: EventStatus) -> None:
        """End it early for some classes."""
        named = self.ends.keys() & _names(classes)
        for name in named:
            self.ends[name] = min(self.ends[name], end)
        if named and max(self.ends.values()) <= end:
            self.fate = self.fate or fate

    def report(self, now: datetime) -> Report:
        """Return how it stands."""
        going = EventStatus.RECEIVED if now < self.start else EventStatus.STARTED
        end = self.end_for(self.event.device_class)
        return Report(self.fate or going, self.start, end)


@dataclass
class EventBook(DataClassDictMixin):
    """The events that have not yet run out, in the order of their arrival."""

    bookings: list[Booking] = field(default_factory=list)

    def receive(self, now: datetime, event: LoadControlEvent, chance: Chance) -> Report:
        """Book an event. It supersedes those for the same time and classes."""
        self.forget_past(now)
        known = self._find(event.event_id)
        # One for "now" that was ended early can only be meant anew.
        if known and known.event == event and (event.start or not known.fate):
            return known.report(now)
        start = issued = event.start or now
        end = issued + event.duration
        if end <= now:
            return Report(EventStatus.EXPIRED, start, end)
        others = [each for each in self.bookings if each is not known]
        if len(others) >= MAX_EVENTS:
            raise RefusedError("too_many_events", limit=MAX_EVENTS)
        if event.randomize_start:
            start += _delay(chance, min(RANDOM_DELAY, event.duration / 2))
        for other in others:
            if other.issued_start < end and issued < other.issued_end:
                # One that has begun goes on until the new one takes over.
                until = max(start, now) if other.start <= now else other.start
                other.cut(event.device_class, until, EventStatus.SUPERSEDED)
        if event.randomize_end:
            end += _delay(chance, RANDOM_DELAY)
        ends = dict.fromkeys(_names(event.device_class), end)
        booking = Booking(event=event, issued_start=issued, start=start, ends=ends)
        self.bookings = [*others, booking]
        return booking.report(now)

    def cancel(self, now: datetime, cancel: Cancellation, chance: Chance) -> Report:
        """End an event, or all of them."""
        self.forget_past(now)
        bookings = self.bookings
        if cancel.event_id is not None:
            known = self._find(cancel.event_id)
            if not known or not known.event.device_class & cancel.device_class:
                return Report(EventStatus.REJECTED, reason="unknown_event")
            bookings = [known]
        delay = _delay(chance, RANDOM_DELAY) if cancel.randomize_end else timedelta()
        for each in bookings:
            end = now + delay if each.start <= now else each.start
            each.cut(cancel.device_class, end, EventStatus.CANCELLED)
        return Report(EventStatus.CANCELLED)

    def in_force(self, now: datetime, classes: int) -> Booking | None:
        """Return the event that a device of some classes follows: the latest."""
        live = (x for x in self.bookings[::-1] if x.start <= now < x.end_for(classes))
        return next(live, None)

    def next_shed(self, now: datetime, classes: int) -> Booking | None:
        """Return the first event ahead that asks some classes to be off."""
        ahead = (
            each
            for each in self.bookings
            if now < each.start < each.end_for(classes) and each.event.off_share()
        )
        return min(ahead, key=lambda each: each.start, default=None)

    def next_change(self, now: datetime) -> datetime | None:
        """Return when an event next starts, ends or runs out."""
        edges = (
            at
            for each in self.bookings
            for at in (each.start, each.issued_end, *each.ends.values())
        )
        return min((at for at in edges if at > now), default=None)

    def forget_past(self, now: datetime) -> None:
        """Drop the events that have run out, which frees their ids."""
        self.bookings = [
            each
            for each in self.bookings
            if now < max([each.issued_end, *each.ends.values()])
        ]

    def _find(self, event_id: int) -> Booking | None:
        return next((x for x in self.bookings if x.event.event_id == event_id), None)


def is_for_group(addressed: int, own: int) -> bool:
    """Return whether a message is for a home. On either side, 0 means all groups."""
    return not addressed or not own or addressed == own


def _names(classes: int) -> list[str]:
    return [str(each.name) for each in DeviceClass if each & classes]


def _delay(chance: Chance, longest: timedelta) -> timedelta:
    return timedelta(seconds=round(chance() * longest.total_seconds()))
