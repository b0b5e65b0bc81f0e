"""An offer's cheapest energies around all else that is drawn, found exactly.

The planner picks among plans that run at full power or not at all, and counts on many
homes to even that out. A few homes need this to meet a limit or a target.
"""

from typing import Final

import numpy as np

from custom_components.loadflex.engine.model.slices import SLICE_HOURS
from custom_components.loadflex.engine.planning.simple.market import Floats

from ..planning.bill import Bill
from .aggregation import Shape

_LOYALTY: Final = 1e-6
"""A tiny cost, in usual prices, so that a tie keeps the usual energy."""


def cheapest_energy(shape: Shape, start: int, rest_kw: Floats, bill: Bill) -> Floats:
    """Return the energy in each slice from a start. The bill must be convex."""
    span = slice(start, start + len(shape.low))
    low, high, usual = shape.low[:, None], shape.high[:, None], shape.usual[:, None]
    edges = (bill.edges[span] - rest_kw[span, None]) * SLICE_HOURS
    points = np.sort(np.hstack((low, high, usual, edges)).clip(low, high))
    sizes, middles = np.diff(points), (points[:, 1:] + points[:, :-1]) / 2
    bands = (middles[:, :, None] >= edges[:, None, :]).sum(axis=2)
    prices = np.take_along_axis(bill.prices[span], bands, axis=1)
    prices = prices + _LOYALTY * bill.usual * np.sign(middles - usual)

    least = shape.low.sum()
    wanted = np.clip(least + sizes[prices < 0].sum(), shape.min_total, shape.max_total)
    order = prices.argsort(axis=None, kind="stable")
    in_order = sizes.ravel()[order]
    taken = np.clip(wanted - least - (in_order.cumsum() - in_order), 0.0, in_order)
    energy: Floats = shape.low + np.bincount(order // sizes.shape[1], taken)
    return energy
