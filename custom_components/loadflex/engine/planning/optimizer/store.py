"""A battery: charging and discharging, which exclude each other, and its energy."""

from collections.abc import Callable
from typing import Final, override

import numpy as np

from ..needs import Allocation, StoreNeed
from ..simple.market import Floats, Indices
from ..simple.store import left_over_value
from .block import TINY, Continuous, Pricing, Setting
from .model import Bounds, Model

_CYCLE_COST: Final = 1e-5
"""For a kWh, in usual prices, so that it rests where nothing is gained."""
_FOLLOWS_KW: Final = 1e-3
_USE_FIRST: Final = 0.99
"""A kWh that the home can use now is worth a little more than one that is kept."""


class StoreBlock(Continuous):
    """Charges and discharges within its limits and its permissions."""

    def __init__(self, setting: Setting, need: StoreNeed) -> None:
        super().__init__(setting)
        model, market, self._need = setting.model, self.market, need
        count = len(market) if need.end is None else max(min(need.end, len(market)), 0)
        slices, hours = np.arange(count), market.hours[:count]
        self._steered = np.ones(count, dtype=bool)
        if need.steered is not None:
            self._steered = np.array(need.steered[:count], dtype=bool)
        self._may_import = self._steered & need.grid_charge
        self._may_export = self._steered & (need.grid_export or not market.known)
        cycle = _CYCLE_COST * market.usual_price * hours
        self._charge = model.columns(
            count, 0, need.charge_kw, cycle + setting.lateness(slices)
        )
        self._discharge = model.columns(
            count,
            0,
            need.discharge_kw,
            cycle + setting.lateness(slices, -1) + need.wear * hours,
        )
        worth = np.zeros(count)
        if need.final_kwh is None:
            worth[-1:] = left_over_value(market.buy, need)
            worth *= _USE_FIRST if market.known else 1
        self._energy = energy = model.columns(
            count,
            min(need.min_kwh, need.stored_kwh),
            max(need.max_kwh, need.stored_kwh),
            -worth,
        )
        known = (slices == 0) * need.stored_kwh
        rows = model.rows(
            count,
            (energy, 1),
            (self._charge, -hours * need.efficiency),
            (self._discharge, hours / need.efficiency),
            low=known,
            high=known,
        )
        model.add(rows[1:], energy[:-1], -1)
        if need.final_kwh is not None and count:
            short = model.columns(1, cost=market.shortfall_price)
            model.rows(1, (energy[-1:], 1), (short, 1), low=need.final_kwh)
        self.draw(slices, self._charge, 1.0)
        self.draw(slices, self._discharge, -1.0)
        self.least_kw[:count], self.most_kw[:count] = -need.discharge_kw, need.charge_kw
        previous, move = setting.previous()
        self.steady(setting, move, previous)

    @override
    def connect(
        self, model: Model, grid: Indices, others_kw: tuple[Floats, Floats]
    ) -> None:
        need, market, count = self._need, self.market, len(self._charge)
        least, most = (each[:count] for each in others_kw)
        charge_kw = np.where(self._may_import, np.inf, -least).clip(0, need.charge_kw)
        give_kw = np.where(self._may_export, np.inf, most).clip(0, need.discharge_kw)
        self.least_kw[:count], self.most_kw[:count] = -give_kw, charge_kw
        model.narrow(self._charge, charge_kw)
        model.narrow(self._discharge, give_kw)
        no_import = ~self._may_import & (charge_kw > 0) & (most > -charge_kw)
        no_export = ~self._may_export & (give_kw > 0) & (least < give_kw)
        # Wasting energy by doing both at once pays only at a negative price.
        wasteful = np.minimum(market.buy, market.sell)[:count] < 0
        at = np.flatnonzero(wasteful | no_import | no_export)
        charging = np.zeros(count, dtype=np.intp)
        charging[at] = model.binaries(len(at))
        model.rows(
            len(at), (self._charge[at], 1), (charging[at], -charge_kw[at]), high=0
        )
        model.rows(
            len(at),
            (self._discharge[at], 1),
            (charging[at], give_kw[at]),
            high=give_kw[at],
        )
        at, most = np.flatnonzero(no_import), np.maximum(most, 0.0)
        model.rows(
            len(at),
            (grid[at], 1),
            (self._discharge[at], 1),
            (charging[at], most[at]),
            high=most[at],
        )
        at = np.flatnonzero(no_export)
        model.rows(
            len(at),
            (grid[at], 1),
            (self._charge[at], -1),
            (charging[at], -np.minimum(least[at], 0.0)),
            low=0,
        )

    def _course(self, wanted_kw: Floats, others_kw: Floats) -> tuple[Floats, Floats]:
        """Return the power that it really takes, and its energy after each slice."""
        need, count = self._need, len(self._charge)
        balance = -others_kw[:count]
        most = np.where(self._may_import, np.inf, balance).clip(0, need.charge_kw)
        least = np.where(self._may_export, -np.inf, balance).clip(-need.discharge_kw, 0)
        wanted = np.where(self._steered, wanted_kw[:count], balance).clip(least, most)
        stored, powers, levels = need.stored_kwh, [], []
        for power, hours in zip(
            wanted.tolist(), self.market.hours.tolist(), strict=False
        ):
            rate = hours * (need.efficiency if power > 0 else 1 / need.efficiency)
            lowest, highest = (
                min(need.min_kwh - stored, 0),
                max(need.max_kwh - stored, 0),
            )
            change = min(max(power * rate, lowest), highest)
            stored += change
            powers.append(change / rate)
            levels.append(stored)
        return np.array(powers), np.array(levels)

    @override
    def repairs(
        self,
        values: Floats,
        bounds: Bounds,
        others_kw: Floats,
        pricing: Callable[[], Pricing],
    ) -> bool:
        need, count = self._need, len(self._charge)
        charge, discharge = values[self._charge], values[self._discharge]
        others = others_kw[:count]
        most, least = bounds.high[self._charge], bounds.high[self._discharge]
        both = np.minimum(charge, discharge) > TINY
        gains = charge * need.efficiency > discharge / need.efficiency
        most[both & ~gains], least[both & gains] = 0.0, 0.0
        surplus, demand = np.maximum(-others, 0.0), np.maximum(others, 0.0)
        imports = ~self._may_import & (charge > surplus + TINY)
        exports = ~self._may_export & (discharge > demand + TINY)
        most[imports] = np.minimum(most, surplus)[imports]
        least[exports] = np.minimum(least, demand)[exports]
        broken = bool((both | imports | exports).any())
        bounds.high[self._charge], bounds.high[self._discharge] = most, least
        for columns in (self._charge, self._discharge):
            bounds.low[columns] = np.minimum(bounds.low[columns], bounds.high[columns])
        return (
            broken
            or self._keep_inside(values, bounds)
            or self._follow_home(charge - discharge, others, bounds)
        )

    def _keep_inside(self, values: Floats, bounds: Bounds) -> bool:
        """Stop one that starts outside its limits from returning there."""
        for flow, sign, limit, edge in (
            (self._discharge, 1, self._need.min_kwh, bounds.low),
            (self._charge, -1, self._need.max_kwh, bounds.high),
        ):
            beyond = sign * (limit - values[self._energy])
            if ((values[flow] > TINY) & (beyond > TINY)).any():
                inside = np.maximum.accumulate(beyond <= 0)
                bounds.fix(flow[~inside], 0.0)
                edge[self._energy[inside]] = limit
                return True
        return False

    def _follow_home(self, power_kw: Floats, others_kw: Floats, bounds: Bounds) -> bool:
        """Fix the slices in which it is not steered at what it would do by itself."""
        own = ~self._steered
        if not own.any():
            return False
        power, _ = self._course(power_kw, others_kw)
        if np.abs(power - power_kw).max() < _FOLLOWS_KW:
            return False
        bounds.fix(self._charge[own], power[own].clip(0))
        bounds.fix(self._discharge[own], (-power[own]).clip(0))
        return True

    @override
    def allocation(self, values: Floats, others_kw: Floats) -> Allocation:
        power, levels = self._course(self.power(values), others_kw)
        power[np.abs(power) < TINY] = 0.0
        stored = float(levels[-1]) if len(levels) else self._need.stored_kwh
        away = len(self.market) - len(power)
        return Allocation(
            power_kw=power.round(9).tolist() + [0.0] * away,
            level=levels.tolist() + [stored] * away,
            shortfall=round(max(0.0, (self._need.final_kwh or 0.0) - stored), 4),
        )
