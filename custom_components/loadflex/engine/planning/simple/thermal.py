"""A store of heat or cold, by dynamic programming over its temperature."""

from typing import Final

import numpy as np

from ..needs import Allocation, ThermalNeed
from .market import Floats, Market

_LEVELS: Final = 201
_DISCOMFORT_COST: Final = 100.0
"""For a degree outside the band in a slice, times the cost of a slice's energy."""


def plan_thermal(market: Market, need: ThermalNeed) -> Allocation:
    """Return when to preheat and when to coast."""
    solver = _Solver(market, need)
    length, switching = len(market), need.switching
    power, level = np.zeros(length), np.empty(length)
    temperature, on, locked = need.temperature, switching.on, switching.locked
    for index in range(length):
        duties, after, cost = solver.moves(index, np.array([temperature]))
        if need.modulates:
            best = int(np.argmin(cost))
        else:
            # The minimum times are kept here, although the values above ignore them.
            best = int(on) if locked else int(np.argmin(cost))
            if best != on:
                on = not on
                locked = switching.min_on if on else switching.min_off
            locked = max(locked - 1, 0)
        power[index] = duties[best, 0] * need.power_kw
        level[index] = temperature = float(after[best, 0])
    heating = max(need.gain) > 0
    missed = np.subtract(need.low, level) if heating else np.subtract(level, need.high)
    return Allocation(
        power_kw=power.tolist(),
        level=level.tolist(),
        shortfall=round(max(float(missed.max()), 0.0), 3),
    )


class _Solver:
    """The least cost from each slice and temperature to the horizon."""

    def __init__(self, market: Market, need: ThermalNeed) -> None:
        self._market, self._need = market, need
        self._discomfort = _DISCOMFORT_COST * max(
            float(np.abs(market.cost(need.power_kw)).max()), 0.01
        )
        low = min(*need.low, need.temperature)
        high = max(*need.high, need.temperature)
        margin = (high - low) / 4 + max(map(abs, need.gain))
        self._levels = levels = np.linspace(low - margin, high + margin, _LEVELS)
        final = np.zeros(_LEVELS)
        if need.final is not None:
            short = np.maximum((need.final - levels) * np.sign(need.gain[-1]), 0.0)
            final = short * self._discomfort
        self._values = [final] * (len(market) + 1)
        for index in range(len(market) - 1, 0, -1):
            self._values[index] = self.moves(index, levels)[2].min(axis=0)

    def moves(self, index: int, temperature: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the duties worth trying, the temperature after, and the whole cost."""
        need = self._need
        gain, low, high = need.gain[index], need.low[index], need.high[index]
        coasted = need.keep[index] * temperature + need.drift[index]
        duties = np.array([np.zeros_like(coasted), np.ones_like(coasted)])
        if need.modulates and gain:
            aims = np.array([low, high, (low + high) / 2, need.final or low])[:, None]
            reaching = np.clip((aims - coasted) / gain, 0, 1)
            duties = np.concatenate((duties, reaching, duties[1:] / 2))
        after = coasted + gain * duties
        outside = np.maximum(np.maximum(low - after, after - high), 0.0)
        cost = (
            self._market.cost(duties * need.power_kw, index)
            + outside * self._discomfort
            + np.interp(after, self._levels, self._values[index + 1])
        )
        return duties, after, cost
