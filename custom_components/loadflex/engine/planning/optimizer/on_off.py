"""Devices that are on or off, with minimum times: pumps and generators."""

from math import ceil
from typing import override

import numpy as np
from numpy.typing import ArrayLike

from ..needs import Allocation, GeneratorNeed, RuntimeNeed, Switching
from ..simple.market import Floats
from .block import LATER_COST, START_COST, TINY, Discrete, Pricing, Setting
from .model import Kind, Model
from .paths import Level, cheapest_path


class OnOff(Discrete):
    """A binary for each slice."""

    level: Level

    def __init__(  # noqa: PLR0913
        self,
        setting: Setting,
        power_kw: float,
        switching: Switching,
        *,
        allowed: ArrayLike = True,
        price: float = 0.0,
        late_start_cost: float = 0.0,
    ) -> None:
        super().__init__(setting)
        self._kw, self._switching = power_kw, switching
        model, market, length = setting.model, self.market, len(self.market)
        self._slices = np.arange(length)
        self._low, self._high = np.zeros(length), np.full(length, allowed, dtype=float)
        self._low[: switching.locked] = self._high[: switching.locked] = switching.on
        previous, move = setting.previous(power_kw)
        later = self._slices * LATER_COST * market.usual_price
        self._costs = (price + later) * abs(power_kw) * market.hours
        self._costs += move * (np.abs(power_kw - previous) - np.abs(previous))
        self._start_costs = np.full(length, START_COST * market.usual_price)
        self._start_costs[self._slices + switching.min_on > length] += late_start_cost
        self.choices = model.columns(
            length, self._low, self._high, self._costs, kind=Kind.INTEGER
        )
        self.draw(self._slices, self.choices, power_kw)
        self.least_kw, self.most_kw = np.sort(
            (self._low * power_kw, self._high * power_kw), axis=0
        )
        if not self.rough or max(switching.min_on, switching.min_off) > 1:
            self._count_starts(model)

    def _count_starts(self, model: Model) -> None:
        """Add starts, and the turn-on and turn-off inequalities of minimum times."""
        on, switching, length = self.choices, self._switching, len(self.market)
        starts = model.columns(length, 0, self._high, self._start_costs)
        was_on = float(switching.on)
        rows = model.rows(length, (on, 1), (starts, -1), high=(on == on[0]) * was_on)
        model.add(rows[1:], on[:-1], -1)
        if (span := min(switching.min_on, length)) > 1:
            rows = model.rows(length, (on, -1), high=0)
            for back in range(span):
                model.add(rows[back:], starts[: length - back], 1)
        if (span := min(switching.min_off, length)) > 1:
            rows = model.rows(length, high=1 - (self._slices < span) * was_on)
            model.add(rows[span:], on[: length - span], 1)
            for back in range(span):
                model.add(rows[back:], starts[: length - back], 1)

    @override
    def respond(self, pricing: Pricing) -> Floats:
        on = self._costs + pricing(np.full(len(self.market), self._kw), self._slices)
        costs = np.column_stack(
            (np.where(self._low, np.inf, 0.0), np.where(self._high, on, np.inf))
        )
        return cheapest_path(costs, self._start_costs, self._switching, self.level)

    def _counter(self, most: int) -> Level:
        """Return a level that stays at zero, with a bucket for each whole number."""
        keep, gain, drift, low, high, below, above, worth = np.zeros(
            (8, len(self.market))
        )
        return Level(
            start=0.0,
            keep=keep,
            gain=gain,
            drift=drift,
            low=low,
            high=high,
            below_cost=below,
            above_cost=above,
            floor=drift - 0.5,
            step=drift + 1,
            buckets=most,
            worth=worth,
        )


class Generator(OnOff):
    """On where its fuel is worth it."""

    def __init__(self, setting: Setting, need: GeneratorNeed) -> None:
        super().__init__(
            setting,
            -need.power_kw,
            need.switching,
            allowed=need.allowed,
            price=need.fuel_cost,
        )
        self.level = self._counter(0)

    @override
    def allocation(self, values: Floats, others_kw: Floats) -> Allocation:
        return Allocation(power_kw=self.power(values.round()).tolist())


class Runtime(OnOff):
    """On for each quota's number of slices, and no longer than minimum times ask."""

    def __init__(self, setting: Setting, need: RuntimeNeed) -> None:
        model, market, hours = setting.model, setting.market, setting.market.hours
        allowed = np.zeros(len(market), dtype=bool)
        for quota in need.quotas:
            allowed[quota.first : quota.end] = True
        slice_kwh = max(need.power_kw, 1.0) * float(hours[-1])
        short, over = market.shortfall_price * slice_kwh, market.limit_price * slice_kwh
        super().__init__(
            setting,
            need.power_kw,
            need.switching,
            allowed=allowed,
            late_start_cost=over,
        )
        self._need = need
        longest = max((quota.hours for quota in need.quotas), default=0.0)
        most = min(ceil(longest / hours[-1]), len(hours)) + need.switching.min_on
        self.level = level = self._counter(most + 1)
        for quota in need.quotas:
            first, end = quota.first, min(quota.end, len(hours))
            if first >= end:
                continue
            # A short first slice counts only if it saves a whole one.
            count, after_first = (
                max(ceil((quota.hours - done) / hours[-1] - TINY), 0)
                for done in (0.0, hours[first])
            )
            level.keep[first + 1 : end] = level.gain[first:end] = 1
            if count == after_first and 0 < count < end - first:
                level.gain[first] = 0
            count = min(count, end - first)
            level.low[end - 1] = level.high[end - 1] = count
            level.below_cost[end - 1], level.above_cost[end - 1] = short, over
            model.rows(
                1,
                (self.choices[first:end], level.gain[first:end]),
                (model.columns(2, cost=(short, over)), (1, -1)),
                low=count,
                high=count,
            )

    @override
    def allocation(self, values: Floats, others_kw: Floats) -> Allocation:
        ran = values[self.choices].round() * self.market.hours
        missing = sum(
            max(quota.hours - float(ran[quota.first : quota.end].sum()), 0.0)
            for quota in self._need.quotas
        )
        return Allocation(
            power_kw=self.power(values.round()).tolist(), shortfall=round(missing, 6)
        )
