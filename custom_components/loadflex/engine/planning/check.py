"""Checks a plan against its needs. It shares no code with what makes plans."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import exp, isfinite
from typing import Final

from .needs import (
    Allocation,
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
from .problem import Problem

_TOLERANCE: Final = 1e-3


@dataclass(frozen=True)
class _Home:
    hours: Sequence[float]
    known: bool
    surplus_kw: Sequence[float]
    """The most that a battery could take without the grid."""
    demand_kw: Sequence[float]
    """The most that a battery could give without exporting."""


def faults(problem: Problem, found: Mapping[str, Allocation]) -> list[str]:
    """Return the rules that a plan breaks. A shortfall that it reports is none."""
    outlook = problem.outlook
    if unusable := [
        f"{key} has no power for some slice"
        for key in problem.needs
        if key not in found
        or len(found[key].power_kw) != len(outlook)
        or not isfinite(sum(found[key].power_kw))
    ]:
        return unusable
    loads = [outlook.base_load_kw, [-each for each in outlook.solar_kw]]
    if problem.given_kw is not None:
        loads.append(problem.given_kw)
    giving, taking = [], []
    for key, need in problem.needs.items():
        if isinstance(need, StoreNeed):
            giving.append([min(each, 0.0) for each in found[key].power_kw])
            taking.append([max(each, 0.0) for each in found[key].power_kw])
        else:
            loads.append(found[key].power_kw)
    home = _Home(
        outlook.hours,
        any(outlook.base_load_kw) or any(outlook.solar_kw),
        [-sum(each) for each in zip(*loads, *giving, strict=True)],
        [sum(each) for each in zip(*loads, *taking, strict=True)],
    )
    return [
        f"{key} {fault}"
        for key, need in problem.needs.items()
        for fault in dict.fromkeys(_faults(home, need, found[key]))
    ]


def _faults(home: _Home, need: Need, found: Allocation) -> Iterator[str]:
    match need:
        case RunNeed():
            chosen = None if found.option is None else [found.option]
            yield from _runs(SequenceNeed(parts=[need], max_gaps=[]), chosen, found)
        case SequenceNeed():
            yield from _runs(need, found.options, found)
        case RuntimeNeed():
            yield from _runtime(home, need, found)
        case ChargeNeed():
            yield from _charge(home, need, found)
        case StoreNeed():
            yield from _store(home, need, found)
        case ThermalNeed():
            yield from _thermal(need, found)
        case InterruptionNeed():
            yield from _interruptions(home, need, found)
        case GeneratorNeed():
            yield from _on_off(found, -need.power_kw, need.switching, need.allowed)


def _differ(these: Sequence[float] | None, those: Sequence[float]) -> bool:
    return (
        these is None
        or len(these) != len(those)
        or not all(abs(a - b) <= _TOLERANCE for a, b in zip(these, those, strict=True))
    )


def _spells(flags: Sequence[bool]) -> Iterator[tuple[bool, int, int]]:
    first = 0
    for flag, spell in groupby(flags):
        end = first + len(list(spell))
        yield flag, first, end
        first = end


def _runs(
    need: SequenceNeed, chosen: Sequence[int] | None, found: Allocation
) -> Iterator[str]:
    wanted, runs = [0.0] * len(found.power_kw), []
    if need.parts and all(part.options for part in need.parts):
        if (
            chosen is None
            or len(chosen) != len(need.parts)
            or not all(
                0 <= index < len(part.options)
                for part, index in zip(need.parts, chosen, strict=True)
            )
        ):
            yield "names no option"
            return
        runs = [part.options[at] for part, at in zip(need.parts, chosen, strict=True)]
    for run in runs:
        for index, power in zip(
            range(run.first, len(wanted)), run.power_kw, strict=False
        ):
            wanted[index] += power
    if _differ(found.power_kw, wanted):
        yield "does not run as its option says"
    for (before, after), gap in zip(pairwise(runs), need.max_gaps, strict=False):
        wait = after.first - before.first - len(before.power_kw)
        if not 0 <= wait <= gap and not found.shortfall:
            yield "does not follow the run before it in time"


def _on_off(
    found: Allocation,
    level: float,
    switching: Switching,
    allowed: Sequence[bool] | None = None,
) -> Iterator[str]:
    if not level:
        if any(found.power_kw):
            yield "draws power that it does not have"
        return
    on = [abs(each) > abs(level) / 2 for each in found.power_kw]
    if _differ(found.power_kw, [level * each for each in on]):
        yield "is neither on nor off"
    if any(each != switching.on for each in on[: switching.locked]):
        yield "switches while it is locked"
    if allowed is not None and any(
        on[index] and not allowed[index] for index in range(switching.locked, len(on))
    ):
        yield "runs when it may not"
    for state, first, end in _spells(on):
        carried_on = first == 0 and state == switching.on
        least = switching.min_on if state else switching.min_off
        if end - first < least and not carried_on and end < len(on):
            yield "breaks a minimum time"


def _runtime(home: _Home, need: RuntimeNeed, found: Allocation) -> Iterator[str]:
    allowed, missing = [False] * len(home.hours), 0.0
    for quota in need.quotas:
        ran = 0.0
        for index in range(quota.first, min(quota.end, len(allowed))):
            allowed[index] = True
            ran += home.hours[index] * (found.power_kw[index] > need.power_kw / 2)
        missing += max(quota.hours - ran, 0.0)
    yield from _on_off(found, need.power_kw, need.switching, allowed)
    if need.power_kw and abs(missing - found.shortfall) > _TOLERANCE:
        yield "does not run for its time"


def _charge(home: _Home, need: ChargeNeed, found: Allocation) -> Iterator[str]:
    delivered, cut_short = 0.0, False
    for index, (power, hours) in enumerate(
        zip(found.power_kw, home.hours, strict=True)
    ):
        inside = need.first <= index < need.end
        forced = inside and need.forced is not None and need.forced[index]
        if not power and not forced:
            continue
        most = least = need.max_kw
        if need.taper_kwh:
            # Bounds on the mean power, from the power at the slice's two ends.
            rate, left = need.max_kw / need.taper_kwh, need.headroom_kwh - delivered
            most = min(most, left * (1 - exp(-rate * hours)) / hours)
            least = min(least, (left - power * hours) * rate)
        if not -_TOLERANCE <= power <= most * inside + _TOLERANCE:
            yield "charges beyond its power or outside its window"
        if cut_short and power > _TOLERANCE:
            yield "charges below its minimum"
        delivered += power * hours
        if forced and power < least - _TOLERANCE:
            if delivered < min(need.energy_kwh, need.headroom_kwh) - _TOLERANCE:
                yield "is held back outside its control window"
        elif _TOLERANCE < power < min(least, need.min_kw) - _TOLERANCE:
            cut_short = True
    if abs(delivered + found.shortfall - max(need.energy_kwh, 0.0)) > _TOLERANCE:
        yield "does not deliver its energy"


def _store(home: _Home, need: StoreNeed, found: Allocation) -> Iterator[str]:
    stored, levels = need.stored_kwh, []
    for index, power in enumerate(found.power_kw):
        efficiency = need.efficiency if power > 0 else 1 / need.efficiency
        stored += power * home.hours[index] * efficiency
        levels.append(stored)
        if abs(power) <= _TOLERANCE:
            continue
        steered = need.steered is None or need.steered[index]
        if need.end is not None and index >= need.end:
            yield "is used after it has left"
        if not -need.discharge_kw - _TOLERANCE <= power <= need.charge_kw + _TOLERANCE:
            yield "exceeds its power"
        if (stored - need.max_kwh if power > 0 else need.min_kwh - stored) > _TOLERANCE:
            yield "leaves its energy limits"
        if power > max(home.surplus_kw[index], 0.0) + _TOLERANCE and not (
            need.grid_charge and steered
        ):
            yield "charges from the grid"
        if -power > max(home.demand_kw[index], 0.0) + _TOLERANCE and not (
            steered and (need.grid_export or not home.known)
        ):
            yield "exports to the grid"
    if _differ(found.level, levels):
        yield "misstates its energy"
    if abs(max((need.final_kwh or 0.0) - stored, 0.0) - found.shortfall) > _TOLERANCE:
        yield "ends below its final energy"


def _thermal(need: ThermalNeed, found: Allocation) -> Iterator[str]:
    if not need.modulates:
        yield from _on_off(found, need.power_kw, need.switching)
    temperature, levels, missed = need.temperature, [], 0.0
    heating = max(need.gain) > 0
    for index, power in enumerate(found.power_kw):
        if not -_TOLERANCE <= power <= need.power_kw + _TOLERANCE:
            yield "exceeds its power"
        temperature = need.keep[index] * temperature + need.drift[index]
        temperature += power and need.gain[index] * power / need.power_kw
        levels.append(temperature)
        below, above = need.low[index] - temperature, temperature - need.high[index]
        missed = max(missed, below if heating else above)
    if _differ(found.level, levels):
        yield "misstates its temperature"
    if abs(missed - found.shortfall) > _TOLERANCE:
        yield "leaves its band"


def _interruptions(
    home: _Home, need: InterruptionNeed, found: Allocation
) -> Iterator[str]:
    if found.off is None or len(found.off) != len(home.hours):
        yield "does not say when it is off"
        return
    spans = [(first, end) for off, first, end in _spells(found.off) if off]
    wanted, left = list(need.expected_kw), list(need.per_day)
    for first, end in spans:
        left[need.day[first]] -= 1
        if left[need.day[first]] < 0:
            yield "is interrupted too often"
        if end - first > need.max_length or not all(need.allowed[first:end]):
            yield "is interrupted for too long, or when it may not be"
        missed = 0.0
        for index in range(first, end):
            wanted[index] -= need.expected_kw[index]
            missed += need.expected_kw[index] * home.hours[index]
        for index, share in zip(range(end, len(wanted)), need.rebound, strict=False):
            wanted[index] += missed * share / home.hours[index]
    if any(after[0] - before[1] < need.distance for before, after in pairwise(spans)):
        yield "is interrupted again too soon"
    if _differ(found.power_kw, wanted):
        yield "does not make up what it missed"
