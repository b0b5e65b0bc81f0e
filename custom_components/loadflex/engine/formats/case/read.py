"""From a case to the planner's problem."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from math import inf
from typing import Final

from ...model.connection import Connection
from ...model.slices import MINUTE, SLICE
from ...planning.needs import Need
from ...planning.outlook import Outlook
from ...planning.problem import Problem
from .devices import read_need
from .fields import AMOUNT, CAP, LIMIT, NUMBER, Fields, flag, shown, text

MAX_SLICES: Final = 672
MAX_DEVICES: Final = 500
_YEARS: Final = range(1970, 3000)


def problem_from_case(
    case: object, remark: Callable[[str], None] | None = None
) -> Problem:
    """Return a case's problem, or raise CaseError. Unknown fields get a remark."""
    fields = Fields(case)
    outlook = read_outlook(fields)
    previous = fields.child("previous_kw")
    problem = Problem(
        outlook=outlook,
        needs={key: need for key, _, need in read_devices(fields, MAX_DEVICES)},
        given_kw=fields.optional_series("given_kw", NUMBER),
        import_cap_kw=fields.optional_series("import_cap_kw", CAP),
        previous_kw={key: previous.series(key, NUMBER) for key in previous},
    )
    if remark:
        for each in fields.remarks():
            remark(each)
    return problem


def read_outlook(case: Fields) -> Outlook:
    """Return a case's prices, forecasts and connection."""
    now = _start(case)
    if (minutes := case.one("slice_minutes", NUMBER)) != SLICE / MINUTE:
        case.refuse(
            "slice_minutes",
            f"must be 15, not {minutes:g}; give the case in quarter hours",
        )
    buy = case.many("buy", NUMBER, least=1, most=MAX_SLICES)
    case.slices = len(buy)
    return Outlook(
        now=now,
        buy=buy,
        sell=case.series("sell", NUMBER),
        estimated=case.optional_series("price_estimated", flag) or [False] * len(buy),
        base_load_kw=case.series("base_load_kw", NUMBER),
        solar_kw=case.series("solar_kw", NUMBER),
        connection=Connection(
            import_limit_kw=case.get("import_limit_kw", LIMIT, inf),
            export_limit_kw=case.get("export_limit_kw", LIMIT, inf),
            contracted_kw=case.get("contracted_kw", LIMIT, inf),
            excess_price=case.get("excess_price", AMOUNT, 0.0),
            peak_price=case.get("peak_price", AMOUNT, 0.0),
        ),
        peak_kw=case.get("peak_kw", AMOUNT, 0.0),
        outdoor=case.optional_series("outdoor_temperature", NUMBER),
        sun=case.optional_series("sunshine", NUMBER),
    )


def _start(case: Fields) -> datetime:
    spelled = case.one("start", text)
    try:
        start = datetime.fromisoformat(spelled.strip().upper())
    except ValueError:
        case.refuse(
            "start", f"must be a time like 2026-03-14T13:00:00Z, not {shown(spelled)}"
        )
    if start.year not in _YEARS:
        case.refuse("start", f"must lie in the years {_YEARS[0]} to {_YEARS[-1]}")
    return start.astimezone(UTC)


def read_devices(case: Fields, most: int) -> Iterator[tuple[str, Fields, Need]]:
    """Yield each device's id, fields and need."""
    places: dict[str, int] = {}
    for place, device in enumerate(case.children("devices", most=most)):
        key = device.one("id", text)
        if (first := places.setdefault(key, place)) != place:
            device.refuse("id", f"{shown(key)} is already that of devices[{first}]")
        device.place = f"device {shown(key)}"
        yield key, device, read_need(device)
