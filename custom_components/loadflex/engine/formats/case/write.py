"""From the planner's problem to a case, in the shortest form that says it all."""

from collections.abc import Sequence
from datetime import UTC
from math import isfinite
from typing import Any

from ...model.slices import MINUTE, SLICE, SLICE_HOURS
from ...planning.needs import (
    ChargeNeed,
    GeneratorNeed,
    InterruptionNeed,
    Need,
    RunNeed,
    RuntimeNeed,
    SequenceNeed,
    StoreNeed,
    Switching,
    ThermalNeed,
)
from ...planning.problem import Problem

type _Object = dict[str, Any]


def case_from_problem(problem: Problem) -> dict[str, Any]:
    """Return a problem in plain JSON values, without NumPy's types or infinities."""
    outlook, connection = problem.outlook, problem.outlook.connection
    previous = {key: _numbers(each) for key, each in problem.previous_kw.items()}
    return _given(
        start=outlook.now.astimezone(UTC).isoformat(),
        slice_minutes=SLICE // MINUTE,
        import_limit_kw=_number(connection.import_limit_kw),
        export_limit_kw=_number(connection.export_limit_kw),
        contracted_kw=_number(connection.contracted_kw),
        excess_price=_number(connection.excess_price) or None,
        peak_price=_number(connection.peak_price) or None,
        peak_kw=_number(outlook.peak_kw) or None,
        buy=_numbers(outlook.buy),
        sell=_numbers(outlook.sell),
        price_estimated=_flags(outlook.estimated) if any(outlook.estimated) else None,
        base_load_kw=_numbers(outlook.base_load_kw),
        solar_kw=_numbers(outlook.solar_kw),
        outdoor_temperature=_numbers(outlook.outdoor),
        sunshine=_numbers(outlook.sun),
        given_kw=_numbers(problem.given_kw),
        import_cap_kw=_numbers(problem.import_cap_kw),
        previous_kw=previous or None,
        devices=[{"id": key} | _device(need) for key, need in problem.needs.items()],
    )


def _given(**fields: object) -> _Object:
    return {key: value for key, value in fields.items() if value is not None}


def _number(value: float | None) -> float | None:
    return float(value) if value is not None and isfinite(value) else None


def _numbers(values: Sequence[float] | None) -> list[float | None] | None:
    return None if values is None else [_number(value) for value in values]


def _constant_or_list(values: Sequence[float]) -> object:
    return _number(values[0]) if len(set(values)) == 1 else _numbers(values)


def _flags(values: Sequence[bool] | None) -> list[bool] | None:
    return None if values is None else [bool(value) for value in values]


def _counts(values: Sequence[int]) -> list[int]:
    return [int(value) for value in values]


def _device(need: Need) -> _Object:  # noqa: PLR0911
    match need:
        case RunNeed():
            return {"kind": "appliance"} | _run(need)
        case SequenceNeed():
            return _given(
                kind="sequence",
                parts=[_run(part) for part in need.parts],
                max_gap_slices=_counts(need.max_gaps),
            )
        case RuntimeNeed():
            return _runtime(need) | _switching(need.switching)
        case ChargeNeed():
            return _charger(need)
        case StoreNeed():
            return _battery(need)
        case ThermalNeed():
            return _thermostatic(need) | _switching(need.switching)
        case InterruptionNeed():
            return _interruptible(need)
        case GeneratorNeed():
            return _generator(need) | _switching(need.switching)


def _window(first: int, end: int) -> _Object:
    # A time that holds no whole slice can end before its first one.
    return {"earliest": int(min(first, end)), "end": int(end)}


def _switching(switching: Switching) -> _Object:
    return _given(
        min_on_slices=int(switching.min_on) if switching.min_on > 1 else None,
        min_off_slices=int(switching.min_off) if switching.min_off > 1 else None,
        on=bool(switching.on) or None,
        locked_slices=int(switching.locked) or None,
    )


def _run(need: RunNeed) -> _Object:
    options = [
        _given(
            start=int(each.first),
            profile_kw=_numbers(each.power_kw),
            penalty=_number(each.penalty) or None,
        )
        for each in need.options
    ]
    earliest, profile = options[0]["start"], options[0]["profile_kw"]
    starts = range(earliest, earliest + len(options))
    every_start = [{"start": start, "profile_kw": profile} for start in starts]
    if profile and options == every_start:
        end = starts[-1] + len(profile)
        return _given(profile_kw=profile, earliest=earliest, end=end)
    return {"options": options}


def _runtime(need: RuntimeNeed) -> _Object:
    device = _given(kind="runtime", power_kw=_number(need.power_kw))
    quotas = [
        _window(each.first, each.end) | {"hours": float(each.hours)}
        for each in need.quotas
    ]
    if len(quotas) == 1 and quotas[0]["hours"] % SLICE_HOURS == 0:
        slices = int(quotas[0].pop("hours") / SLICE_HOURS)
        return device | {"slices": slices} | quotas[0]
    return device | {"quotas": quotas}


def _charger(need: ChargeNeed) -> _Object:
    return _given(
        kind="charger",
        min_kw=_number(need.min_kw),
        max_kw=_number(need.max_kw),
        energy_kwh=_number(need.energy_kwh),
        **_window(need.first, need.end),
        taper_kwh=_number(need.taper_kwh) or None,
        headroom_kwh=_number(need.headroom_kwh),
        forced=_flags(need.forced),
    )


def _battery(need: StoreNeed) -> _Object:
    return _given(
        kind="battery",
        min_kwh=_number(need.min_kwh),
        max_kwh=_number(need.max_kwh),
        stored_kwh=_number(need.stored_kwh),
        final_kwh=_number(need.final_kwh),
        charge_kw=_number(need.charge_kw),
        discharge_kw=_number(need.discharge_kw),
        efficiency=_number(need.efficiency),
        wear_price=_number(need.wear) or None,
        grid_charge=None if need.grid_charge else False,
        grid_export=None if need.grid_export else False,
        end=None if need.end is None else int(need.end),
        steered=_flags(need.steered),
    )


def _thermostatic(need: ThermalNeed) -> _Object:
    return _given(
        kind="thermostatic",
        power_kw=_number(need.power_kw),
        temperature=_number(need.temperature),
        keep=_constant_or_list(need.keep),
        gain=_constant_or_list(need.gain),
        drift=_numbers(need.drift),
        min=_numbers(need.low),
        max=_numbers(need.high),
        modulates=bool(need.modulates) or None,
        final_temperature=_number(need.final),
    )


def _interruptible(need: InterruptionNeed) -> _Object:
    return _given(
        kind="interruptible",
        expected_kw=_numbers(need.expected_kw),
        allowed=None if all(need.allowed) else _flags(need.allowed),
        max_off_slices=int(need.max_length),
        min_distance_slices=int(need.distance),
        day=_counts(need.day),
        # A limit that was lowered during the day leaves less than none.
        max_per_day=[max(left, 0) for left in _counts(need.per_day)],
        rebound=_numbers(need.rebound),
        min_saving=_number(need.min_gain) or None,
    )


def _generator(need: GeneratorNeed) -> _Object:
    return _given(
        kind="generator",
        power_kw=_number(need.power_kw),
        fuel_price=_number(need.fuel_cost),
        allowed=None if all(need.allowed) else _flags(need.allowed),
    )
