"""Shows what a manager has left in its folder: status, bids and settlements."""

import argparse
from datetime import datetime, time
import json
import sys

from ...errors import CommandError, warn
from ...files.numbers import DECIMAL_MARKS
from ...files.options import add_period, add_time_zone
from ..folder import Folder
from ..journal import open_journal
from ..settlement_csv import details, totals, write_csv
from ..snapshot import Snapshot
from ..view import bids_text, status_text
from . import AddAction


def add_actions(add_action: AddAction) -> None:
    """Register `status`, `bids` and `settlement`."""
    for action, summary in (
        (status, "show the members, planned against measured load, and the matrix"),
        (bids, "show the flexibility that can be sold, hour by hour"),
    ):
        parser = add_action(action, summary)
        parser.add_argument("--json", action="store_true", help="print JSON")
        add_time_zone(parser, "times")

    parser = add_action(settlement, "print what each member pays and gains, as CSV")
    add_period(parser, "the first there is", "the last there is")
    parser.add_argument(
        "--detail",
        action="store_true",
        help="a row for each quarter hour and activation, not each member's sums",
    )
    parser.add_argument(
        "--decimal",
        type=str.lower,
        choices=DECIMAL_MARKS,
        default="point",
        help="the decimal mark; with comma, semicolons separate (default: point)",
    )
    add_time_zone(parser, "times")


def status(args: argparse.Namespace) -> None:
    """Print the last status, and say if it is out of date."""
    folder = Folder.open(args.folder)
    shot, running = Snapshot.load(folder), folder.is_managed
    if args.json:
        sys.stdout.write(f"{json.dumps({'running': running} | shot.to_dict())}\n")
    else:
        sys.stdout.write(status_text(folder.name, shot, folder.homes(), args.time_zone))
    if not running:
        warn("the manager is not running; this is its last status")
    elif shot.trouble:
        warn(shot.trouble)


def bids(args: argparse.Namespace) -> None:
    """Print the bids. Old ones are refused, because they might be sold."""
    folder = Folder.open(args.folder)
    shot = Snapshot.load(folder)
    if trouble := shot.trouble if folder.is_managed else "the manager is not running":
        raise CommandError(f"there are no bids: {trouble}")
    if args.json:
        sys.stdout.write(f"{json.dumps({'bids': shot.to_dict()['bids']})}\n")
    else:
        sys.stdout.write(bids_text(shot, args.time_zone))


def settlement(args: argparse.Namespace) -> None:
    """Print the settlements of some days."""
    folder, zone = Folder.open(args.folder), args.time_zone
    if args.first and args.last and args.first > args.last:
        raise CommandError("--from is after --to")
    start = args.first and datetime.combine(args.first, time.min, zone)
    end = args.last and datetime.combine(args.last, time.max, zone)
    with open_journal(folder) as journal:
        if next(journal.between(start, end), None) is None:
            warn("nothing is settled in this period yet")
        found = journal.between(start, end)
        rows = details(found, zone) if args.detail else totals(found)
        write_csv(rows, sys.stdout, DECIMAL_MARKS[args.decimal])
