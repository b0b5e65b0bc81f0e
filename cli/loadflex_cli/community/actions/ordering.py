"""Tells a running manager what the operator wants: a target, or an activation."""

import argparse
from datetime import UTC, datetime, time, tzinfo
import sys

from custom_components.loadflex.engine.community.messages import (
    Activation,
    Message,
)
from custom_components.loadflex.engine.community.messages.from_member import (
    MOST_DURATIONS,
)
from custom_components.loadflex.engine.community.topics import (
    ProtocolError,
    checked_name,
)
from custom_components.loadflex.engine.devices.resource import Direction
from custom_components.loadflex.engine.model.slices import (
    DAY,
    HOUR,
    MINUTE,
    SLICE,
    next_boundary,
    slice_start,
)

from ...errors import CommandError
from ...files.options import add_spelling_arguments, add_time_zone, spelling_from
from .. import orders
from ..connection import run_client
from ..folder import Folder
from ..inputs import read_target
from ..view import outcome_text
from . import AddAction, amount, checked


def add_actions(add_action: AddAction) -> None:
    """Register `target`, `activate` and `cancel`."""
    parser = add_action(target, "have the community follow a load profile")
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument(
        "file", nargs="?", metavar="FILE", help="a CSV file of times and power"
    )
    choice.add_argument("--clear", action="store_true", help="plan at least cost again")
    add_spelling_arguments(parser)

    parser = add_action(activate, "call on the homes' flexibility")
    parser.add_argument(
        "direction",
        type=str.lower,
        choices=[each.value for each in Direction],
        help="up sheds load, and down adds it",
    )
    parser.add_argument(
        "--power", required=True, type=_power, metavar="KW", help="how much"
    )
    parser.add_argument(
        "--start",
        type=_start,
        metavar="TIME",
        help="like 18:00 or 2026-03-14T18:00 (default: the next quarter hour)",
    )
    parser.add_argument(
        "--minutes",
        type=_minutes,
        default=HOUR // MINUTE,
        help="how long (default: %(default)s)",
    )
    parser.add_argument(
        "--price",
        type=amount,
        default=0.0,
        help="what the buyer pays for each kWh delivered (default: 0)",
    )
    add_time_zone(parser, "times")

    add_action(cancel, "take an activation back").add_argument(
        "name", type=checked(checked_name), metavar="NAME", help="as status shows it"
    )


def target(args: argparse.Namespace) -> None:
    """Set the target or take it back."""
    folder = Folder.open(args.folder)
    if args.clear:
        run_client(orders.set_target(folder, None))
        sys.stdout.write("The community plans at least cost.\n")
        return
    wanted = _valid(read_target(args.file, spelling_from(args), datetime.now(UTC)))
    run_client(orders.set_target(folder, wanted))
    power_kw = wanted.power_kw
    start, end = (
        f"{(wanted.start + count * SLICE).astimezone(args.time_zone):%a %H:%M}"
        for count in (0, len(power_kw))
    )
    sys.stdout.write(
        f"The target is {min(power_kw):zg} to {max(power_kw):zg} kW, "
        f"from {start} to {end}.\n"
    )


def activate(args: argparse.Namespace) -> None:
    """Call an activation, and print what the homes promise."""
    folder = Folder.open(args.folder)
    start = start_of(args.start, datetime.now(UTC), args.time_zone)
    activation = Activation(
        direction=Direction(args.direction),
        start=start,
        end=start + args.minutes * MINUTE,
        power_kw=args.power,
        price=args.price,
    )
    # Named by what it is, so that a command that is run twice calls it once.
    name = f"{args.direction}-{start:%Y%m%dT%H%MZ}"
    outcome = run_client(orders.activate(folder, name, _valid(activation)))
    sys.stdout.write(f"{outcome_text(name, activation, outcome, args.time_zone)}\n")


def cancel(args: argparse.Namespace) -> None:
    """Take an activation back."""
    run_client(orders.cancel(Folder.open(args.folder), args.name))
    sys.stdout.write(f"{args.name} is cancelled.\n")


def start_of(
    given: datetime | time | None, now: datetime, zone: tzinfo | None
) -> datetime:
    """Return when an activation starts. A time of day means its next turn."""
    if given is None:
        return next_boundary(now)
    if isinstance(given, time):
        today = now.astimezone(zone).date()
        start = _instant(datetime.combine(today, given), zone)
        if start <= now:
            start = _instant(datetime.combine(today + DAY, given), zone)
    else:
        start = _instant(given, zone)
    if start != slice_start(start):
        raise CommandError("--start must lie on a quarter hour, like 18:00 or 18:15")
    if not now < start <= now + DAY:
        raise CommandError("--start must lie in the coming 24 hours")
    return start


def _instant(given: datetime, zone: tzinfo | None) -> datetime:
    try:
        return given.replace(tzinfo=given.tzinfo or zone).astimezone(UTC)
    except (OverflowError, ValueError) as error:
        raise CommandError("--start must lie in the coming 24 hours") from error


def _valid[M: Message](message: M) -> M:
    """Refuse here what the manager would refuse only in its log."""
    try:
        return message.decode(message.encode())
    except ProtocolError as error:
        raise CommandError(str(error)) from error


def _start(text: str) -> datetime | time:
    for kind, spelled in ((time, text.zfill(len("00:00"))), (datetime, text)):
        try:
            if ":" in text:
                return kind.fromisoformat(spelled)
        except ValueError:
            continue
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a time like 18:00 or 2026-03-14T18:00"
    )


def _power(text: str) -> float:
    if not (value := amount(text)):
        raise argparse.ArgumentTypeError("must be more than 0")
    return value


def _minutes(text: str) -> int:
    step = SLICE // MINUTE
    allowed = range(step, MOST_DURATIONS * step + 1, step)
    if not text.isdecimal() or int(text) not in allowed:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a multiple of {step} up to {allowed[-1]}"
        )
    return int(text)
