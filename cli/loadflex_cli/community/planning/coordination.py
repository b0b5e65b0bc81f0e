"""Finds the prices at which the homes' plans fit together: column generation."""

from typing import Final

import numpy as np

from custom_components.loadflex.engine.planning.simple.market import Floats, Indices

from .bill import Bill
from .homes import Homes, Plans, Tariff
from .master import cheapest_mix

_LEAST_SLOTS: Final = 8
_MOST_SLOTS: Final = 24
_COLUMNS: Final = 6000
"""Small communities keep more plans for each home, up to this many in all."""
_GROWTH: Final = 1.35
_SHRINKING: Final = 0.75
_LEAST_REACH: Final = 0.002
"""In usual prices. A price's step limit grows while it is hit, and else shrinks."""
_DAMPING: Final = 0.4
_SCATTER: Final = 0.35
"""How much the prices differ from home to home, as a share of the mean reach."""
_GAP: Final = 1e-3
"""The optimality gap allowed in the mix, for each home, in usual prices of a kWh."""


class Coordination:
    """Some homes with a few candidate plans each. A sample is scaled up to all."""

    def __init__(
        self,
        homes: Homes,
        chosen: Indices,
        common_kw: Floats,
        prices: Floats,
        reach: Floats,
    ) -> None:
        self._homes, self._chosen = homes, chosen
        self._devices = homes.devices_of(chosen)
        self._owner = np.searchsorted(chosen, homes.home_of[self._devices])
        self._scale = len(homes) / len(chosen)
        self._fixed_kw = common_kw + homes.net_kw.sum(axis=0)
        self._random = np.random.default_rng(0)
        self._plans = homes.idle()
        slots = min(max(_COLUMNS // len(chosen), _LEAST_SLOTS), _MOST_SLOTS)
        devices, length = len(self._devices), len(prices)
        self._power = np.zeros((slots, devices, length))
        self._extra = np.zeros((slots, devices))
        self._choice = np.zeros((slots, devices), dtype=np.intp)
        self.columns = np.zeros((slots, len(chosen), length), dtype=np.float32)
        """By slot and home: what the devices add to the home's power."""
        self.costs = np.zeros((slots, len(chosen)))
        self.weights = np.zeros((0, len(chosen)))
        self.prices = prices
        self.reach = reach
        """How far each price may move in a round."""
        self._heading = np.zeros(length)
        self._round = 0

    @property
    def grid_kw(self) -> Floats:
        """The power at the shared meter under the present mix."""
        columns = self.columns[: len(self.weights)]
        flexible = np.tensordot(self.weights.astype(np.float32), columns, 2)
        grid: Floats = self._fixed_kw + self._scale * flexible.astype(float)
        return grid

    def propose(self, *, careful: bool = False) -> None:
        """Let each home add a plan, in place of its least used one.

        Each sees slightly different prices, or all would break a tie the same way.
        """
        homes, chosen, plans = self._homes, self._chosen, self._plans
        scatter = self._random.standard_normal((len(chosen), len(self.prices)))
        plans.power_kw[self._devices] = 0.0
        plans.grid_kw[chosen] = homes.net_kw[chosen]
        prices = self.prices + _SCATTER * self.reach.mean() * scatter
        homes.respond(chosen, Tariff(prices, careful=careful), plans, self._round)
        self._round += 1
        if len(self.weights) < len(self.columns):
            self.weights = np.vstack((self.weights, np.zeros(len(chosen))))
            slot = np.full(len(chosen), len(self.weights) - 1)
        else:
            slot = self.weights.argmin(axis=0)
        grid, cost = homes.outcome(chosen, plans)
        at = slot, np.arange(len(chosen))
        self.columns[at], self.costs[at] = grid - homes.net_kw[chosen], cost
        at = slot[self._owner], np.arange(len(self._owner))
        self._power[at] = plans.power_kw[self._devices]
        self._extra[at] = plans.extra[self._devices]
        self._choice[at] = plans.choice[self._devices]

    def balance(self, bill: Bill, *, freely: bool = False) -> None:
        """Mix the plans, and move the prices to the mix's duals within their reach."""
        low, high = self.prices - self.reach, self.prices + self.reach
        prices = (
            bill.prices if freely else bill.prices.clip(low[:, None], high[:, None])
        )
        used, unit = len(self.weights), bill.hours / bill.usual
        self.weights, duals = cheapest_mix(
            self.columns[:used],
            self.costs[:used] / bill.usual,
            (bill.edges - self._fixed_kw[:, None]) / self._scale,
            prices * unit[:, None],
            _GAP * len(self._chosen),
        )
        if freely:
            return
        moved = duals / unit - self.prices
        pressed = np.abs(moved) > 0.9 * self.reach
        onward = moved * self._heading >= 0
        growth = np.where(pressed & onward, _GROWTH, _SHRINKING)
        self.reach = np.maximum(self.reach * growth, _LEAST_REACH * bill.usual)
        self.prices, self._heading = self.prices + _DAMPING * moved, moved

    def plans(self, slots: Indices) -> Plans:
        """Return the plan in one slot for each home."""
        at = slots[self._owner], np.arange(len(self._owner))
        grid = self._homes.net_kw.copy()
        np.add.at(grid, self._owner, self._power[at])
        return Plans(self._power[at], self._extra[at], self._choice[at], grid)
