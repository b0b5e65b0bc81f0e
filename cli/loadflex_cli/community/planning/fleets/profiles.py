"""Runs and offers: every start is priced, and the cheapest is taken."""

from collections.abc import Sequence
from typing import override

import numpy as np

from custom_components.loadflex.engine.planning.needs import Allocation, RunNeed
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import Floats, Indices

from ..problem import OfferNeed
from ..terms import PriceTerms
from .base import Fleet, Response, floats


class _Profiles[N](Fleet[N]):
    """Each device has options, and each option a first slice and a shape."""

    batch = 64

    def _lay_out(self, starts: Sequence[Sequence[int]]) -> None:
        self._counts = np.array([len(each) for each in starts])
        self._offsets = self._counts.cumsum() - self._counts
        self._first = np.concatenate(starts)

    def _options(self, rows: Indices) -> tuple[Indices, Indices]:
        """Return all options of some devices, and the place in `rows` of each."""
        counts = self._counts[rows]
        owner = np.repeat(np.arange(len(rows)), counts)
        shift = self._offsets[rows] - counts.cumsum() + counts
        return np.arange(len(owner)) + shift[owner], owner

    def _cheapest(self, rows: Indices, owner: Indices, cost: Floats) -> Indices:
        counts = self._counts[rows]
        starts = counts.cumsum() - counts
        best = np.flatnonzero(cost <= np.minimum.reduceat(cost, starts)[owner])
        first: Indices = best[np.searchsorted(best, starts)]
        return first

    def _spread(self, first: Indices, power_kw: Floats) -> Floats:
        width = power_kw.shape[1]
        spread = np.zeros((len(first), len(self.hours) + width))
        np.put_along_axis(spread, first[:, None] + np.arange(width), power_kw, axis=1)
        return spread[:, : len(self.hours)]

    def _reach(self, tops: Floats) -> Floats:
        ends = self._offsets + self._counts
        inside = self.windows(
            (self._first[low:high].min(), self._first[low:high].max() + self._width)
            for low, high in zip(self._offsets, ends, strict=True)
        )
        return inside * tops[:, None]

    _width: int

    @override
    def allocation(self, row: int, power_kw: Floats, choice: int) -> Allocation:
        return Allocation(power_kw=power_kw.tolist(), option=choice)


class Runs(_Profiles[RunNeed]):
    """Appliances, whose options have fixed powers."""

    def __init__(self, needs: Sequence[RunNeed], outlook: Outlook) -> None:
        super().__init__(needs, outlook)
        self._lay_out([[each.first for each in need.options] for need in needs])
        options = [each for need in needs for each in need.options]
        # The options of a window share one profile, which is stored once.
        profiles = {id(each.power_kw): each.power_kw for each in options}
        numbers = {key: number for number, key in enumerate(profiles)}
        self._shape = np.array([numbers[id(each.power_kw)] for each in options])
        self._profiles = _padded(list(profiles.values()))
        self._width = self._profiles.shape[1]
        self._penalty = floats(each.penalty for each in options)
        self.provable = not self._penalty.any()
        lows = self._profiles.min(axis=1).clip(max=0)[self._shape]
        tops = self._profiles.max(axis=1).clip(min=0)[self._shape]
        self.least_kw = self._reach(np.minimum.reduceat(lows, self._offsets))
        self.most_kw = self._reach(np.maximum.reduceat(tops, self._offsets))

    @override
    def respond(self, rows: Indices, terms: PriceTerms) -> Response:
        """Return each run's cheapest option."""
        options, owner = self._options(rows)
        first, length = self._first[options], len(self.hours)
        power = self._profiles[self._shape[options]]
        at = first[:, None] + np.arange(self._width)
        power *= at < length
        at = np.minimum(at, length - 1) + length * owner[:, None]
        free = terms.knee is None and not (
            (terms.high_kw < self.most_kw[rows]).any()
            or (terms.low_kw > self.least_kw[rows]).any()
        )
        if free:
            cost = np.einsum("ij,ij->i", (terms.price * self.hours).take(at), power)
        else:
            cost = terms.picked(at).cost(power).sum(axis=1)
        best = self._cheapest(rows, owner, cost + self._penalty[options])
        return Response(
            self._spread(np.minimum(first[best], length), power[best]),
            self._penalty[options[best]],
            options[best] - self._offsets[rows],
        )


class Offers(_Profiles[OfferNeed]):
    """Offers, whose energy goes to the cheapest slices from each start."""

    def __init__(self, needs: Sequence[OfferNeed], outlook: Outlook) -> None:
        super().__init__(needs, outlook)
        for need in needs:
            last = len(outlook) - len(need.min_kwh)
            if not need.starts or min(need.starts) < 0 or max(need.starts) > last:
                raise ValueError("An offer must lie inside the outlook from each start")
        self._lay_out([need.starts for need in needs])
        self._least = _padded([need.min_kwh for need in needs])
        self._most = _padded([need.max_kwh for need in needs])
        self._width = self._least.shape[1]
        self._totals = floats((n.min_total_kwh, n.max_total_kwh) for n in needs)
        self.least_kw = self._reach(self._least.min(axis=1).clip(max=0)) / self.hours
        self.most_kw = self._reach(self._most.max(axis=1).clip(min=0)) / self.hours

    @override
    def respond(self, rows: Indices, terms: PriceTerms) -> Response:
        """Return each offer's cheapest start and energies."""
        options, owner = self._options(rows)
        first, length, device = self._first[options], len(self.hours), rows[owner]
        at = np.minimum(first[:, None] + np.arange(self._width), length - 1)
        terms = terms.picked(at + length * owner[:, None])
        power = terms.fill(
            self._least[device] / terms.hours,
            self._most[device] / terms.hours,
            *self._totals[device].T,
        )
        best = self._cheapest(rows, owner, terms.cost(power).sum(axis=1))
        return Response(
            self._spread(first[best], power[best]),
            choice=options[best] - self._offsets[rows],
        )


def _padded(rows: Sequence[Sequence[float]]) -> Floats:
    padded = np.zeros((len(rows), max(1, *map(len, rows))))
    for target, row in zip(padded, rows, strict=True):
        target[: len(row)] = row
    return padded
