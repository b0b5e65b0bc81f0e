"""The cheapest mix of each home's plans, by Mehrotra's interior-point method.

The homes are coupled only by the balance in each slice. So a step solves one system
with a row for each slice, and its time is linear in the number of homes.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from custom_components.loadflex.engine.planning.simple.market import Floats

type Singles = NDArray[np.float32]

_STEPS: Final = 50
_TO_BOUNDARY: Final = 0.99
_RIDGE: Final = 1e-6


class Mix(NamedTuple):
    """The answer, and its duals."""

    weights: Floats
    prices: Floats
    """For a kW in each slice."""


def cheapest_mix(
    power: Singles, costs: Floats, edges: Floats, prices: Floats, gap: float
) -> Mix:
    """Return a weight for each plan of each home, within a gap of the least cost.

    `power` is by plan, home and slice. The homes' sum is priced in convex bands.
    """
    method = _Method(power, costs, edges, prices)
    for _ in range(_STEPS):
        if method.step() < gap:
            break
    return Mix(method.parts(method.primal)[0], method.prices)


class _Method:
    """Its variables are the weights, how full each band is, and the room left in it."""

    def __init__(
        self, power: Singles, costs: Floats, edges: Floats, prices: Floats
    ) -> None:
        self._power, self._flat = power, power.reshape(-1, power.shape[2])
        self._shapes = costs.shape, prices.shape
        self._bottom = power.min(axis=0).sum(axis=0, dtype=float) - 1.0
        top = power.max(axis=0).sum(axis=0, dtype=float) + 1.0
        edges = np.column_stack((self._bottom, edges, top))
        half = np.diff(edges.clip(self._bottom[:, None], top[:, None])).clip(1e-6) / 2
        self.prices = (prices * half).sum(axis=1) / half.sum(axis=1)
        reduced = costs + self._priced(self._flat, self.prices)
        reduced -= reduced.min(axis=0)
        margin = prices - self.prices[:, None]
        slack = max(float(np.median(reduced.max(axis=0))), np.abs(margin).mean(), 1e-6)
        weights = 1 / (reduced + slack)
        lift = slack / half
        self.primal = _joined(weights / weights.sum(axis=0), half, half)
        self._dual = _joined(
            reduced + slack, margin.clip(0) + lift, (-margin).clip(0) + lift
        )

    def parts(self, joined: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the three kinds of variable in their own shapes."""
        plans, bands = self._shapes
        count = plans[0] * plans[1]
        full, room = joined[count:].reshape(2, *bands)
        return joined[:count].reshape(plans), full, room

    def step(self) -> float:
        """Move closer, and return how far from the least cost it may still be."""
        primal, dual = self.primal, self._dual
        weights, full, _ = self.parts(primal)
        ease, full_ease, room_ease = self.parts(primal / dual)
        share = ease / ease.sum(axis=0)
        mean = np.einsum("kn,knt->nt", share.astype(np.float32), self._power)
        spread = self._power - mean
        root = np.sqrt(ease)
        spread *= root.astype(np.float32)[..., None]
        flat = spread.reshape(self._flat.shape)
        band_ease = 1 / (1 / full_ease + 1 / room_ease)
        system = (flat.T @ flat).astype(float)
        system += np.diag(band_ease.sum(axis=1) + _RIDGE * system.diagonal())
        excess = weights.ravel().astype(np.float32) @ self._flat
        excess = excess - self._bottom - full.sum(axis=1)

        def direction(aim: Floats) -> tuple[Floats, Floats, Floats]:
            pull, full_pull, room_pull = self.parts(aim / primal)
            band_pull = full_pull - room_pull
            pulled = (root * pull).ravel().astype(np.float32) @ flat
            prices = np.linalg.solve(
                system, excess + pulled - (band_ease * band_pull).sum(axis=1)
            )
            moved = pull - self._priced(flat, prices) / root
            moved = ease * (moved - (share * moved).sum(axis=0))
            filled = band_ease * (prices[:, None] + band_pull)
            change = _joined(moved, filled, -filled)
            return change, (aim - dual * change) / primal, prices

        products = primal * dual
        change, dual_change, _ = direction(-products)
        reached = (primal + _stride(primal, change) * change) @ (
            dual + _stride(dual, dual_change) * dual_change
        )
        centre = (reached / products.sum()) ** 2 * products.mean()
        change, dual_change, prices = direction(
            centre - products - change * dual_change
        )
        stride, dual_stride = _stride(primal, change), _stride(dual, dual_change)
        self.primal = primal + stride * change
        self._dual = dual + dual_stride * dual_change
        self.prices = self.prices + dual_stride * prices
        unbalanced = (1 - stride) * np.abs(excess) @ np.abs(self.prices)
        return float(self.primal @ self._dual + unbalanced)

    def _priced(self, flat: Singles, prices: Floats) -> Floats:
        return (flat @ prices.astype(np.float32)).reshape(self._shapes[0]).astype(float)


def _joined(*parts: Floats) -> Floats:
    return np.concatenate([each.ravel() for each in parts])


def _stride(values: Floats, change: Floats) -> float:
    return _TO_BOUNDARY / max(float((-change / values).max()), _TO_BOUNDARY)
