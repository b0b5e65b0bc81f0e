"""Splits text into columns: finds the separator, the header and the first data row."""

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
import csv
from dataclasses import dataclass
import io
from itertools import islice, takewhile, zip_longest
import re
from typing import Final

from ..errors import CommandError
from .column import Column, listed, quoted
from .dates import is_date, is_time_of_day
from .numbers import NOT_KNOWN, is_number

MAX_CELLS: Final = 6_000_000

# Of separators that fit equally well the first wins: commas and spaces are also
# found inside values.
_SEPARATORS: Final = "\t;|, "
_HEAD_ROWS: Final = 100
_HEAD_LENGTH: Final = 100_000
_PAIR: Final = 2
_COMMENTS: Final = ("# ", "```")
_UNIT: Final = re.compile(r"[\[(].*[\])]|.{0,4}")

type _Row = tuple[int, list[str]]


@dataclass(frozen=True, slots=True)
class Table:
    """The columns of a file, all of the same length."""

    columns: Sequence[Column]
    separator: str

    def named(self, name: str) -> Column:
        """Return the column that the user asked for by name or by number."""
        for column in self.columns:
            if column.name.casefold() == name.strip().casefold():
                return column
        names = listed([column.name for column in self.columns])
        raise CommandError(f"there is no column {quoted(name)}, only {names}")


def read_table(text: str) -> Table:
    """Return the columns of a text, without its titles, comments and blank rows."""
    heads = {separator: _head(text, separator) for separator in _SEPARATORS}
    separator = max(heads, key=lambda each: _fit(heads[each], each))
    head = heads[separator]
    widths = Counter(len(cells) for _, cells in head if _is_data(cells))
    # If no row at the top is complete, the faults are reported with their lines later.
    widths = widths or Counter(
        len(cells) for _, cells in head if any(map(_is_value, cells))
    )
    if not _fit(head, separator):
        first = text.lstrip()[:_HEAD_LENGTH].splitlines()[0]
        raise CommandError(
            f"no rows with a time and a value follow {quoted(first)}; "
            "write them like 2026-03-14 18:30:00,1950"
        )
    # Counting is quick, and spares a wait for a refusal.
    breaks = max(text.count("\n"), text.count("\r"))
    if breaks + (separator != " ") * text.count(separator) > MAX_CELLS:
        raise _too_large()
    header_line, header = _header(head)
    # A header may leave a column unnamed, but then every row is that much wider.
    width = max(len(header), min(widths)) if header else widths.most_common(1)[0][0]

    lines = array("L")
    cells: list[str] = []
    for line, row in _rows(text, separator):
        if line <= header_line or row == header or row[0].startswith(_COMMENTS):
            continue
        if len(row) != width:
            _fit_to_width(line, row, width, separator)
        lines.append(line)
        cells += row
        if len(cells) > MAX_CELLS:
            raise _too_large()
    if not lines:
        raise CommandError("every row is a comment; remove the leading '#'")
    names = [name.lstrip("# ") for name in header] + [""] * width
    columns = [
        Column(names[index] or str(index + 1), cells[index::width], lines)
        for index in range(width)
    ]
    return Table(columns, separator)


def _too_large() -> CommandError:
    return CommandError(
        f"the file holds more than {MAX_CELLS:,} cells; export a shorter period"
    )


def _rows(text: str, separator: str) -> Iterator[_Row]:
    """Yield the first line and the trimmed cells of each row that is not blank."""
    reader = csv.reader(
        io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
    )
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and len("".join(row).split(separator)) > _PAIR:
                raise csv.Error  # noqa: TRY301
            if any(cells := list(map(str.strip, row))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise CommandError(
            f"line {line}: a quotation mark is not closed, or a cell is far too long; "
            "correct or remove the row"
        ) from error


def _head(text: str, separator: str) -> list[_Row]:
    rows: list[_Row] = []
    # The full reading reports a fault, if this turns out to be the separator.
    with suppress(CommandError):
        rows.extend(islice(_rows(text[:_HEAD_LENGTH], separator), _HEAD_ROWS))
    return rows


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_time_of_day(cell)


def _is_data(cells: Sequence[str]) -> bool:
    values = sum(map(_is_value, cells))
    unknown = sum(cell.casefold() in NOT_KNOWN for cell in cells if cell)
    return values > 0 and values + unknown >= _PAIR


def _fit(head: Sequence[_Row], separator: str) -> int:
    """Count the rows that a separator splits into data, or at least frees a time in."""
    if separator == " ":
        return sum(_is_data(cells) and all(map(_is_plain, cells)) for _, cells in head)
    return sum(
        _is_data(cells) + (len(cells) > 1 and any(map(_is_value, cells)))
        for _, cells in head
    )


def _is_plain(cell: str) -> bool:
    return _is_value(cell) or cell.isalpha() or not cell


def _header(head: Sequence[_Row]) -> _Row:
    """Return the last line above the data, and the column names if there are any."""
    above = list(takewhile(lambda row: not _is_data(row[1]), head))
    candidates = [
        (line, cells)
        for line, cells in above
        if (sum(map(bool, cells)) > 1 or not cells[0])
        and not any(map(_is_value, cells))
    ]
    if candidates:
        line, cells = candidates.pop()
        if candidates and all(map(_UNIT.fullmatch, cells)):
            # A row of units belongs to the names above it.
            pairs = zip_longest(candidates[-1][1], cells, fillvalue="")
            cells = [f"{name} {unit.strip('-')}".strip() for name, unit in pairs]
        return line, cells
    # A row with a time in it may be faulty data, so it is not passed over as a title.
    titles = takewhile(lambda row: not any(map(_is_value, row[1])), above)
    return max((line for line, _ in titles), default=0), []


def _fit_to_width(line: int, row: list[str], width: int, separator: str) -> None:
    if any(row[width:]):
        fix = "put quotes round numbers with a comma" if separator == "," else "mend it"
        raise CommandError(
            f"line {line}: {quoted(separator.join(row))} has more than "
            f"{width} columns; {fix}"
        )
    row[:] = (row + [""] * width)[:width]
