"""How a car's charge will go, and what that moves."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Final

from ...model.schedule import Schedule, Step
from ...model.slices import HOUR, next_boundary, slice_start
from ...planning.outlook import Outlook
from ..forecast import Charges, DeviceForecast, ForecastInputs
from . import Charger
from .curve import Demand, gained
from .savings import shifts_of
from .split import OUT_OF_REACH
from .state import Visit

_ROUNDING: Final = 0.002
"""The share of a charge that a plan may leave out."""

type _Draw = tuple[datetime, float, float]
"""A start, an energy within one slice from then on, and the most power for it."""


def of_charger(device: Charger, home: ForecastInputs) -> DeviceForecast:
    """Return the forecast of the car that is plugged in."""
    outlook = home.outlook
    visit, limits, now = device.state.visit, device.state.limits, outlook.now
    draws = list(_draws(device, visit, outlook)) if visit else []
    charges = _charges(device, outlook, draws) if device.hardware.has_soc else None
    if visit is None or visit.finished:
        return DeviceForecast(charges=charges)
    deadline = visit.deadline if limits.use_ready_by else None
    at_risk = bool(device.shortfall_kwh) or (
        deadline is not None and visit.stalled_at is not None
    )
    if not draws or not device.knows_demand:
        return DeviceForecast(deadline=deadline, at_risk=at_risk, charges=charges)
    start, energy, power_kw = draws[-1]
    end = min(start + abs(energy) / power_kw * HOUR, next_boundary(start))
    # A person's charge goes on past the target.
    late = deadline and not visit.override and end > deadline + OUT_OF_REACH
    moved = visit.moved or draws[0][0] > now or device.has_outside_schedule
    return DeviceForecast(
        done_by=end,
        deadline=deadline,
        at_risk=at_risk or bool(late),
        shifts=shifts_of(_after(visit, draws, device)) if moved else (),
        charges=charges,
    )


def _draws(device: Charger, visit: Visit, outlook: Outlook) -> Iterator[_Draw]:
    """Yield what it will take: first as planned, and then whatever is still missing."""
    if (expected := device.expected) is None:
        return
    now, demand = outlook.now, device.still_taken(visit)
    enough = demand.missing_kwh * _ROUNDING
    at = max(expected.start, now)
    if device.state.limits.use_ready_by:
        planned = Schedule(at, expected.steps_from(now))
        for start, step in planned.timed_steps():
            if step.energy_kwh and (demand.missing_kwh > enough or step.power_kw < 0):
                for draw in _during(device, demand, start, step):
                    demand = demand.after(gained(draw[1]))
                    yield draw
                at = start + step.duration
        at = max(at, visit.deadline - demand.duration)
    while demand.missing_kwh > enough and at < outlook.edges[-1]:
        end = next_boundary(at)
        energy = demand.taken_in((end - at) / HOUR)
        yield at, energy, demand.power_kw
        demand, at = demand.after(energy), end


def _during(device: Charger, demand: Demand, at: datetime, step: Step) -> list[_Draw]:
    draws, last = [], at + step.duration
    while at < last:
        end = min(next_boundary(at), last)
        hours = (end - at) / HOUR
        if step.power_kw < 0:
            draws.append((at, step.power_kw * hours, -step.power_kw))
        elif energy := min(step.power_kw * hours, demand.taken_in(hours)):
            power_kw = min(device.setting_kw(step.power_kw, demand), demand.power_kw)
            draws.append((at, energy, power_kw))
            demand = demand.after(energy)
        at = end
    return draws


def _after(visit: Visit, draws: list[_Draw], device: Charger) -> Visit:
    """Return the charging session as it will be after the expected draws."""
    tally = replace(visit.tally, slice_kwh=list(visit.tally.slice_kwh))
    after = replace(visit, tally=tally, slice_kwh=dict(visit.slice_kwh))
    demand = device.still_taken(visit)
    for at, energy, _ in draws:
        start = slice_start(at)
        after.slice_kwh[start] = after.slice_kwh.get(start, 0.0) + energy
        if energy < 0:
            after.discharged_kwh -= energy
        elif power_kw := demand.power_kw:
            tally.add(energy / power_kw * 3600, power_kw)
        demand = demand.after(gained(energy))
    return after


def _charges(device: Charger, outlook: Outlook, draws: list[_Draw]) -> Charges:
    share, whole_kwh, predicted = device.share, device.whole_kwh, None
    if share is not None and whole_kwh and device.state.visit:
        gains = [0.0] * (len(outlook) + 1)
        for at, energy, _ in draws:
            gains[outlook.index(at)] += gained(energy) / whole_kwh
        predicted = [share]
        for gain in gains[: len(outlook) - 1]:
            predicted.append(min(max(predicted[-1] + gain, 0.0), 1.0))
    target = device.state.limits.target_soc
    return Charges(current=share, target=target, predicted=predicted)
