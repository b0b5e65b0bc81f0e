"""Reads a column of numbers, with either decimal mark and with or without units."""

from dataclasses import dataclass
from math import isfinite
import re
from typing import Final

from .column import Column

DECIMAL_MARKS: Final = {"point": ".", "comma": ","}
NOT_KNOWN: Final = frozenset(
    {"", "-", "unavailable", "unknown", "none", "null", "n/a", "#n/a", "na"}
)

_MAX_LENGTH: Final = 64
_NUMBER: Final = re.compile(
    r"([-+\u2212]?[.,]?\d(?:[\d.,'\u2019\s]*[\d.,])?(?:[eE][-+]?\d+)?)\s*([a-zA-Z]*)"
)
_NOT_FINITE: Final = re.compile(r"[-+]?(?:nan|inf|infinity|∞)", re.IGNORECASE)
_GROUPING: Final = re.compile(r"['\u2019\s](?=\d{3}(?!\d))")
_WRITTEN_WITH: Final = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True, slots=True)
class Quantity:
    """A number and the unit written after it, if any."""

    value: float
    unit: str


def is_number(cell: str) -> bool:
    """Return whether a cell is meant as a number, valid or not."""
    return len(cell) <= _MAX_LENGTH and bool(
        _NUMBER.fullmatch(cell) or _NOT_FINITE.fullmatch(cell)
    )


def read_numbers(
    column: Column, decimal: str | None, usual: str | None = None
) -> dict[str, Quantity | None]:
    """Return the meaning of each distinct cell, which is None for "not known".

    The decimal mark is the one given, else the one that the column proves, else the
    one that is usual in such a file. Without any of them, `1.234` is refused.
    """
    meanings: dict[str, Quantity | None] = {}
    written: dict[str, tuple[str, str]] = {}
    for cell in dict.fromkeys(column.cells):
        if cell.casefold() in NOT_KNOWN:
            meanings[cell] = None
        else:
            written[cell] = _split(column, cell)
    mark = decimal or _decimal_mark(column, written, usual)
    plain = str.maketrans({".": None, ",": None} | {mark: "."})
    for cell, (digits, unit) in written.items():
        if not _WRITTEN_WITH[mark].fullmatch(digits):
            raise column.error(
                cell,
                f"is not a number with {mark!r} as its decimal mark; "
                "write all numbers in the same way",
            )
        if not isfinite(value := float(digits.translate(plain))):
            raise column.error(cell, "is too large; correct or remove the row")
        meanings[cell] = Quantity(value, unit)
    return meanings


def _split(column: Column, cell: str) -> tuple[str, str]:
    """Return a cell's digits and its unit."""
    if _NOT_FINITE.fullmatch(cell):
        raise column.error(
            cell, "is not a finite number; write 'unknown' or remove the row"
        )
    if len(cell) > _MAX_LENGTH or not (match := _NUMBER.fullmatch(cell)):
        raise column.error(cell, "is not a number; correct or remove the row")
    return _GROUPING.sub("", match[1]).replace("\u2212", "-"), match[2]


def _decimal_mark(
    column: Column, written: dict[str, tuple[str, str]], usual: str | None
) -> str:
    doubtful = None
    for cell, (digits, _) in written.items():
        marks = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(digits)]
        if len(marks) == 1:
            return marks[0]
        if marks and doubtful is None and ("." in digits or "," in digits):
            doubtful = cell
    if doubtful is None:
        return "."
    if usual is not None and usual in doubtful:
        return usual
    raise column.error(
        doubtful,
        "may hold a decimal mark or a thousands separator; "
        "pass --decimal point or --decimal comma",
    )
