"""A battery, by dynamic programming over its stored energy."""

from typing import Final

import numpy as np

from ..needs import Allocation, StoreNeed
from .market import Floats, Market

_LEVELS: Final = 101
_MOVE_COST: Final = 1e-4
"""Per kWh, so that it rests where nothing is gained."""


def left_over_value(buy: Floats, need: StoreNeed) -> float:
    """Return what a kWh is worth that is still stored at the horizon.

    It is the least of refilling in the cheaper hours and of using it at a usual price.
    """
    cheap, usual = np.quantile(buy, (0.25, 0.5))
    refill = float(cheap) / need.efficiency
    use = (float(usual) - need.wear) * need.efficiency
    return max(min(refill, use), 0.0)


def plan_store(market: Market, need: StoreNeed) -> Allocation:
    """Return when to charge and discharge."""
    length = len(market)
    end = length if need.end is None else min(need.end, length)
    low, high = min(need.min_kwh, need.stored_kwh), max(need.max_kwh, need.stored_kwh)
    levels = np.linspace(low, high, _LEVELS)
    values = [np.empty(0)] * end + [_final_cost(market, need, levels)]
    for index in range(end - 1, 0, -1):
        _, after, cost = _moves(market, need, index, levels)
        values[index] = (cost + np.interp(after, levels, values[index + 1])).min(axis=0)

    power, level, stored = np.zeros(length), np.empty(length), need.stored_kwh
    for index in range(length):
        if index < end:
            powers, after, cost = _moves(market, need, index, np.array([stored]))
            best = np.argmin(cost + np.interp(after, levels, values[index + 1]))
            power[index], stored = powers[best, 0], float(after[best, 0])
        level[index] = stored
    shortfall = max((need.final_kwh or 0.0) - stored, 0.0)
    return Allocation(
        power_kw=power.tolist(), level=level.tolist(), shortfall=round(shortfall, 6)
    )


def _final_cost(market: Market, need: StoreNeed, levels: Floats) -> Floats:
    if need.final_kwh is None:
        return -levels * left_over_value(market.buy, need)
    short: Floats = np.maximum(need.final_kwh - levels, 0.0)
    return short * market.shortfall_price


def _moves(
    market: Market, need: StoreNeed, index: int, stored: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return the powers worth trying from each level, the level after, and the cost."""
    hours, net, efficiency = market.hours[index], market.net_kw[index], need.efficiency
    # In a home whose load is not known, it is taken to displace bought power.
    known = market.known
    most = need.charge_kw if need.grid_charge else min(need.charge_kw, max(-net, 0.0))
    least = -need.discharge_kw
    if known and not need.grid_export:
        least = max(least, min(-net, 0.0))
    tried = [0.0, -net, most, least, most / 2, least / 2]
    if market.limits:
        tried.append(market.limits.import_kw[index] - net)
    if need.steered is not None and not need.steered[index]:
        tried = [-net]
    powers = np.clip(
        np.clip(tried, least, most)[:, None],
        np.minimum(need.min_kwh - stored, 0.0) * efficiency / hours,
        np.maximum(need.max_kwh - stored, 0.0) / efficiency / hours,
    )
    after = stored + hours * np.where(
        powers > 0, powers * efficiency, powers / efficiency
    )
    bill = market.cost(powers, index) if known else powers * hours * market.buy[index]
    wear = hours * (np.maximum(-powers, 0.0) * need.wear + np.abs(powers) * _MOVE_COST)
    return powers, after, bill + wear
