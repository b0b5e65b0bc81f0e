"""Savings, measured against a shadow: the same battery left to self-consumption."""

from datetime import datetime
from typing import Final

from ...model.slices import HOUR, slice_start
from ...money.savings import Shift
from .balance import NOISE_KW
from .store import RELEASE, Store

_SAME_KWH: Final = 1e-3


def is_level(store: Store) -> bool:
    """Return whether it holds what its shadow does, as far as a sensor can tell."""
    return abs(store.state.lead_kwh) < RELEASE * store.hardware.capacity_kwh


def count_against_shadow(
    store: Store, since: datetime, until: datetime, power_kw: float, grid_kw: float
) -> None:
    """Add a measured time to the slice's tally.

    The shadow is stored as a difference from the real battery, and copies it while
    that is not forced. So an error in the capacity or the losses shows no savings.
    """
    state, hardware = store.state, store.hardware
    free = state.forced_kw is None
    if free and abs(state.lead_kwh) < _SAME_KWH:
        state.lead_kwh, state.savings_when_level = 0.0, state.savings
        return
    hours, load_kw = (until - since) / HOUR, grid_kw - power_kw
    shadow_kwh = min(max(store.kwh - state.lead_kwh, 0.0), hardware.capacity_kwh)
    shadow_kw = hardware.own_power(
        -power_kw if free and not (state.full or state.empty) else load_kw,
        hours,
        shadow_kwh - min(store.min_kwh, store.kwh),
        max(store.max_kwh, store.kwh) - shadow_kwh,
    )
    if free and not hardware.follows_home:
        shadow_kw = power_kw
    gained = hardware.stored(power_kw * hours) - hardware.stored(shadow_kw * hours)
    state.lead_kwh = store.kwh - shadow_kwh + gained
    if is_level(store) and abs(power_kw - shadow_kw) < NOISE_KW:
        state.savings_when_level = state.savings

    shadow_grid_kw = load_kw + shadow_kw
    bought = max(grid_kw, 0.0) - max(shadow_grid_kw, 0.0)
    sold = max(-grid_kw, 0.0) - max(-shadow_grid_kw, 0.0)
    delivered = max(-power_kw, 0.0) - max(-shadow_kw, 0.0)
    cost = delivered * state.limits.wear_cost - sold * store.balance.sell_price(since)
    tally = state.tally or Shift(slice_start(since), 0.0)
    state.tally = Shift(
        tally.slice_start,
        tally.extra_kwh + bought * hours,
        tally.extra_cost + cost * hours,
        bought=True,
    )
