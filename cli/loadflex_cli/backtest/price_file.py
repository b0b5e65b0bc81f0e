"""Reads past prices: a table of times and prices, whose unit is never guessed."""

from datetime import UTC, datetime
from itertools import pairwise
from statistics import median
from typing import Final

from custom_components.loadflex.engine.grid import HOUR
from custom_components.loadflex.engine.series import Interval, Series

from ..errors import CommandError
from ..files.column import Column, quoted
from ..files.dates import is_date
from ..files.layout import has_word, time_columns, value_column
from ..files.numbers import read_numbers
from ..files.power import Selection
from ..files.table import Table, read_table
from ..files.text import read_text
from ..files.times import Spelling, Warn, read_times

PER_KWH: Final = {"kWh": 1.0, "ct/kWh": 0.01, "MWh": 0.001}

_PRICE_WORDS: Final = frozenset({"price", "preis", "prijs", "pris", "kwh", "mwh"})
_HUNDREDTHS: Final = frozenset(
    {"c", "ct", "cts", "cent", "cents", "eurocent", "ctkwh", "snt", "rp", "rappen"}
    | {"p", "pence", "öre", "øre", "ore", "gr"}
)
_END_WORDS: Final = frozenset({"end", "ends", "until", "till", "to", "bis"})
_LONGEST_FILLED: Final = 3 * HOUR
_USUAL_PER_KWH: Final = (0.002, 5.0)
_MOST_PER_KWH: Final = 100_000


def read_prices(
    path: str, selection: Selection, spelling: Spelling, warn: Warn
) -> Series:
    """Return the prices per kWh. Each row gives the start of its period."""
    table = read_table(read_text(path))
    when = time_columns(table, selection.time_column or _starts(table), _PRICE_WORDS)
    if selection.column is not None:
        column = table.named(selection.column)
    else:
        rest = [each for each in table.columns if all(each is not w for w in when)]
        column = value_column(rest, _PRICE_WORDS, "price")
    times = when[0].joined(when[1]) if len(when) > 1 else when[0]
    instants, rows = read_times(times, spelling, warn)
    # Between commas, a point is the decimal mark.
    usual = "." if table.separator == "," else None
    prices = _per_kwh(column, selection.unit, spelling, usual, warn)

    row_at: dict[datetime, int] = {}
    for row in rows:
        first = row_at.setdefault(datetime.fromtimestamp(instants[row], UTC), row)
        if prices[column.cells[first]] != prices[column.cells[row]]:
            problem = (
                f"has another price on line {times.lines[first]}; "
                "remove one of the rows, or pass the right --time-zone"
            )
            raise CommandError(times.remark(row, problem))
    intervals = (
        Interval(start, end, price)
        for (start, row), end in zip(
            row_at.items(), _ends(row_at, times, warn), strict=True
        )
        if (price := prices[column.cells[row]]) is not None
    )
    return Series(tuple(intervals))


def _starts(table: Table) -> str | None:
    """Return the column of starts, where a file also has ends or local times."""
    dates = [each for each in table.columns if each.mostly(is_date)]
    starts = [each for each in dates if not has_word(each, _END_WORDS)]
    starts = [each for each in starts if has_word(each, {"utc"})] or starts
    return starts[0].name if len(starts) == 1 else None


def _per_kwh(
    column: Column, unit: str | None, spelling: Spelling, usual: str | None, warn: Warn
) -> dict[str, float | None]:
    """Return each distinct cell's price."""
    meanings = read_numbers(column, spelling.decimal, usual)
    unit = _unit(column, unit)
    known = {}
    for cell, meaning in meanings.items():
        if meaning is None:
            continue
        if meaning.unit:
            raise column.error(cell, "has a unit; write it in the header only")
        known[cell] = round(meaning.value * PER_KWH[unit], 10)
        if abs(known[cell]) > _MOST_PER_KWH:
            raise column.error(cell, "is too large for a price; correct the row")
    if not known:
        raise CommandError(f"column {quoted(column.name)} holds no prices")
    typical = median(abs(known[cell]) for cell in column.cells if cell in known)
    if typical and not _USUAL_PER_KWH[0] <= typical <= _USUAL_PER_KWH[1]:
        warn(f"read per {unit}, a typical price is {typical:.3g} per kWh; check --unit")
    return dict.fromkeys(meanings) | known


def _unit(column: Column, given: str | None) -> str:
    hundredths = has_word(column, _HUNDREDTHS) or "¢" in column.name
    named = None
    if has_word(column, {"mwh"}) != has_word(column, {"kwh"}):
        per_kwh = "ct/kWh" if hundredths else "kWh"
        named = "MWh" if has_word(column, {"mwh"}) else per_kwh
    if given and named and given != named:
        raise CommandError(
            f"column {quoted(column.name)} says {named}, but --unit says {given}; "
            "correct one of them"
        )
    if unit := given or named:
        return unit
    raise CommandError(
        f"column {quoted(column.name)} does not name its unit; "
        "pass --unit kWh, --unit ct/kWh or --unit MWh"
    )


def _ends(row_at: dict[datetime, int], times: Column, warn: Warn) -> list[datetime]:
    """Return when each price ends: with the next, unless rows are missing."""
    starts = list(row_at)
    gaps = [after - before for before, after in pairwise(starts)]
    if not gaps:
        raise CommandError("there is only one price; give at least a whole day")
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
        problem = f"is followed by a gap, through which its price holds{more}"
        warn(times.remark(row_at[held[0]], problem))
    return [start + length for start, length in zip(starts, lengths, strict=True)]
