"""Writes settlements as CSV that a spreadsheet reads as it is meant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
import csv
from datetime import tzinfo
from decimal import Decimal
import re
from typing import Final, TextIO

from loadflex_cli.community.manager.settlement import Record, Settlement

from .names import in_order

type Row = list[str | Decimal]

_FIGURES: Final = (
    "energy_kwh",
    "shared_kwh",
    "offered_kwh",
    "activated_kwh",
    "compensation",
    "alone",
    "gain",
    "pays",
)
_FORMULA: Final = re.compile(r"[\s=+\-@]")
# Names like 007, 1e5 or 3-4, which would turn into another number or a date.
_NUMBER_LIKE: Final = re.compile(r"(?![1-9]\d{0,10}$)\d[\d.\-eE]*")


def totals(settlements: Iterable[Settlement]) -> Iterator[Row]:
    """Yield a header, and each account's sums."""
    sums = defaultdict[str, list[Decimal]](lambda: [Decimal()] * len(_FIGURES))
    for settlement in settlements:
        for record in settlement.records:
            pairs = zip(sums[record.member], _figures(record), strict=True)
            sums[record.member] = [total + figure for total, figure in pairs]
    yield ["member", *_FIGURES]
    for member in in_order(sums):
        yield [member, *sums[member]]


def details(settlements: Iterable[Settlement], zone: tzinfo | None) -> Iterator[Row]:
    """Yield a header, and every record."""
    yield ["settlement", "start", "end", "member", *_FIGURES]
    for each in settlements:
        period = [time.astimezone(zone).isoformat() for time in (each.start, each.end)]
        for record in each.records:
            yield [each.id, *period, record.member, *_figures(record)]


def write_csv(rows: Iterable[Row], file: TextIO, decimal_mark: str) -> None:
    """Write rows. With a decimal comma, semicolons separate them."""
    writer = csv.writer(file, delimiter=";" if decimal_mark == "," else ",")
    writer.writerows([_cell(each, decimal_mark) for each in row] for row in rows)


def _figures(record: Record) -> list[Decimal]:
    # In decimals, so that a year's sums still balance to the last digit.
    return [Decimal(f"{getattr(record, name):.6f}") for name in _FIGURES]


def _cell(value: str | Decimal, decimal_mark: str) -> str:
    if isinstance(value, Decimal):
        return f"{value:z.6f}".replace(".", decimal_mark)
    misread = _FORMULA.match(value) or _NUMBER_LIKE.fullmatch(value)
    return f"'{value}" if misread else value
