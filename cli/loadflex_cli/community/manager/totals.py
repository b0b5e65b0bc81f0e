"""How much energy to plan for offers that leave it open.

An offer does not say what its energy is worth. At least cost alone, every battery
would be emptied and every fridge switched off, whatever that costs afterwards.
"""

from collections.abc import Mapping
from typing import Final

import numpy as np

from custom_components.loadflex.engine.model.slices import SLICE_HOURS
from custom_components.loadflex.engine.planning.simple.market import Floats

from .aggregation import Placement, Shape
from .market import MarketTerms

_MARGIN: Final = 0.15
"""How far from the day's mean a price must be to pay for losses and wear."""


def wanted_totals[K](
    shapes: Mapping[K, Shape], given_kw: Floats, terms: MarketTerms
) -> dict[K, float]:
    """Return the usual totals, raised where power is cheap and cut where it is dear."""
    totals = {key: float(each.usual.sum()) for key, each in shapes.items()}
    free = {
        key: each
        for key, each in shapes.items()
        if len(each.starts) == 1 and each.min_total < each.max_total
    }
    if not free:
        return totals
    count = terms.slices.count
    rows = np.array(
        [
            [
                Placement(x.starts[0], row).power_kw(count)
                for row in (x.low, x.usual, x.high)
            ]
            for x in free.values()
        ]
    )
    less, more = rows[:, 1] - rows[:, 0], rows[:, 2] - rows[:, 1]
    margin = _MARGIN * abs(terms.worth)
    cheap, dear = terms.worth - margin, terms.worth + margin
    least = np.where(terms.sell < cheap, 0.0, -terms.export_limit_kw)
    least = np.where(terms.buy < cheap, terms.import_limit_kw, least)
    most = np.where(terms.buy > dear, 0.0, terms.import_limit_kw)
    most = np.where(terms.sell > dear, -terms.export_limit_kw, most)
    grid_kw = given_kw + rows[:, 1].sum(axis=0)
    change = grid_kw.clip(least, most) - grid_kw
    up = np.clip(change / np.maximum(more.sum(axis=0), 1e-9), 0.0, 1.0)
    down = np.clip(-change / np.maximum(less.sum(axis=0), 1e-9), 0.0, 1.0)
    changes = (more @ up - less @ down) * SLICE_HOURS
    for (key, shape), kwh in zip(free.items(), changes.tolist(), strict=True):
        totals[key] = min(max(totals[key] + kwh, shape.min_total), shape.max_total)
    return totals
