"""What a device's power costs the rest of the home, read from a relaxation."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..simple.market import Floats, Indices
from .block import Block, Pricing
from .meter import BillColumns
from .solver import Solution


class Margins:
    """Prices a change of power in two ways, and blends them.

    If all else stays as it is, the bill changes, which is too dear. If the others give
    way at what the duals say their energy is worth, in merit order, it is too cheap.
    """

    def __init__(
        self,
        meter: BillColumns,
        solution: Solution,
        moving: Collection[Block],
        trust: float,
    ) -> None:
        self._meter, self._trust = meter, trust
        self._origin = meter.power(solution.values)
        self.grid_kw = self._origin.copy()
        """The home's power, with the changes that have been chosen since."""
        if trust:
            self._stack(solution, moving)

    def _stack(self, solution: Solution, moving: Collection[Block]) -> None:
        """Sort each slice's sources of power by price."""
        meter, limits, grid = self._meter, self._meter.limits, self._origin[:, None]
        reach = 1.0 + np.max(sum(each.most_kw - each.least_kw for each in meter.blocks))
        lows, highs = limits.lows, limits.highs
        price = limits.prices * meter.market.hours[:, None]
        if limits.peak_price:
            peak = max(limits.peak_kw, grid.max())
            lows = np.hstack((np.minimum(lows, peak), np.maximum(lows, peak)))
            highs = np.hstack((np.minimum(highs, peak), np.maximum(highs, peak)))
            price = np.hstack((price, price + limits.peak_price))
        lows, highs = ((each - grid).clip(-reach, reach) for each in (lows, highs))
        reached = (highs > lows).any(axis=0)
        prices, widths = [price[:, reached]], [(highs - lows)[:, reached]]
        self._taken = np.full(len(grid), reach)
        values, bounds = solution.values, solution.bounds
        for block in meter.blocks:
            if block in moving or not block.adjustable:
                continue
            for slices, columns, kw in block.terms:
                low, high = bounds.low[columns], bounds.high[columns]
                if not ((high > low) & (kw != 0)).any():
                    continue
                price, width = np.zeros((2, len(grid), 1))
                price[slices, 0] = (
                    -solution.reduced_costs[columns] / kw
                    - solution.duals[meter.rows[slices]]
                )
                width[slices, 0] = (high - low) * np.abs(kw)
                self._taken[slices] += (
                    np.where(kw > 0, high, low) - values[columns]
                ) * kw
                prices.append(price)
                widths.append(width)
        price, width = np.hstack(prices), np.hstack(widths)
        order = np.argsort(price, axis=1)
        self._prices = np.take_along_axis(price, order, axis=1)
        self._widths = np.take_along_axis(width, order, axis=1)
        self._starts = np.cumsum(self._widths, axis=1) - self._widths

    def pricing(self, own_kw: Floats) -> Pricing:
        """Return what power costs for a device that now draws some."""
        rest = self.grid_kw - own_kw
        market = replace(self._meter.market, net_kw=rest)
        if not self._trust:
            return market.cost
        trust = np.where(self._meter.concave, 0.0, self._trust)
        taken = self._taken + rest - self._origin

        def price(kw: Floats, at: Indices) -> Floats:
            before = taken[at, None] - self._starts[at]
            widths = self._widths[at]
            more = (before + kw[:, None]).clip(0, widths) - before.clip(0, widths)
            yielding = (more * self._prices[at]).sum(axis=1)
            cost: Floats = trust[at] * yielding + (1 - trust[at]) * market.cost(kw, at)
            return cost

        return price
