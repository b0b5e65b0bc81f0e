"""Plans a whole home."""

from collections.abc import Mapping

import numpy as np

from .check import faults
from .fallback import plan_in_turn
from .needs import Allocation, GeneratorNeed, StoreNeed
from .optimizer import SolverError, optimize
from .problem import Method, Plan, Problem
from .simple.market import Market, export_limit


def solve(problem: Problem, *, time_limit: float = 5.0) -> Plan:
    """Return a plan, whatever fails. The time limit is the solver's, in seconds."""
    market = Market.of_home(problem)
    try:
        found = optimize(problem, market, time_limit) if problem.needs else {}
        if not (broken := faults(problem, found)):
            return _priced(problem, market, found, None)
        failure = f"The optimiser's plan failed its check: {'; '.join(broken)}"
    except ImportError as error:
        failure = f"The solver could not be imported: {error}"
    except SolverError as error:
        failure = str(error)
    except Exception as error:  # noqa: BLE001 - the home needs a plan all the same
        failure = f"The optimiser failed: {error!r}"
    found = plan_in_turn(problem, market)
    if broken := faults(problem, found):
        failure += f". The simple plan has faults: {'; '.join(broken)}"
    return _priced(problem, market, found, failure)


def _priced(
    problem: Problem,
    market: Market,
    found: Mapping[str, Allocation],
    failure: str | None,
) -> Plan:
    outlook, connection = problem.outlook, problem.outlook.connection
    grid, hourly = market.net_kw.copy(), np.zeros(len(market))
    for key, need in problem.needs.items():
        power = np.array(found[key].power_kw)
        grid += power
        if isinstance(need, StoreNeed):
            hourly += need.wear * np.maximum(-power, 0.0)
        elif isinstance(need, GeneratorNeed):
            hourly -= need.fuel_cost * power
    beyond = -grid - export_limit(outlook, known=market.known)
    curtailed = np.maximum(np.minimum(beyond, outlook.solar_kw), 0.0)
    grid += curtailed
    hourly += grid * np.where(grid > 0, market.buy, market.sell)
    hourly += connection.excess_price * np.maximum(grid - connection.contracted_kw, 0.0)
    peak = connection.peak_price * max(float(grid.max()) - outlook.peak_kw, 0.0)
    return Plan(
        allocations=found,
        grid_kw=grid.tolist(),
        curtailed_kw=curtailed.tolist(),
        cost=float((hourly * market.hours).sum()) + peak,
        method=Method.OPTIMIZED if failure is None else Method.SIMPLE,
        failure=failure,
    )
