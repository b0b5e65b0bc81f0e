"""From a case's device to its need."""

from collections.abc import Callable
from math import inf
from typing import Final

from ...model.slices import SLICE_HOURS
from ...planning.needs import (
    ChargeNeed,
    GeneratorNeed,
    InterruptionNeed,
    Need,
    Quota,
    RunNeed,
    RunOption,
    RuntimeNeed,
    SequenceNeed,
    StoreNeed,
    Switching,
    ThermalNeed,
)
from .fields import (
    AMOUNT,
    COUNT,
    LIMIT,
    NUMBER,
    Fields,
    Number,
    Whole,
    flag,
    shown,
    text,
)

MAX_OPTIONS: Final = 5000
MAX_PARTS: Final = 10


def read_need(device: Fields) -> Need:
    """Return what a device of any kind asks of the planner."""
    kind = device.one("kind", text)
    if kind not in _KINDS:
        device.refuse("kind", f"must be one of {', '.join(_KINDS)}, not {shown(kind)}")
    return _KINDS[kind](device)


def _window(fields: Fields) -> tuple[int, int]:
    within = Whole(high=fields.slices)
    earliest, end = fields.one("earliest", within), fields.one("end", within)
    _in_order(fields, earliest=earliest, end=end)
    return earliest, end


def _in_order(fields: Fields, **pair: float) -> None:
    (low_key, low), (high_key, high) = pair.items()
    if low > high:
        fields.refuse(low_key, f"({low:g}) must not exceed {high_key} ({high:g})")


def _instead_of(fields: Fields, key: str, *others: str) -> bool:
    """Return whether the long form is used, which excludes the short one."""
    if key not in fields:
        return False
    for other in others:
        if other in fields:
            fields.refuse(other, f"cannot be given together with {key}")
    return True


def _switching(device: Fields) -> Switching:
    return Switching(
        min_on=device.get("min_on_slices", Whole(low=1), 1),
        min_off=device.get("min_off_slices", Whole(low=1), 1),
        on=device.get("on", flag, default=False),
        locked=device.get("locked_slices", COUNT, 0),
    )


def _profile(fields: Fields, room: int, *, least: int) -> tuple[float, ...]:
    profile = fields.many("profile_kw", AMOUNT, least=least, most=fields.slices)
    if len(profile) > room:
        fields.refuse(
            "profile_kw", f"takes {len(profile)} slices, but has room for {room}"
        )
    return tuple(profile)


def _option(option: Fields) -> RunOption:
    # An option holds only what lies inside the case, which may be nothing.
    start = option.one("start", Whole(high=option.slices))
    profile = _profile(option, option.slices - start, least=0)
    return RunOption(start, profile, option.get("penalty", NUMBER, 0.0))


def _appliance(device: Fields) -> RunNeed:
    if _instead_of(device, "options", "profile_kw", "earliest", "end"):
        options = device.children("options", least=1, most=MAX_OPTIONS)
        return RunNeed(options=[_option(each) for each in options])
    earliest, end = _window(device)
    profile = _profile(device, end - earliest, least=1)
    starts = range(earliest, end - len(profile) + 1)
    return RunNeed(options=[RunOption(start, profile) for start in starts])


def _sequence(device: Fields) -> SequenceNeed:
    parts = device.children("parts", least=1, most=MAX_PARTS)
    gaps = len(parts) - 1
    return SequenceNeed(
        parts=[_appliance(each) for each in parts],
        max_gaps=device.many("max_gap_slices", COUNT, least=gaps, most=gaps),
    )


def _quotas(device: Fields) -> list[Quota]:
    if not _instead_of(device, "quotas", "slices", "earliest", "end"):
        return [Quota(*_window(device), device.one("slices", COUNT) * SLICE_HOURS)]
    quotas: list[Quota] = []
    for each in device.children("quotas", most=device.slices):
        quota = Quota(*_window(each), each.one("hours", AMOUNT))
        if quotas and quota.first < quotas[-1].end:
            each.refuse(
                "earliest",
                f"({quota.first}) lies before the end of the quota before it "
                f"({quotas[-1].end})",
            )
        quotas.append(quota)
    return quotas


def _runtime(device: Fields) -> RuntimeNeed:
    return RuntimeNeed(
        power_kw=device.one("power_kw", AMOUNT),
        quotas=_quotas(device),
        switching=_switching(device),
    )


def _charger(device: Fields) -> ChargeNeed:
    earliest, end = _window(device)
    min_kw, max_kw = device.one("min_kw", AMOUNT), device.one("max_kw", AMOUNT)
    _in_order(device, min_kw=min_kw, max_kw=max_kw)
    return ChargeNeed(
        min_kw=min_kw,
        max_kw=max_kw,
        energy_kwh=device.one("energy_kwh", AMOUNT),
        first=earliest,
        end=end,
        taper_kwh=device.get("taper_kwh", AMOUNT, 0.0),
        headroom_kwh=device.get("headroom_kwh", LIMIT, inf),
        forced=device.optional_series("forced", flag),
    )


def _battery(device: Fields) -> StoreNeed:
    min_kwh, max_kwh = device.one("min_kwh", AMOUNT), device.one("max_kwh", AMOUNT)
    _in_order(device, min_kwh=min_kwh, max_kwh=max_kwh)
    return StoreNeed(
        stored_kwh=device.one("stored_kwh", AMOUNT),
        min_kwh=min_kwh,
        max_kwh=max_kwh,
        charge_kw=device.one("charge_kw", AMOUNT),
        discharge_kw=device.one("discharge_kw", AMOUNT),
        efficiency=device.one("efficiency", Number(0.01, 1)),
        wear=device.get("wear_price", AMOUNT, 0.0),
        grid_charge=device.get("grid_charge", flag, default=True),
        grid_export=device.get("grid_export", flag, default=True),
        end=device.get("end", Whole(high=device.slices), None),
        final_kwh=device.get("final_kwh", AMOUNT, None),
        steered=device.optional_series("steered", flag),
    )


def _thermostatic(device: Fields) -> ThermalNeed:
    low = device.series("min", Number(null=-inf))
    high = device.series("max", Number(null=inf))
    for index, (least, most) in enumerate(zip(low, high, strict=True)):
        if least > most:
            _in_order(device, **{f"min[{index}]": least, f"max[{index}]": most})
    return ThermalNeed(
        power_kw=device.one("power_kw", AMOUNT),
        temperature=device.one("temperature", NUMBER),
        keep=device.series("keep", Number(0, 1)),
        gain=device.series("gain", NUMBER),
        drift=device.series("drift", NUMBER),
        low=low,
        high=high,
        modulates=device.get("modulates", flag, default=False),
        switching=_switching(device),
        final=device.get("final_temperature", NUMBER, None),
    )


def _interruptible(device: Fields) -> InterruptionNeed:
    per_day = device.many("max_per_day", COUNT, least=1, most=device.slices + 1)
    return InterruptionNeed(
        expected_kw=device.series("expected_kw", AMOUNT),
        allowed=device.optional_series("allowed", flag) or [True] * device.slices,
        max_length=device.one("max_off_slices", COUNT),
        distance=device.one("min_distance_slices", COUNT),
        day=device.series("day", Whole(high=len(per_day) - 1)),
        per_day=per_day,
        rebound=device.many("rebound", AMOUNT, most=MAX_OPTIONS),
        min_gain=device.get("min_saving", NUMBER, 0.0),
    )


def _generator(device: Fields) -> GeneratorNeed:
    return GeneratorNeed(
        power_kw=device.one("power_kw", AMOUNT),
        fuel_cost=device.one("fuel_price", NUMBER),
        allowed=device.optional_series("allowed", flag) or [True] * device.slices,
        switching=_switching(device),
    )


_KINDS: Final[dict[str, Callable[[Fields], Need]]] = {
    "appliance": _appliance,
    "sequence": _sequence,
    "runtime": _runtime,
    "charger": _charger,
    "battery": _battery,
    "thermostatic": _thermostatic,
    "interruptible": _interruptible,
    "generator": _generator,
}
