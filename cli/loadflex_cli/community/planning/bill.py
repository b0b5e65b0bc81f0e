"""What the power at the shared meter costs."""

from dataclasses import dataclass, replace
from typing import Final, Self

import numpy as np

from custom_components.loadflex.engine.planning.simple.market import Floats, Market

from .problem import CommunityProblem

FAR_KW: Final = 1e9
"""Stands for no limit, so that differences stay finite."""
_LIMIT_PRICE: Final = 100.0
"""The penalty for a kWh beyond a limit, in multiples of the usual price."""
_OVERLOADS: Final = (0.02, 0.1, 0.3, 0.6, 1.0, 1.7, 3.0, 5.0, 8.0, 13.0, 21.0)
"""Shares of the limit at which the penalty rises, so that an overload is spread."""
_TARGET_PRICES: Final = (3.0, 4.0, 5.0, 6.0)
_TARGET_MISSES: Final = (0.02, 0.1, 0.3)
"""Shares of the target's size at which a miss costs the next of those prices."""


@dataclass(frozen=True)
class Bill:
    """A piecewise linear price of power, a row a slice. The outer bands are open."""

    hours: Floats
    edges: Floats
    prices: Floats
    usual: float
    """The usual price: the unit of all tolerances, so that they suit any currency."""
    low_kw: Floats
    high_kw: Floats
    """The limits."""
    target_kw: Floats
    """NaN in the slices without one."""

    @classmethod
    def of(cls, problem: CommunityProblem) -> Self:
        """Return the bill with steep prices beyond the limits."""
        market, connection = Market.of(problem.outlook), problem.outlook.connection
        usual = market.usual_price + connection.excess_price
        low = np.full(len(market), -min(connection.export_limit_kw, FAR_KW))
        high = np.full(len(market), min(connection.import_limit_kw, FAR_KW))
        if problem.import_cap_kw is not None:
            high = np.clip(problem.import_cap_kw, low, high)
        inner = np.tile([0.0, min(connection.contracted_kw, FAR_KW)], (len(market), 1))
        dear = market.buy + connection.excess_price
        prices = np.array([market.sell, market.buy, dear]).T
        target = np.full(len(market), np.nan)
        if problem.target_kw is not None:
            target = np.array(problem.target_kw, dtype=float)
            inner, prices = _aimed(inner, prices, target, usual)
        steep = _LIMIT_PRICE * usual
        beyond = np.outer(np.abs(high).clip(1.0), (0.0, *_OVERLOADS))
        inner = inner.clip(low[:, None], high[:, None])
        edges = np.hstack((low[:, None], inner, high[:, None] + beyond))
        overload = steep * (1 + np.arange(beyond.shape[1]) / 8)
        prices = np.hstack((prices[:, :1] - steep, prices, prices[:, -1:] + overload))
        return cls(
            market.hours, edges, prices, usual, low, high, target.clip(low, high)
        )

    @property
    def steep(self) -> float:
        """What a kWh beyond a home's own limit is taken to cost."""
        return 3 * _LIMIT_PRICE * self.usual

    @property
    def convex(self) -> bool:
        """Whether selling never pays more than buying costs."""
        return bool((np.diff(self.prices) >= 0).all())

    def cost(self, grid_kw: Floats) -> Floats:
        """Return the cost in each slice, of one course or of a row of them."""
        edges, steps = self.edges, np.diff(self.prices)
        beyond = np.maximum(grid_kw[..., None] - edges, 0.0) - np.maximum(-edges, 0.0)
        hourly = self.prices[:, 0] * grid_kw + (beyond * steps).sum(axis=-1)
        cost: Floats = hourly * self.hours
        return cost

    def overload(self, grid_kw: Floats) -> Floats:
        """Return how far each slice is beyond a limit."""
        beyond: Floats = np.abs(grid_kw - grid_kw.clip(self.low_kw, self.high_kw))
        return beyond

    def price_at(self, grid_kw: Floats) -> Floats:
        """Return the price of one more kWh, limits aside."""
        band = (grid_kw[:, None] >= self.edges).sum(axis=1)
        last = self.edges.shape[1] - len(_OVERLOADS) - 1
        price: Floats = self.prices[np.arange(len(band)), band.clip(1, last)]
        return price

    def knee_near(self, grid_kw: Floats) -> tuple[Floats, Floats, Floats]:
        """Return a power where the price rises, and the prices around it.

        It is the limit that is exceeded, or the target, or else the nearest such power.
        """
        steps = np.diff(self.prices)
        inside = grid_kw.clip(self.low_kw, self.high_kw)
        near = np.where(np.isnan(self.target_kw), inside, self.target_kw)
        away = np.where(steps > 0, np.abs(self.edges - near[:, None]), np.inf)
        knee = self.edges[np.arange(len(away)), away.argmin(axis=1), None]
        below = self.prices[:, 0] + (steps * (self.edges < knee)).sum(axis=1)
        return knee[:, 0], below, below + (steps * (self.edges == knee)).sum(axis=1)

    def chord(self, least_kw: Floats, most_kw: Floats) -> Self:
        """Return the convex envelope between two powers."""
        bought = np.minimum(most_kw, self.high_kw).clip(0)
        sold = -np.maximum(least_kw, self.low_kw).clip(max=0)
        return self._blended(bought / (bought + sold).clip(1e-9))

    def side(self, grid_kw: Floats) -> Self:
        """Return a convex bill that is exact on the same side of zero as a power."""
        return self._blended((grid_kw > 0).astype(float))

    def _blended(self, buying: Floats) -> Self:
        prices = self.prices.copy()
        excess = np.maximum(prices[:, 1] - prices[:, 2], 0.0)
        prices[:, :2] -= (excess * buying)[:, None]
        prices[:, 2:] += (excess * (1 - buying))[:, None]
        return replace(self, prices=prices)


def _aimed(
    edges: Floats, prices: Floats, target_kw: Floats, usual: float
) -> tuple[Floats, Floats]:
    """Return bands around the target in the slices that have one."""
    aimed = ~np.isnan(target_kw)[:, None]
    misses = np.abs(np.nan_to_num(target_kw)).max().clip(1.0) * np.array(_TARGET_MISSES)
    around = target_kw[:, None] + np.concatenate((-misses[::-1], [0.0], misses))
    slopes = usual * np.array(_TARGET_PRICES)
    padding = ((0, 0), (0, around.shape[1] - edges.shape[1]))
    return (
        np.where(aimed, around, np.pad(edges, padding, "edge")),
        np.where(aimed, [*-slopes[::-1], *slopes], np.pad(prices, padding, "edge")),
    )
