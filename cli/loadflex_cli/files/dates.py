"""Reads a column of dates with times of day, in the usual spellings."""

from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache
import re
from typing import Final

from .column import Column

DATE_ORDERS: Final = ("dmy", "mdy", "ymd")

_MAX_LENGTH: Final = 80
_CENTURY_PIVOT: Final = 70
_YEAR_DIGITS: Final = 4
_MONTHS: Final = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_CLOCK: Final = (
    r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(z|utc|gmt)?\s*(?:([-+])(\d\d?):?(\d\d)?)?(?:uhr|uur)?"
)
_TIME_OF_DAY: Final = re.compile(_CLOCK, re.IGNORECASE)
_DATE_AND_TIME: Final = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,\s]+)?"
    r"(?P<date>\d{1,4}(?:[-/]|\.\s?)\d\d?(?:[-/]|\.\s?)\d{1,4}"
    r"|\d{1,4}(?:st|nd|rd|th)?[-/.\s]+[a-z]{3,9}[-/.,\s]+\d{1,4}"
    r"|[a-z]{3,9}[-/.\s]+\d\d?(?:st|nd|rd|th)?[-/,\s]+\d{2,4})\.?"
    rf"(?:(?:[t_]|[,\s]+(?:at\s+)?)(?P<time>{_CLOCK}))?",
    re.IGNORECASE,
)
_COMPACT: Final = re.compile(r"(?:19|20)\d{6}T\d{4,6}(?:Z|[-+]\d{4})?")
_NOT_A_TIME: Final = "is not a date and time; write it like 2026-03-14 18:30:00"


def is_date(cell: str) -> bool:
    """Return whether a cell is meant as a date, with or without a time of day."""
    return len(cell) <= _MAX_LENGTH and bool(
        _DATE_AND_TIME.fullmatch(cell) or _COMPACT.fullmatch(cell)
    )


def is_time_of_day(cell: str) -> bool:
    """Return whether a cell is a time without a date."""
    return len(cell) <= _MAX_LENGTH and bool(_TIME_OF_DAY.fullmatch(cell))


def read_dates(column: Column, order: str | None) -> list[datetime]:
    """Return each cell's date and time, which is naive where it names no offset."""
    try:
        return list(map(datetime.fromisoformat, column.cells))
    except ValueError:
        pass
    parts = []
    examples: dict[str, str] = {}
    for cell in column.cells:
        if len(cell) > _MAX_LENGTH or not (match := _DATE_AND_TIME.fullmatch(cell)):
            raise column.error(cell, _NOT_A_TIME)
        parts.append(match.group("date", "time"))
        examples.setdefault(match["date"], cell)
    days = _read_days(column, examples, order)
    moments = []
    for cell, (day, clock) in zip(column.cells, parts, strict=True):
        try:
            moments.append(datetime.combine(days[day], _time_of_day(clock or "0:00")))
        except ValueError:
            raise column.error(cell, _NOT_A_TIME) from None
    return moments


def _read_days(
    column: Column, examples: dict[str, str], order: str | None
) -> dict[str, date]:
    """Read every date in the one order of day, month and year that fits them all."""
    if order is None and all("." in text for text in examples):
        # Where dates are written with points, the day comes first.
        order = "dmy"
    readings: dict[str, dict[str, date]] = {
        each: {} for each in ([order] if order else DATE_ORDERS)
    }
    for text, cell in examples.items():
        for each in list(readings):
            try:
                readings[each][text] = _day(text, each)
            except ValueError:
                del readings[each]
        if not readings:
            raise column.error(
                cell,
                "is not a real date, or not in the order of the others; "
                "write it like 2026-03-14 18:30:00",
            )
    first, *others = readings.values()
    for text, cell in examples.items():
        if any(other[text] != first[text] for other in others):
            choices = " or ".join(
                f"{each} for {days[text]}" for each, days in readings.items()
            )
            raise column.error(cell, f"is ambiguous; pass --date-order {choices}")
    return first


def _day(text: str, order: str) -> date:
    fields = re.findall(r"\d+|[a-z]{3,}", text.lower())
    if fields[0].isalpha():
        order = "mdy"
    elif len(fields[0]) == _YEAR_DIGITS:
        order = "ymd"
    elif fields[1].isalpha():
        order = "dmy"
    year, month, day = (fields[order.index(part)] for part in "ymd")
    if len(year) not in {2, _YEAR_DIGITS}:
        raise ValueError(year)
    if len(year) != _YEAR_DIGITS:
        year = ("20" if int(year) < _CENTURY_PIVOT else "19") + year
    if month.isalpha():
        month = str([name.startswith(month) for name in _MONTHS].index(True) + 1)
    return date(int(year), int(month), int(day))


@lru_cache(maxsize=2048)
def _time_of_day(text: str) -> time:
    if not (match := _TIME_OF_DAY.fullmatch(text)):
        raise ValueError(text)
    hour, minute, second, fraction, half, utc, sign, hours, minutes = match.groups("")
    if half:
        hour = str(range(13).index(int(hour)) % 12 + (12 if half in "pP" else 0))
    zone = UTC if utc else None
    if sign:
        offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
        zone = timezone(-offset if sign == "-" else offset)
    microsecond = int(fraction[:6].ljust(6, "0"))
    return time(int(hour), int(minute), int(second or 0), microsecond, zone)
