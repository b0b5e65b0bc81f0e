"""Needs with rules that no fleet knows, which the simple planners take one by one."""

from collections.abc import Sequence
from typing import override

import numpy as np

from custom_components.loadflex.engine.planning.needs import (
    Allocation,
    GeneratorNeed,
    Need,
    StoreNeed,
)
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple import plan_need
from custom_components.loadflex.engine.planning.simple.market import (
    Floats,
    Indices,
    Limits,
    Market,
)

from ..terms import PriceTerms
from .base import Fleet, Response, floats


class Others(Fleet[Need]):
    """Slow, and with no bound, but it keeps every rule of the home's planner."""

    provable = False

    def __init__(self, needs: Sequence[Need], outlook: Outlook) -> None:
        super().__init__(needs, outlook)
        self.least_kw = self.most_kw = np.zeros((len(needs), len(outlook)))
        self._made: list[Allocation] = []

    @override
    def respond(self, rows: Indices, terms: PriceTerms) -> Response:
        """Return each need's simple plan."""
        needs = [self.needs[row] for row in rows]
        found = [plan_need(_market(terms, at), need) for at, need in enumerate(needs)]
        power = floats(each.power_kw for each in found)
        running = floats(running_price(need) for need in needs)
        self._made += found
        return Response(
            power,
            running * (np.maximum(-power, 0.0) @ self.hours),
            np.arange(len(self._made) - len(found), len(self._made)),
        )

    @override
    def allocation(self, row: int, power_kw: Floats, choice: int) -> Allocation:
        """Return what the simple planner gave."""
        return self._made[choice]


def running_price(need: object) -> float:
    """Return the fuel or wear for each kWh that a device delivers."""
    if isinstance(need, GeneratorNeed):
        return need.fuel_cost
    return need.wear if isinstance(need, StoreNeed) else 0.0


def _market(terms: PriceTerms, row: int) -> Market:
    rest, price = terms.rest_kw[row], terms.price[row]
    low, high = terms.low_kw[row], terms.high_kw[row]
    knee, cheap = (each[row] for each in terms.knee) if terms.knee else (low, price)
    far = np.full(len(rest), np.inf)
    edges = np.array([-far, low, np.clip(knee, low, high), high, far]).T + rest[:, None]
    prices = np.array([cheap - terms.steep, cheap, price, price + terms.steep]).T
    limits = Limits(high + rest, edges[:, :-1], edges[:, 1:], prices, 0.0, 0.0)
    return Market(terms.hours, price, cheap, rest, limits=limits)
