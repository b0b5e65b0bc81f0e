"""Plans a whole home."""

import numpy as np

from .problem import Method, Plan, Problem
from .simple import plan_alone


def solve(problem: Problem, *, time_limit: float = 5.0) -> Plan:  # noqa: ARG001
    """Return a plan, whatever fails."""
    outlook = problem.outlook
    found = {key: plan_alone(outlook, need) for key, need in problem.needs.items()}
    grid = np.subtract(outlook.base_load_kw, outlook.solar_kw) + sum(
        (np.array(each.power_kw) for each in found.values()),
        np.array(problem.given_kw or 0.0),
    )
    price = np.where(grid > 0, outlook.buy, outlook.sell)
    return Plan(
        allocations=found,
        grid_kw=grid.tolist(),
        curtailed_kw=[0.0] * len(outlook),
        cost=float((grid * price * outlook.hours).sum()),
        method=Method.SIMPLE,
    )
