"""Reads a table in which each row starts a period, such as prices or a target."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
import re
from typing import Final

from custom_components.loadflex.engine.model.series import Interval, Series
from custom_components.loadflex.engine.model.slices import HOUR

from ..errors import CommandError
from .column import Column, quoted
from .dates import is_date, is_time_of_day
from .layout import has_word, time_columns, value_column
from .numbers import Quantity, is_number, read_numbers
from .power import Selection
from .table import Table, read_table
from .text import read_text
from .times import Spelling, Warn, read_times

_END_WORDS: Final = frozenset(
    {"end", "ends", "ending", "until", "till", "to", "bis", "ende", "tot"}
)
_START_WORDS: Final = frozenset({"start", "from", "von", "van"})
_PERIOD: Final = re.compile(r"(.{1,80}?)(?: - | ?\u2013 ?)(.+)")
_CURRENCY: Final = re.compile(r"\s?[€$£]\s?")
_LONGEST_FILLED: Final = 3 * HOUR


@dataclass(frozen=True, slots=True)
class Values:
    """What a table's values are."""

    noun: str
    words: frozenset[str]
    """Those that mark their column."""
    convert: Callable[[Column, dict[str, Quantity | None]], dict[str, float | None]]
    """Gives each distinct cell's value, from its number and unit."""


def read_steps(
    path: str, kind: Values, selection: Selection, spelling: Spelling, warn: Warn
) -> Series:
    """Return the values over time. Each row gives the start of its period."""
    table = read_table(read_text(path))
    table = replace(table, columns=[_plain(each) for each in table.columns])
    when = time_columns(table, selection.time_column or _starts(table), kind.words)
    if has_word(when[-1], _END_WORDS) and not has_word(when[-1], _START_WORDS):
        raise CommandError(
            f"column {quoted(when[-1].name)} gives the end of each period; "
            "give the starts instead"
        )
    if selection.column is not None:
        column = table.named(selection.column)
    else:
        rest = [each for each in table.columns if all(each is not w for w in when)]
        column = value_column(rest, kind.words, kind.noun)
    times = when[0].joined(when[1]) if len(when) > 1 else when[0]
    instants, rows = read_times(times, spelling, warn)
    # Between commas, a point is the decimal mark.
    usual = "." if table.separator == "," else None
    values = kind.convert(column, read_numbers(column, spelling.decimal, usual))

    row_at: dict[datetime, int] = {}
    for row in rows:
        first = row_at.setdefault(datetime.fromtimestamp(instants[row], UTC), row)
        if values[column.cells[first]] != values[column.cells[row]]:
            problem = (
                f"has another {kind.noun} on line {times.lines[first]}; "
                "remove one of the rows, or pass the right --time-zone"
            )
            if is_date(times.cells[row]) and ":" not in times.cells[row]:
                problem = "has no time of day; write it like 2026-03-14 18:30:00"
            raise CommandError(times.remark(row, problem))
    intervals = (
        Interval(start, end, value)
        for (start, row), end in zip(
            row_at.items(), _ends(row_at, times, kind.noun, warn), strict=True
        )
        if (value := values[column.cells[row]]) is not None
    )
    return Series(tuple(intervals))


def _plain(column: Column) -> Column:
    """Return a column of periods as their starts, and one of money as numbers."""
    if column.mostly(lambda cell: _start_of(cell) != cell):
        return replace(column, cells=list(map(_start_of, column.cells)))
    if column.mostly(lambda cell: _amount_of(cell) != cell):
        return replace(column, cells=list(map(_amount_of, column.cells)))
    return column


def _start_of(cell: str) -> str:
    """Return the start of `14.03.2026 13:00 - 14.03.2026 14:00`, or of `13 - 14`."""
    if match := _PERIOD.fullmatch(cell):
        start = f"{match[1]}:00" if match[1].isdecimal() else match[1]
        if is_date(start) or is_time_of_day(start):
            return start
    return cell


def _amount_of(cell: str) -> str:
    bare = _CURRENCY.sub("", cell)
    return bare if is_number(bare) else cell


def _starts(table: Table) -> str | None:
    """Return the column of starts, where a file also has ends or local times."""
    dates = [each for each in table.columns if each.mostly(is_date)]
    starts = [each for each in dates if not has_word(each, _END_WORDS)]
    starts = [each for each in starts if has_word(each, {"utc"})] or starts
    return starts[0].name if len(starts) == 1 else None


def _ends(
    row_at: dict[datetime, int], times: Column, noun: str, warn: Warn
) -> list[datetime]:
    """Return when each value ends: with the next, unless rows are missing."""
    starts = list(row_at)
    gaps = [after - before for before, after in pairwise(starts)]
    if not gaps:
        raise CommandError(f"there is only one {noun}; give at least a whole day")
    # A file may change from hours to quarter hours, and a day may have 25 hours.
    usual = max(sorted(gaps)[len(gaps) // 2], HOUR)
    longest = max(usual + HOUR, _LONGEST_FILLED)
    lengths = [
        gap if gap <= longest else usual for gap in [*gaps, min(gaps[-1], usual)]
    ]
    held = [
        start
        for start, length, before in zip(starts[1:], lengths[1:], gaps, strict=True)
        if 2 * min(before, usual) <= length
    ]
    if held:
        more = f", and so do {len(held) - 1} more" if len(held) > 1 else ""
        problem = f"is followed by a gap, through which its {noun} holds{more}"
        warn(times.remark(row_at[held[0]], problem))
    return [start + length for start, length in zip(starts, lengths, strict=True)]
