"""The start at which a run costs least: the least sum of profile times price."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Final

from ..grid import SLICE, boundaries, slice_start, slices_in
from ..offer import Offer
from ..prices import PriceBook, PriceForecast
from ..status import Reason

# Less than this is not worth cutting a plug for, or moving a start that was announced.
MIN_GAIN: Final = 0.01
MIN_GAIN_SHARE: Final = 0.02
_SAME_COST_DIGITS: Final = 9


@dataclass(frozen=True, slots=True)
class Advice:
    """When a run should start, or None for at once, and why."""

    start: datetime | None
    reason: Reason


def cheapest_start(
    now: datetime, offer: Offer, prices: PriceBook, incumbent: datetime | None
) -> Advice:
    """Return the cheapest start, unless it hardly beats the incumbent start."""
    origin = slice_start(now)
    forecast = prices.forecast(
        origin, slices_in(offer.latest_start - origin) + len(offer.slices)
    )
    if forecast is None:
        return Advice(None, Reason.NO_PRICES)

    # Cost is linear between boundaries, so the least lies on one or on an edge.
    candidates = {
        offer.start_from(now),
        offer.latest_start,
        *(
            edge
            for closed in offer.closed_starts
            for edge in (closed.start, closed.end)
        ),
        *boundaries(offer.earliest_start, offer.latest_start),
    }
    best = min(
        (start for start in candidates if start >= now and offer.allows_start(start)),
        key=lambda at: (round(run_cost(offer, at, forecast), _SAME_COST_DIGITS), at),
        default=now,
    )
    if incumbent is not None:
        cost = run_cost(offer, incumbent, forecast)
        gain = cost - run_cost(offer, best, forecast)
        if gain < max(MIN_GAIN, MIN_GAIN_SHARE * abs(cost)):
            best = incumbent
    if not offer.allows_start(best):
        return Advice(None, Reason.NO_GAIN)

    first = (best - origin) // SLICE
    estimated = any(forecast.estimated[first : first + len(offer.slices)])
    return Advice(best, Reason.CHEAPEST_ESTIMATE if estimated else Reason.CHEAPEST_TIME)


def run_cost(offer: Offer, start: datetime, forecast: PriceForecast) -> float:
    """Return what an offer's baseline costs from a start."""
    energies = replace(offer.baseline, start=start).energy_by_slice(slice_start(start))
    first = (start - forecast.start) // SLICE
    return sum(
        energy * price
        for energy, price in zip(energies, forecast.buy[first:], strict=False)
    )
