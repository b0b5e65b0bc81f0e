"""Which offers the manager has, and what its answers do to the devices."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from homeassistant.exceptions import ServiceValidationError
from homeassistant.util import dt as dt_util
from mashumaro import DataClassDictMixin

from ...engine.devices.rank import Rank, may_replace
from ...engine.formats.flexoffer import Dialect
from ...engine.formats.flexoffer.shapes import fitted, is_same, renews_offers, shape_of
from ...engine.formats.flexoffer.values import Part
from ...engine.formats.native import local_time
from ...engine.model.errors import RefusedError
from ...engine.model.offer import Offer, OfferState, offer_id
from ...engine.model.schedule import Schedule
from ...engine.model.slices import SLICE
from ...engine.model.status import Mode, Reason
from ...runners import DeviceRunner


@dataclass
class Sent(DataClassDictMixin):
    """An offer as the manager knows it, which can be neither changed nor withdrawn."""

    shape: Offer
    seen: Schedule
    """The manager's last schedule. At first it is the default, which is no answer."""
    need: str
    """The id of the device's own offer. A shape that replaces another has a new one."""
    arrived: bool = False
    rejected: bool = False
    unreadable: bool = False

    @property
    def covers_until(self) -> datetime:
        """When the manager takes it to be over, as far as the offer allows."""
        start = self.shape.start_from(self.seen.start)
        return start + len(self.shape.slices) * SLICE

    def is_spent(self, now: datetime, offer: Offer) -> bool:
        """Return whether a run that still waits can no longer follow this offer."""
        start = self.seen.start
        ruled_out = self.shape.allows_start(start) and not offer.allows_start(start)
        return ruled_out or now > self.shape.latest_start


class SentOffers:
    """Keeps one sent offer for each need, and takes each new schedule once."""

    def __init__(
        self,
        sent: dict[str, Sent],
        shared: Mapping[str, DeviceRunner[Any]],
        sender: str,
        report: Callable[[dict[str, Any]], None],
    ) -> None:
        self.sent = sent
        self._shared = shared
        self._sender = sender
        self._report = report

    def waiting(self, now: datetime) -> list[str]:
        """Return the offers that a schedule may still come for. Forget what is over."""
        for key, each in list(self.sent.items()):
            runner = self._shared.get(each.shape.device_id)
            offer = runner.device.state.offer if runner else None
            over = now > each.shape.latest_start + each.shape.baseline.duration
            if runner is None or (over and not (offer and offer.id == each.need)):
                del self.sent[key]
        return [
            key
            for key, each in self.sent.items()
            if not each.rejected and now <= each.shape.latest_start
        ]

    def unsent(self, key: str, now: datetime) -> Offer | None:
        """Return a device's open offer, if the manager has none for the same need."""
        device = self._shared[key].device
        offer: Offer | None = device.open_offer
        if (
            offer is None
            or offer.has_begun
            or not may_replace(Rank.YIELDING, device.state.schedule)
            or device.reason is Reason.PLANNING
        ):
            return None
        if known := self._standing(offer.id):
            if not known.arrived:
                return replace(offer, id=known.shape.id)
            if renews_offers(device) or not known.is_spent(now, offer):
                return None
            return replace(offer, id=offer_id(known.shape.id, offer.created_at, 0))
        overlaps = renews_offers(device) and any(
            each.arrived
            and each.shape.device_id == key
            and offer.earliest_start < each.covers_until
            for each in self.sent.values()
        )
        return None if overlaps else offer

    def shape(self, key: str, now: datetime) -> Offer | None:
        """Return what to send for a device, if there is anything."""
        offer = self.unsent(key, now)
        return offer and shape_of(self._shared[key].device, offer, now)

    def note(self, shape: Offer) -> Sent:
        """Record an offer that is about to be sent. It replaces the need's last."""
        offer = self._shared[shape.device_id].device.state.offer
        need = offer.id if offer else shape.id
        if known := self._standing(need):
            del self.sent[known.shape.id]
        sent = self.sent[shape.id] = Sent(shape, shape.baseline, need)
        return sent

    def take_record(self, sent: Sent, record: Mapping[str, Any]) -> None:
        """Act on what the manager shows of an offer, if that is new."""
        sent.arrived = True
        try:
            outer = Part.of(record, Dialect.GOFLEX, dt_util.get_default_time_zone())
            inner = outer.part("flexoffer") or outer
            if "Rejected" in (outer.get("status"), inner.get("state")):
                self.take_rejection(sent)
                return
            found = inner.part("flexOfferSchedule")
            schedule = found and found.schedule()
        except RefusedError:
            if not sent.unreadable:
                sent.unreadable = True
                self._tell(sent, "refused", reason="unreadable")
            return
        sent.unreadable = False
        if schedule and not is_same(sent.shape, schedule, sent.seen):
            self._take_schedule(sent, schedule)

    def take_rejection(self, sent: Sent) -> None:
        """Stop waiting for the manager. A device that plans for itself just goes on."""
        sent.arrived = sent.rejected = True
        runner = self._shared[sent.shape.device_id]
        device, schedule = runner.device, runner.device.state.schedule
        with runner.acting() as now:
            device.advance(now)
            if schedule and schedule.sender == self._sender and self._is_current(sent):
                device.cancel_schedule(now)
            if (
                (offer := device.open_offer)
                and offer.id == sent.need
                and device.state.limits.mode is Mode.EXTERNAL
                and may_replace(Rank.YIELDING, device.state.schedule)
            ):
                device.reject(now)
        self._tell(sent, "rejected")

    def _take_schedule(self, sent: Sent, schedule: Schedule) -> None:
        shape, runner = sent.shape, self._shared[sent.shape.device_id]
        asked = {
            "start": local_time(schedule.start, runner.device.zone),
            "end": local_time(schedule.end, runner.device.zone),
            "energy_kwh": round(schedule.energy_kwh, 3),
        }
        sent.seen = schedule
        try:
            with runner.acting() as now:
                self._follow(sent, fitted(shape, schedule, now), now)
        except ServiceValidationError as error:
            why = {"reason": error.translation_key, "message": str(error)}
            self._tell(sent, "refused", **asked, **why)
        else:
            self._tell(sent, "accepted", **asked)

    def _follow(self, sent: Sent, schedule: Schedule, now: datetime) -> None:
        device = self._shared[sent.shape.device_id].device
        schedule, before = replace(schedule, sender=self._sender), device.state.schedule
        if not self._is_current(sent):
            raise RefusedError("no_open_offer")
        offer = device.state.offer
        if offer and offer.id == sent.need and offer.state is OfferState.REJECTED:
            raise RefusedError("offer_closed", state=offer.state)
        if offer and offer.has_begun:
            # The start is that of the whole run, and not of the parts that still wait.
            raise RefusedError("already_running")
        if not renews_offers(device):
            device.accept(now, replace(schedule, steps=()), answering=True)
        elif before and device.follows(self._sender) and before.start <= now:
            raise RefusedError("already_running")
        else:
            # The device has renewed its offer since, so only its limits apply.
            device.accept(now, schedule)

    def _standing(self, need: str) -> Sent | None:
        return next((each for each in self.sent.values() if each.need == need), None)

    def _is_current(self, sent: Sent) -> bool:
        """Return whether an offer still stands for its device's present need."""
        device = self._shared[sent.shape.device_id].device
        if renews_offers(device):
            own = (x for x in self.sent.values() if x.shape.device_id == device.id)
            return [*own][-1] is sent
        return device.state.offer is not None and device.state.offer.id == sent.need

    def _tell(self, sent: Sent, outcome: str, **details: object) -> None:
        name = self._shared[sent.shape.device_id].name
        self._report({"outcome": outcome, "device": name, **details})
