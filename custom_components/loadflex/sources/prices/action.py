"""The lists that `set_prices` takes. Unlike an entity's, a faulty one is refused."""

from collections.abc import Callable, Mapping
from datetime import datetime, tzinfo
from reprlib import repr as brief
from typing import Final

from ...engine.model.series import Series
from ..times import parse_instant
from .errors import UnreadablePrices
from .rows import Row, parse_price, series_from

MAX_ROWS: Final = 3000  # a month of quarter hours
_KEYS: Final = ("start", "end", "price")


def prices_from_rows(
    rows: list[Mapping[str, object]],
    zone: tzinfo,
    dated: Callable[[object], object] = lambda value: value,
) -> Series:
    """Return rows of start, optional end and price per kWh as a series.

    `dated` may make a datetime of a further way to write one.
    Raises UnreadablePrices, which counts the rows from 1 as they were given.
    """
    if len(rows) > MAX_ROWS:
        raise UnreadablePrices("too_many_prices", limit=str(MAX_ROWS))

    def instant(value: object) -> datetime:
        return parse_instant(dated(value), zone)

    numbered: list[tuple[int, Row]] = []
    for number, row in enumerate(rows, 1):
        try:
            numbered.append((number, _parse_row(row, instant)))
        except ValueError as error:
            raise _invalid(number, str(error)) from error
    kept: list[Row] = []
    last_number = 0
    for number, parsed in sorted(numbered, key=lambda item: item[1].start):
        if kept and parsed.start == kept[-1].start:
            ends = {parsed.end, kept[-1].end} - {None}
            if parsed.price != kept[-1].price or len(ends) > 1:
                cause = (
                    f"it has the start of row {last_number} but another price or end"
                )
                raise _invalid(number, cause)
            kept[-1] = parsed._replace(end=parsed.end or kept[-1].end)
            continue
        if kept and kept[-1].end and parsed.start < kept[-1].end:
            raise _invalid(number, f"it starts before row {last_number} ends")
        kept.append(parsed)
        last_number = number
    return series_from(kept)


def _parse_row(row: object, instant: Callable[[object], datetime]) -> Row:
    if not isinstance(row, Mapping):
        raise ValueError(f"{brief(row)} has no start and price")  # noqa: TRY004
    for key in row:
        if key not in _KEYS:
            raise ValueError(f"{brief(key)} is not one of {', '.join(_KEYS)}")
    start = _field(row, "start", instant)
    end = None if row.get("end") is None else _field(row, "end", instant)
    if end and end <= start:
        raise ValueError("its end is not after its start")
    return Row(start, end, _field(row, "price", parse_price))


def _field[T](row: Mapping[str, object], key: str, parse: Callable[[object], T]) -> T:
    if row.get(key) is None:
        raise ValueError(f"it has no {key}")
    try:
        return parse(row[key])
    except ValueError as error:
        raise ValueError(f"its {key} {error}") from error


def _invalid(number: int, cause: str) -> UnreadablePrices:
    return UnreadablePrices("invalid_price", index=str(number), cause=cause)
