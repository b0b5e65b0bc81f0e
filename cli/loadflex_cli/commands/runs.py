"""`loadflex runs`: lists the runs in an appliance's power history."""

import argparse
from collections.abc import Sequence
from datetime import datetime, tzinfo
import json
import sys

from rich.console import Console
from rich.table import Table

from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from custom_components.loadflex.engine.model.slices import MINUTE

from ..errors import CommandError, warn
from ..files.look_alikes import COUNTER, counts_up, hourly_stretch
from ..files.options import add_spelling_arguments, spelling_from
from ..files.power import PowerHistory, Selection, read_power
from ..replay import FoundRun, find_runs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command's arguments."""
    types = [each.value for each in ApplianceType]
    parser.add_argument(
        "file",
        metavar="FILE",
        help="Home Assistant's history export, or a CSV file of time and watts; "
        "it may be gzipped, and - is standard input",
    )
    parser.add_argument(
        "--type",
        required=True,
        type=lambda name: name.lower().replace("-", "_").replace(" ", "_"),
        choices=types,
        metavar="TYPE",
        help=f"the kind of machine: {', '.join(types)}",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, not a table")
    group = parser.add_argument_group("what to read")
    group.add_argument("--entity", help="the power sensor, if the file holds several")
    group.add_argument("--column", metavar="NAME", help="the column of power")
    group.add_argument("--time-column", metavar="NAME", help="the column of times")
    group.add_argument(
        "--unit",
        type=lambda unit: unit.lower().replace("w", "W"),
        choices=("W", "kW"),
        help="the unit of the power (default: the one in the header, or else W)",
    )
    add_spelling_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Print the runs in the file."""
    name = "standard input" if args.file == "-" else args.file
    selection = Selection(args.entity, args.column, args.time_column, args.unit)
    remarks: list[str] = []
    try:
        history = read_power(args.file, selection, spelling_from(args), remarks.append)
    except CommandError as error:
        raise CommandError(f"{name}: {error}") from error
    for remark in remarks + _doubts(history, args.time_zone):
        warn(f"{name}: {remark}")
    runs = find_runs(ApplianceType(args.type), history)
    if args.json:
        document = {"runs": [_as_json(found) for found in runs]}
        sys.stdout.write(f"{json.dumps(document, indent=2)}\n")
    else:
        _print_table(runs, args.time_zone)
    return 0


def _doubts(history: PowerHistory, zone: tzinfo | None) -> list[str]:
    if counts_up([each for each in history.power_kw if each is not None]):
        return [COUNTER]
    if (hourly := hourly_stretch(history.instants, history.power_kw)) is None:
        return []
    first, last = (datetime.fromtimestamp(each, zone) for each in hourly)
    remark = (
        f"the values from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} look like "
        "hourly means, which are too coarse to show runs; export only the last ten days"
    )
    return [remark]


def _as_json(found: FoundRun) -> dict[str, object]:
    return {
        "detected_at": found.detected_at.isoformat(timespec="seconds"),
        "start": found.start.isoformat(timespec="seconds"),
        "end": found.end.isoformat(timespec="seconds"),
        "energy_kwh": round(found.energy_kwh, 4),
    } | ({"unfinished": True} if found.unfinished else {})


def _print_table(runs: Sequence[FoundRun], zone: tzinfo | None) -> None:
    if not runs:
        sys.stdout.write("No runs found.\n")
        return
    table = Table("Start", "End", box=None, pad_edge=False)
    for heading in ("Duration", "Energy", "Detected after"):
        table.add_column(heading, justify="right")
    for found in runs:
        hours, minutes = divmod(round((found.end - found.start) / MINUTE), 60)
        table.add_row(
            f"{found.start.astimezone(zone):%Y-%m-%d %H:%M %Z}",
            "unfinished" if found.unfinished else f"{found.end.astimezone(zone):%H:%M}",
            f"{hours} h {minutes:02} min",
            f"{found.energy_kwh:.2f} kWh",
            f"{(found.detected_at - found.start).total_seconds():.0f} s",
        )
    console = Console(markup=False, highlight=False)
    # Written here rather than by Rich, so that a closed pipe is handled in one place.
    with console.capture() as capture:
        console.print(table)
    count = "1 run" if len(runs) == 1 else f"{len(runs)} runs"
    total_kwh = sum(found.energy_kwh for found in runs)
    sys.stdout.write(f"{capture.get()}{count}, {total_kwh:.2f} kWh\n")
