"""A home as a member. It takes the manager's messages, and words its own."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from mashumaro import DataClassDictMixin

from ...flexibility.activation import Activation
from ...flexibility.survey import Matrix
from ...home import Home
from ...model.errors import RefusedError
from ...smartcode.unit import check_profile
from ..messages import (
    Calls,
    Costs,
    Earnings,
    Message,
    Presence,
    Replies,
    Schedules,
    State,
)
from ..topics import Kind
from .calls import Duties, Duty, Progress
from .offers import Offers, OffersState
from .sums import is_news, report_of, state_of


class Steering(StrEnum):
    """The most that the community asks of the home at present."""

    MANAGER_OFFLINE = "manager_offline"
    NOTHING = "nothing"
    COST_PROFILE = "cost_profile"
    SCHEDULES = "schedules"
    ACTIVATION = "activation"


@dataclass(kw_only=True)
class MemberState(DataClassDictMixin):
    """What a member remembers."""

    joined_at: datetime
    salt: str
    """A secret from which the offers' aliases are made."""
    costs: Costs | None = None
    offers: OffersState = field(default_factory=OffersState)
    duties: dict[str, Duty] = field(default_factory=dict)
    last_duty: Duty | None = None
    earnings: Earnings | None = None


class Member:
    """After `receive` and `release`, the host syncs the shared devices and plans."""

    def __init__(
        self,
        home: Home,
        state: MemberState,
        keys: Iterable[str],
        *,
        sender: str,
        shares_offers: bool,
    ) -> None:
        self.state = state
        self.manager_online = True
        self._home = home
        self._devices = {key: home.devices[key] for key in keys}
        self.offers = Offers(
            state.offers,
            self._devices if shares_offers else {},
            home.standstill,
            sender=sender,
            salt=state.salt,
        )
        self.duties = Duties(state.duties, sender, self._devices)
        self._told: State | None = None
        self._link_costs()

    def steering(self, now: datetime) -> Steering:
        """Return what the community does to the home."""
        if any(x.progress is Progress.RUNNING for x in self.state.duties.values()):
            return Steering.ACTIVATION
        if not self.manager_online:
            return Steering.MANAGER_OFFLINE
        if self.offers.followed:
            return Steering.SCHEDULES
        costs = self.state.costs
        steered = costs and now < costs.profile.end
        return Steering.COST_PROFILE if steered else Steering.NOTHING

    def receive(self, now: datetime, kind: Kind, payload: bytes) -> None:
        """Take a message, or raise `ProtocolError` and change nothing."""
        match kind:
            case Kind.MANAGER_PRESENCE:
                self.manager_online = bool(payload) and Presence.decode(payload).online
            case Kind.COSTS:
                self._take_costs(now, Costs.decode(payload) if payload else None)
            case Kind.SCHEDULES:
                schedules = Schedules.decode(payload) if payload else Schedules()
                self.offers.take(now, schedules.assignments)
            case Kind.CALLS:
                calls = Calls.decode(payload) if payload else Calls()
                for duty in self.duties.take(calls.calls):
                    duty.progress, self.state.last_duty = Progress.CANCELLED, duty
            case Kind.EARNINGS if payload:
                self.state.earnings = Earnings.decode(payload)

    def review(self, now: datetime, activations: Iterable[Activation]) -> None:
        """Note what has become of schedules and calls. No device is touched."""
        self.offers.review(now)
        self.duties.note(now, activations)
        self.state.last_duty = self.duties.foremost or self.state.last_duty

    def messages(self, now: datetime, matrix: Matrix | None) -> dict[Kind, Message]:
        """Return all that the home tells. Each stays the same until there is news."""
        offers = self.offers.listed(now)
        state = state_of(self._home, now, self._devices, offers, matrix)
        if self._told is None or is_news(self._told, state):
            self._told = state
        found: dict[Kind, Message] = {
            Kind.REPLIES: Replies(self.offers.refused, self.duties.replies),
            Kind.STATE: self._told,
        }
        if report := report_of(self._home, now, self.state.joined_at):
            found[Kind.REPORT] = report
        return found

    def release(self, now: datetime, kept: Container[str] = ()) -> None:
        """Free the devices from the community's plans, but for some."""
        self.offers.release(now, kept)
        unit = self._home.members.unit
        for key in self._devices:
            if key not in kept and key in unit.linked:
                del unit.linked[key]
                unit.state.grounds.pop(key, None)

    def _take_costs(self, now: datetime, costs: Costs | None) -> None:
        before = self.state.costs
        if costs:
            try:
                check_profile(now, costs.profile)
            except RefusedError:
                return
            # A broker that has crashed may bring an older one back.
            if costs == before or (before and costs.sent_at < before.sent_at <= now):
                return
        self.state.costs = costs
        self._link_costs()
        unit = self._home.members.unit
        for key, device in self._devices.items():
            if costs and costs.replan and key not in unit.state.own:
                unit.state.grounds.pop(key, None)
                device.break_commitment(now)

    def _link_costs(self) -> None:
        linked, costs = self._home.members.unit.linked, self.state.costs
        if costs:
            linked.update(dict.fromkeys(self._devices, costs.profile))
        else:
            for key in self._devices:
                linked.pop(key, None)
