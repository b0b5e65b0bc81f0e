"""Charging in the cheapest slices that reach the target."""

from collections.abc import Sequence
from math import exp
from typing import Final

import numpy as np

from ..needs import Allocation, ChargeNeed
from .market import Floats, Market

_ENOUGH_KWH: Final = 1e-6
_SAME_PRICE_DIGITS: Final = 9


def plan_charge(market: Market, need: ChargeNeed) -> Allocation:
    """Open slices, cheapest first, until the energy fits."""
    level = np.full(len(market), float(need.max_kw))
    if market.limits:
        room = market.limits.import_kw - market.net_kw
        level = np.clip(room, max(need.min_kw, need.max_kw / 100), need.max_kw)
    price = (
        market.cost(level) / np.maximum(level, _ENOUGH_KWH) / market.hours
    ).tolist()
    order = sorted(
        range(need.first, min(need.end, len(market))),
        key=lambda index: round(price[index], _SAME_PRICE_DIGITS),
    )
    power, missing = filled(market.hours, need, order, level)
    return Allocation(power_kw=power.tolist(), shortfall=round(missing, 6))


def filled(
    hours: Floats, need: ChargeNeed, order: Sequence[int], level_kw: Floats
) -> tuple[Floats, float]:
    """Return the power, and what is missing, once enough slices are opened in order.

    They go beyond their levels only if all of them together do not deliver the energy.
    """
    allowed = np.zeros(len(hours))
    if need.forced is not None:
        allowed[order] = np.array(need.forced)[order] * need.max_kw
    power, missing = charged(hours, need, allowed)
    for limit in (level_kw, np.full(len(hours), need.max_kw)):
        for index in order:
            if missing <= _ENOUGH_KWH:
                return power, missing
            if allowed[index] >= limit[index]:
                continue
            # The dearest slice takes no more than it must.
            wanted = allowed[index] + missing / hours[index]
            if tapers(need):
                wanted = need.max_kw
            allowed[index] = min(max(wanted, need.min_kw), limit[index])
            power, missing = charged(hours, need, allowed)
    return power, missing


def tapers(need: ChargeNeed) -> bool:
    """Return whether the power begins to fall before the energy is delivered."""
    return need.taper_kwh > 0 and need.headroom_kwh - need.energy_kwh < need.taper_kwh


def charged(
    hours: Floats, need: ChargeNeed, allowed_kw: Floats
) -> tuple[Floats, float]:
    """Return the power that flows under a limit for each slice, and what is missing."""
    power, missing, headroom = np.zeros(len(hours)), need.energy_kwh, need.headroom_kwh
    for index in np.flatnonzero(allowed_kw):
        length = float(hours[index])
        energy = min(missing, takes(need, float(allowed_kw[index]), length, headroom))
        power[index] = energy / length
        missing, headroom = missing - energy, headroom - energy
    return power, missing


def takes(need: ChargeNeed, limit_kw: float, hours: float, headroom: float) -> float:
    """Return the energy that a battery takes in a time, under its taper."""
    if not need.taper_kwh:
        return min(limit_kw * hours, headroom)
    rate = need.max_kw / need.taper_kwh
    steady = min(max(headroom - limit_kw / rate, 0.0), limit_kw * hours)
    tapering = hours - steady / limit_kw
    return steady + (tapering and (headroom - steady) * (1 - exp(-rate * tapering)))
