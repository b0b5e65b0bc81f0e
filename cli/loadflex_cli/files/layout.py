"""Finds which columns of a table hold the times and the values."""

from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
import re
from typing import Final

from ..errors import CommandError
from .column import Column, listed
from .dates import is_date, is_time_of_day
from .numbers import NOT_KNOWN, is_number
from .table import Table
from .times import SECONDS_IN

_TIME_WORDS: Final = frozenset(
    {"time", "timestamp", "datetime", "date", "ts", "t", "unix", "epoch", "elapsed"}
    | {"changed", "updated", *SECONDS_IN}
)
_PREFERRED_WORDS: Final = frozenset({"changed", "start", "utc"})
_UNIX_TIME: Final = re.compile(r"\d{9}|\d{1,3}(?:\D\d{3}){3}")
_IN_ORDER: Final = 0.6


def time_columns(
    table: Table, name: str | None, value_words: Collection[str]
) -> list[Column]:
    """Return the column of times, or the columns of dates and of times of day."""
    if name is not None:
        found = [table.named(name)]
    else:
        found = [
            column for column in table.columns if column.mostly(is_date)
        ] or _numeric_times(table, value_words)
    clocks = [column for column in table.columns if column.mostly(is_time_of_day)]
    found = _narrow(found or clocks, lambda column: has_word(column, _PREFERRED_WORDS))
    if len(found) != 1:
        names = listed([column.name for column in found or table.columns])
        raise CommandError(
            f"cannot tell which column holds the time; "
            f"pass --time-column with one of {names}"
        )
    (column,) = found
    if clocks and all(is_date(cell) and ":" not in cell for cell in column.sample):
        return [column, clocks[0]]
    return found


def value_column(
    columns: Sequence[Column], name_words: Collection[str], what: str
) -> Column:
    """Return the one column that holds the values, by its name or its contents."""
    found = [each for each in columns if not each.sample or each.mostly(_is_reading)]
    found = _narrow(found, lambda column: has_word(column, name_words))
    found = _narrow(found, lambda column: bool(column.sample))
    # A column with the right name and wrong contents is reported by its first fault.
    found = found or [column for column in columns if has_word(column, name_words)]
    if not found:
        raise CommandError(f"there is no column of numbers for the {what}")
    if len(found) > 1:
        names = listed([column.name for column in found])
        raise CommandError(
            f"cannot tell which column holds the {what}; "
            f"pass --column with one of {names}"
        )
    return found[0]


def has_word(column: Column, words: Collection[str]) -> bool:
    """Return whether a column's name has any of some words."""
    return any(word in words for word in column.words)


def _numeric_times(table: Table, value_words: Collection[str]) -> list[Column]:
    named = [
        column
        for column in table.columns
        if column.sample
        and has_word(column, _TIME_WORDS)
        and not has_word(column, value_words)
    ]
    if named:
        return _narrow(named, _is_unix_time)
    if any(column.mostly(is_time_of_day) for column in table.columns):
        return []
    others = [column for column in table.columns if not has_word(column, value_words)]
    numeric = [column for column in others if column.mostly(is_number)]
    numeric = _narrow(numeric, _is_unix_time)
    best = max([_IN_ORDER, *map(_orderliness, numeric)])
    return _narrow(numeric, lambda column: _orderliness(column) == best)


def _narrow(columns: Sequence[Column], test: Callable[[Column], bool]) -> list[Column]:
    """Keep the columns that pass a test, unless none does."""
    return list(filter(test, columns)) or list(columns)


def _is_reading(cell: str) -> bool:
    return is_number(cell) or cell.casefold() in NOT_KNOWN


def _is_unix_time(column: Column) -> bool:
    return column.mostly(lambda cell: bool(_UNIX_TIME.match(cell)))


def _orderliness(column: Column) -> float:
    """Return how steadily a column rises or falls, as times do, from 0 to 1."""
    try:
        values = [float(cell.replace(",", ".")) for cell in column.sample]
    except ValueError:
        return 0.0
    trend = sum(
        (later > earlier) - (later < earlier) for earlier, later in pairwise(values)
    )
    return abs(trend) / max(len(values) - 1, 1)
