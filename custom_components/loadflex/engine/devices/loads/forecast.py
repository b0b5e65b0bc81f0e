"""Forecasts of a pump's or a generator's runs, and of a load's curtailments."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from ...model.daily import Period
from ...model.schedule import periods_of
from ...model.slices import HOUR, MINUTE, next_boundary, slice_start
from ...money.savings import Shift
from ..forecast import DeviceForecast, ForecastInputs
from .curtailable import Curtailable
from .generator import Generator
from .load import NO_TIME, clipped, length
from .load_runs import SLACK
from .runtime import RuntimeDevice
from .runtime_day import Day, day_ends, opening_of


def of_runtime(device: RuntimeDevice, home: ForecastInputs) -> DeviceForecast:
    """Forecast today's runtime, or tomorrow's once today's is done."""
    now = home.outlook.now
    state, owed = device.state, device.remaining
    if (day := state.day) is None or not state.limits.daily_runtime:
        return DeviceForecast()
    if (owed <= SLACK and not state.started_at) or now >= day.opening.end:
        end = day_ends(day.end, device.window)
        opening, owed = opening_of(end, device.window), state.limits.daily_runtime
        day = Day(end=end, opening=opening, unmoved_start=opening.start)
    first, deadline = max(now, day.opening.start), day.opening.end
    if device.hands_off:
        return DeviceForecast()
    runs = clipped(periods_of(device.expected), first, deadline)
    if (left := owed - length(runs)) > SLACK and not state.left_off_until:
        # Runtime that is in no plan or schedule runs at the last moment.
        start = max(deadline - left, runs[-1].end if runs else first)
        runs = clipped([*runs, Period(start, deadline)], first, deadline)
    runs = list(_first_of(runs, max(owed, device.shortest_run)))
    after = replace(day, placed_kwh=list(day.placed_kwh))
    for run in clipped(runs, state.asked_until or now, deadline):
        for at, duration in _by_slice(run):
            after.place(at, duration, device.full_kw * (duration / HOUR))
    return DeviceForecast(
        done_by=runs[-1].end if runs else None,
        deadline=deadline,
        at_risk=deadline - first < owed - MINUTE,
        shifts=after.take_shifts(),
    )


def of_generator(device: Generator, home: ForecastInputs) -> DeviceForecast:
    """Return the forecast of what is left of its present run, or of its next."""
    now = home.outlook.now
    runs = [each for each in periods_of(device.expected) if each.end > now]
    if not runs or device.hands_off:
        return DeviceForecast()
    state, shifts = device.state, []
    for run in clipped(runs[:1], state.asked_until or now, runs[0].end):
        for at, duration in _by_slice(run):
            made = device.full_kw * (duration / HOUR)
            shifts.append(Shift(slice_start(at), -made, made * state.limits.fuel_cost))
    return DeviceForecast(done_by=runs[0].end, shifts=_with(state.unbooked, shifts))


def of_curtailable(device: Curtailable, home: ForecastInputs) -> DeviceForecast:
    """Return the forecast of what is left of its present cut, or of its next."""
    now = home.outlook.now
    cuts = [Period(x.start, x.end) for x in device.agenda() if x.end > now]
    shifts = [
        Shift(slice_start(at), -device.sheddable_kw * (duration / HOUR))
        for cut in cuts[:1]
        for at, duration in _by_slice(Period(max(cut.start, now), cut.end))
    ]
    return DeviceForecast(shifts=_with(device.state.unbooked, shifts))


def _with(unbooked: Shift | None, shifts: list[Shift]) -> list[Shift]:
    """Return the shifts, plus what was already measured in their first slice."""
    if unbooked and shifts and unbooked.slice_start == shifts[0].slice_start:
        return [unbooked, *shifts]
    return shifts


def _first_of(runs: list[Period], time: timedelta) -> Iterator[Period]:
    for run in runs:
        if time > NO_TIME:
            yield Period(run.start, min(run.end, run.start + time))
        time -= run.end - run.start


def _by_slice(period: Period) -> Iterator[tuple[datetime, timedelta]]:
    at = period.start
    while at < period.end:
        end = min(next_boundary(at), period.end)
        yield at, end - at
        at = end
