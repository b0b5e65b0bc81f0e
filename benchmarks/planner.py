"""Measures the planner's cost, speed and memory beside EMHASS's.

Run `python -m benchmarks.planner [FOLDER]`. `docs/benchmarks.md` has the method.
"""

import argparse
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
import json
import os
from pathlib import Path
from runpy import run_path
import shutil
from statistics import fmean, geometric_mean, median
import subprocess
import sys
from tempfile import TemporaryDirectory
from typing import Any

from .planner_homes import Case, tenfold, twenty_devices, warm_up

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared/bench"
PEER = "emhass==0.18.7"
FAMILIES = ("flat", "family", "full")
ROUNDS = 3
# As in the reference costs and the peer's.
COST_DIGITS = 4
# ru_maxrss counts bytes on macOS, and KiB elsewhere.
RSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Result:
    """One planner's result on one case."""

    seconds: float
    cost: float
    faults: Sequence[str]
    process_mb: float
    cached_seconds: float = 0.0


type Results = dict[str, Result]


class Bench:
    """The cases, their checker, and a way to run each planner on them."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self.folder, self.scratch = folder, scratch
        self.cases: dict[str, Case] = {
            path.stem: json.loads(path.read_text())
            for family in FAMILIES
            for path in sorted(folder.glob(f"cases/{family}-*.json"))
        }
        self.reference = json.loads((folder / "reference.json").read_text())
        self.evaluate = run_path(str(folder / "check.py"))["evaluate"]

    def share(self, name: str, result: Result) -> float:
        """Return a plan's share of the best known saving, in per cent."""
        costs = self.reference[name]
        saved = costs["unplanned"] - result.cost
        return float(100 * saved / (costs["unplanned"] - costs["best"]))

    def loadflex(self, cases: Mapping[str, Case]) -> Results:
        """Return the median time and the worst plan of some fresh processes."""
        command = [sys.executable, "-m", "benchmarks.planner_worker"]
        rounds = [self._solve(command, cases) for _ in range(ROUNDS)]
        results = {}
        for at, (name, case) in enumerate(cases.items()):
            plans = [lines[at] for lines, _ in rounds]
            judged = [self.evaluate(case, plan) for plan in plans]
            faults = {fault for _, found in judged for fault in found}
            if any(plan["method"] != "optimized" for plan in plans):
                faults.add("fell back to the simple plan")
            results[name] = Result(
                seconds=median(plan["solve_seconds"] for plan in plans),
                cost=round(max(cost for cost, _ in judged), COST_DIGITS),
                faults=sorted(faults),
                process_mb=max(megabytes for _, megabytes in rounds),
            )
        return results

    def peer(self, cases: Mapping[str, Case], python: str) -> Results:
        """Return EMHASS's results, which its script has put through the checker."""
        uv = shutil.which("uv", path=Path(sys.executable).parent) or "uv"
        run = [uv, "run", "-q", "--no-project", "--python", python, "--with", PEER]
        # Installed first, so that the installer's memory is not counted.
        _run([*run, "python", "-c", "pass"])
        script = str(self.folder / "emhass_peer.py")
        lines, megabytes = self._solve([*run, "python", "-B", script], cases)
        return {
            name: Result(
                row["first_s"], row["cost"], row["faults"], megabytes, row["again_s"]
            )
            for name, row in zip(cases, lines, strict=True)
        }

    def _solve(
        self, command: Sequence[str], cases: Mapping[str, Case]
    ) -> tuple[list[Any], float]:
        paths = []
        first = warm_up(next(iter(self.cases.values())))
        for name, case in {"warm-up": first, **cases}.items():
            paths.append(self.scratch / f"{name}.json")
            paths[-1].write_text(json.dumps(case))
        output, megabytes = _run([*command, *map(str, paths)])
        return [json.loads(line) for line in output.splitlines()[1:]], megabytes


def _run(command: Sequence[str]) -> tuple[bytes, float]:
    """Return a command's output and its peak resident memory in MB."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as process:  # noqa: S603
        output = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(command[:8])} failed with status {process.returncode}")
    return output, usage.ru_maxrss * RSS_BYTES / 1e6


def print_table(title: str, rows: Sequence[Mapping[str, str]]) -> None:
    """Print rows as Markdown, under the first row's keys."""
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    sys.stdout.write(f"### {title}\n\n{body}\n\n")
    sys.stdout.flush()


def _seconds(values: Iterable[float]) -> str:
    return f"{geometric_mean(values):.3g} s"


def _count(passed: Sequence[bool]) -> str:
    return f"{sum(passed)} of {len(passed)}"


def _groups(names: Iterable[str]) -> dict[str, list[str]]:
    """Return the cases of each family, of the two hard ones, and of all."""
    wanted = {f"`{family}`": (family,) for family in FAMILIES}
    groups = {
        title: [name for name in names if name.partition("-")[0] in families]
        for title, families in (
            wanted | {"`family` and `full`": FAMILIES[1:], "all": FAMILIES}
        ).items()
    }
    return {title: members for title, members in groups.items() if members}


def print_costs(bench: Bench, planners: Mapping[str, Results]) -> None:
    """Print the share of the saving, and how many plans the checker passes."""
    rows = []
    for title, names in _groups(planners["LoadFlex"]).items():
        rows.append({"Cases": title})
        for planner, results in planners.items():
            shares = [bench.share(name, results[name]) for name in names]
            rows[-1] |= {
                f"{planner}: mean": f"{fmean(shares):.2f} %",
                f"{planner}: worst": f"{min(shares):.2f} %",
                f"{planner}: pass": _count([not results[n].faults for n in names]),
            }
    print_table("Share of the saving", rows)


def _speed(names: Sequence[str], ours: Results, peer: Results | None) -> dict[str, str]:
    row = {"LoadFlex": _seconds(ours[name].seconds for name in names)}
    if peer:
        pairs = [(ours[name].seconds, peer[name]) for name in names]
        speed_up = geometric_mean(theirs.seconds / own for own, theirs in pairs)
        row |= {
            "EMHASS": _seconds(theirs.seconds for _, theirs in pairs),
            "Times as fast": f"{speed_up:.1f}",
            "EMHASS, cached": _seconds(theirs.cached_seconds for _, theirs in pairs),
            "Faster than cached": _count(
                [own < theirs.cached_seconds for own, theirs in pairs]
            ),
        }
    return row


def compare(bench: Bench, names: Sequence[str], python: str | None) -> list[str]:
    """Print the planners side by side, and return LoadFlex's faults."""
    cases = {name: bench.cases[name] for name in names}
    ours = bench.loadflex(cases)
    peer = bench.peer(cases, python) if python else None
    planners = {"LoadFlex": ours} | ({"EMHASS": peer} if peer else {})
    print_table(
        "Each case",
        [
            {"Case": name}
            | _speed([name], ours, peer)
            | {
                f"{planner}: share": f"{bench.share(name, results[name]):.2f} %"
                for planner, results in planners.items()
            }
            for name in names
        ],
    )
    print_costs(bench, planners)
    groups = _groups(names).items()
    print_table(
        "Speed", [{"Cases": title} | _speed(each, ours, peer) for title, each in groups]
    )
    print_table(
        "Memory",
        [
            {"Planner": planner, "Peak": f"{results[names[0]].process_mb:.0f} MB"}
            for planner, results in planners.items()
        ],
    )
    return _faults(ours)


def scale(bench: Bench, names: Sequence[str]) -> list[str]:
    """Print how the time grows with the devices, and return the faults."""
    days = {
        family: [name for name in bench.cases if name.startswith(f"{family}-")]
        for family in FAMILIES[1:]
    }
    homes = {family: [bench.cases[name] for name in days[family]] for family in days}
    days["twenty"] = days["full"]
    homes["twenty"] = [twenty_devices(homes, day) for day in range(len(days["full"]))]
    rows, faults = [], []
    for kind, cases in homes.items():
        chosen = {
            f"{kind}-{name.partition('-')[2]}": day
            for day, name in enumerate(days[kind])
            if name in names
        }
        if not chosen:
            continue
        single = bench.loadflex({name: cases[day] for name, day in chosen.items()})
        large = bench.loadflex(
            {f"tenfold-{name}": tenfold(cases, day) for name, day in chosen.items()}
        )
        pairs = zip(single.values(), large.values(), strict=True)
        growth = [ten.seconds / one.seconds for one, ten in pairs]
        grown = f"{geometric_mean(growth):.1f}, {max(growth):.1f}"
        devices = len(cases[0]["devices"])
        rows += [
            _size_row(f"`{kind}`", devices, single) | {"Growth: mean, worst": ""},
            _size_row(f"`{kind}` tenfold", 10 * devices, large)
            | {"Growth: mean, worst": grown},
        ]
        faults += _faults(single | large)
    if rows:
        print_table("Larger homes", rows)
    return faults


def _size_row(title: str, devices: int, results: Results) -> dict[str, str]:
    seconds = [each.seconds for each in results.values()]
    return {
        "Home": title,
        "Devices": str(devices),
        "Mean": _seconds(seconds),
        "Slowest": _seconds([max(seconds)]),
        "Pass": _count([not each.faults for each in results.values()]),
        "Peak memory": f"{max(each.process_mb for each in results.values()):.0f} MB",
    }


def _faults(results: Results) -> list[str]:
    return [f"{name}: {fault}" for name in results for fault in results[name].faults]


def main() -> int:
    """Print the tables, and fail if a plan of LoadFlex's breaks a rule."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DATA)
    parser.add_argument(
        "--cases",
        nargs="+",
        default=[""],
        metavar="START",
        help="like full, or flat-2025",
    )
    parser.add_argument("--no-peer", action="store_true", help="leave EMHASS out")
    parser.add_argument("--no-scaling", action="store_true", help="no larger homes")
    parser.add_argument("--peer-python", default="3.12", help="a version or a path")
    args = parser.parse_args()
    if not (args.folder / "reference.json").exists():
        parser.error(f"{args.folder} does not hold the benchmark's cases")
    with TemporaryDirectory() as scratch:
        bench = Bench(args.folder.resolve(), Path(scratch))
        names = [
            name
            for name in bench.cases
            if any(fnmatch(name, f"{start}*") for start in args.cases)
        ]
        if not names:
            parser.error(f"no case's name starts with {' or '.join(args.cases)}")
        faults = compare(bench, names, None if args.no_peer else args.peer_python)
        if not args.no_scaling:
            faults += scale(bench, names)
    sys.stderr.writelines(f"{fault}\n" for fault in dict.fromkeys(faults))
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
