"""Runs, alone or in a sequence: a binary for each option."""

from itertools import pairwise
from typing import override

import numpy as np

from ..needs import Allocation, RunNeed, SequenceNeed
from ..simple.market import Floats
from ..simple.run import Options, cheapest_chain
from .block import CHANGE_COST, LATER_COST, Discrete, Pricing, Setting
from .model import Model


class Runs(Discrete):
    """Exactly one option of each part."""

    adjustable = False

    def __init__(self, setting: Setting, need: RunNeed | SequenceNeed) -> None:
        super().__init__(setting)
        self._single = isinstance(need, RunNeed)
        if isinstance(need, RunNeed):
            need = SequenceNeed(parts=[need], max_gaps=[])
        model, length = setting.model, len(self.market)
        parts = [Options(each, length) for each in need.parts]
        self._parts, self._gaps = parts if all(parts) else [], need.max_gaps
        self._costs = [_own_costs(setting, each) for each in self._parts]
        self._columns = [model.binaries(len(each), each) for each in self._costs]
        self.choices = np.concatenate([np.empty(0, np.intp), *self._columns])
        self._misfit = 0
        for part, columns in zip(self._parts, self._columns, strict=True):
            model.rows(1, (columns, 1), low=1, high=1)
            self.draw(part.slices, columns[part.owners], part.kw)
            least, most = np.zeros((2, length))
            np.minimum.at(least, part.slices, part.kw)
            np.maximum.at(most, part.slices, part.kw)
            self.least_kw += least
            self.most_kw += most
        if len(self._parts) > 1:
            self._chain(model)

    def _chain(self, model: Model) -> None:
        chosen, self._misfit = cheapest_chain(self._parts, self._gaps, self._costs)
        if self._misfit:
            for columns, option in zip(self._columns, chosen, strict=True):
                model.rows(1, (columns[[option]], 1), low=1)
            return
        for index, (before, after) in enumerate(pairwise(self._parts)):
            ended, started = self._columns[index : index + 2]
            # Whatever has happened by some slice, its precondition has too.
            for causes, cause_at, effects, effect_at in (
                (ended, before.ends, started, after.firsts),
                (started, after.firsts, ended, before.ends + self._gaps[index]),
            ):
                by = np.unique(effect_at)[:, None]
                rows = model.rows(len(by), low=0)[:, None]
                model.add(rows, causes, cause_at <= by)
                model.add(rows, effects, -1.0 * (effect_at <= by))

    @override
    def respond(self, pricing: Pricing) -> Floats:
        costs = [
            own if self._misfit else own + part.total(pricing(part.kw, part.slices))
            for part, own in zip(self._parts, self._costs, strict=True)
        ]
        chosen, _ = cheapest_chain(self._parts, self._gaps, costs)
        return np.concatenate(
            [np.arange(len(own)) == at for own, at in zip(costs, chosen, strict=True)],
            dtype=float,
        )

    @override
    def allocation(self, values: Floats, others_kw: Floats) -> Allocation:
        chosen = [int(values[each].argmax()) for each in self._columns]
        return Allocation(
            power_kw=self.power(values.round()).tolist(),
            option=chosen[0] if chosen and self._single else None,
            options=chosen if chosen and not self._single else None,
            shortfall=self._misfit * float(self.market.hours[-1]),
        )


def _own_costs(setting: Setting, part: Options) -> Floats:
    usual = setting.market.usual_price
    costs: Floats = part.penalties + np.arange(len(part)) * LATER_COST * usual / 2
    previous, move = setting.previous()
    # A need with penalties has said itself what a move must gain.
    if not previous.any() or part.penalties.any():
        return costs
    before = previous[part.slices]
    further = np.abs(part.kw - before) - np.abs(before)
    moved = part.total(further * move[part.slices])
    closeness = part.total(further)
    changed = closeness > closeness.min() + 1e-9
    costs += moved - moved.min() + changed * CHANGE_COST * usual
    return costs
