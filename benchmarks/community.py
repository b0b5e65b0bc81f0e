"""Measures `loadflex plan` on communities of up to 10,000 homes.

Run `python -m benchmarks.community [HOMES ...]`. `docs/community-planning.md` has the
method.
"""

import argparse
from collections.abc import Iterator, Sequence
import json
from pathlib import Path
from runpy import run_path
import subprocess
import sys
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from . import community_peak
from .community_cases import SHARED, Case, bill, community_case, is_real, unplanned
from .planner import ROOT

CHECKER = SHARED / "bench/check.py"
WORKER = "benchmarks.community_worker"
TOLERANCE_KW = 1e-3
COLUMNS = (
    "Case",
    "Devices",
    "Time",
    "CPU time",
    "Memory",
    "Slices at the limit",
    "Share of the saving",
    "Faults",
)


def without_homes(case: Case) -> Case:
    """Return the same devices in no home."""
    del case["homes"]
    for device in case["devices"]:
        del device["home"]
    return case


def with_fuses(case: Case, spare_kw: float) -> Case:
    """Return the case with each home's limit just above its highest base load."""
    for home in case["homes"]:
        home["import_limit_kw"] = round(max(home["base_load_kw"]) + spare_kw, 3)
    return case


def variants(homes: int) -> Iterator[tuple[str, Case]]:
    """Yield cases of other shapes."""
    yield "No homes given", without_homes(community_case(homes))
    yield "Loose shared limit", community_case(homes, limit_kw=20)
    yield "Tight shared limit", community_case(homes, limit_kw=1.5)
    yield "Tight limits in the homes", with_fuses(community_case(homes), 6.0)
    yield "A flat winter day", community_case(homes, day="2026-01-21")
    case = community_case(homes, day="2026-05-01")
    yield "Negative prices, export limit", case | {"export_limit_kw": 0.5 * homes}
    case = community_case(homes)
    yield "Selling pays 0.28", case | {"sell": [0.28] * len(case["buy"])}
    for kind in ("battery", "thermostatic"):
        yield f"Only `{kind}`", community_case(homes, kinds={kind: 1.0})


def overloaded_homes(case: Case, power_kw: dict[str, list[float]]) -> int:
    """Return how many homes exceed their own limit, which the checker does not know."""
    homes = {home["id"]: home for home in case.get("homes", ())}
    grid = {
        key: np.subtract(home["base_load_kw"], home["solar_kw"])
        for key, home in homes.items()
    }
    for device in case["devices"] if homes else ():
        grid[device["home"]] += power_kw[device["id"]]
    return sum(
        bool(grid[key].max() > home["import_limit_kw"] + TOLERANCE_KW)
        for key, home in homes.items()
    )


def measure(name: str, case: Case, folder: Path) -> int:
    """Print a case's row, and return its number of faults."""
    source, target, usage = (folder / each for each in ("case", "plan", "usage"))
    source.write_text(json.dumps(case))
    command = [sys.executable, "-m", WORKER, str(source), str(usage)]
    began = perf_counter()
    with target.open("w") as output:
        subprocess.run(command, stdout=output, cwd=ROOT, check=True)  # noqa: S603
    seconds = perf_counter() - began
    cpu_seconds, memory = json.loads(usage.read_text())
    plan = json.loads(target.read_text())
    cost, faults = plan["cost"], overloaded_homes(case, plan["power_kw"])
    if CHECKER.exists():
        cost, broken = run_path(str(CHECKER))["evaluate"](case, plan)
        faults += len(broken)
    net = np.subtract(case["base_load_kw"], case["solar_kw"])
    before = bill(case, net + sum(map(unplanned, case["devices"])))
    bound = plan["lower_bound"]
    at_limit = np.array(plan["grid_kw"]) > 0.99 * case["import_limit_kw"]
    _print_row(
        name,
        f"{len(case['devices']):,}",
        f"{seconds:.1f} s",
        f"{cpu_seconds:.1f} s",
        f"{memory / 1e6:,.0f} MB",
        str(at_limit.sum()),
        "no bound"
        if bound is None
        else f"{100 * (before - cost) / (before - bound):.1f} %",
        str(faults),
    )
    return faults


def compare(plot: Path | None) -> None:
    """Print what 100 homes cost and draw, by how they are planned."""
    case = community_case(100, limit_kw=2.0)
    found = community_peak.courses(case)
    _print_head(community_peak.COLUMNS)
    for row in community_peak.rows(case, found):
        _print_row(*row)
    sys.stdout.write("\n")
    if plot:
        plot.write_text(community_peak.plot(case, found), encoding="utf-8")


def _print_head(columns: Sequence[str]) -> None:
    _print_row(*columns)
    _print_row(*["---"] * len(columns))


def _print_row(*cells: str) -> None:
    sys.stdout.write(f"| {' | '.join(cells)} |\n")
    sys.stdout.flush()


def main() -> int:
    """Print the tables, and fail if a plan has faults."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("homes", nargs="*", type=int, default=[100, 1000, 3000, 10_000])
    parser.add_argument(
        "--variants",
        type=int,
        default=300,
        metavar="HOMES",
        help="the size of the cases of other shapes, or 0 for none (default: 300)",
    )
    parser.add_argument("--plot", type=Path, help="where to draw 100 homes, as SVG")
    args = parser.parse_args()
    if not is_real():
        sys.stdout.write("Without ../shared, data are made up and not checked.\n\n")
    compare(args.plot)
    _print_head(COLUMNS)
    faults = 0
    with TemporaryDirectory() as folder:
        for homes in args.homes:
            faults += measure(f"{homes:,} homes", community_case(homes), Path(folder))
        for name, case in variants(args.variants) if args.variants else ():
            faults += measure(name, case, Path(folder))
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
