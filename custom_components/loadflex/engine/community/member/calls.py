"""Which of a community's calls a home takes up, and what it reports of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Final

from mashumaro import DataClassDictMixin

from ...devices.resource import NOTHING_KW, Event
from ...flexibility.activation import Activation, Order
from ...flexibility.survey import rounded_down
from ..messages import Call, CallReply

MOST_OPEN: Final = 4
"""The home's other activations stay free for its owner."""


class Progress(StrEnum):
    """How a call stands."""

    DECLINED = "declined"
    PROMISED = "promised"
    RUNNING = "running"
    DONE = "done"
    CANCELLED = "cancelled"


@dataclass(kw_only=True)
class Duty(DataClassDictMixin):
    """A call, and what has come of it."""

    call: Call
    progress: Progress | None = None
    """None until it is answered."""
    promised_kw: float = 0.0
    delivered_kwh: float | None = None

    @property
    def is_open(self) -> bool:
        """Whether devices are held for it, or will be."""
        return self.progress in (Progress.PROMISED, Progress.RUNNING)

    @property
    def event(self) -> Event:
        """What it asks for."""
        return Event(self.call.direction, self.call.start, self.call.end)


class Duties:
    """The host carries out what is `due`, ends what is `unwanted`, and has it noted."""

    def __init__(
        self, listed: dict[str, Duty], sender: str, keys: Iterable[str]
    ) -> None:
        self.listed = listed
        self._sender, self._keys = sender, tuple(keys)

    @property
    def replies(self) -> tuple[CallReply, ...]:
        """One for each call that has been answered."""
        return tuple(
            CallReply(key, each.promised_kw, each.delivered_kwh)
            for key, each in self.listed.items()
            if each.progress
        )

    @property
    def foremost(self) -> Duty | None:
        """The open one that starts first, or else the last that was answered."""
        answered = [each for each in self.listed.values() if each.progress]
        coming = [each for each in answered if each.is_open]
        if coming:
            return min(coming, key=lambda each: each.call.start)
        return answered[-1] if answered else None

    def take(self, calls: Iterable[Call]) -> list[Duty]:
        """Take the manager's list, and return the open ones that have left it."""
        before = dict(self.listed)
        self.listed.clear()
        for call in calls:
            self.listed.setdefault(call.id, before.pop(call.id, Duty(call=call)))
        return [each for each in before.values() if each.is_open]

    def due(self, now: datetime) -> list[Duty]:
        """Return the calls to try, and decline those that are stale or too many."""
        room = MOST_OPEN - sum(each.is_open for each in self.listed.values())
        found: list[Duty] = []
        for duty in self.listed.values():
            if duty.progress:
                continue
            call = duty.call
            timely = now <= call.reply_by and max(now, call.start) < call.end
            if timely and call.power_kw > NOTHING_KW and len(found) < room:
                found.append(duty)
            else:
                duty.progress = Progress.DECLINED
        return found

    def order(self, duty: Duty) -> Order:
        """Return what marks a call's activation, and confines it to shared devices."""
        return Order(self._sender, duty.call.id, self._keys)

    def own(
        self, activations: Iterable[Activation]
    ) -> Iterator[tuple[Order, Activation]]:
        """Yield the activations that are the community's."""
        for each in activations:
            if each.order and each.order.sender == self._sender:
                yield each.order, each

    def unwanted(self, activations: Iterable[Activation]) -> list[Activation]:
        """Return the open activations whose calls have been taken back."""
        return [
            each
            for order, each in self.own(activations)
            if not each.over and order.id not in self.listed
        ]

    def note(self, now: datetime, activations: Iterable[Activation]) -> None:
        """Take what has been promised and delivered from the home's activations."""
        for order, activation in self.own(activations):
            duty = self.listed.get(order.id)
            if duty and (duty.is_open or not activation.over):
                _note(now, duty, activation)


def _note(now: datetime, duty: Duty, activation: Activation) -> None:
    event = activation.event
    if activation.over:
        whole = event.end >= duty.call.end
        duty.progress = Progress.DONE if whole else Progress.CANCELLED
        duty.delivered_kwh = round(activation.delivered_kwh, 3)
        if event.start >= event.end:
            duty.promised_kw = 0.0
        return
    duty.progress = Progress.RUNNING if now >= event.start else Progress.PROMISED
    # What a device that dropped out leaves lacking is for other homes to give.
    if not activation.short:
        lacking_kw = activation.lacking_kw
        duty.promised_kw = activation.promised_kw
        if lacking_kw > NOTHING_KW:
            duty.promised_kw = rounded_down(activation.promised_kw - lacking_kw)
