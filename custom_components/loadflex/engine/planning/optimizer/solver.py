"""HiGHS, on one thread and within one budget of time."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Final

import numpy as np

from ..simple.market import Floats
from .model import Bounds, Kind, Model

if TYPE_CHECKING:
    from highspy import Highs, HighsSolution

type _Options = dict[str, bool | int | float | str]

_RELAXED: Final[_Options] = {"presolve": "off"}
_BRANCHING: Final[_Options] = {
    "mip_rel_gap": 0.0,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
_USUAL_COST: Final = 100.0
"""What a usual price is scaled to, so that tie-breaks exceed the tolerances."""


class SolverError(Exception):
    """The solver gave no answer."""


@dataclass(frozen=True)
class Solution:
    """A value for each column, within some bounds."""

    values: Floats
    cost: float
    bounds: Bounds
    _raw: HighsSolution
    _scale: float

    @cached_property
    def reduced_costs(self) -> Floats:
        """What one more of each column would cost."""
        return np.array(self._raw.col_dual, dtype=np.float64) / self._scale

    @cached_property
    def duals(self) -> Floats:
        """What one more on each row's right-hand side would cost."""
        return np.array(self._raw.row_dual, dtype=np.float64) / self._scale


class Solver:
    """Solves one model again and again under changing bounds."""

    def __init__(self, model: Model, usual_price: float, time_limit: float) -> None:
        # It is slow to load, and a home without it still gets a plan.
        import highspy  # noqa: PLC0415

        self._highspy = highspy
        low, high, self._costs, self._kinds, self._least = model.column_table()
        self.bounds = self._loaded = Bounds(low, high)
        self.discrete = self._kinds != Kind.CONTINUOUS
        self._rows, self._matrix = model.row_table(), model.matrix()
        self._scale, self._time_left = _USUAL_COST / usual_price, time_limit
        # HiGHS would never return from these, whatever its time limit.
        numbers = (self._costs * self._scale, low, high, *self._rows, *self._matrix)
        if any(np.isnan(each).any() for each in numbers):
            raise SolverError("The problem holds a value that is not a number")
        self._relaxed = self._load(self.bounds, np.zeros(model.width), _RELAXED)

    def relax(self, bounds: Bounds) -> Solution | None:
        """Return the best of the linear relaxation, or None if there is none."""
        highs, loaded = self._relaxed, self._loaded
        low, high = bounds.low, bounds.high
        changed = np.flatnonzero((low != loaded.low) | (high != loaded.high))
        highs.changeColsBounds(
            len(changed), changed.astype(np.int32), low[changed], high[changed]
        )
        self._loaded = bounds = bounds.copy()
        self._run(highs)
        status, statuses = highs.getModelStatus(), self._highspy.HighsModelStatus
        if status == statuses.kOptimal:
            return self._solution(highs, bounds)
        if status == statuses.kInfeasible:
            return None
        raise SolverError(f"The solver stopped: {highs.modelStatusToString(status)}")

    def branch(self, *, nodes: int, gap: float) -> Bounds | None:
        """Return bounds that fix the best choices found in some nodes, if any are."""
        bounds = self.bounds.copy()
        semi = (self._kinds == Kind.SEMI_CONTINUOUS) & (bounds.low == 0)
        semi &= bounds.high > 0
        kinds = np.where(semi, Kind.SEMI_CONTINUOUS, self._kinds == Kind.INTEGER)
        highs = self._load(
            Bounds(np.where(semi, self._least, bounds.low), bounds.high),
            kinds,
            _BRANCHING | {"mip_max_nodes": nodes, "mip_abs_gap": gap * self._scale},
        )
        # Time is left over to complete what it finds.
        self._run(highs, share=0.5)
        feasible = self._highspy.SolutionStatus.kSolutionStatusFeasible
        if highs.getInfo().primal_solution_status != feasible:
            return None
        values = np.array(highs.getSolution().col_value)
        whole = np.flatnonzero(kinds == Kind.INTEGER)
        bounds.fix(whole, values[whole].round())
        on = semi & (values > self._least / 2)
        bounds.low[on], bounds.high[semi & ~on] = self._least[on], 0.0
        return bounds

    def _load(self, bounds: Bounds, kinds: np.ndarray, options: _Options) -> Highs:
        highs = self._highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in ({"output_flag": False, "threads": 1} | options).items():
            highs.setOptionValue(name, value)
        starts, rows, values = self._matrix
        status = highs.passModel(
            len(kinds),
            self._rows.shape[1],
            len(values),
            int(self._highspy.MatrixFormat.kColwise),
            int(self._highspy.ObjSense.kMinimize),
            0.0,
            self._costs * self._scale,
            bounds.low,
            bounds.high,
            self._rows[0],
            self._rows[1],
            starts.astype(np.int32),
            rows.astype(np.int32),
            values,
            kinds.astype(np.int32),
        )
        if status == self._highspy.HighsStatus.kError:
            raise SolverError("The solver refused the model")
        return highs

    def _run(self, highs: Highs, share: float = 1.0) -> None:
        if self._time_left <= 0:
            raise SolverError("The solver stopped: Time limit reached")
        # An instance's clock runs on from one solve to the next.
        before = highs.getRunTime()
        highs.setOptionValue("time_limit", before + share * self._time_left)
        if highs.run() == self._highspy.HighsStatus.kError:
            # Another user of HiGHS may have fixed this thread's number of workers.
            highs.setOptionValue("threads", 0)
            highs.run()
        self._time_left -= highs.getRunTime() - before

    def _solution(self, highs: Highs, bounds: Bounds) -> Solution:
        raw = highs.getSolution()
        values = np.array(raw.col_value)
        cost = float((values * self._costs).sum())
        return Solution(values, cost, bounds, raw, self._scale)
