"""Turns a column of times into instants, which are seconds since 1970 in UTC."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from functools import cache
from itertools import pairwise
import re
from statistics import median
from typing import Final

from ..errors import CommandError
from .column import Column
from .dates import is_time_of_day, read_dates
from .numbers import is_number, read_numbers

type Warn = Callable[[str], None]

_FIRST_YEAR: Final = 1970
_LAST_YEAR: Final = 2199
_END_OF_TIME: Final = datetime(_LAST_YEAR + 1, 1, 1, tzinfo=UTC).timestamp()
_OUT_OF_RANGE: Final = (
    f"is not a time from {_FIRST_YEAR} to {_LAST_YEAR}; correct or remove the row"
)
_NAIVE_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC).replace(tzinfo=None)
_QUARTER_HOUR: Final = 900
_HOUR: Final = 3600
_MAX_DIGITS: Final = 20
_JITTER: Final = 120
"""Loggers' clocks step back by some seconds, which needs no remark."""

SECONDS_IN: Final = {
    **dict.fromkeys(("ms", "millis", "millisecond", "milliseconds"), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hour", "hours"), 3600.0),
}
# Unix times in these units lie far enough apart to be told by their size.
_UNIX_UNITS: Final = ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3), (1e8, 1.0))
_DIGITS_ONLY_DATE: Final = re.compile(r"20\d\d[01]\d[0-3]\d[0-2]\d(?:[0-5]\d){1,2}")
_NAMED_OFFSET: Final = re.compile(
    r"(?:utc|gmt) ?([-+]\d\d?)(?::?(\d\d))?", re.IGNORECASE
)
_ROUNDED: Final = re.compile(r"\d(?:[.,]\d{1,5})?E\+\d+", re.IGNORECASE)
_SPREADSHEET_DAYS: Final = range(36_526, 73_051)
_FASTEST_PLUG_SECONDS: Final = 0.05


@dataclass(frozen=True, slots=True)
class Spelling:
    """What the user has said about how a file is written."""

    zone: tzinfo | None = None
    """The zone of times without an offset: this computer's if None."""
    date_order: str | None = None
    decimal: str | None = None


def read_times(
    column: Column, spelling: Spelling, warn: Warn
) -> tuple[list[float], Sequence[int]]:
    """Return each row's instant, and the rows in order from oldest to newest."""
    first = next(filter(None, column.cells), "")
    if is_time_of_day(first):
        raise column.error(first, "has no date; write it like 2026-03-14 18:30:00")
    if _DIGITS_ONLY_DATE.fullmatch(first):
        instants = _from_dates(column, _digits_only_dates(column), spelling, warn)
    elif column.mostly(is_number):
        instants = _from_numbers(column, spelling)
    else:
        moments = read_dates(column, spelling.date_order)
        instants = _from_dates(column, moments, spelling, warn)
    rows = _forwards(instants)
    for earlier, later in pairwise(rows):
        if instants[later] < instants[earlier] - _JITTER:
            warn(column.remark(later, "is out of order; the rows were sorted by time"))
            break
    return instants, sorted(rows, key=instants.__getitem__)


def _forwards(values: Sequence[float]) -> range:
    """Return the rows as the file has them, or reversed if the newest come first."""
    trend = sum(
        (later > earlier) - (later < earlier) for earlier, later in pairwise(values)
    )
    return range(len(values))[:: -1 if trend < 0 else 1]


def _digits_only_dates(column: Column) -> list[datetime]:
    cells = [f"{cell[:8]}T{cell[8:]}" for cell in column.cells]
    return read_dates(Column(column.name, cells, column.lines), None)


def _from_numbers(column: Column, spelling: Spelling) -> list[float]:
    """Read Unix times, or the time elapsed since the start of 1970."""
    if all(cell.isdecimal() and len(cell) <= _MAX_DIGITS for cell in column.cells):
        values = list(map(float, column.cells))
    else:
        values = _fractions(column, spelling)
    typical = values[len(values) // 2]
    named = next((SECONDS_IN[word] for word in column.words if word in SECONDS_IN), 0)
    least, unit = next(
        ((least, unit) for least, unit in _UNIX_UNITS if typical >= least),
        (0, named or 1.0),
    )
    if named and named < unit:
        least, unit = 0, named
    if not named and _are_spreadsheet_days(values):
        raise column.error(
            column.cells[0],
            "looks like a spreadsheet's day number; format the column as date and "
            "time, or name it 'seconds'",
        )
    for row in (values.index(min(values)), values.index(max(values))):
        if not least / 10 <= values[row] < _END_OF_TIME / unit:
            raise CommandError(column.remark(row, _OUT_OF_RANGE))
    return [value * unit for value in values]


def _fractions(column: Column, spelling: Spelling) -> list[float]:
    meanings = read_numbers(column, spelling.decimal)
    values = []
    for cell in column.cells:
        if (meaning := meanings[cell]) is None or meaning.unit not in {"", "s"}:
            raise column.error(cell, "is not a time; correct or remove the row")
        if meaning.value >= _UNIX_UNITS[-1][0] and _ROUNDED.fullmatch(cell):
            raise column.error(
                cell, "has lost digits; format the column as a whole number"
            )
        values.append(meaning.value)
    return values


def _are_spreadsheet_days(values: Sequence[float]) -> bool:
    if not all(int(value) in _SPREADSHEET_DAYS for value in values):
        return False
    steps = [abs(later - earlier) for earlier, later in pairwise(values)]
    return any(steps) and median(filter(None, steps)) < _FASTEST_PLUG_SECONDS


def _from_dates(
    column: Column, moments: Sequence[datetime], spelling: Spelling, warn: Warn
) -> list[float]:
    seconds = []
    for row, moment in enumerate(moments):
        if not _FIRST_YEAR <= moment.year <= _LAST_YEAR:
            raise CommandError(column.remark(row, _OUT_OF_RANGE))
        seconds.append(
            moment.timestamp()
            if moment.tzinfo
            else (moment - _NAIVE_EPOCH).total_seconds()
        )
    local = [row for row in _forwards(seconds) if moments[row].tzinfo is None]
    offset = _NAMED_OFFSET.search(column.name)
    in_utc = not offset and not {"utc", "gmt"}.isdisjoint(column.words)
    _apply_zone(column, seconds, local, UTC if in_utc else spelling.zone, warn)
    if offset:
        # Some exports keep a header's offset all year, and others follow the clocks.
        named = int(offset[1]) * _HOUR + int(offset[1][0] + (offset[2] or "0")) * 60
        for row in local:
            wall = (moments[row] - _NAIVE_EPOCH).total_seconds()
            if round(wall - seconds[row]) != named:
                problem = f"is not read as {offset[0]}, so --time-zone may be wrong"
                warn(column.remark(row, problem))
                break
    return seconds


def _apply_zone(
    column: Column,
    seconds: list[float],
    rows: Sequence[int],
    zone: tzinfo | None,
    warn: Warn,
) -> None:
    """Turn wall-clock seconds into instants, in place and across clock changes."""

    @cache
    def offsets(quarter: float) -> tuple[float, float]:
        """Return the offsets before and after any change at a wall-clock time."""
        wall = quarter * _QUARTER_HOUR
        moment = datetime.fromtimestamp(wall, UTC).replace(tzinfo=zone)
        return wall - moment.timestamp(), wall - moment.replace(fold=1).timestamp()

    skipped: list[int] = []
    repeated: dict[float, list[int]] = {}
    for row in rows:
        quarter = seconds[row] // _QUARTER_HOUR
        before, after = offsets(quarter)
        if before == after:
            seconds[row] -= before
            continue
        while len(set(offsets(quarter))) > 1:
            quarter += 1
        if before > after:
            repeated.setdefault(quarter, []).append(row)
        else:
            skipped.append(row)
            seconds[row] = quarter * _QUARTER_HOUR - after
    if skipped:
        problem = "is skipped by a clock change, so --time-zone may be wrong"
        warn(column.remark(skipped[0], problem))
    for quarter, twice in repeated.items():
        turn = _turn([seconds[row] for row in twice])
        if turn == len(twice):
            problem = "comes twice as the clocks go back, and was taken as the first"
            warn(column.remark(twice[0], problem))
        before, after = offsets(quarter - 1)
        for index, row in enumerate(twice):
            seconds[row] -= before if index < turn else after


def _turn(walls: Sequence[float]) -> int:
    """Return where the second pass through a repeated hour begins, if it shows."""
    steps = [later - earlier for earlier, later in pairwise(walls)]
    if steps == [0] and walls[0] % _HOUR == 0:
        return 1  # Hourly values: the same time twice.
    if steps and min(steps) < -_JITTER:
        return steps.index(min(steps)) + 1
    return len(walls)
