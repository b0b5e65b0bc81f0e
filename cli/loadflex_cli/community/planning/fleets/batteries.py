"""Batteries, by an exact recursion over the marginal value of a stored kWh."""

from collections.abc import Sequence
from dataclasses import replace
from typing import override

import numpy as np

from custom_components.loadflex.engine.planning.needs import Allocation, StoreNeed
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import Floats, Indices
from custom_components.loadflex.engine.planning.simple.store import left_over_value

from ..terms import PriceTerms
from .base import Fleet, Response, floats, shortfall


class Batteries(Fleet[StoreNeed]):
    """Batteries that are within their bounds and may use the grid freely."""

    batch = 384

    def __init__(self, needs: Sequence[StoreNeed], outlook: Outlook) -> None:
        super().__init__(needs, outlook)
        length, buy = len(outlook), np.array(outlook.buy)
        there = self.windows((0, length if n.end is None else n.end) for n in needs)
        self.least_kw = there * -floats(n.discharge_kw for n in needs)[:, None]
        self.most_kw = there * floats(n.charge_kw for n in needs)[:, None]
        self._efficiency = floats(n.efficiency for n in needs)[:, None]
        self._wear = floats(n.wear for n in needs)[:, None]
        self._stored = floats(n.stored_kwh for n in needs)
        self._full = floats(n.max_kwh for n in needs)
        self._worth = floats(
            left_over_value(buy, n) if n.final_kwh is None else 0.0 for n in needs
        )
        self.provable = not self._worth.any()
        gained = (self.most_kw * self.hours * self._efficiency).cumsum(axis=1)
        reach = np.minimum(self._full, self._stored + gained[:, -1])
        final = np.minimum(floats(n.final_kwh or 0.0 for n in needs), reach)
        self._floor = np.maximum(
            floats(n.min_kwh for n in needs)[:, None],
            (final - gained[:, -1])[:, None] + gained,
        )
        """After each slice, the least from which the final energy is reached."""

    @override
    def respond(self, rows: Indices, terms: PriceTerms) -> Response:
        """Return each battery's cheapest course."""
        power, _ = self._solve(rows, terms, np.float32)
        if (sided := self._sided(rows, terms, power)) is not None:
            other, _ = self._solve(rows, sided, np.float32)
            first, second = (
                terms.cost(each).sum(axis=1) + self._extra(rows, each)
                for each in (power, other)
            )
            power = np.where((second < first)[:, None], other, power)
        return Response(power, self._extra(rows, power))

    @override
    def relax(self, rows: Indices, terms: PriceTerms) -> tuple[Floats, Floats]:
        """Return the cheapest courses if a slice could both charge and discharge."""
        return self._solve(rows, terms, np.float32)

    @override
    def bound(self, rows: Indices, terms: PriceTerms) -> Floats:
        """Return their cost, in full precision."""
        return self._solve(rows, terms, np.float64)[1]

    @override
    def allocation(self, row: int, power_kw: Floats, choice: int) -> Allocation:
        """Return the power and the stored energy."""
        need = self.needs[row]
        level = need.stored_kwh + self._gains(row, power_kw).cumsum()
        return Allocation(
            power_kw=power_kw.tolist(),
            level=level.tolist(),
            shortfall=shortfall((need.final_kwh or 0.0) - level[-1]),
        )

    def _extra(self, rows: Indices, power_kw: Floats) -> Floats:
        wear = self._wear[rows, 0] * (np.maximum(-power_kw, 0.0) @ self.hours)
        extra: Floats = wear - self._worth[rows] * self._gains(rows, power_kw).sum(1)
        return extra

    def _range(self, rows: Indices, terms: PriceTerms) -> tuple[Floats, Floats]:
        least = np.clip(terms.low_kw, self.least_kw[rows], self.most_kw[rows])
        most = np.clip(terms.high_kw, self.least_kw[rows], self.most_kw[rows])
        return np.minimum(least, most), most

    def _sided(
        self, rows: Indices, terms: PriceTerms, power_kw: Floats
    ) -> PriceTerms | None:
        """Return terms that allow one direction where a relaxed course uses both."""
        efficiency = self._efficiency[rows]
        both = (terms.price - self._wear[rows]) * efficiency > terms.price / efficiency
        if not both.any():
            return None
        least, most = self._range(rows, terms)
        both &= (least < 0) & (most > 0)
        low, high, used = (self._gains(rows, each) for each in (least, most, power_kw))
        # Round the fractions of slices spent charging to whole slices.
        shares = both * (used - low) / (high - low).clip(1e-12)
        charges = np.diff(shares.cumsum(axis=1).round(), prepend=0) > 0
        return replace(
            terms,
            low_kw=np.where(both & charges, 0.0, least),
            high_kw=np.where(both & ~charges, 0.0, most),
        )

    def _gains(self, rows: Indices | int, power_kw: Floats) -> Floats:
        efficiency = self._efficiency[rows]
        gains: Floats = (
            np.minimum(power_kw * efficiency, power_kw / efficiency) * self.hours
        )
        return gains

    def _solve(
        self, rows: Indices, terms: PriceTerms, precision: type[np.floating]
    ) -> tuple[Floats, Floats]:
        efficiency, wear = self._efficiency[rows], self._wear[rows]
        least, most = self._range(rows, terms)
        lengths, slopes = self._segments(rows, terms, least, most)
        base = self._gains(rows, least)
        floor, full = self._floor[rows].T, self._full[rows]
        aims = _aims(
            *(
                np.ascontiguousarray(each, dtype=precision)
                for each in (base.T, lengths, slopes, floor, full, self._worth[rows])
            )
        )
        levels = np.empty((len(self.hours) + 1, len(rows)))
        levels[0] = level = self._stored[rows]
        for index, (aim, length) in enumerate(zip(aims, lengths, strict=True)):
            level = level + base[:, index]
            for segment in range(len(aim)):
                level += np.minimum(
                    np.maximum(aim[segment] - level, 0), length[segment]
                )
            # Keep the battery's own bounds, even if that breaks the terms' range.
            levels[index + 1] = level = np.minimum(
                np.maximum(level, floor[index]), full
            )
        gains = np.diff(levels, axis=0)
        power = np.maximum(gains.T * efficiency, gains.T / efficiency) / self.hours
        before = base.T[:, None] + lengths.cumsum(axis=1) - lengths
        used = np.clip(gains[:, None] - before, 0.0, lengths)
        at_least = (terms.price * least + wear * np.maximum(-least, 0.0)) @ self.hours
        return power, at_least + (used * slopes).sum(axis=(0, 1))

    def _segments(
        self, rows: Indices, terms: PriceTerms, least: Floats, most: Floats
    ) -> tuple[Floats, Floats]:
        """Return by slice, segment and battery the kWh to store, and their prices."""
        efficiency, wear = self._efficiency[rows], self._wear[rows]
        idle = np.clip(0.0, least, most)
        edges, prices = [least, idle, most], [terms.price]
        if terms.knee:
            knee, cheap = terms.knee
            edges = [least, knee.clip(least, idle), idle, knee.clip(idle, most), most]
            prices = [cheap, terms.price]
        lengths = np.diff([self._gains(rows, edge) for edge in edges], axis=0)
        slopes = np.array(
            [(price - wear) * efficiency for price in prices]
            + [price / efficiency for price in prices]
        )
        # Losses earn money at a negative price. The chord is the convex envelope then.
        dearest = np.maximum.accumulate(np.where(lengths > 0, slopes, -np.inf))
        concave = ((slopes < dearest) & (lengths > 0)).any(axis=0)
        chord = (slopes * lengths).sum(axis=0) / lengths.sum(axis=0).clip(1e-12)
        slopes = np.where(concave, chord, slopes)
        return lengths.transpose(2, 0, 1), slopes.transpose(2, 0, 1)


def _aims(  # noqa: PLR0913, PLR0917
    base: Floats,
    lengths: Floats,
    slopes: Floats,
    floor: Floats,
    full: Floats,
    worth: Floats,
) -> Floats:
    """Return for each segment the level up to which its energy is worth its price.

    Going back a slice, the level at which a kWh is worth some price falls by all that
    the slice stores more cheaply. Only the prices of earlier slices need following.
    """
    count = slopes.shape[1]
    prices = slopes.reshape(-1, len(full))
    aims = np.where(prices < worth, full, floor[-1])
    for index in range(len(base) - 1, 0, -1):
        aim, price = aims[: index * count], prices[: index * count]
        aim -= base[index]
        for length, slope in zip(lengths[index], slopes[index], strict=True):
            aim -= (slope < price) * length
        np.maximum(aim, floor[index - 1], out=aim)
        np.minimum(aim, full, out=aim)
    return aims.reshape(slopes.shape)
