"""Pumps and generators, by dynamic programming over how long they have been on."""

from dataclasses import replace
from math import ceil
from typing import Final

import numpy as np

from ..needs import Allocation, GeneratorNeed, RuntimeNeed, Switching
from .market import Floats, Market

_START_COST: Final = 1e-4
"""Among equally cheap plans, the one with the fewest starts."""
_LATER_COST: Final = 1e-7
_SHORT_COST: Final = 1e6
_ROUNDING: Final = 1e-6


def plan_runtime(market: Market, need: RuntimeNeed) -> Allocation:
    """Return the cheapest slices that fill each quota."""
    cost, hours = market.cost(need.power_kw), market.hours
    on, shortfall = np.zeros(len(market), dtype=bool), 0.0
    switching = need.switching
    if switching.on:
        on[: switching.locked] = True
    for quota in need.quotas:
        span = slice(quota.first, min(quota.end, len(market)))
        if span.start >= span.stop:
            shortfall += quota.hours
            continue
        whole = hours[span].max()
        state = _standing(switching, on[: quota.first].tolist())
        counts = tuple(
            max(ceil((quota.hours - first) / whole - _ROUNDING), 0)
            for first in (0.0, hours[quota.first])
        )
        on[span] |= cheapest_slices(cost[span], state, counts)
        shortfall += max(quota.hours - float(hours[span] @ on[span]), 0.0)
    return Allocation(
        power_kw=(on * need.power_kw).tolist(), shortfall=round(shortfall, 6)
    )


def _standing(switching: Switching, plan: list[bool]) -> Switching:
    """Return where a device stands after the first slices of its plan."""
    on, locked = switching.on, switching.locked
    for each in plan:
        if each != on:
            on, locked = each, switching.min_on if each else switching.min_off
        locked = max(locked - 1, 0)
    return replace(switching, on=on, locked=locked)


def plan_generator(market: Market, need: GeneratorNeed) -> Allocation:
    """Return the slices in which fuel is cheaper than what it displaces."""
    power = need.power_kw
    # In a home whose load is not known, it is taken to displace bought power.
    earned = market.cost(-power) if market.known else -power * market.hours * market.buy
    cost = np.where(
        need.allowed, earned + need.fuel_cost * power * market.hours, _SHORT_COST
    )
    return Allocation(
        power_kw=(cheapest_slices(cost, need.switching) * -power + 0.0).tolist()
    )


def cheapest_slices(
    cost: Floats, switching: Switching, counts: tuple[int, ...] | None = None
) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """Return when to be on, given what that costs in each slice.

    The counts are the slices to run after the first: if that is off, and if on.
    """
    length = len(cost)
    cost = cost + _LATER_COST * np.arange(length)
    summed = np.concatenate(([0.0], np.cumsum(cost)))
    left = np.arange(max(counts) + 1 if counts else 1)
    # to_go[t, on, n]: the least cost from slice t, free to switch, with n still to run.
    to_go = np.empty((length + 1, 2, len(left)))
    to_go[length] = left * _SHORT_COST
    switches = np.zeros((length, 2, len(left)), dtype=bool)

    def stay(index: int, on: int, slices: int, owed: np.ndarray) -> Floats:
        end = min(index + slices, length)
        if not on:
            return to_go[end, 0, owed]  # type: ignore[no-any-return]
        # Time past the quota is not free, even where the price is below zero.
        over = np.maximum(end - index - owed, 0) if counts else 0
        rest = to_go[end, 1, np.maximum(owed - (end - index), 0)]
        paid = summed[end] - summed[index] + over * np.abs(cost).max() * 2
        cut_short = _SHORT_COST / 2 if counts and end - index < slices else 0
        return rest + paid + cut_short  # type: ignore[no-any-return]

    least = (switching.min_off, switching.min_on)
    for index in range(length - 1, 0, -1):
        for on in (0, 1):
            kept = stay(index, on, 1, left)
            changed = stay(index, 1 - on, least[1 - on], left) + _START_COST
            switches[index, on] = changed < kept
            to_go[index, on] = np.minimum(kept, changed)

    def opening(on: int, slices: int) -> tuple[float, int, int, int]:
        owed = counts[on] + on if counts and counts[0] else 0
        end = min(slices, length)
        if on and counts:
            rest = to_go[end, 1, max(owed - end, 0)]
            value = rest + summed[end] + max(end - owed, 0) * np.abs(cost).max() * 2
        else:
            value = stay(0, on, slices, np.array([owed]))[0]
        return float(value) + (on != switching.on) * _START_COST, on, slices, owed

    now_on = int(switching.on)
    openings = [opening(now_on, max(switching.locked, 1))]
    if not switching.locked:
        openings.append(opening(1 - now_on, least[1 - now_on]))
    _, on, slices, owed = min(openings)

    plan, index = np.zeros(length, dtype=bool), 0
    while index < length:
        plan[index : index + slices] = on
        index, owed, slices = index + slices, max(owed - on * slices, 0), 1
        if index < length and switches[index, on, owed]:
            on = 1 - on
            slices = least[on]
    return plan
