"""Cost profiles for homes that plan for themselves, as SmartCoDe gives them to devices.

Homes take turns in small groups, and each sees the others' plans in its levels.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import batched
from typing import Final

import numpy as np

from custom_components.loadflex.engine.community.messages import Costs
from custom_components.loadflex.engine.model.slices import EPOCH, HOUR, SLICE
from custom_components.loadflex.engine.planning.simple.market import Floats
from custom_components.loadflex.engine.smartcode.curves import Curve

from .market import MarketTerms
from .members import Member

_TURNS: Final = 20
_CROWDING: Final = 0.5
"""How much all homes at once raise a level, as a share of the usual price spread."""
_NOTICED: Final = 0.05
"""The change in a level that is worth a message, as a share of that spread."""
_UNKNOWN_KW: Final = 3.7
"""What a home is expected to move before any has sent a plan."""
_SMALL_KW: Final = 0.25
"""A plan below this, such as a fridge's, says nothing of what a home may start."""
_RENEWED: Final = HOUR


class Steering:
    """Whose turn it is, and until when."""

    def __init__(self, turn: timedelta) -> None:
        self.busy_until = EPOCH
        self._turn = turn
        self._next = 0

    def turn(
        self,
        now: datetime,
        terms: MarketTerms,
        members: Sequence[Member],
        total_kw: Floats,
    ) -> None:
        """Give new profiles to the next group that needs any."""
        steered = sorted(
            (x for x in members if x.online and x.steered),
            key=lambda each: each.name,
        )
        if not steered or now < self.busy_until:
            return
        fold = _Fold(terms, steered, total_kw)
        groups = list(batched(steered, -(-len(steered) // _TURNS), strict=False))
        for _ in groups:
            self._next = (self._next + 1) % len(groups)
            for rank, member in enumerate(groups[self._next]):
                if costs := fold.costs(now, member, rank):
                    member.costs, self.busy_until = costs, now + self._turn
            if now < self.busy_until:
                return


class _Fold:
    """Makes cost profiles: the prices, raised where the community's load is high."""

    def __init__(
        self, terms: MarketTerms, steered: list[Member], total_kw: Floats
    ) -> None:
        self._terms, self._total_kw = terms, total_kw
        edges = np.arange(terms.slices.count + 1) * SLICE.total_seconds()
        self._usual = Curve(edges, terms.buy).usual_difference
        self._span = max(float(np.ptp([terms.buy, terms.sell])), self._usual)
        peaks = [max(each.state.plan_kw) for each in steered if each.state]
        # A high quantile: most homes fit under it, and one that lies does not move it.
        drawing = [_UNKNOWN_KW, *(each for each in peaks if each > _SMALL_KW)]
        self._step_kw = float(np.quantile(drawing, 0.75, method="lower"))
        self._all_kw = max(self._step_kw * len(steered), float(np.ptp(total_kw)))

    def costs(self, now: datetime, member: Member, rank: int) -> Costs | None:
        """Return a member's profile, unless the one that it has will do."""
        slices, old = self._terms.slices, member.costs
        plan_kw = member.plan_kw(slices)
        levels = self._levels(member, plan_kw, rank)
        replan = False
        if old:
            rise = np.nan_to_num(levels - slices.placed(old.start, old.levels, np.nan))
            noticed = _NOTICED * self._usual
            if np.abs(rise).max() < noticed and slices.start < old.start + _RENEWED:
                return None
            # Replan if its slices rose more than others, unless a call rests on them.
            size_kw = np.abs(plan_kw).sum()
            lost = plan_kw @ rise - np.maximum(plan_kw, 0.0).sum() * rise.min()
            replan = bool(lost > noticed * size_kw) and not any(
                each.end > now for each in member.calls.calls
            )
        rounded = tuple(levels.clip(-1e6, 1e6).round(6).tolist())
        return Costs(sent_at=now, start=slices.start, levels=rounded, replan=replan)

    def _levels(self, member: Member, plan_kw: Floats, rank: int) -> Floats:
        terms, others_kw = self._terms, self._total_kw - plan_kw
        # Where it plans no run yet, assume that those before it in its group will.
        drawn_kw = np.maximum(plan_kw, 0.0)
        runs = drawn_kw > np.median(drawn_kw) + _SMALL_KW
        added_kw = drawn_kw + np.where(runs, 0.0, (rank + 1) * self._step_kw)
        spare = np.clip(-others_kw / added_kw, 0.0, 1.0)
        prices = np.minimum(
            own_prices(member, terms), terms.buy + spare * (terms.sell - terms.buy)
        )
        added = _CROWDING * self._usual * others_kw / self._all_kw
        # To miss the target or a limit by one home outweighs any difference in price.
        weight = 2 * self._span
        off = (others_kw + added_kw - terms.target_kw) / self._step_kw
        added = np.where(np.isnan(off), added, weight * off)
        over = np.maximum(others_kw + added_kw - terms.import_limit_kw, 0.0)
        under = np.maximum(-others_kw - terms.export_limit_kw, 0.0)
        beyond = (over - under) / self._step_kw
        levels: Floats = prices + added + weight * (np.sign(beyond) + beyond)
        return levels


def own_prices(member: Member, terms: MarketTerms) -> Floats:
    """Return what one more kWh would cost a home alone."""
    return np.where(member.base_kw(terms.slices) < 0, terms.sell, terms.buy)


def rebates(member: Member, terms: MarketTerms) -> Floats:
    """Return the most that a kWh in each slice can cost a home for heeding its profile.

    It can only have moved from a slice with no lower level. Take the cheapest of those.
    """
    slices = terms.slices
    if (costs := member.costs) is None:
        return np.zeros(slices.count)
    levels = slices.placed(costs.start, costs.levels, np.nan)
    prices = own_prices(member, terms)
    left = np.where(levels[None, :] >= levels[:, None], prices[None, :], np.inf)
    rebate: Floats = np.maximum(prices - left.min(axis=1), 0.0)
    return rebate
