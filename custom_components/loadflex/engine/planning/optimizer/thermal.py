"""Stores of heat or cold. Cooling is modelled as heating with the signs turned."""

from typing import Final, override

import numpy as np

from ..needs import Allocation, ThermalNeed
from ..simple.market import Floats, Indices, Market
from .block import TINY, Continuous, Setting
from .model import Model
from .on_off import OnOff
from .paths import Level

_BUCKETS: Final = 1200
_LEAST_BUCKETS: Final = 100
_OVERSHOOT: Final = 10.0
"""How much worse it is to drive the temperature past its band than to fall short."""
_FINAL_SHARE: Final = 0.1
"""Of the price of a limit: the final temperature gives way to limits."""


class _Heat:
    """A need as one of heating, with its band widened to what can be reached."""

    def __init__(self, market: Market, need: ThermalNeed) -> None:
        self._need, self._sign = need, 1 if max(need.gain) > 0 else -1
        sign = self._sign
        self.start = sign * need.temperature
        self.keep = np.array(need.keep, dtype=float)
        self.gain, self.drift = sign * np.array((need.gain, need.drift), dtype=float)
        low, high = sign * np.array((need.low, need.high), dtype=float)[::sign]
        self.wanted, self._steps = (
            low,
            list(
                zip(
                    self.keep.tolist(),
                    self.gain.tolist(),
                    self.drift.tolist(),
                    strict=True,
                )
            ),
        )
        self.warmest = self._towards(high)
        self.low = np.minimum(low, self.warmest)
        needed = self.low.tolist()
        for index in range(len(needed) - 1, 0, -1):
            keep, gain, drift = self._steps[index]
            before = (needed[index] - gain - drift) / max(keep, TINY)
            needed[index - 1] = max(needed[index - 1], before)
        self.coolest = self._towards(np.array(needed))
        self.high = np.maximum(high, self.coolest)
        self.degree_kwh = (
            max(need.power_kw, TINY) * market.hours[-1] / max(self.gain.max(), TINY)
        )
        self.final = -np.inf if need.final is None else sign * need.final
        self.final_cost = _FINAL_SHARE * market.limit_price * self.degree_kwh

    def _towards(self, aims: Floats) -> Floats:
        """Return the temperatures under a thermostat with a setpoint for each slice."""
        level, levels = self.start, []
        for (keep, gain, drift), aim in zip(self._steps, aims.tolist(), strict=True):
            level = keep * level + drift
            level = max(level, min(level + gain, aim))
            levels.append(level)
        return np.array(levels)

    def constrain(
        self, model: Model, duty: Indices, below_cost: float | None
    ) -> Indices:
        """Add and return the temperatures' rows. Without a cost, the band is hard."""
        length = len(duty)
        parts = [(model.columns(length, self.low - 1e-9, self.high + 1e-9), 1)]
        if below_cost is not None:
            parts.append((model.columns(length, cost=below_cost), -1))
            parts.append((model.columns(length, cost=below_cost * _OVERSHOOT), 1))
        known = self.drift.copy()
        known[0] += self.keep[0] * self.start
        rows = model.rows(length, (duty, -self.gain), *parts, low=known, high=known)
        for columns, sign in parts:
            model.add(rows[1:], columns[:-1], -sign * self.keep[1:])
        if self.final > -np.inf:
            short = model.columns(1, cost=self.final_cost)
            last = ((columns[-1:], sign) for columns, sign in parts)
            model.rows(1, (short, 1), *last, low=self.final)
        return rows

    def allocation(self, duty: Floats) -> Allocation:
        """Return the answer for a duty in each slice."""
        level, levels = self.start, []
        for (keep, gain, drift), share in zip(self._steps, duty.tolist(), strict=True):
            level = keep * level + gain * share + drift
            levels.append(level)
        return Allocation(
            power_kw=(duty * self._need.power_kw + 0.0).tolist(),
            level=[self._sign * each for each in levels],
            shortfall=round(max(0.0, float((self.wanted - levels).max())), 3),
        )


class ModulatedThermal(Continuous):
    """Any duty between none and full."""

    def __init__(self, setting: Setting, need: ThermalNeed) -> None:
        super().__init__(setting)
        slices = np.arange(len(self.market))
        self._heat = _Heat(self.market, need)
        self._duty = setting.model.columns(
            len(slices), 0, 1, setting.lateness(slices) * need.power_kw
        )
        self._heat.constrain(setting.model, self._duty, None)
        self.draw(slices, self._duty, need.power_kw)
        self.most_kw += need.power_kw
        previous, move = setting.previous(need.power_kw)
        self.steady(setting, move, previous)

    @override
    def allocation(self, values: Floats, others_kw: Floats) -> Allocation:
        return self._heat.allocation(values[self._duty].round(9).clip(0, 1))


class SwitchedThermal(OnOff):
    """On or off for whole slices."""

    rough = True

    def __init__(self, setting: Setting, need: ThermalNeed) -> None:
        super().__init__(setting, need.power_kw, need.switching)
        market, switching = self.market, need.switching
        self._heat = heat = _Heat(market, need)
        below = np.full(len(market), market.shortfall_price * heat.degree_kwh)
        self._rows = heat.constrain(setting.model, self.choices, below[0])
        buckets = max(
            2 * _BUCKETS // max(switching.min_on + switching.min_off, 2), _LEAST_BUCKETS
        )
        margin = heat.gain.max() + TINY
        floor = np.minimum(heat.coolest, heat.warmest) - margin
        self.level = Level(
            start=heat.start,
            keep=heat.keep,
            gain=heat.gain,
            drift=heat.drift,
            low=heat.low - 1e-9,
            high=heat.high + 1e-9,
            below_cost=below,
            above_cost=below * _OVERSHOOT,
            floor=floor,
            step=(np.maximum(heat.coolest, heat.warmest) + margin - floor) / buckets,
            buckets=buckets,
            worth=np.zeros(len(market)),
            final=heat.final,
            final_cost=heat.final_cost,
        )

    @override
    def learn(self, duals: Floats) -> None:
        self.level.worth[:-1] = -duals[self._rows[1:]] * self._heat.keep[1:]

    @override
    def allocation(self, values: Floats, others_kw: Floats) -> Allocation:
        return self._heat.allocation(values[self.choices].round())
