"""One round of planning: what is asked, and the answers with their reasons."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from ..model.status import Reason
from .needs import Allocation, Need, RunNeed
from .planner import solve
from .problem import Plan, Problem
from .simple import plan_alone

_SUNNY_SHARE: Final = 0.5


@dataclass(frozen=True)
class Answers:
    """The plan, and each device's part of it."""

    problem: Problem
    plan: Plan
    allocations: Mapping[str, Allocation]
    """Also for the devices that only observe."""
    reasons: Mapping[str, Reason]
    """Why a device's next run is the cheapest."""


@dataclass(frozen=True)
class Round:
    """One planning problem. It shares no state, so another thread can answer it."""

    problem: Problem
    observed: Mapping[str, Need]
    """Needs that will not be followed, and so must take no room from the others."""

    def answer(self) -> Answers:
        """Solve the problem."""
        problem, plan = self.problem, solve(self.problem)
        allocations = dict(plan.allocations)
        for key, need in self.observed.items():
            allocations[key] = plan_alone(problem.outlook, need)
        reasons = {
            key: self._reason(need, allocations[key])
            for key, need in {**problem.needs, **self.observed}.items()
        }
        return Answers(problem, plan, allocations, reasons)

    def _reason(self, need: Need, allocation: Allocation) -> Reason:
        outlook = self.problem.outlook
        drawn = sunny = 0.0
        for index, power in enumerate(allocation.power_kw):
            if power > 0:
                spare = outlook.solar_kw[index] - outlook.base_load_kw[index]
                drawn, sunny = drawn + power, sunny + min(max(spare, 0.0), power)
            elif drawn and not isinstance(need, RunNeed):
                break
        if sunny > _SUNNY_SHARE * drawn:
            return Reason.SOLAR_POWER
        if isinstance(need, RunNeed) and (
            plan_alone(outlook, need).option != allocation.option
        ):
            return Reason.MAKING_ROOM
        return Reason.CHEAPEST_TIME
