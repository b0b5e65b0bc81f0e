"""The planner's faults, and a count of its rounds."""

from collections import Counter
from contextlib import ExitStack, contextmanager
from math import inf
from unittest.mock import patch

from custom_components.loadflex.engine.planning import planner, round as planning_round
from custom_components.loadflex.engine.planning.optimizer import SolverError
from custom_components.loadflex.planning import Planning

from .world import HOUR


class PlantedError(Exception):
    """A round that fails whole."""


class Planner:
    """The real planner, which is at times slow or broken, and in most homes starved."""

    def __init__(self, world, random, *, starved):
        self.world, self.random, self.starved = world, random, starved
        self.rounds = Counter()
        self.fault, self.fault_until = None, -inf
        self._due = -inf

    def break_down(self, seconds):
        self.fault = self.random.choice(("solver fails", "round fails", "round slow"))
        self.fault_until = self.world.now + seconds

    @property
    def _trouble(self):
        return self.fault if self.world.now < self.fault_until else None

    @contextmanager
    def patched(self):
        optimize, solve = planner.optimize, planning_round.solve
        run_round = Planning._async_round  # noqa: SLF001

        def failing_optimize(problem, market, _time_limit):
            if self._trouble == "solver fails":
                raise SolverError("The solver stopped: planted")
            # A limit in real time would make an episode depend on the machine.
            return optimize(problem, market, 600)

        def failing_solve(problem):
            if self._trouble:
                self.world.strike(self._trouble)
            if self._trouble == "round fails":
                raise PlantedError
            return solve(problem)

        async def rationed_round(planning):
            if self._is_due(planning._runners.values()):  # noqa: SLF001
                self.rounds["run"] += 1
                await run_round(planning)
            else:
                self.rounds["dropped"] += 1

        with ExitStack() as stack:
            stack.enter_context(patch.object(planner, "optimize", failing_optimize))
            stack.enter_context(patch.object(planning_round, "solve", failing_solve))
            stack.enter_context(patch.object(Planning, "_async_round", rationed_round))
            yield

    def _is_due(self, runners):
        """Let a starved planner have a round for a run that has just been started."""
        now = self.world.now
        jobs = (getattr(each.device.state, "job", None) for each in runners)
        asked = any(job and job.phase == "asking" for job in jobs)
        if self.starved and now < self._due and not asked:
            return False
        self._due = now + self.random.uniform(2, 8) * HOUR
        return True

    def is_round(self, job):
        return isinstance(getattr(job, "__self__", None), planning_round.Round)

    def takes(self):
        slow = self._trouble == "round slow"
        return self.random.uniform(20, 600) if slow else self.random.uniform(0.1, 2)

    def planted(self, error):
        return isinstance(error, PlantedError)
