"""One device's turn to plan for itself, with levels in the place of prices."""

from dataclasses import dataclass, replace
from statistics import fmean
from typing import Final

import numpy as np

from ..devices.job_need import MovableRun
from ..planning.needs import Allocation, GeneratorNeed, Need, StoreNeed
from ..planning.outlook import Outlook
from ..planning.problem import Problem
from ..planning.simple import Market, plan_need
from ..smartcode.curves import Curve
from ..smartcode.profiles import CostProfile
from .placing import cheapest_start

_USUAL_PRICE: Final = 0.3
"""Levels are scaled to this mean price, so that no plan depends on their unit."""
_WEAR_SHARE: Final = 0.15
"""A battery's wear as a share of a usual level, for when no prices are known."""
_DEAR: Final = 0.5
"""How far above the median a level curtails a load, as a share of the median."""


@dataclass(frozen=True)
class Turn:
    """One device's problem. It shares no state, so another thread can answer it."""

    problem: Problem
    """The home as the device sees it, with the one need that is its own."""
    profile: CostProfile
    base: CostProfile
    """The profile as it was sent, without the others' plans."""
    run: MovableRun | None = None

    def answer(self) -> Allocation:
        """Return the cheapest plan that keeps to the home's limits."""
        outlook, market = self.problem.outlook, Market.of_home(self.problem)
        if self.run and market.limits:
            room = Curve(_times(outlook), market.limits.import_kw - market.net_kw)
            costs = Curve.of_profile(self.profile)
            start = cheapest_start(outlook.now, self.run, costs, room)
            return Allocation(power_kw=(), start=start)
        (need,) = self.problem.needs.values()
        return plan_need(market, need)


def at_levels(outlook: Outlook, profile: CostProfile) -> Outlook:
    """Return an outlook with levels as its prices, and no other charges."""
    levels = _by_slice(outlook, profile)
    usual = fmean(map(abs, levels)) or 1.0
    return _priced(outlook, [round(each * _USUAL_PRICE / usual, 8) for each in levels])


def at_dear_levels(outlook: Outlook, profile: CostProfile, limit: float) -> Outlook:
    """Return an outlook that is above a price limit just where the level is high."""
    # Take the whole profile's median, or an expensive end would come to seem usual.
    usual = Curve.of_profile(profile).median
    levels = _by_slice(outlook, profile, outside=usual)
    dear = usual + _DEAR * abs(usual) + 1e-9 * max(map(abs, levels))
    return _priced(outlook, [(limit + 1) * (each > dear) for each in levels])


def without_money(need: Need, priced: Outlook | None, profile: CostProfile) -> Need:
    """Return a need whose wear or fuel cost is not compared directly with levels."""
    if isinstance(need, StoreNeed) and need.wear:
        usual = fmean(map(abs, priced.buy)) if priced else 0.0
        share = need.wear / usual if usual else _WEAR_SHARE
        return replace(need, wear=share * _USUAL_PRICE)
    if isinstance(need, GeneratorNeed) and priced:
        # Its fuel is weighed against real prices, and the profile says when.
        least = profile.mean - 1e-6 * abs(profile.mean)
        slices = zip(
            need.allowed, _by_slice(priced, profile), priced.edges, strict=False
        )
        allowed = [free and x >= least and at < profile.end for free, x, at in slices]
        return replace(need, allowed=allowed)
    return need


def _priced(outlook: Outlook, prices: list[float]) -> Outlook:
    return replace(
        outlook,
        buy=prices,
        sell=prices,
        estimated=[False] * len(prices),
        connection=replace(outlook.connection, excess_price=0.0, peak_price=0.0),
    )


def _by_slice(
    outlook: Outlook, profile: CostProfile, outside: float | None = None
) -> list[float]:
    times = _times(outlook)
    sums = Curve.of_profile(profile, outside).integral(times)
    levels: list[float] = (np.diff(sums) / np.diff(times)).tolist()
    return levels


def _times(outlook: Outlook) -> np.typing.NDArray[np.float64]:
    return np.array([each.timestamp() for each in outlook.edges])
