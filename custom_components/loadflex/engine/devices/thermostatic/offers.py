"""The offer of one interruption."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Final

from ...model.offer import Offer, OfferSlice, OfferState
from ...model.slices import SLICE, SLICE_HOURS, next_boundary

# A smaller energy would be read as off.
_LEAST_KWH: Final = 0.002


def interruption_offer(
    offer_id: str,
    device_id: str,
    now: datetime,
    slices: int,
    usual_kw: Callable[[datetime], float],
) -> Offer:
    """Return slices from the next boundary, each from nothing to its usual energy."""
    start = next_boundary(now)
    energies = [
        max(round(usual_kw(start + index * SLICE) * SLICE_HOURS, 4), _LEAST_KWH)
        for index in range(slices)
    ]
    bounds = (OfferSlice(0.0, energy) for energy in energies)
    offer = Offer.at_next_boundary(offer_id, device_id, now, bounds, energies)
    return replace(offer, max_total_kwh=round(sum(energies), 4))


def state_by_clock(offer: Offer, now: datetime, *, scheduled: bool) -> OfferState:
    """Return an offer's state, given the time and whether its schedule still stands."""
    if offer.state is OfferState.OFFERED and now >= offer.respond_by:
        return OfferState.EXPIRED
    if offer.state not in (OfferState.ASSIGNED, OfferState.RUNNING):
        return offer.state
    if now >= offer.baseline.end:
        return OfferState.DONE
    if not scheduled:
        return OfferState.CANCELLED
    return OfferState.RUNNING if now >= offer.earliest_start else offer.state
