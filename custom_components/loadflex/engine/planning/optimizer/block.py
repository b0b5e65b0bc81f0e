"""A need's part of the model, and the small costs that choose among equal plans."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from ..needs import Allocation
from ..simple.market import Floats, Indices, Market
from .model import Bounds, Model

type Pricing = Callable[[Floats, Indices], Floats]
"""What it costs the home if a device draws some powers in some slices."""

TINY: Final = 1e-6

# In usual prices of a kWh.
START_COST: Final = 3e-4
LATER_COST: Final = 1e-6
"""For a kWh, a slice later."""
MOVE_COST: Final = 0.01
"""For a kWh more or less in a slice than in the plan in force."""
PRESENT_MOVE_COST: Final = 0.1
"""The same for the present slice."""
CHANGE_COST: Final = 0.03
"""For moving a run, or switching in the present slice against the plan in force."""


@dataclass(frozen=True)
class Setting:
    """What a block is built in."""

    model: Model
    market: Market
    previous_kw: Sequence[float] | None

    def previous(self, full_kw: float = np.inf) -> tuple[Floats, Floats]:
        """Return the plan in force, and what it costs to differ by a kW in each slice.

        A device with a full power also pays for switching that in the present slice.
        """
        market = self.market
        power, cost = np.zeros((2, len(market)))
        if self.previous_kw is not None and (known := len(self.previous_kw)):
            power[:known] = self.previous_kw[: len(market)]
            cost[:known] = MOVE_COST * market.hours[:known]
            cost[0] = PRESENT_MOVE_COST * market.hours[0]
            cost[0] += CHANGE_COST / max(abs(full_kw), TINY)
        return power, cost * market.usual_price

    def lateness(self, slices: Indices, sign: int = 1) -> Floats:
        """Return a tiny cost for a kW drawn (or given), which keeps it early and whole.

        In a stretch of equal prices that leads into better ones it falls instead, so
        that what is drawn there joins what follows.
        """
        market = self.market
        price = sign * np.where(market.net_kw < 0, market.sell, market.buy)[slices]
        firsts = np.flatnonzero(np.diff(price, prepend=np.inf))
        ends = np.append(firsts[1:], len(slices))[: len(firsts)]
        around = np.concatenate(([np.inf], price[firsts], [np.inf]))
        joins_next = (around[2:] < around[1:-1]) & (around[:-2] > around[1:-1])
        rank = np.arange(len(slices))
        stretch = np.searchsorted(firsts, rank, side="right") - 1
        rank = np.where(joins_next[stretch], (firsts + ends - 1)[stretch] - rank, rank)
        cost: Floats = rank * market.hours[slices] * LATER_COST * market.usual_price
        return cost


class Block(ABC):
    """A need's columns and rows. Its power is a sum of terms on a constant."""

    adjustable = True
    """Whether each term's column sets the power of one slice alone."""

    def __init__(self, setting: Setting) -> None:
        self.market = setting.market
        self.constant_kw = np.zeros(len(self.market))
        self.least_kw, self.most_kw = np.zeros((2, len(self.market)))
        self.terms: list[tuple[Indices, Indices, Floats]] = []
        """Slices, columns, and the kW for one of each column."""

    def draw(self, slices: Indices, columns: Indices, kw: ArrayLike) -> None:
        """Add a term to the power."""
        self.terms.append((slices, columns, np.full(len(slices), kw, dtype=float)))

    def power(self, values: Floats) -> Floats:
        """Return the power in each slice."""
        power = self.constant_kw.copy()
        for slices, columns, kw in self.terms:
            power += np.bincount(slices, values[columns] * kw, len(power))
        return power

    def connect(  # noqa: B027
        self, model: Model, grid: Indices, others_kw: tuple[Floats, Floats]
    ) -> None:
        """Add rules on the meter's columns, given the range of the rest of the home."""

    @abstractmethod
    def allocation(self, values: Floats, others_kw: Floats) -> Allocation:
        """Return the answer to the need."""


class Discrete(Block):
    """A need whose power follows from choices between yes and no."""

    choices: Indices
    rough = False
    """Whether its relaxation is so loose that branching on it is slow."""

    def learn(self, duals: Floats) -> None:
        """Take note of the first relaxation's duals."""

    @abstractmethod
    def respond(self, pricing: Pricing) -> Floats:
        """Return its cheapest choices."""


class Continuous(Block):
    """A need whose power the linear programme sets, but for a few rules."""

    def steady(self, setting: Setting, cost: Floats, previous_kw: Floats) -> None:
        """Charge for each kW of difference from the plan in force."""
        if not cost.any():
            return
        model, length = setting.model, len(self.market)
        rows = model.rows(
            length,
            (model.columns(length, cost=cost), -1),
            (model.columns(length, cost=cost), 1),
            low=previous_kw - self.constant_kw,
            high=previous_kw - self.constant_kw,
        )
        for slices, columns, kw in self.terms:
            model.add(rows[slices], columns, kw)

    def repairs(
        self,
        values: Floats,  # noqa: ARG002
        bounds: Bounds,  # noqa: ARG002
        others_kw: Floats,  # noqa: ARG002
        pricing: Callable[[], Pricing],  # noqa: ARG002
    ) -> bool:
        """Narrow the bounds if the values break a rule, and return whether they do."""
        return False
