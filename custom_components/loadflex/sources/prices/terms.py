"""The bill and the connection, from the home's settings."""

from collections.abc import Callable, Mapping, Sequence
from datetime import time
from math import inf
from reprlib import repr as brief
from typing import Any, Final

from homeassistant.const import WEEKDAYS
from homeassistant.util import dt as dt_util

from ... import settings as keys
from ...engine.model.connection import Connection
from ...engine.money.bill import Bill
from ...engine.money.tariff import Tariff, TariffPeriod
from .errors import UnreadablePrices
from .rows import parse_price

MAX_PERIODS: Final = 200
_KEYS: Final = ("price", "start", "end", "days", "months")
_DAYS: Final = {name: number for number, name in enumerate(WEEKDAYS)}
_MONTHS: Final = {str(number): number for number in range(1, 13)}
_PERCENT: Final = 100


def bill_from(settings: Mapping[str, Any]) -> Bill:
    """Return the bill that the settings describe. Raises UnreadablePrices."""
    tariff = Tariff()
    if not settings.get(keys.PRICE_ENTITY):
        tariff = Tariff(
            periods_from(settings.get(keys.TARIFF)), settings.get(keys.FIXED_PRICE)
        )
    export_price = share = None
    if not settings.get(keys.EXPORT_PRICE_ENTITY):
        export_price = settings.get(keys.EXPORT_PRICE)
        share = settings.get(keys.EXPORT_SHARE_PERCENT)
    return Bill(
        zone=dt_util.get_default_time_zone(),
        tariff=tariff,
        fee=settings.get(keys.FEE) or 0.0,
        timed_fees=Tariff(periods_from(settings.get(keys.FEE_PERIODS))),
        vat=(settings.get(keys.VAT_PERCENT) or 0.0) / _PERCENT,
        hourly=bool(settings.get(keys.HOURLY_BILLING)),
        export_price=export_price,
        export_share=share / _PERCENT if share and export_price is None else None,
    )


def connection_from(settings: Mapping[str, Any]) -> Connection:
    """Return the connection that the settings describe."""
    export_limit = settings.get(keys.EXPORT_LIMIT_KW)
    return Connection(
        import_limit_kw=settings.get(keys.IMPORT_LIMIT_KW) or inf,
        # Unlike no import, no export is a real term.
        export_limit_kw=inf if export_limit is None else export_limit,
        contracted_kw=settings.get(keys.CONTRACTED_POWER_KW) or inf,
        excess_price=settings.get(keys.EXCESS_PRICE) or 0.0,
        peak_price=settings.get(keys.PEAK_PRICE) or 0.0,
    )


def periods_from(rows: object) -> tuple[TariffPeriod, ...]:
    """Return the rows of a tariff or of fees as periods.

    Raises UnreadablePrices, which counts the rows from 1.
    """
    periods = []
    for number, row in enumerate(_listed(rows), 1):
        if number > MAX_PERIODS:
            cause = f"there may be at most {MAX_PERIODS} periods"
            raise UnreadablePrices("invalid_period", index=str(number), cause=cause)
        try:
            periods.append(_period(row))
        except ValueError as error:
            raise UnreadablePrices(
                "invalid_period", index=str(number), cause=str(error)
            ) from error
    return tuple(periods)


def _period(row: object) -> TariffPeriod:
    if not isinstance(row, Mapping) or row.get("price") is None:
        raise ValueError("it has no price")
    for key in row:
        if key not in _KEYS:
            raise ValueError(f"{brief(key)} is not one of {', '.join(_KEYS)}")

    def read[T](key: str, parse: Callable[[object], T]) -> T:
        try:
            return parse(row.get(key))
        except ValueError as error:
            raise ValueError(f"its {key}: {error}") from error

    return TariffPeriod(
        price=read("price", parse_price),
        start=read("start", _clock),
        end=read("end", _clock),
        days=read("days", lambda names: _chosen(names, _DAYS)),
        months=read("months", lambda names: _chosen(names, _MONTHS)),
    )


def _clock(value: object) -> time:
    if value in (None, "", "24:00", "24:00:00"):
        return time.min
    if isinstance(value, str) and (clock := dt_util.parse_time(value)) is not None:
        return clock
    raise ValueError(f"{brief(value)} is not a time such as 22:00")


def _chosen(names: object, choices: Mapping[str, int]) -> frozenset[int]:
    chosen = set()
    for name in _listed(names):
        if (number := choices.get(str(name).casefold())) is None:
            raise ValueError(f"{brief(name)} is not one of {', '.join(choices)}")
        chosen.add(number)
    return frozenset(chosen or choices.values())


def _listed(value: object) -> Sequence[object]:
    if value is None:
        return ()
    return value if isinstance(value, list | tuple) else [value]
