"""Chargers, which fill their cheapest slices."""

from collections.abc import Sequence
from typing import Final, override

import numpy as np

from custom_components.loadflex.engine.planning.needs import Allocation, ChargeNeed
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import Floats, Indices

from ..terms import PriceTerms
from .base import Fleet, Response, floats, shortfall

_TINY_KWH: Final = 1e-9


class Chargers(Fleet[ChargeNeed]):
    """Chargers with no taper and no control window."""

    def __init__(self, needs: Sequence[ChargeNeed], outlook: Outlook) -> None:
        super().__init__(needs, outlook)
        self._open = self.windows((need.first, need.end) for need in needs)
        self._min_kw = self._open * floats(need.min_kw for need in needs)[:, None]
        self.most_kw = self._open * floats(need.max_kw for need in needs)[:, None]
        self.least_kw = np.zeros_like(self.most_kw)
        self._energy = np.clip(
            floats(need.energy_kwh for need in needs), 0.0, self.most_kw @ self.hours
        )

    @override
    def respond(self, rows: Indices, terms: PriceTerms) -> Response:
        """Choose the slices, give each the minimum, and fill them up by price."""
        least, most, energy = self._min_kw[rows], self.most_kw[rows], self._energy[rows]
        # The slices are ranked by what a kWh costs at the power that is wanted there.
        wanted = np.clip(self.relax(rows, terms)[0], least, most)
        usable = np.where(terms.high_kw < least, 0.0, np.minimum(most, terms.high_kw))
        tried = np.maximum(wanted, np.maximum(most, 1.0) * 1e-6)
        price = terms.cost(tried) / (tried * self.hours)
        order = np.argsort(np.where(self._open[rows], price, np.inf))

        def slices_until(power_kw: Floats, energy_kwh: Floats) -> Indices:
            total = np.take_along_axis(power_kw * self.hours, order, axis=1).cumsum(1)
            count: Indices = (total < energy_kwh[:, None]).sum(axis=1)
            return count

        enough = energy - _TINY_KWH
        count = slices_until(np.minimum(wanted, usable), enough) + 1
        count = np.minimum(count, slices_until(least, energy + _TINY_KWH))
        count = np.maximum(count, slices_until(most, enough) + 1)
        on = np.empty(most.shape, dtype=bool)
        np.put_along_axis(
            on, order, np.arange(len(self.hours)) < count[:, None], axis=1
        )
        on &= self._open[rows]
        power = terms.fill(least * on, most * on, energy, energy)
        # Where even the minimum is too much, the last slice is cut short.
        energies = power * self.hours
        left = energy[:, None] - energies.cumsum(axis=1) + energies
        return Response(np.clip(left / self.hours, 0.0, power))

    @override
    def relax(self, rows: Indices, terms: PriceTerms) -> tuple[Floats, Floats]:
        """Return the cheapest plans with no minimum power."""
        energy = self._energy[rows]
        power = terms.fill(self.least_kw[rows], self.most_kw[rows], energy, energy)
        return power, terms.cost(power).sum(axis=1)

    @override
    def allocation(self, row: int, power_kw: Floats, choice: int) -> Allocation:
        """Return the power, and the energy that does not fit."""
        missing = self.needs[row].energy_kwh - self._energy[row]
        return Allocation(power_kw=power_kw.tolist(), shortfall=shortfall(missing))
