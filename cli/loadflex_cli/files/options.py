"""The options that settle what a file leaves open, for every command that reads one."""

import argparse
from datetime import date
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from .dates import DATE_ORDERS
from .numbers import DECIMAL_MARKS
from .times import Spelling


def add_spelling_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options that `spelling_from` reads."""
    group = parser.add_argument_group("how the file is written")
    add_time_zone(group, "local times")
    group.add_argument(
        "--date-order",
        type=str.lower,
        choices=DATE_ORDERS,
        help="the order of day, month and year in dates like 01/02/2026",
    )
    group.add_argument(
        "--decimal",
        type=str.lower,
        choices=DECIMAL_MARKS,
        help="the decimal mark in numbers like 1.234",
    )


def add_time_zone(parser: argparse._ActionsContainer, of: str) -> None:
    """Add the option for a time zone."""
    parser.add_argument(
        "--time-zone",
        type=_time_zone,
        metavar="ZONE",
        help=f"the zone of {of}, like Europe/Berlin (default: this computer's)",
    )


def add_period(parser: argparse.ArgumentParser, first: str, last: str) -> None:
    """Add the options for a first and a last day, with the words for their defaults."""
    for option, name, default in (("--from", "first", first), ("--to", "last", last)):
        parser.add_argument(
            option,
            dest=name,
            type=_day,
            metavar="DATE",
            help=f"the {name} day, like 2026-03-14 (default: {default})",
        )


def spelling_from(args: argparse.Namespace) -> Spelling:
    """Return what the options say about the file."""
    return Spelling(args.time_zone, args.date_order, DECIMAL_MARKS.get(args.decimal))


def _time_zone(name: str) -> ZoneInfo:
    """Return the zone that an argument names."""
    try:
        return ZoneInfo("UTC" if name.upper() == "UTC" else name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise argparse.ArgumentTypeError(
            f"{name!r} is not a time zone; write it like Europe/Berlin or UTC"
        ) from error


def _day(text: str) -> date:
    """Return the day that an argument names."""
    try:
        return date.fromisoformat(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a day; write it like 2026-03-14"
        ) from error
