"""A run that moves as a whole, as a power profile sees it."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from ...devices.base import Device
from ...devices.charger import Charger
from ...devices.charger.past import profile_of
from ...devices.charger.split import reserve
from ...devices.job_offer import JobTerms, job_offer
from ...model.daily import Period
from ...model.offer import Offer, OfferPart, OfferState
from ...model.schedule import Schedule
from ...model.slices import DAY, SLICE
from ...model.status import Status


def run_of(
    device: Device[Any], now: datetime, known: Offer | None, *, ours: bool
) -> Offer | None:
    """Return the latest run's offer, given the one that the manager knows."""
    if isinstance(device, Charger) and device.state.limits.use_ready_by:
        return _whole_charge(device, now, known, ours=ours)
    offer: Offer | None = device.state.offer
    return offer


def parts_of(offer: Offer, schedule: Schedule | None) -> tuple[OfferPart, ...]:
    """Return an offer's parts, also an ordinary one's, with how far each has come."""
    if offer.parts:
        return offer.parts
    start, sender = (schedule.start, schedule.sender) if schedule else (None, None)
    (whole,) = offer.all_parts
    return (
        replace(whole, state=offer.state, allocated=start, start=start, sender=sender),
    )


def soonest_start(offer: Offer, index: int, now: datetime) -> datetime:
    """Return what "as soon as possible" means for a part."""
    before = offer.parts[index - 1] if index else None
    if before and before.waits and before.end:
        return before.end
    return max(offer.start_from(now + offer.latency), now)


def starts_of(part: OfferPart, now: datetime, booked: datetime | None) -> Period:
    """Return a stretch of allowed starts, as a profile has only one window.

    It is the one with the booked start, or else the longest that is not over.
    """
    bounds = part.bounds or Period(now, now)
    closed = [edge for each in part.closed_starts for edge in (each.start, each.end)]
    edges = [bounds.start, *closed, bounds.end]
    return max(
        map(Period, edges[::2], edges[1::2], strict=True),
        key=lambda each: (
            booked is not None and each.start <= booked <= each.end,
            each.end >= now,
            each.end - each.start,
        ),
    )


def _whole_charge(
    device: Charger, now: datetime, known: Offer | None, *, ours: bool
) -> Offer | None:
    """Return a charge that could be split as one run that ends by Ready by."""
    visit = device.state.visit
    if visit is None:
        return None
    key = f"{device.id}/{visit.since.isoformat()}"
    known = known if known and known.id == key else None
    if visit.finished or visit.override or device.state.switched_off:
        fate = OfferState.DONE if visit.finished else OfferState.CANCELLED
        return known and replace(known, state=fate)
    if known and not device.hands_off:
        begun = (ours or visit.hurrying) and device.status is Status.RUNNING
        if begun or known.state is OfferState.RUNNING:
            return replace(known, state=OfferState.RUNNING)
        if ours:
            return known
    if device.open_offer is None:
        return None
    demand, closes = device.demand(visit), device.window.closes_at(now)
    terms = JobTerms(
        DAY,
        DAY,
        start_by=closes and closes - SLICE,
        finish_by=visit.deadline - reserve(demand),
    )
    profile = profile_of([demand.slices() or [0.0]])
    offer = job_offer(key, device.id, now, profile, terms)
    same = (
        known
        and offer
        and (len(known.slices), known.latest_start)
        == (len(offer.slices), offer.latest_start)
    )
    return known if same else offer
