"""The order of the steps, and how long each goes on."""

from typing import Final, NamedTuple

import numpy as np

from custom_components.loadflex.engine.planning.needs import ThermalNeed
from custom_components.loadflex.engine.planning.simple.market import Floats, Indices

from .bill import Bill
from .coordination import Coordination
from .homes import Homes, Plans
from .rounding import choose, polish

_SAMPLE: Final = 1500
"""With over twice this many devices, prices are first found on a sample this size."""
_ROUNDS: Final = 60
_ROUNDS_AFTER_SAMPLE: Final = 3
_FIRST_REACH: Final = 0.15
_REACH_AFTER_SAMPLE: Final = 0.012
_SETTLED_REACH: Final = 0.006
"""These three are in usual prices."""
_CAREFUL_ROUNDS: Final = 8
_FEW_CAREFUL_ROUNDS: Final = 4
"""Used with no thermal devices, or after a sample."""
_CAREFUL_SEARCHES: Final = 17_500
"""A cap on careful rounds times thermal devices, which bounds the running time."""
_SAMPLE_EFFORT: Final = 0.25
"""The share of that cap which a sample gets."""
_EXTRA_ROUNDS: Final = 8
"""Extra rounds run only while they reduce an overload."""


class Found(NamedTuple):
    """The plans, their prices, and the best prices for a bound."""

    plans: Plans
    prices: Floats
    proving: Floats


def search(homes: Homes, bill: Bill, common_kw: Floats) -> Found:
    """Return plans that are cheap together."""
    fixed = common_kw + homes.net_kw.sum(axis=0)
    envelope = bill.chord(
        common_kw + homes.least_kw.sum(axis=0), common_kw + homes.most_kw.sum(axis=0)
    )
    prices = envelope.price_at(fixed)
    if not homes.needs:
        return Found(homes.idle(), bill.price_at(fixed), prices)
    everyone, chosen = np.arange(len(homes)), _sample(homes)
    usual = np.full(len(prices), bill.usual)
    mix = Coordination(homes, chosen, common_kw, prices, _FIRST_REACH * usual)
    _settle(mix, envelope, _ROUNDS)
    proving = mix.prices
    if not bill.convex:
        mix.reach = _FIRST_REACH * usual
        _settle(mix, bill, _ROUNDS)
    side = bill.side(mix.grid_kw)
    thermals = sum(isinstance(need, ThermalNeed) for need in homes.needs)
    rounds = _CAREFUL_ROUNDS if thermals else _FEW_CAREFUL_ROUNDS
    if len(chosen) < len(homes):
        sampled = thermals * len(chosen) / len(homes)
        _refine(mix, side, rounds, sampled / _SAMPLE_EFFORT)
        rounds = _FEW_CAREFUL_ROUNDS
        reach = np.maximum(mix.reach, _REACH_AFTER_SAMPLE * usual)
        mix = Coordination(homes, everyone, common_kw, mix.prices, reach)
        mix.propose()
        _settle(mix, side, _ROUNDS_AFTER_SAMPLE)
    _refine(mix, side, rounds, thermals)
    _finish(mix, side)
    plans = mix.plans(choose(mix))
    polish(homes, plans, bill, common_kw)
    return Found(plans, mix.prices, mix.prices if bill.convex else proving)


def _sample(homes: Homes) -> Indices:
    if len(homes.needs) <= 2 * _SAMPLE:
        return np.arange(len(homes))
    count = max(len(homes) * _SAMPLE // len(homes.needs), min(len(homes), _SAMPLE // 3))
    # Sample evenly from the homes sorted by kinds and size, to be representative.
    kinds = [
        np.bincount(homes.home_of[devices], minlength=len(homes))
        for _, devices in homes.fleets
    ]
    order = np.lexsort([(homes.most_kw - homes.net_kw).sum(axis=1), *kinds])
    return np.sort(order[(2 * np.arange(count) + 1) * len(homes) // (2 * count)])


def _settle(mix: Coordination, bill: Bill, rounds: int) -> None:
    for _ in range(rounds):
        mix.propose()
        mix.balance(bill if bill.convex else bill.side(mix.grid_kw))
        if mix.reach.mean() < _SETTLED_REACH * bill.usual:
            return


def _refine(mix: Coordination, bill: Bill, rounds: int, thermals: float) -> None:
    """Add careful plans, which differ from the others only in thermal devices."""
    affordable = int(_CAREFUL_SEARCHES / max(thermals, 1))
    for _ in range(min(max(affordable, 1), rounds)):
        mix.propose(careful=True)
        mix.balance(bill)


def _finish(mix: Coordination, bill: Bill) -> None:
    before = np.inf
    for _ in range(_EXTRA_ROUNDS):
        mix.balance(bill, freely=True)
        overload = bill.overload(mix.grid_kw).sum()
        if not 0.01 < overload < 0.9 * before:  # noqa: PLR2004
            return
        before = overload
        for _ in range(2):
            mix.propose()
            mix.balance(bill)
    mix.balance(bill, freely=True)
