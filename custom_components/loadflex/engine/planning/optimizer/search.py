"""Finds a good integer solution fast: relax, dive, improve, and branch if small."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Final

import numpy as np

from ..simple.market import Floats
from .block import TINY, Block, Continuous, Discrete, Pricing
from .margins import Margins
from .meter import Meter
from .model import Bounds, Model
from .solver import Solution, Solver, SolverError

_BATCHES: Final = 6
"""Devices are planned in so many groups at most, with a relaxation after each."""
_DIVE_TRUST: Final = 0.9
_TRUSTS: Final = (0.9, 0.5, 0.0)
_REPAIRS: Final = 8
_SMALL: Final = 80
"""Up to so many discrete columns, branch and bound finds the optimum."""
_NODES: Final = 2000
_GAP: Final = 1e-3
"""In usual prices of a kWh: what is not worth looking for."""


class Search:
    """Keeps the best solution so far, which is used if time runs out."""

    def __init__(self, model: Model, meter: Meter, time_limit: float) -> None:
        self._meter = meter
        self._solver = Solver(model, meter.market.usual_price, time_limit)
        self._gap = _GAP * meter.market.usual_price
        self._discrete = sorted(
            (b for b in meter.blocks if isinstance(b, Discrete) and len(b.choices)),
            key=lambda block: (
                not block.rough,
                -np.max(block.most_kw - block.least_kw),
            ),
        )
        self._continuous = [b for b in meter.blocks if isinstance(b, Continuous)]
        self._best: Solution | None = None
        self._relaxed: Solution
        """The best solution's choices, with all else relaxed."""

    def run(self) -> Floats:
        """Return a value for each column."""
        try:
            self._search()
        except SolverError:
            if self._best is None:
                raise
        if self._best is None:
            raise SolverError("The solver found no plan")
        return self._best.values

    def _search(self) -> None:
        solver = self._solver
        if (root := solver.relax(solver.bounds)) is None:
            return
        self._offer(self._dive(root, self._discrete, _DIVE_TRUST))
        for trust in _TRUSTS:
            if self._best is None or self._best.cost <= root.cost + self._gap:
                break
            self._improve(trust)
        if self._best is None or (
            self._best.cost > root.cost + self._gap and solver.discrete.sum() <= _SMALL
        ):
            self._branch(solver.bounds)

    def _dive(
        self, solution: Solution | None, blocks: Sequence[Discrete], trust: float
    ) -> Solution | None:
        """Fix the blocks' choices, and let the rest give way after each batch."""
        for batch in _batches(blocks):
            if solution is None:
                break
            values, bounds = solution.values, solution.bounds.copy()
            split = [each for each in batch if not _whole(values[each.choices])]
            for block in batch:
                bounds.fix(block.choices, values[block.choices].round())
            if split:
                self._respond(solution, split, trust, bounds)
                solution = self._solver.relax(bounds)
            else:
                solution = replace(solution, bounds=bounds)
        return solution

    def _respond(
        self,
        solution: Solution,
        batch: Sequence[Discrete],
        trust: float,
        bounds: Bounds,
    ) -> bool:
        """Fix each block at its best response, and return whether any has changed."""
        margins = Margins(self._meter, solution, batch, trust)
        values = solution.values.copy()
        for block in batch:
            before = block.power(values)
            values[block.choices] = block.respond(margins.pricing(before))
            margins.grid_kw += block.power(values) - before
            bounds.fix(block.choices, values[block.choices])
        return bool(np.abs(values - solution.values).max() > TINY)

    def _improve(self, trust: float) -> None:
        for batch in _batches(self._discrete):
            bounds = self._relaxed.bounds.copy()
            if self._respond(self._relaxed, batch, trust, bounds):
                self._offer(self._solver.relax(bounds))

    def _branch(self, bounds: Bounds) -> None:
        found = self._solver.branch(bounds, None, nodes=_NODES, gap=self._gap / 10)
        if found is not None:
            self._offer(found)

    def _offer(self, relaxed: Solution | None) -> bool:
        """Repair a solution whose choices are whole, and keep it if it is the best."""
        solution = relaxed
        for _ in range(_REPAIRS):
            if relaxed is None or solution is None:
                break
            if self._best and solution.cost >= self._best.cost - TINY * self._gap:
                break
            if (bounds := self._repaired(solution)) is None:
                self._best, self._relaxed = solution, relaxed
                return True
            solution = self._solver.relax(bounds)
        return False

    def _repaired(self, solution: Solution) -> Bounds | None:
        """Return narrower bounds if a solution breaks a rule that was relaxed."""
        values, bounds = solution.values, solution.bounds.copy()
        grid = self._meter.power(values)

        def pricing(block: Block) -> Pricing:
            margins = Margins(self._meter, solution, [block], _DIVE_TRUST)
            return margins.pricing(block.power(values))

        broken = [
            each.repairs(
                values, bounds, grid - each.power(values), partial(pricing, each)
            )
            for each in self._continuous
        ]
        return bounds if any(broken) or self._meter.repairs(values, bounds) else None


def _whole(values: Floats) -> bool:
    return bool(np.abs(values - values.round()).max() < TINY)


def _batches(blocks: Sequence[Discrete]) -> list[Sequence[Discrete]]:
    size = max(-(-len(blocks) // _BATCHES), 1)
    return [blocks[first : first + size] for first in range(0, len(blocks), size)]
