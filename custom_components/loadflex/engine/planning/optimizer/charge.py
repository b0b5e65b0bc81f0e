"""A charger: a power for each slice, which is zero or within its range."""

from collections.abc import Callable
from itertools import pairwise
from math import ceil
from typing import Final, override

import numpy as np

from ..needs import Allocation, ChargeNeed
from ..simple.charge import charged, filled, takes, tapers
from ..simple.market import Flags, Floats, Indices
from .block import TINY, Continuous, Pricing, Setting
from .model import Bounds, Kind, Model

_CHORDS: Final = 3
_ROUNDING_KW: Final = 1e-4


class Charge(Continuous):
    """Delivers its energy, or as much of it as can be."""

    def __init__(self, setting: Setting, need: ChargeNeed) -> None:
        super().__init__(setting)
        model, market = setting.model, self.market
        self._need = need
        self._slices = slices = np.arange(need.first, min(need.end, len(market)))
        self._hours = market.hours[slices]
        self._forced = np.zeros(len(slices), dtype=bool)
        if need.forced is not None:
            self._forced = np.array(need.forced, dtype=bool)[slices]
        self._power = self._give = np.empty(0, dtype=np.intp)
        if need.energy_kwh <= 0 or need.max_kw <= 0:
            return
        self.most_kw[slices] = need.max_kw
        flat_out, missing = charged(market.hours, need, self.most_kw)
        self._energy = need.energy_kwh - missing
        if missing > TINY and (tapers(need) or self._energy < need.headroom_kwh - TINY):
            self.constant_kw = self.least_kw = self.most_kw = flat_out
            return
        # Whether the energy can be delivered with no slice below the minimum.
        self._whole = not (tapers(need) or self._forced.any()) and any(
            self._count(first=first) for first in (False, True)
        )
        previous, move = setting.previous(need.max_kw)
        self._own = setting.lateness(slices)
        self._previous, self._move = previous[slices], move[slices]
        semi = self._whole and need.min_kw > 0
        self._power = model.columns(
            len(slices),
            0,
            need.max_kw,
            self._own,
            kind=Kind.SEMI_CONTINUOUS if semi else Kind.CONTINUOUS,
            least=need.min_kw,
        )
        self.draw(slices, self._power, 1.0)
        self.steady(setting, move, previous)
        short = model.columns(1, cost=market.shortfall_price)
        model.rows(
            1,
            (self._power, self._hours),
            (short, 1),
            low=self._energy,
            high=self._energy,
        )
        if not self._whole:
            self._follow_progress(model)

    def _count(self, *, first: bool) -> range:
        """Return how many slices after the first can deliver the energy exactly."""
        need, whole = self._need, float(self.market.hours[-1])
        opening = float(self._hours[0]) * first if len(self._hours) else 0.0
        fewest = ceil((self._energy / need.max_kw - opening) / whole - TINY)
        most = (self._energy / max(need.min_kw, TINY) - opening) / whole + TINY
        return range(max(fewest, 0), min(int(most // 1) + 1, len(self._hours)))

    def _follow_progress(self, model: Model) -> None:
        """Add what depends on the energy so far: the taper, and the last slice."""
        need, power, hours = self._need, self._power, self._hours
        count = len(power)
        before = model.columns(count, 0, np.minimum(np.arange(count), 1) * self._energy)
        model.rows(
            count - 1,
            (before[1:], 1),
            (before[:-1], -1),
            (power[:-1], -hours[:-1]),
            low=0,
            high=0,
        )
        slowest = need.max_kw
        if tapers(need):
            slowest *= max(need.headroom_kwh - self._energy, 0.0) / need.taper_kwh
            self._taper(model, before)
        on, done = model.binaries(count), model.binaries(count)
        least = np.where(self._forced, slowest, min(need.min_kw, slowest))
        model.rows(count, (power, 1), (on, -need.max_kw), high=0)
        model.rows(count, (power, 1), (on, -least), (done, least), low=0)
        model.rows(count, (before, 1), (power, hours), (done, -self._energy), low=0)
        forced = self._forced
        model.rows(int(forced.sum()), (on[forced], 1), (done[forced], 1), low=1)

    def _taper(self, model: Model, before: Indices) -> None:
        """Keep each slice's energy under chords of what the battery takes."""
        need = self._need
        self._give = model.columns(1, 0, 0)
        for hours in np.unique(self._hours).tolist():
            at = self._hours == hours
            knee = need.taper_kwh + np.linspace(0, need.max_kw * hours, _CHORDS + 1)
            points = [
                (left, takes(need, need.max_kw, hours, left))
                for left in (0.0, *knee.tolist())
            ]
            for (left, taken), (more_left, more_taken) in pairwise(points):
                slope = (more_taken - taken) / (more_left - left)
                model.rows(
                    int(at.sum()),
                    (self._power[at], hours),
                    (before[at], slope),
                    (self._give, -1),
                    high=taken + slope * (need.headroom_kwh - left),
                )

    def _levels(self, power: Floats) -> Floats:
        """Return the limit that gives each slice's power, or the least if it is off."""
        need = self._need
        level = np.clip(power, need.min_kw, need.max_kw)
        if tapers(need):
            energy = power * self._hours
            left = need.headroom_kwh - (np.cumsum(energy) - energy)
            most = [
                takes(need, need.max_kw, hours, each)
                for hours, each in zip(self._hours.tolist(), left.tolist(), strict=True)
            ]
            level[energy >= np.multiply(most, 0.98)] = need.max_kw
        level[self._forced] = need.max_kw
        return level

    def _spread(self, window: Floats) -> Floats:
        """Return a value for each slice of the window as one for every slice."""
        spread = np.zeros(len(self.market))
        spread[self._slices] = window
        return spread

    @override
    def repairs(
        self,
        values: Floats,
        bounds: Bounds,
        others_kw: Floats,
        pricing: Callable[[], Pricing],
    ) -> bool:
        need, columns = self._need, self._power
        if not len(columns) or (bounds.low[columns] == bounds.high[columns]).all():
            return False
        power = values[columns]
        on, level = power > _ROUNDING_KW, self._levels(power)
        if self._whole:
            if not (on & (power < need.min_kw - TINY)).any():
                return False
        else:
            limit = self._spread(level * (on | self._forced))
            flow, missing = charged(self.market.hours, need, limit)
            if np.abs(flow[self._slices] - power).max() < _ROUNDING_KW and (
                missing < need.energy_kwh - self._energy + _ROUNDING_KW
            ):
                return False
        level[level < _ROUNDING_KW] = need.max_kw
        price = pricing()

        def cost_of(kw: Floats) -> Floats:
            moved = np.abs(kw - self._previous) - np.abs(self._previous)
            cost: Floats = price(kw, self._slices) + self._own * kw + self._move * moved
            return cost

        cost = cost_of(level)
        order = np.argsort(cost / level / self._hours, kind="stable")
        if self._whole:
            on = self._opened(order, level, cost_of)
            bounds.low[columns], bounds.high[columns] = (
                on * need.min_kw,
                on * need.max_kw,
            )
        else:
            flow, _ = filled(
                self.market.hours,
                need,
                self._slices[order].tolist(),
                self._spread(level),
            )
            bounds.fix(columns, flow[self._slices])
            bounds.high[self._give] = np.inf
        return True

    def _opened(
        self, order: Indices, level: Floats, cost_of: Callable[[Floats], Floats]
    ) -> Flags:
        """Return the first slices in an order, as many as deliver the energy whole."""
        need, cost, energy = self._need, cost_of(level), level * self._hours
        reach = np.cumsum(energy[order])
        last = min(int(np.searchsorted(reach, self._energy - TINY)), len(order) - 1)

        def stretched(slices: Indices, kw: float) -> float:
            """Return what the energy costs in some slices that give way to a power."""
            left = abs(self._energy - energy[slices].sum())
            room = np.abs(kw * self._hours - energy)[slices]
            prices = (cost_of(np.full(len(level), kw)) - cost)[slices] / (room + TINY)
            total = cost[slices].sum()
            for price, most in sorted(zip(prices, room, strict=True)):
                total, left = total + price * min(left, most), max(left - most, 0.0)
            return np.inf if left > TINY else float(total)

        fewer, more = order[:last], order[: last + 1]
        spared = stretched(fewer, need.max_kw) < stretched(more, need.min_kw)
        wanted = fewer if spared else more
        first = bool((wanted == 0).any())
        if not self._count(first=first):
            first = not first
        counts = self._count(first=first)
        count = min(max(len(wanted) - first, counts[0]), counts[-1])
        on = np.zeros(len(order), dtype=bool)
        on[order[order > 0][:count]], on[0] = True, first
        return on

    @override
    def allocation(self, values: Floats, others_kw: Floats) -> Allocation:
        power = self.power(values).round(9).clip(0, self._need.max_kw)
        power[power < TINY] = 0.0
        missing = self._need.energy_kwh - float((power * self.market.hours).sum())
        return Allocation(
            power_kw=power.tolist(), shortfall=round(max(0.0, missing), 4)
        )
