"""Pumps and the like, which are on in their cheapest slices."""

from collections.abc import Sequence
from typing import override

import numpy as np

from custom_components.loadflex.engine.model.slices import SLICE_HOURS
from custom_components.loadflex.engine.planning.needs import Allocation, RuntimeNeed
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import Floats, Indices

from ..terms import PriceTerms
from .base import Fleet, Response, floats, shortfall


class Runtimes(Fleet[RuntimeNeed]):
    """Devices with one quota that may switch freely."""

    def __init__(self, needs: Sequence[RuntimeNeed], outlook: Outlook) -> None:
        super().__init__(needs, outlook)
        quotas = [need.quotas[0] for need in needs]
        self._open = self.windows((each.first, each.end) for each in quotas)
        self._slices = np.ceil(floats(q.hours for q in quotas) / SLICE_HOURS - 1e-9)
        if self.hours[0] < SLICE_HOURS:
            # A partial first slice does not count, so use it only as a last resort.
            self._open[:, 0] &= self._open[:, 1:].sum(axis=1) < self._slices
            self.provable = False
        self.most_kw = self._open * floats(need.power_kw for need in needs)[:, None]
        self.least_kw = np.zeros_like(self.most_kw)

    @override
    def respond(self, rows: Indices, terms: PriceTerms) -> Response:
        """Return each device's cheapest slices."""
        power = self.most_kw[rows]
        order = np.argsort(np.where(self._open[rows], terms.cost(power), np.inf))
        on = np.empty(power.shape, dtype=bool)
        wanted = np.arange(len(self.hours)) < self._slices[rows, None]
        np.put_along_axis(on, order, wanted, axis=1)
        return Response(power * on)

    @override
    def allocation(self, row: int, power_kw: Floats, choice: int) -> Allocation:
        """Return the power, and the hours that do not fit."""
        missing = self.needs[row].quotas[0].hours - self.hours @ self._open[row]
        return Allocation(power_kw=power_kw.tolist(), shortfall=shortfall(missing))
