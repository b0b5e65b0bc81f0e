"""Interruptions: a binary for each start and length, with its rebound."""

from typing import override

import numpy as np

from ..needs import Allocation, InterruptionNeed
from ..simple.interruptions import best_spans
from ..simple.market import Floats
from ..simple.run import ranges
from .block import LATER_COST, START_COST, TINY, Discrete, Pricing, Setting


class Interruptions(Discrete):
    """Interruptions that keep their distance and their daily number."""

    adjustable = False

    def __init__(self, setting: Setting, need: InterruptionNeed) -> None:
        super().__init__(setting)
        self._need, model, hours = need, setting.model, self.market.hours
        length, rebound = len(hours), np.array(need.rebound, dtype=float)
        self.constant_kw = expected = np.array(need.expected_kw, dtype=float)
        firsts, sizes = ranges(np.full(length, min(max(need.max_length, 0), length)))
        ends = firsts + sizes + 1
        # One whose rebound lies beyond the horizon would look free.
        firsts, ends = (each[ends + len(rebound) <= length] for each in (firsts, ends))
        barred = np.append(0, np.cumsum(np.logical_not(need.allowed)))
        energy = np.append(0.0, np.cumsum(expected * hours))
        day, per_day = np.array(need.day), np.maximum(need.per_day, 0)
        kept = (barred[ends] == barred[firsts]) & (per_day[day[firsts]] > 0)
        self._firsts, self._ends = firsts, ends = firsts[kept], ends[kept]

        owners, steps = ranges(ends - firsts + len(rebound))
        slices = firsts[owners] + steps
        since = slices - ends[owners]
        share = np.append(rebound, 0.0)[np.maximum(since, -1)]
        missed = (energy[ends] - energy[firsts])[owners]
        kw = np.where(since < 0, -expected[slices], missed * share / hours[slices])
        self._owners = owners

        previous, move = setting.previous(float(expected[0]) or np.inf)
        planned = (previous - expected)[slices]
        moved = (np.abs(kw - planned) - np.abs(planned)) * move[slices]
        self._costs = (
            need.min_gain
            + (START_COST + LATER_COST * firsts) * self.market.usual_price
            + np.bincount(owners, moved, len(firsts))
        )
        self.choices = model.binaries(len(firsts), self._costs)
        self.draw(slices, self.choices[owners], kw)
        np.maximum.at(self.most_kw, slices, kw)
        # Rebounds may overlap where interruptions may follow closely.
        self.most_kw *= 1 + len(rebound) // (max(need.distance, 1) + 1)
        self.most_kw += expected
        self.least_kw = np.minimum(expected, 0.0)

        owners, steps = ranges(
            np.minimum(ends + max(need.distance, 1), length) - firsts
        )
        apart = model.rows(length, high=1)
        model.add(apart[firsts[owners] + steps], self.choices[owners], 1)
        model.add(model.rows(len(per_day), high=per_day)[day[firsts]], self.choices, 1)

    @override
    def respond(self, pricing: Pricing) -> Floats:
        slices, _, kw = self.terms[0]
        usual = self.constant_kw[slices]
        added = pricing(usual + kw, slices) - pricing(usual, slices)
        gains = -self._costs - np.bincount(self._owners, added, len(self.choices))
        worthwhile: list[list[tuple[float, int]]] = [[] for _ in self.constant_kw]
        for at in np.flatnonzero(gains > TINY * self.market.usual_price):
            worthwhile[self._firsts[at]].append((float(gains[at]), int(self._ends[at])))
        chosen = np.zeros(len(gains))
        for first, end in best_spans(self._need, worthwhile):
            chosen[(self._firsts == first) & (self._ends == end)] = 1
        return chosen

    @override
    def allocation(self, values: Floats, others_kw: Floats) -> Allocation:
        off = np.zeros(len(self.market), dtype=bool)
        for at in np.flatnonzero(values[self.choices].round()):
            off[self._firsts[at] : self._ends[at]] = True
        return Allocation(
            power_kw=self.power(values.round()).tolist(), off=off.tolist()
        )
