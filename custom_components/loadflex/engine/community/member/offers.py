"""Which offers a community sees, and what its schedules do to the devices."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from hashlib import sha256
from typing import Any, Final

from mashumaro import DataClassDictMixin

from ...devices.base import Device, Role
from ...devices.charger import Charger
from ...devices.rank import Rank, may_replace
from ...formats.flexoffer.shapes import is_fixed
from ...model.errors import RefusedError
from ...model.offer import Offer, OfferState
from ...model.schedule import Schedule
from ...model.slices import boundaries, next_boundary
from ...model.status import Mode
from ...standstill import Standstill
from ..messages import Assignment, State
from ..messages.from_member import MOST_OFFERS
from ..topics import ProtocolError

_ALIAS_LENGTH: Final = 16


@dataclass(kw_only=True)
class Answer(DataClassDictMixin):
    """What came of an assignment."""

    key: str | None
    """The device, unless the offer was not on the list."""
    offer_id: str | None
    start: datetime
    end: datetime
    energy_kwh: float
    refusal: str | None = None


@dataclass(kw_only=True)
class OffersState(DataClassDictMixin):
    """What must outlast a restart."""

    answers: dict[str, Answer] = field(default_factory=dict)
    """By the ids of the assignments that the manager lists."""
    last: Answer | None = None
    own_starts: dict[str, datetime] = field(default_factory=dict)
    """When each device would start its run without a schedule."""


class Offers:
    """Lists runs and charges under aliases, and takes each assignment once.

    A battery, a heater or a light offers an hour with no word of what follows, so a
    manager would always take it. Those plan against the cost profile instead.
    """

    def __init__(
        self,
        state: OffersState,
        devices: Mapping[str, Device[Any]],
        standstill: Standstill,
        *,
        sender: str,
        salt: str,
    ) -> None:
        self.state = state
        self._devices, self._standstill = devices, standstill
        self._sender, self._salt = sender, salt
        self._withheld_until: dict[str, datetime] = {}

    @property
    def refused(self) -> tuple[str, ...]:
        """The ids of the assignments that are not followed."""
        return tuple(key for key, each in self.state.answers.items() if each.refusal)

    @property
    def followed(self) -> list[Device[Any]]:
        """The devices that have one of the community's schedules."""
        return [each for each in self._devices.values() if each.follows(self._sender)]

    def listed(self, now: datetime) -> dict[str, Offer]:
        """Return the offers that take a schedule, by their devices' keys."""
        found = {
            key: shape
            for key, device in self._devices.items()
            if now >= self._withheld_until.get(key, now)
            and (shape := self._shape(now, device))
        }
        return dict(list(found.items())[:MOST_OFFERS])

    def take(self, now: datetime, assignments: Iterable[Assignment]) -> None:
        """Follow what is new in the manager's list, and drop what has left it."""
        for device in self._devices.values():
            device.advance(now)
        state, before = self.state, self.state.answers
        keys = {offer.id: key for key, offer in self.listed(now).items()}
        state.answers = {}
        for each in assignments:
            key = keys.pop(each.offer, None)
            known = state.answers.get(each.id) or before.get(each.id)
            state.answers[each.id] = known or self._answer(now, each, key)
        withdrawn = {each.key for each in before.values()} & {*keys.values()}
        for device in self.followed:
            if device.id in withdrawn and not self._standstill.keeps(now, device):
                device.cancel_schedule(now)

    def review(self, now: datetime) -> None:
        """Note the schedules that a person, a limit or an event has overruled."""
        for answer in self.state.answers.values():
            device = self._devices.get(answer.key or "")
            if answer.refusal or now >= answer.end or self._keeps(now, device, answer):
                continue
            answer.refusal, self.state.last = "overruled", answer
            self._withhold(now, answer.key)

    def release(self, now: datetime, kept: Container[str] = ()) -> None:
        """Drop the community's schedules, except on the kept devices."""
        for device in self.followed:
            if device.id not in kept:
                device.cancel_schedule(now)

    def _keeps(self, now: datetime, device: Device[Any] | None, answer: Answer) -> bool:
        if device is None:
            return False
        offer, schedule = device.state.offer, device.state.schedule
        if schedule and device.follows(self._sender) and schedule.start == answer.start:
            return True
        # A run may well end sooner than it was expected to.
        over = (
            not offer or offer.id != answer.offer_id or offer.state is OfferState.DONE
        )
        return over and now >= answer.start

    def _answer(self, now: datetime, given: Assignment, key: str | None) -> Answer:
        offer = self._devices[key].open_offer if key else None
        answer = Answer(
            key=key,
            offer_id=offer.id if offer else None,
            start=given.start,
            end=given.end,
            energy_kwh=round(sum(given.energy_kwh), 3),
        )
        if key is None or offer is None:
            answer.refusal = "no_open_offer"
            return answer
        device, self.state.last = self._devices[key], answer
        schedule = Schedule(given.start) if is_fixed(offer) else given.schedule
        if self._standstill.keeps(now, device):
            answer.refusal = "activation_promised"
        else:
            try:
                device.accept(
                    now, replace(schedule, sender=self._sender), answering=True
                )
            except RefusedError as error:
                answer.refusal = error.code
        if answer.refusal:
            self._withhold(now, key)
        return answer

    def _withhold(self, now: datetime, key: str | None) -> None:
        """Show a device as fixed load for a while, so the manager plans around it."""
        if key:
            self._withheld_until[key] = next_boundary(now)

    def _shape(self, now: datetime, device: Device[Any]) -> Offer | None:
        offer = device.open_offer
        if (
            offer is None
            or offer.has_begun
            or device.role is Role.GENERATOR  # no offer tells what its fuel costs
            or not (is_fixed(offer) or isinstance(device, Charger))
            or not may_replace(Rank.YIELDING, device.state.schedule, self._sender)
        ):
            return None
        # Times are rounded to quarter hours, to hide when a button was pressed.
        starts = boundaries(offer.earliest_start, offer.latest_start)
        starts = [each for each in starts if offer.allows_start(each)]
        if not starts or starts[-1] < now:
            return None
        own_starts = self.state.own_starts
        if not device.has_outside_schedule:
            own_starts[device.id] = device.next_start or starts[0]
        own = own_starts.get(device.id, starts[0])
        waits = device.state.limits.mode is Mode.EXTERNAL
        shape = replace(
            offer,
            id=sha256(f"{self._salt}{offer.id}".encode()).hexdigest()[:_ALIAS_LENGTH],
            device_id="",
            created_at=starts[0],
            earliest_start=starts[0],
            latest_start=starts[-1],
            respond_by=offer.respond_by if waits else starts[-1],
            baseline=Schedule(
                min(starts, key=lambda each: abs(each - own)), offer.baseline.steps
            ),
            state=OfferState.OFFERED,
            parts=(),
        )
        return shape if _can_be_read(shape) else None


def _can_be_read(offer: Offer) -> bool:
    """Return whether an offer is valid. An invalid one voids the whole message."""
    start = next_boundary(offer.earliest_start)
    state = State(start=start, base_kw=(0.0,), plan_kw=(0.0,), offers=(offer,))
    try:
        State.decode(state.encode())
    except ProtocolError:
        return False
    return True
