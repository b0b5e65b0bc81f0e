"""The options that turn a price file into a bill, for every command that reads one."""

import argparse
from datetime import tzinfo
from math import isfinite
from typing import Final

from custom_components.loadflex.engine.money.bill import Bill

from ..files.options import add_spelling_arguments
from ..files.power import Selection
from .price_file import PER_KWH

_UNITS: Final = {unit.lower(): unit for unit in PER_KWH}
_MOST_PER_KWH: Final = 100_000
_WHOLE: Final = 100


def add_price_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options that `bill_from`, `selection_from` and `spelling_from` read."""
    group = parser.add_argument_group("the bill (each is 0 by default)")
    for option, kind, metavar, text in (
        ("--fee", _price, "PRICE", "added to each kWh bought, before VAT, like 0.16"),
        ("--vat", _percent, "PERCENT", "added to the price and the fee, like 19"),
        ("--export-price", _price, "PRICE", "earned for each kWh sold, like 0.08"),
    ):
        group.add_argument(option, type=kind, default=0.0, metavar=metavar, help=text)

    group = parser.add_argument_group("what to read from the price file")
    group.add_argument(
        "--unit",
        type=lambda unit: _UNITS.get(unit.lower(), unit),
        choices=PER_KWH,
        help="what a price is for, if the header does not say",
    )
    group.add_argument("--column", metavar="NAME", help="the column of prices")
    group.add_argument("--time-column", metavar="NAME", help="the column of starts")
    add_spelling_arguments(parser)


def bill_from(args: argparse.Namespace, zone: tzinfo) -> Bill:
    """Return what the options say about fees and export."""
    return Bill(
        zone=zone, fee=args.fee, vat=args.vat / _WHOLE, export_price=args.export_price
    )


def selection_from(args: argparse.Namespace) -> Selection:
    """Return what the options say about the price file's columns."""
    return Selection(None, args.column, args.time_column, args.unit)


def _price(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = float("nan")
    if not isfinite(value) or abs(value) > _MOST_PER_KWH:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number like 0.16 or 19")
    return value


def _percent(text: str) -> float:
    value = _price(text.removesuffix("%"))
    # No VAT is below one percent, so that is a share.
    if value and not 1 <= value <= _WHOLE:
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage like 19")
    return value
