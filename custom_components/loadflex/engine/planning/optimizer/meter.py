"""The home's balance, and the bill for the power at its meter."""

from collections.abc import Sequence

import numpy as np

from ..simple.market import Flags, Floats, Market
from .block import TINY, Block
from .model import Bounds, Model


class BillColumns:
    """A column for each band of the bill that the home's power can reach."""

    def __init__(self, model: Model, market: Market, blocks: Sequence[Block]) -> None:
        if market.limits is None:
            raise ValueError("The market has no limits")
        self.market, self.limits, self.blocks = market, market.limits, blocks
        limits, length = market.limits, len(market)
        known = market.net_kw + sum(each.constant_kw for each in blocks)
        grid = model.columns(length, -np.inf)
        self.rows = model.rows(length, (grid, -1), low=-known, high=-known)
        least, most = self._range()
        for block in blocks:
            for slices, columns, kw in block.terms:
                model.add(self.rows[slices], columns, kw)
            block.connect(model, grid, (least - block.least_kw, most - block.most_kw))
        least, most = self._range()
        low, high = limits.shares(least - TINY), limits.shares(most + TINY)
        used = (low != 0) | (high != 0)
        self._open: Flags = high > low
        self._bands = bands = np.zeros(used.shape, dtype=np.intp)
        costs = limits.prices * market.hours[:, None]
        bands[used] = model.columns(int(used.sum()), low[used], high[used], costs[used])
        rows = model.rows(length, (grid, -1), low=0, high=0)
        model.add(rows[used.nonzero()[0]], bands[used], 1)
        if limits.peak_price:
            at = np.flatnonzero(most > limits.peak_kw)
            rise = model.columns(1, cost=limits.peak_price)
            model.rows(len(at), (grid[at], 1), (rise, -1), high=limits.peak_kw)
        self.concave: Flags = np.zeros(length, dtype=bool)
        """Where a further kW may cost less than the one before."""
        self._keep_order(model, low, high)

    def _range(self) -> tuple[Floats, Floats]:
        net = self.market.net_kw
        return (
            net + sum(each.least_kw for each in self.blocks),
            net + sum(each.most_kw for each in self.blocks),
        )

    def _keep_order(self, model: Model, low: Floats, high: Floats) -> None:
        """Add a binary wherever a band is cheaper than one below it."""
        prices, bands, is_open = self.limits.prices, self._bands, self._open
        dearest = np.maximum.accumulate(np.where(is_open, prices, -np.inf), axis=1)
        cheaper = is_open[:, 1:] & (prices[:, 1:] < dearest[:, :-1])
        self.concave = np.asarray(cheaper.any(axis=1))
        for edge in np.flatnonzero(cheaper.any(axis=0)):
            at = np.flatnonzero(cheaper[:, edge])
            above = model.binaries(len(at))
            which, band = is_open[at].nonzero()
            cell, below = (at[which], band), band <= edge
            model.rows(
                len(which),
                (bands[cell], 1),
                (above[which], (low - high)[cell]),
                low=np.where(below, low[cell], -np.inf),
                high=np.where(below, np.inf, low[cell]),
            )

    def power(self, values: Floats) -> Floats:
        """Return the home's power before any curtailment."""
        return self.market.net_kw + sum(each.power(values) for each in self.blocks)

    def repairs(self, values: Floats, bounds: Bounds) -> bool:
        """Keep each concave slice in its band if any is billed out of order."""
        if not self.concave.any():
            return False
        grid, limits = self.power(values), self.limits
        cells = self._open & self.concave[:, None]
        shares, columns = limits.shares(grid)[cells], self._bands[cells]
        if np.abs(values[columns] - shares).max() < 10 * TINY:
            return False
        inside = (limits.lows < grid[:, None]) & (grid[:, None] <= limits.highs)
        outside = ~inside[cells]
        bounds.fix(columns[outside], shares[outside])
        return True
