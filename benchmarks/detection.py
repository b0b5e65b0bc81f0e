"""Measures start and end detection beside the fixed rule.

Run `python -m benchmarks.detection [FOLDER]`, where the folder holds `runs.json` and
a folder of traces for each type of machine.
"""

import argparse
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import mean, median, quantiles
from time import perf_counter

from rich.box import MARKDOWN
from rich.console import Console
from rich.table import Table

from benchmarks import traces
from benchmarks.detection_held_out import PHASES, held_out
from benchmarks.scoring import Score, energy_kwh, fixed_rule, label, loadflex, score
from benchmarks.traces import (
    Day,
    Plug,
    altered,
    as_recorded,
    averaged,
    every,
    on_change,
)
from custom_components.loadflex.engine.learning.detector import (
    DetectorState,
    RunDetector,
)
from custom_components.loadflex.engine.model.appliance_type import ApplianceType

type Machines = list[tuple[ApplianceType, list[Day]]]

DATA = Path(__file__).resolve().parents[2] / "shared/data/appliances"
ZERO = datetime(2026, 1, 1, tzinfo=UTC)
PLUGS: dict[str, Plug] = {
    "As recorded": as_recorded,
    "Changes over 5 W and 10 %": on_change(5, 0.1),
    "Every 10 s": every(10),
    "Every 30 s": every(30),
    "Every minute": every(60),
    "Every minute, 20 s later": every(60, 20),
    "Every minute, 40 s later": every(60, 40),
    "Mean of each minute": averaged(60),
    "Half the power": altered(scale=0.5),
    "Twice the power": altered(scale=2),
    "Standby of 8 ± 3 W": altered(standby=8, noise=3),
    "Standby of 18 ± 2 W": altered(standby=18, noise=2),
}

HEADINGS = (
    "Runs",
    "Starts in 3 min",
    "Wrong starts",
    "Cuts in 3 min",
    "Wrong cuts",
    "Fixed: in 3 min",
    "Fixed: wrong",
    "Left uncut",
)

console = Console(width=160, highlight=False)


def compare(title: str, cases: list[tuple[str, Machines, Plug]]) -> None:
    """Print a table of LoadFlex and the fixed rule."""
    table = Table(title, box=MARKDOWN)
    for heading in HEADINGS:
        table.add_column(heading, justify="right")
    for name, machines, plug in cases:
        ours, theirs = (score(machines, each, plug) for each in (loadflex, fixed_rule))
        cells = [name, str(ours.runs)]
        for tally in (ours.starts, ours.cuts, theirs.cuts):
            cells.append(f"{tally.in_time / ours.runs:.1%}")
            cells.append(f"{len(tally.wrong)} ({tally.between})")
        table.add_row(*cells, str(ours.runs - len(ours.cuts.delays)))
    console.print(table)


def print_held_out(machines: Machines) -> None:
    """Print how machines fare with thresholds that were chosen without them."""
    chosen = held_out(machines)
    table = Table("Each machine left out", box=MARKDOWN)
    for heading in (*HEADINGS[:5], "Starts, by machine", "Worst machine"):
        table.add_column(heading, justify="right")
    for seconds in PHASES:
        scores = [each[seconds] for _, each in chosen]
        runs = sum(each.runs for each in scores)
        cells = [f"Every {seconds} s", str(runs)]
        for tallies in ([x.starts for x in scores], [x.cuts for x in scores]):
            cells.append(f"{sum(each.in_time for each in tallies) / runs:.1%}")
            cells.append(str(sum(len(each.wrong) for each in tallies)))
        shares = [each.starts.in_time / each.runs for each in scores]
        table.add_row(*cells, f"{mean(shares):.1%}", f"{min(shares):.0%}")
    console.print(table)
    console.print(f"Chosen: {dict(Counter(name for name, _ in chosen))}")


def print_accuracy(result: Score) -> None:
    """Print how soon runs are found, and how well they are measured."""
    # A dryer's label includes the tumbling that LoadFlex leaves out.
    matches = [each for each in result.matches if "dryer" not in each[0].name]
    errors = {
        "Delay, s": result.starts.delays,
        "Start error, s": [abs(run[0] - span[0]) for _, span, run in matches],
        "End error, s": [abs(run[1] - span[1]) for _, span, run in matches],
        "Energy error, %": [
            100 * abs(run[2] / energy_kwh(day.readings, *span) - 1)
            for day, span, run in matches
        ],
    }
    for name, values in errors.items():
        console.print(
            f"{name}: median {median(values):.1f}, "
            f"95th percentile {quantiles(values, n=20)[-1]:.1f}, most {max(values):.1f}"
        )


def print_speed(machines: Machines) -> None:
    """Print what a reading costs when it changes nothing, and in the real traces."""
    times = [ZERO + timedelta(seconds=second) for second in range(20_000)]
    for name, power_kw in (("idle", 0.001), ("running", 2.0)):
        detector = RunDetector(ApplianceType.DISHWASHER, DetectorState())
        began = perf_counter()
        for now in times:
            detector.update(now, power_kw)
        cost = (perf_counter() - began) / len(times)
        console.print(f"A reading while {name}: {cost * 1e6:.1f} µs")
    count = sum(len(day.readings) for _, days in machines for day in days)
    for name, finder in (("LoadFlex", loadflex), ("the fixed rule", fixed_rule)):
        began = perf_counter()
        score(machines, finder)
        cost = (perf_counter() - began) / count
        console.print(f"A recorded reading, replayed by {name}: {cost * 1e6:.2f} µs")


def in_hindsight(paths: list[Path]) -> Machines:
    """Return each unlabelled file as a machine, with labels made by rule."""
    machines = []
    for path in paths:
        kind, readings = traces.type_of(path), traces.read(path)
        readings = [*on_change(0, 0)(readings), readings[-1]]
        machines.append((kind, [Day(path.name, ZERO, readings, label(kind, readings))]))
    return machines


def main() -> None:
    """Print all figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DATA)
    folder = parser.parse_args().folder
    if not (folder / "runs.json").is_file():
        parser.error(f"{folder} holds no runs.json")

    machines = traces.labelled_machines(folder)
    print_held_out(machines)
    single = [(kind, [day]) for kind, days in machines for day in days]
    other = [(ApplianceType.OTHER, days) for _, days in machines]
    cases = [(name, machines, plug) for name, plug in PLUGS.items()]
    cases.insert(1, ("New detector each day", single, as_recorded))
    cases.insert(2, ("As type other", other, as_recorded))
    cases.append(("Every minute, new detector each day", single, every(60)))
    compare("Labelled days", cases)
    print_accuracy(score(machines))

    listed = {folder / day.name for _, days in machines for day in days}
    groups = {
        f"{path.name.split('_')[0]} {path.parent.name}": [path]
        for path in sorted(folder.glob("*/refit-*"))
    }
    groups["Unlisted tracebase days"] = [
        path
        for kind in ApplianceType
        for path in sorted(folder.glob(f"{kind}/tracebase-*"))
        if path not in listed
    ]
    compare(
        "Labelled in hindsight",
        [(name, in_hindsight(paths), as_recorded) for name, paths in groups.items()],
    )
    # These begin with the motor on, so a minute of idle goes first.
    ochre = in_hindsight(sorted(folder.glob("*/ochre-*")))
    compare("Dryer programmes", [("OCHRE", ochre, lambda rest: [(-60, 0), *rest])])
    print_speed(machines)


if __name__ == "__main__":
    main()
