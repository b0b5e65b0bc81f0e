"""Compares the same homes unplanned, each planning alone, and planned together."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from loadflex_cli.chart import Panel, chart
from loadflex_cli.community.planning import plan_apart, plan_community
from loadflex_cli.community.planning.case import community_from_case

from .community_cases import SLICES, START_HOUR, Case, Series, bill, unplanned

COLUMNS = (
    "Homes",
    "Cost at own meters",
    "Cost at one meter",
    "Peak",
    "Time over the limit",
)
_COLOURS = {"Unplanned": "#999", "Each alone": "#d55e00", "Together": "#0072b2"}
_TOLERANCE_KW = 1e-3


def courses(case: Case) -> dict[str, Series]:
    """Return for each way of planning the power of each home."""
    problem = community_from_case(case)
    at_once = {
        home["id"]: np.subtract(home["base_load_kw"], home["solar_kw"])
        for home in case["homes"]
    }
    for device in case["devices"]:
        at_once[device["home"]] += unplanned(device)
    unlimited = replace(problem.outlook.connection, import_limit_kw=np.inf)
    free = replace(problem, outlook=replace(problem.outlook, connection=unlimited))
    planned = {
        "Each alone": plan_apart(problem),
        "Together, with no limit": plan_community(free).homes,
        "Together": plan_community(problem).homes,
    }
    return {"Unplanned": np.array(list(at_once.values()))} | {
        name: np.array([each.grid_kw for each in homes.values()])
        for name, homes in planned.items()
    }


def rows(case: Case, found: dict[str, Series]) -> Iterator[tuple[str, ...]]:
    """Yield the table's rows."""
    for name, homes in found.items():
        grid = homes.sum(axis=0)
        hour, quarter = divmod(START_HOUR * 4 + int(grid.argmax()), 4)
        over = (grid > case["import_limit_kw"] + _TOLERANCE_KW).sum()
        yield (
            name,
            f"€{sum(bill(case, each) for each in homes):.0f}",
            f"€{bill(case, grid):.0f}",
            f"{grid.max():.0f} kW at {hour % 24:02}:{15 * quarter:02}",
            f"{over / 4:g} h",
        )


def plot(case: Case, found: dict[str, Series]) -> str:
    """Return the power at the shared meter above the prices, as SVG."""
    labels = {
        at / (SLICES - 1): f"{(START_HOUR + at // 4) % 24:02}:00"
        for at in range(0, SLICES, 12)
    }
    limit = case["import_limit_kw"]
    lines = {"#000": [limit] * SLICES} | {
        colour: found[name].sum(axis=0).tolist() for name, colour in _COLOURS.items()
    }
    power = f"Power at the shared meter, in kW. The black line is the limit, {limit:g}"
    return chart(
        f"{len(case['homes'])} homes from noon on {case['start'][:10]}",
        {colour: name for name, colour in _COLOURS.items()},
        [
            Panel(power, 110, 370, lines, labels),
            Panel("Price of a kWh, in €", 550, 125, {"#222": case["buy"]}, labels),
        ],
    )
