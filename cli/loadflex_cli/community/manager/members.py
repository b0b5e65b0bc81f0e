"""What the manager knows of each member, and how far it believes it."""

from dataclasses import dataclass, field
from datetime import datetime
from hashlib import blake2s
from math import inf

import numpy as np

from custom_components.loadflex.engine.community.messages import (
    Assignment,
    Call,
    CallReply,
    Calls,
    Costs,
    FirmMatrix,
    Message,
    Replies,
    Report,
    Schedules,
    State,
)
from custom_components.loadflex.engine.community.topics import ProtocolError
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.offer import Offer
from custom_components.loadflex.engine.model.slices import DAY, SLICE_HOURS
from custom_components.loadflex.engine.model.validation import LATE_ARRIVAL, validated
from custom_components.loadflex.engine.planning.simple.market import Floats

from .book import Book
from .slices import Slices


@dataclass(eq=False)
class Member:
    """The last message of each kind. All are frozen, so a copy is a snapshot."""

    name: str
    online: bool = False
    state: State | None = None
    replies: Replies = field(default_factory=Replies)
    report: Report | None = None
    schedules: Schedules = field(default_factory=Schedules)
    costs: Costs | None = None
    calls: Calls = field(default_factory=Calls)
    book: Book = field(default_factory=Book)
    heard: bool = False
    """Whether it has sent or withdrawn a state. If not, that may have been lost."""
    _load: tuple[object, Floats] | None = None

    @property
    def offers(self) -> tuple[Offer, ...]:
        """Those that it lists."""
        return self.state.offers if self.state else ()

    @property
    def assignments(self) -> dict[str, Assignment]:
        """By their offers' ids."""
        return {each.offer: each for each in self.schedules.assignments}

    @property
    def limits_kw(self) -> tuple[float, float]:
        """Its own, for import and for export."""
        state = self.state
        return (state.import_limit_kw, state.export_limit_kw) if state else (inf, inf)

    @property
    def steered(self) -> bool:
        """Whether it wants a cost profile."""
        return bool(self.state and self.state.steered)

    @property
    def matrix(self) -> FirmMatrix | None:
        """Its matrix, while it can be called."""
        return self.state.matrix if self.online and self.state else None

    @property
    def uncounted(self) -> list[Call]:
        """The calls that its state does not include yet."""
        counted = {each.call for each in self.book.promises if each.counted}
        return [each for each in self.calls.calls if each.id not in counted]

    def may_move(self, assignment: Assignment, now: datetime) -> bool:
        """Return whether an assignment may change. None does under a call."""
        called = any(x.end > now and self.held_kw(x) for x in self.calls.calls)
        return self.follows(assignment) and not (called or has_begun(assignment, now))

    def follows(self, assignment: Assignment) -> bool:
        """Return whether it has not refused an assignment."""
        return assignment.id not in self.replies.refused

    def reply_to(self, call: Call) -> CallReply | None:
        """Return its reply to a call, if it has given one."""
        return next((each for each in self.replies.calls if each.id == call.id), None)

    def held_kw(self, call: Call) -> float:
        """Return what it has promised of a call, or else has been asked."""
        reply = self.reply_to(call)
        noted = (each.power_kw for each in self.book.promises if each.call == call.id)
        return min(call.power_kw, reply.promised_kw if reply else inf, *noted)

    def base_kw(self, slices: Slices) -> Floats:
        """Return its base load, or zero if its state has expired."""
        if (state := self.state) is None or state.end <= slices.start:
            return np.zeros(slices.count)
        return slices.continued(state.start, state.base_kw)

    def plan_kw(self, slices: Slices) -> Floats:
        """Return its load plan."""
        if (state := self.state) is None:
            return np.zeros(slices.count)
        return slices.placed(state.start, state.plan_kw)

    def rest_kw(self, slices: Slices) -> Floats:
        """Return what it draws beside its offers."""
        return self.base_kw(slices) + self.plan_kw(slices)

    def offer_kw(self, offer: Offer, slices: Slices) -> Floats:
        """Return what an offer is expected to draw."""
        assigned = self.assignments.get(offer.id)
        followed = assigned.schedule if assigned and self.follows(assigned) else None
        return slices.power_of(followed or offer.baseline)

    def load_kw(self, slices: Slices) -> Floats:
        """Return what its meter is expected to show."""
        grounds = slices, self.state, self.schedules, self.replies
        if self._load is None or self._load[0] != grounds:
            offers = (self.offer_kw(each, slices) for each in self.offers)
            wanted_kw = sum(offers, self.rest_kw(slices))
            self._load = grounds, wanted_kw.clip(-self.limits_kw[1])
        return self._load[1]


def fits(offer: Offer, assignment: Assignment, now: datetime | None = None) -> bool:
    """Return whether an assignment keeps to an offer, and given a time, is in time."""
    try:
        validated(offer, assignment.schedule, now or assignment.start - offer.latency)
    except RefusedError:
        return False
    return True


def has_begun(assignment: Assignment, now: datetime) -> bool:
    """Return whether it is too late to move an assignment. Clocks differ a little."""
    return assignment.start <= now + LATE_ARRIVAL


def digest(*parts: object) -> str:
    """Return an id for some values, which is the same after a restart."""
    return blake2s(repr(parts).encode(), digest_size=8).hexdigest()


def check_believable(now: datetime, message: Message | None, limit_kw: float) -> None:
    """Refuse figures that no member's connection could carry, or a clock far ahead."""
    if isinstance(message, State | Report) and message.start > now + DAY:
        raise ProtocolError(
            f"start is {message.start:%Y-%m-%d}, which is more than a day ahead"
        )
    claims: dict[str, float] = {}
    if isinstance(message, Report):
        energies = (abs(each or 0.0) for each in message.energy_kwh)
        claims["energy_kwh"] = max(energies, default=0.0) / SLICE_HOURS
    elif isinstance(message, State):
        claims["base_kw"] = max(map(abs, message.base_kw))
        claims["plan_kw"] = max(map(abs, message.plan_kw))
        both_kw = np.add(message.base_kw, message.plan_kw)
        claims["base_kw with plan_kw"] = float(np.abs(both_kw).max())
        claims["offers"] = sum(
            max(max(each.max_kwh, -each.min_kwh) for each in offer.slices) / SLICE_HOURS
            for offer in message.offers
        )
        rows = message.matrix.up + message.matrix.down if message.matrix else ()
        claims["matrix"] = max(map(max, filter(None, rows)), default=0.0)
    for key, power_kw in claims.items():
        if power_kw > limit_kw:
            raise ProtocolError(
                f"{key} comes to {power_kw:.6g} kW, "
                f"but a member may have {limit_kw:.6g} kW at most"
            )
