"""`loadflex plan`: plans a case, or replays a diagnostics download."""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from itertools import groupby, islice
import json
from pathlib import Path
import sys
from time import perf_counter
from typing import Final

import numpy as np
from rich.console import Console
from rich.table import Table

from custom_components.loadflex.engine.formats.case import CaseError, problem_from_case
from custom_components.loadflex.engine.planning.needs import (
    Allocation,
    RuntimeNeed,
    ThermalNeed,
)
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.planner import solve
from custom_components.loadflex.engine.planning.problem import Method, Plan
from loadflex_cli.community.planning import CommunityProblem, MemberNeed, plan_community
from loadflex_cli.community.planning.case import community_from_case, is_community

from ..errors import CommandError, one_line, warn
from ..files.case import read_case
from ..files.options import add_time_zone

_EXAMPLE: Final = Path(__file__).parents[1] / "example_case.json"
_IDLE_KW: Final = 1e-3
_DIGITS: Final = 6
_MAX_WARNINGS: Final = 10
_MAX_LISTED: Final = 100


@dataclass(frozen=True)
class _Answer:
    """What either planner made of a case."""

    needs: Mapping[str, MemberNeed]
    plan: Plan
    bound: float | None = None
    overloads: dict[str, object] = field(default_factory=dict)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command's arguments."""
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a case, or LoadFlex's diagnostics download from Home Assistant; "
        "it may be gzipped, and - is standard input",
    )
    source.add_argument(
        "--example",
        action="store_true",
        help="print a made-up case to plan or to edit: "
        "loadflex plan --example | loadflex plan -",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, not a table")
    parser.add_argument(
        "--bound",
        action="store_true",
        help="for a community, also prove a cost that no plan can be below",
    )
    add_time_zone(parser, "the table")


def run(args: argparse.Namespace) -> int:
    """Print the plan for the file, or the example case."""
    if args.example:
        sys.stdout.write(_EXAMPLE.read_text(encoding="utf-8"))
        return 0
    name = "standard input" if args.file == "-" else args.file
    remarks: list[str] = []
    try:
        case = read_case(args.file)
        began = perf_counter()
        read = community_from_case if is_community(case) else problem_from_case
        problem = read(case, remarks.append)
    except (CommandError, CaseError) as error:
        raise CommandError(f"{name}: {error}") from error
    del case
    if isinstance(problem, CommunityProblem):
        answer = _plan_community(problem, prove=args.bound)
    else:
        answer = _Answer(problem.needs, solve(problem))
    plan = answer.plan
    seconds = perf_counter() - began
    for remark in remarks[:_MAX_WARNINGS]:
        warn(f"{name}: {remark}")
    if len(remarks) > _MAX_WARNINGS:
        warn(f"{name}: {len(remarks) - _MAX_WARNINGS} more fields are ignored")
    if plan.failure:
        warn(f"this is the simple plan, as the optimiser failed: {plan.failure}")
    if args.bound and answer.bound is None:
        warn(
            "no bound is proven: it takes a community that keeps its limits, with no "
            "target and with plain devices"
        )
    if args.json:
        fields = _as_json(plan, seconds) | answer.overloads
        if args.bound:
            fields["lower_bound"] = answer.bound
        sys.stdout.write(f"{json.dumps(fields)}\n")
    else:
        _print_plan(problem.outlook, answer, seconds, args.time_zone)
    return 0


def _plan_community(problem: CommunityProblem, *, prove: bool) -> _Answer:
    found = plan_community(problem, prove=prove)
    needs, allocations = dict(problem.needs), dict(found.allocations)
    for key, home in found.homes.items():
        needs |= problem.homes[key].needs
        allocations |= home.allocations
    if found.overload_kw:
        warn(f"the shared import limit is exceeded by up to {found.overload_kw:.3f} kW")
    over = {
        key: each.overload_kw for key, each in found.homes.items() if each.overload_kw
    }
    if over:
        worst = max(over, key=over.__getitem__)
        warn(
            f"{len(over)} of the homes' own import limits are exceeded, most of all "
            f"that of {worst}, by {over[worst]:.3f} kW"
        )
    plan = Plan(
        allocations=allocations,
        grid_kw=found.grid_kw,
        curtailed_kw=found.curtailed_kw,
        cost=found.cost,
        method=Method.OPTIMIZED,
    )
    overloads: dict[str, object] = {
        "overload_kw": round(found.overload_kw, _DIGITS),
        "home_overloads_kw": {key: round(each, _DIGITS) for key, each in over.items()},
    }
    return _Answer(needs, plan, found.bound, overloads)


def _rounded(values: Sequence[float]) -> list[float]:
    # Adding zero turns -0.0 into 0.0.
    rounded: list[float] = (np.round(values, _DIGITS) + 0.0).tolist()
    return rounded


def _as_json(plan: Plan, seconds: float) -> dict[str, object]:
    allocations = plan.allocations.items()
    return {
        "power_kw": {key: _rounded(each.power_kw) for key, each in allocations},
        "grid_kw": _rounded(plan.grid_kw),
        "curtailed_kw": _rounded(plan.curtailed_kw),
        "shortfalls": {
            key: shortfall
            for key, each in allocations
            if (shortfall := round(each.shortfall, _DIGITS))
        },
        "cost": round(plan.cost, _DIGITS),
        "method": plan.method.value,
        "solve_seconds": round(seconds, _DIGITS),
    }


def _print_plan(
    outlook: Outlook, answer: _Answer, seconds: float, zone: tzinfo | None
) -> None:
    needs, plan = answer.needs, answer.plan
    table = Table(box=None, pad_edge=False)
    table.add_column("Device", overflow="fold")
    for heading in ("From", "To"):
        table.add_column(heading, no_wrap=True)
    for heading in ("Energy", "Top power"):
        table.add_column(heading, justify="right", no_wrap=True)
    for key in islice(needs, _MAX_LISTED):
        spells = list(_spells(outlook, plan.allocations[key], zone)) or [("off",)]
        for index, cells in enumerate(spells):
            table.add_row("" if index else one_line(key), *cells)
    console = Console(markup=False, highlight=False, emoji=False)
    # Written here rather than by Rich, so that a closed pipe is handled in one place.
    with console.capture() as capture:
        console.print(table if needs else "No devices.")
        if (more := len(needs) - _MAX_LISTED) > 0:
            console.print(f"And {more} more devices, which --json lists.")

    start, end = outlook.now.astimezone(zone), outlook.edges[-1].astimezone(zone)
    method = "Optimised" if plan.method is Method.OPTIMIZED else "Simple plan, made"
    lines = [
        f"{start:%a %Y-%m-%d %H:%M %Z} to {end:%a %Y-%m-%d %H:%M %Z}\n",
        *(line.rstrip() for line in capture.get().splitlines()),
        "",
        *(
            f"{one_line(key)} {_shortfall(need, plan.allocations[key].shortfall)}."
            for key, need in needs.items()
            if round(plan.allocations[key].shortfall, _DIGITS)
        ),
        _grid_summary(outlook, plan),
        f"Cost {plan.cost:.2f}. {method} in {seconds:.2f} s.",
    ]
    if answer.bound is not None:
        lines.append(f"No plan can cost less than {answer.bound:.2f}.")
    sys.stdout.write("\n".join(lines) + "\n")


def _spells(
    outlook: Outlook, allocation: Allocation, zone: tzinfo | None
) -> Iterator[tuple[str, ...]]:
    """Yield a row for each unbroken time of drawing or of delivering."""
    power = allocation.power_kw
    for direction, group in groupby(
        range(len(power)), lambda at: (power[at] > _IDLE_KW) - (power[at] < -_IDLE_KW)
    ):
        if direction:
            slices = list(group)
            yield (
                f"{outlook.edges[slices[0]].astimezone(zone):%a %H:%M}",
                f"{outlook.edges[slices[-1] + 1].astimezone(zone):%a %H:%M}",
                f"{sum(power[at] * outlook.hours[at] for at in slices):.2f} kWh",
                f"{max((power[at] for at in slices), key=abs):.2f} kW",
            )


def _shortfall(need: MemberNeed, amount: float) -> str:
    if isinstance(need, ThermalNeed):
        return f"misses its temperature by {amount:.3g} °C"
    unit = "h" if isinstance(need, RuntimeNeed) else "kWh"
    return f"falls short by {amount:.3g} {unit}"


def _grid_summary(outlook: Outlook, plan: Plan) -> str:
    def energy(power_kw: Sequence[float], sign: int = 1) -> float:
        pairs = zip(power_kw, outlook.hours, strict=True)
        return sum(max(0.0, sign * power) * hours for power, hours in pairs)

    curtailed = round(energy(plan.curtailed_kw), 2)
    return (
        f"Buys {energy(plan.grid_kw):.2f} kWh, at most {max(0, *plan.grid_kw):.2f} kW, "
        f"and sells {energy(plan.grid_kw, -1):.2f} kWh."
    ) + (f" Curtails {curtailed:.2f} kWh of solar." if curtailed else "")
