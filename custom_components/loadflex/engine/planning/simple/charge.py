"""Charging in the cheapest slices that reach the target."""

from math import exp
from typing import Final

import numpy as np

from ..needs import Allocation, ChargeNeed
from .market import Floats, Market

_ENOUGH_KWH: Final = 1e-6
_SAME_PRICE_DIGITS: Final = 9


def plan_charge(market: Market, need: ChargeNeed) -> Allocation:
    """Open slices, cheapest first, until the energy fits."""
    length = len(market)
    price = (market.cost(need.max_kw) / market.hours).tolist()
    order = sorted(
        range(need.first, min(need.end, length)),
        key=lambda index: round(price[index], _SAME_PRICE_DIGITS),
    )
    allowed = np.zeros(length)
    if need.forced is not None:
        allowed[order] = np.array(need.forced)[order] * need.max_kw
    order = [index for index in order if not allowed[index]]
    power, missing = charged(market.hours, need, allowed)
    for index in order:
        if missing <= _ENOUGH_KWH:
            break
        # The dearest slice takes no more than it must.
        wanted = missing / market.hours[index] if need.taper_kwh == 0 else need.max_kw
        allowed[index] = min(max(wanted, need.min_kw), need.max_kw)
        power, missing = charged(market.hours, need, allowed)
    return Allocation(power_kw=power.tolist(), shortfall=round(missing, 6))


def charged(
    hours: Floats, need: ChargeNeed, allowed_kw: Floats
) -> tuple[Floats, float]:
    """Return the power that flows under a limit for each slice, and what is missing."""
    power, missing, headroom = np.zeros(len(hours)), need.energy_kwh, need.headroom_kwh
    for index in np.flatnonzero(allowed_kw):
        length = float(hours[index])
        energy = min(missing, _takes(need, float(allowed_kw[index]), length, headroom))
        power[index] = energy / length
        missing, headroom = missing - energy, headroom - energy
    return power, missing


def _takes(need: ChargeNeed, limit_kw: float, hours: float, headroom: float) -> float:
    """Return the energy that a battery takes in a time, under its taper."""
    if not need.taper_kwh:
        return min(limit_kw * hours, headroom)
    rate = need.max_kw / need.taper_kwh
    steady = min(max(headroom - limit_kw / rate, 0.0), limit_kw * hours)
    tapering = hours - steady / limit_kw
    return steady + (tapering and (headroom - steady) * (1 - exp(-rate * tapering)))
