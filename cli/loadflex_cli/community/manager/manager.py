"""The community's manager: messages and time in, messages and settlements out."""

from collections.abc import Iterable, Mapping
from copy import copy
from datetime import datetime
from typing import Final, NamedTuple

from custom_components.loadflex.engine.community.messages import (
    MOST_SLICES,
    Activation,
    Bids,
    Calls,
    Costs,
    Earnings,
    FirmMatrix,
    Message,
    Outcome,
    Presence,
    Prices,
    Replies,
    Report,
    Schedules,
    State,
    Target,
)
from custom_components.loadflex.engine.community.messages.from_member import (
    MOST_DURATIONS,
    MOST_STARTS,
)
from custom_components.loadflex.engine.community.topics import (
    FROM_MEMBER,
    FROM_OPERATOR,
    Kind,
    Topics,
    checked_member,
)
from custom_components.loadflex.engine.model.slices import (
    DAY,
    EPOCH,
    SLICE,
    next_boundary,
    slice_start,
)

from . import books
from .activations import Dispatch, calls_by_activation, outcome, withdraw
from .bids import baseline_kw, hourly_bids, summed_matrix
from .book import Book
from .config import Config
from .ledger import RECONNECT_WITHIN, Ledger
from .market import Market, MarketTerms
from .members import Member, check_believable, fits
from .outbox import Outbox, Publication
from .round import Answers, Round
from .settlement import Settlement
from .slices import PER_DAY, Slices
from .status import Status, measured_kw, member_statuses
from .steering import Steering

_TYPES: Final[Mapping[Kind, type[Message]]] = {
    Kind.PRESENCE: Presence,
    Kind.STATE: State,
    Kind.REPLIES: Replies,
    Kind.REPORT: Report,
    Kind.SCHEDULES: Schedules,
    Kind.COSTS: Costs,
    Kind.CALLS: Calls,
    Kind.PRICES: Prices,
    Kind.TARGET: Target,
    Kind.ACTIVATION: Activation,
    Kind.OUTCOME: Outcome,
    Kind.KNOWN_PRICES: Prices,
    Kind.PLANNED: Target,
    Kind.BOOK: Book,
}


class Output(NamedTuple):
    """Store the settlements first, and then publish."""

    messages: list[Publication]
    settlements: list[Settlement]


class Manager:
    """It only listens until `resume`. From then on, call `advance` at `wake_at`."""

    def __init__(
        self,
        config: Config,
        settled: Iterable[str] = (),
        earned: Mapping[str, float] | None = None,
    ) -> None:
        self.wake_at: datetime | None = None
        self._config = config
        self._topics = Topics(config.community)
        self._members: dict[str, Member] = {}
        self._market = Market(config)
        self._dispatch = Dispatch(config)
        self._steering = Steering(config.gather)
        self._ledger = Ledger(config, self._market, settled, earned or {})
        self._outbox = Outbox(self._topics)
        self._round_at: datetime | None = None
        self._planning = False
        self._unnoted: set[str] = set()
        self._noted_slice = EPOCH

    def receive(self, now: datetime, topic: str, payload: bytes) -> None:
        """Take a message, or raise `ProtocolError` and change nothing."""
        if (address := self._topics.address(topic)) is None:
            return
        kind, name = address
        own = kind not in FROM_MEMBER and kind not in FROM_OPERATOR
        # Once it runs, its own messages are only echoes.
        if kind not in _TYPES or (own and self.wake_at):
            return
        message = _TYPES[kind].decode(payload) if payload else None
        if own:
            self._recover(now, kind, name, message)
        elif kind in FROM_OPERATOR:
            self._hear_operator(now, kind, name, message)
        else:
            check_believable(now, message, self._config.member_limit_kw)
            self._hear_member(now, kind, checked_member(name), message)

    def resume(self, now: datetime) -> None:
        """Begin, once the retained messages are in. Call it after each reconnection."""
        self._ledger.patient_until = now + RECONNECT_WITHIN
        self._outbox.repeat()
        self._noted_slice = EPOCH
        self.wake_at = self._round_at = now

    def advance(self, now: datetime) -> Output:
        """Do what is due."""
        if self.wake_at is None or now < self.wake_at:
            return Output([], [])
        members, terms = self._by_name(), self._market.terms(_coming(now))
        patient = now < self._ledger.patient_until
        self._note(now, terms, patient=patient)
        self._dispatch.advance(now, members, patient=patient)
        settlements = self._ledger.close(now, members)
        self._tell_outcomes(now, members)
        if terms:
            self._steering.turn(now, terms, members, baseline_kw(members, terms.slices))
        self._tell_operator(now, members)
        for member in members:
            self._tell_member(member)
        self.wake_at = self._next_wake(now, members)
        return Output(self._outbox.take(), settlements)

    def ask(self, now: datetime) -> Round | None:
        """Return a planning round, if one is due and none is being answered."""
        if self._planning or not self.wake_at or now < (self._round_at or now):
            return None
        self._round_at = next_boundary(now)
        members = [copy(each) for each in self._by_name() if each.state]
        start = next_boundary(now)
        ends = [
            (offer.latest_start - start) // SLICE + len(offer.slices)
            for member in members
            for offer in member.offers
        ]
        count = min(max([PER_DAY, *ends]), MOST_SLICES)
        if not ends or (terms := self._market.terms(Slices(start, count))) is None:
            return None
        self._planning = True
        return Round(now, terms, members)

    def adopt(self, now: datetime, answers: Answers) -> None:
        """Take those of a round's schedules that their offers still allow."""
        self._planning = False
        for name, assignments in answers.assignments.items():
            if (member := self._members.get(name)) is None:
                continue
            offers, old = {each.id: each for each in member.offers}, member.assignments
            new = [
                each
                for each in assignments
                if each != (was := old.get(each.offer))
                and each.offer in offers
                and fits(offers[each.offer], each, now)
                and (not was or member.may_move(was, now))
            ]
            if new:
                books.assign(now, member, new)
        self._wake(now)

    def status(self, now: datetime) -> Status:
        """Return what the operator is shown."""
        members = self._by_name()
        planned = self._planned(now, members)
        matrix, bids = self._flexibility(now, members)
        outcomes = {
            name: self._outbox.get(Kind.OUTCOME, name)
            for name in sorted(self._dispatch.activations)
        }
        measured = measured_kw(members, Slices(planned.start, PER_DAY))
        return Status(
            members=member_statuses(members),
            start=planned.start,
            planned_kw=planned.power_kw,
            measured_kw=measured + (None,) * PER_DAY,
            matrix=matrix,
            bids=bids,
            activations={k: x for k, x in outcomes.items() if isinstance(x, Outcome)},
        )

    def _by_name(self) -> list[Member]:
        """Return the members, so that nothing depends on who was heard first."""
        return [self._members[name] for name in sorted(self._members)]

    def _member(self, name: str) -> Member:
        if name not in self._members:
            self._members[name] = Member(name)
        return self._members[name]

    def _recover(
        self, now: datetime, kind: Kind, name: str, message: Message | None
    ) -> None:
        self._outbox.put(kind, name, message)
        if kind is Kind.SCHEDULES:
            self._member(name).schedules = _or(message, Schedules())
        elif kind is Kind.CALLS:
            self._member(name).calls = _or(message, Calls())
        elif kind is Kind.BOOK:
            self._member(name).book = _or(message, Book())
        elif isinstance(message, Costs):
            self._member(name).costs = message
        elif isinstance(message, Prices):
            self._market.take(now, message, newest=False)

    def _hear_operator(
        self, now: datetime, kind: Kind, name: str, message: Message | None
    ) -> None:
        if isinstance(message, Activation):
            self._dispatch.activations[name] = message
        elif kind is Kind.ACTIVATION:
            self._dispatch.activations.pop(name, None)
        elif kind is Kind.TARGET:
            self._market.target = message if isinstance(message, Target) else None
        elif not (isinstance(message, Prices) and self._market.take(now, message)):
            return
        self._changed(now, replan=kind is not Kind.ACTIVATION)
        self._wake(now)

    def _hear_member(
        self, now: datetime, kind: Kind, name: str, message: Message | None
    ) -> None:
        member = self._member(name)
        before = member.online, member.state, member.replies.refused
        if kind is Kind.PRESENCE:
            member.online = isinstance(message, Presence) and message.online
        elif kind is Kind.REPLIES:
            member.replies = _or(message, Replies())
        elif isinstance(message, Report):
            # Keep a report that is withdrawn, so that a member who leaves is settled.
            member.report = message
        elif kind is Kind.STATE:
            old = member.state.matrix if member.state else None
            member.state = message if isinstance(message, State) else None
            member.heard = True
            if self.wake_at and old and member.state and member.state.matrix != old:
                books.note_promises(member, counted=True)
        self._unnoted.add(name)
        after = member.online, member.state, member.replies.refused
        self._changed(now, replan=before != after)

    def _note(self, now: datetime, terms: MarketTerms | None, *, patient: bool) -> None:
        """Update the books of those with news, and each quarter hour all of them."""
        everyone = self._noted_slice != slice_start(now)
        for name in self._members if everyone else self._unnoted:
            if (member := self._members[name]).heard or not patient:
                books.update(now, member, terms)
        self._noted_slice, self._unnoted = slice_start(now), set()

    def _changed(self, now: datetime, *, replan: bool) -> None:
        """Act soon, so that a burst of messages is dealt with once."""
        soon = now + self._config.gather
        if replan:
            self._round_at = min(self._round_at or soon, soon)
        self._wake(soon)

    def _wake(self, at: datetime) -> None:
        if self.wake_at:
            self.wake_at = min(self.wake_at, at)

    def _next_wake(self, now: datetime, members: list[Member]) -> datetime:
        due = [
            next_boundary(now),
            slice_start(now) + self._config.report_within % SLICE,
            self._ledger.patient_until,
            self._round_at or now,
            self._steering.busy_until,
            *(
                call.reply_by
                for member in members
                for call in member.calls.calls
                if not member.reply_to(call)
            ),
        ]
        return min(each for each in due if each > now)

    def _tell_outcomes(self, now: datetime, members: list[Member]) -> None:
        calls, activations = calls_by_activation(members), self._dispatch.activations
        for name, activation in list(activations.items()):
            called = calls.get((name, activation.end), [])
            if activation.end + DAY <= now:
                del activations[name]
                self._outbox.clear(Kind.ACTIVATION, name)
            elif called or not self._ledger.has_settled(name, activation.end):
                self._outbox.put(Kind.OUTCOME, name, outcome(activation, called))
        for name in set(self._outbox.names(Kind.OUTCOME)) - activations.keys():
            self._outbox.clear(Kind.OUTCOME, name)
        for key, called in calls.items():
            if self._ledger.has_settled(*key):
                withdraw(called)

    def _tell_operator(self, now: datetime, members: list[Member]) -> None:
        self._outbox.put(Kind.BIDS, "", self._flexibility(now, members)[1])
        self._outbox.put(Kind.PLANNED, "", self._planned(now, members))
        self._outbox.put(Kind.KNOWN_PRICES, "", self._market.known(now))

    def _tell_member(self, member: Member) -> None:
        name, state, put = member.name, member.state, self._outbox.put
        if not member.steered:
            member.costs = None
        put(Kind.BOOK, name, None if member.book == Book() else member.book)
        assigned = member.schedules.assignments
        put(Kind.SCHEDULES, name, member.schedules if assigned else None)
        put(Kind.CALLS, name, member.calls if member.calls.calls else None)
        put(Kind.COSTS, name, member.costs)
        total = self._ledger.earned.get(name, 0.0)
        put(
            Kind.EARNINGS,
            name,
            Earnings(total, self._config.currency) if state else None,
        )

    def _flexibility(
        self, now: datetime, members: list[Member]
    ) -> tuple[FirmMatrix, Bids]:
        slices = Slices(next_boundary(now), MOST_SLICES)
        total_kw = baseline_kw(members, _coming(now))[1:]
        matrix = summed_matrix(self._config, members, slices, total_kw)
        return matrix, hourly_bids(self._config, matrix, total_kw)

    def _planned(self, now: datetime, members: list[Member]) -> Target:
        """Return a day either side of now. What has begun stays as it was planned."""
        slices = Slices(slice_start(now) - DAY, 2 * PER_DAY)
        planned = slices.placed(slice_start(now), baseline_kw(members, _coming(now)))
        if isinstance(old := self._outbox.get(Kind.PLANNED), Target):
            begun = slice(PER_DAY + 1 if any(old.power_kw) else PER_DAY)
            planned[begun] = slices.placed(old.start, old.power_kw)[begun]
        return Target(slices.start, tuple(planned.round(2).tolist()))


def _coming(now: datetime) -> Slices:
    """Return the present slice and all that a matrix can reach."""
    return Slices(slice_start(now), 1 + MOST_STARTS + MOST_DURATIONS)


def _or[T](message: object, default: T) -> T:
    return message if isinstance(message, type(default)) else default
