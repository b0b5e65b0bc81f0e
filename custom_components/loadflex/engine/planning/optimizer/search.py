"""Finds a good integer solution fast: relax, dive, improve, and branch if small."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Final

import numpy as np

from ..simple.market import Floats
from .block import TINY, Block, Continuous, Discrete, Pricing
from .margins import Margins
from .meter import BillColumns
from .model import Bounds, Model
from .solver import Solution, Solver, SolverError
from .store import StoreBlock

_BATCHES: Final = 6
"""Devices are planned in so many groups at most, with a relaxation after each."""
_DIVE_TRUST: Final = 0.9
_IMPROVE_TRUST: Final = 0.5
"""How far other devices are expected to give way, as `Margins` blends it."""
_REPAIRS: Final = 8
_SMALL_SLICES: Final = 16
_SMALL_COLUMNS: Final = 64
"""Up to so many slices and discrete columns, branch and bound is quick."""
_NODES: Final = 500
_GAP: Final = 1e-3
"""In usual prices of a kWh: what is not worth looking for."""


class Search:
    """Keeps the best solution so far, which is used if time runs out."""

    def __init__(self, model: Model, meter: BillColumns, time_limit: float) -> None:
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
        for block in self._discrete:
            block.learn(root.duals)
        self._offer(self._dive(root, self._discrete, _DIVE_TRUST))
        for move in self._moves():
            if self._best and self._best.cost > root.cost + self._gap:
                move()
        if self._best and self._best.cost <= root.cost + self._gap:
            return
        if self._best is None or self._small():
            self._branch()
        elif self._overloads(self._best) > self._overloads(root) + TINY:
            for trust in (0.0, _DIVE_TRUST):
                self._improve(trust)

    def _moves(self) -> Iterator[Callable[[], None]]:
        # With nothing to give way, the first response was the best.
        if len(self._meter.blocks) == 1 and not self._meter.limits.peak_price:
            return
        rough = [each for each in self._discrete if each.rough]
        if 0 < len(rough) < len(self._discrete):
            yield partial(self._make_way, rough)
        yield partial(self._improve, _IMPROVE_TRUST)

    def _small(self) -> bool:
        return (
            len(self._meter.market) <= _SMALL_SLICES
            and int(self._solver.discrete.sum()) <= _SMALL_COLUMNS
        )

    def _overloads(self, solution: Solution) -> float:
        beyond = self._meter.power(solution.values) - self._meter.limits.import_kw
        return float(beyond.clip(0).sum())

    def _make_way(self, rough: Sequence[Discrete]) -> None:
        """Let some blocks choose again with all others relaxed, and dive from there."""
        bounds = self._solver.bounds.copy()
        for block in rough:
            bounds.fix(block.choices, self._relaxed.bounds.low[block.choices])
        solution = self._solver.relax(bounds)
        if solution and self._respond(solution, rough, _DIVE_TRUST, bounds):
            rest = [each for each in self._discrete if not each.rough]
            self._offer(self._dive(self._solver.relax(bounds), rest, _DIVE_TRUST))

    def _dive(
        self, solution: Solution | None, blocks: Sequence[Discrete], trust: float
    ) -> Solution | None:
        """Fix the blocks' choices, and let the rest give way after each batch."""
        for batch in _batches(blocks):
            if solution is None or not self._beats(solution):
                return None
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

    def _branch(self) -> None:
        if bounds := self._solver.branch(nodes=_NODES, gap=self._gap / 10):
            self._offer(self._solver.relax(bounds))

    def _beats(self, solution: Solution) -> bool:
        return self._best is None or solution.cost < self._best.cost - TINY * self._gap

    def _offer(self, relaxed: Solution | None) -> None:
        """Repair a solution whose choices are whole, and keep it if it is the best."""
        if relaxed is None:
            return
        solution = relaxed
        # Mending one device may break another, so each may need a round of its own.
        for _ in range(_REPAIRS + len(self._continuous)):
            if not self._beats(solution):
                return
            if (bounds := self._repaired(solution)) is None:
                self._best, self._relaxed = solution, relaxed
                return
            if (repaired := self._solver.relax(bounds)) is None:
                break
            solution = repaired
        # What is still broken is a battery's, whose course is simulated in the end.
        if self._best is None:
            self._best, self._relaxed = solution, relaxed

    def _repaired(self, solution: Solution) -> Bounds | None:
        """Return narrower bounds if a solution breaks a rule that was relaxed."""
        values, bounds = solution.values, solution.bounds.copy()
        grid = self._meter.power(values)

        def pricing(block: Block) -> Pricing:
            margins = Margins(self._meter, solution, [block], _DIVE_TRUST)
            return margins.pricing(block.power(values))

        # What a battery may do depends on the loads, so they are settled first.
        for stores in (False, True):
            broken = [
                each.repairs(
                    values, bounds, grid - each.power(values), partial(pricing, each)
                )
                for each in self._continuous
                if isinstance(each, StoreBlock) == stores
            ]
            if any(broken):
                return bounds
        return bounds if self._meter.repairs(values, bounds) else None


def _whole(values: Floats) -> bool:
    return bool(np.abs(values - values.round()).max() < TINY)


def _batches(blocks: Sequence[Discrete]) -> list[Sequence[Discrete]]:
    size = max(-(-len(blocks) // _BATCHES), 1)
    return [blocks[first : first + size] for first in range(0, len(blocks), size)]
