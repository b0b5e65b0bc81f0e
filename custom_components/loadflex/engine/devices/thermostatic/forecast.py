"""The forecast of a thermostatic device's temperature, and of the energy moved."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import Final

from ...learning.thermal.dynamics import Dynamics
from ...model.slices import SLICE_HOURS, slice_start
from ...money.savings import Shift
from ...planning.outlook import Outlook
from ..forecast import DeviceForecast, ForecastInputs, Temperatures
from . import CyclingThermostatic, Thermostatic
from .band import Band
from .interruptions import is_off
from .savings import SteeredSlice, is_complete, shifts_of

_HOT_SLICES: Final = 2


def of_thermostatic(device: Thermostatic, home: ForecastInputs) -> DeviceForecast:
    """Return the forecast from its next steering until it has recovered."""
    outlook, power_kw = home.outlook, home.power_kw[device.id]
    learner, band = device.learner, device.band
    current = learner.readings.temperature_at(outlook.now)
    pushes = [_push(device, band, start) for start in outlook.edges[:-1]]
    cycled_kw = _cycled_kw(device, outlook, power_kw)
    predicted = levels = None
    if band and current is not None and learner.model.trusted:
        course = partial(_course, device, outlook, learner.dynamics(outlook), cycled_kw)
        aims = [band.usual if aim is None else aim for _, aim in pushes]
        predicted = course(aims)[1][:-1]
        # It may be anywhere in its hysteresis, so don't count that as storage.
        margin = device.traits.swing / 2
        power_kw, levels = course(
            [min(max(band.usual, aim - margin), aim + margin) for aim in aims]
        )
    temperatures = None
    if band or current is not None:
        temperatures = Temperatures(
            current=current,
            lowest=band.low if band else None,
            highest=band.high if band else None,
            predicted=predicted,
        )
    if cycled_kw:
        # Savings are counted by the day, but only a few cycles are planned ahead.
        return DeviceForecast(temperatures=temperatures)
    slices = _slices(device, outlook, pushes, power_kw, levels)
    return DeviceForecast(shifts=_shifts(device, slices), temperatures=temperatures)


def _cycled_kw(
    device: Thermostatic, outlook: Outlook, power_kw: Sequence[float]
) -> Sequence[float]:
    """Return the power in the first slices, in which it runs its own planned cycles."""
    if not isinstance(device, CyclingThermostatic) or not device.service.plan:
        return ()
    cycles = device.service.plan.load_plan(device.learner.working_kw).schedule
    return power_kw[: outlook.index(cycles.end) + 1]


def _push(
    device: Thermostatic, band: Band | None, at: datetime
) -> tuple[int, float | None]:
    """Return whether it is driven or held back, and towards what temperature."""
    found = None if device.hands_off else device.step_at(at)
    if found and is_off(found[0]):
        return -1, band.empty if band else None
    if found and band and (aim := found[0].temperature) is not None:
        apart = band.beyond(aim, band.usual)
        return (apart > 0) - (apart < 0), aim
    return 0, None


def _course(
    device: Thermostatic,
    outlook: Outlook,
    steps: Dynamics,
    cycled_kw: Sequence[float],
    aims: Sequence[float],
) -> tuple[list[float], list[float]]:
    """Return the power in each slice and the temperature at each edge.

    Simulates the setpoints and not the planned power, since its thermostat makes up
    for errors in the forecast.
    """
    learner, cycle = device.learner, device.state.hot_cycle
    hot_from = None if device.hands_off else cycle.started or cycle.planned or cycle.due
    hot, hot_left = device.state.limits.hot_cycle_temperature, _HOT_SLICES
    powers: list[float] = []
    levels = [learner.readings.temperature or 0.0]
    for setting, end, keep, gain, drift in zip(
        aims, outlook.edges[1:], steps.keep, steps.gain, steps.drift, strict=True
    ):
        aim = setting
        if hot_from and hot_from < end and hot_left:
            aim = hot
            hot_left -= levels[-1] >= hot - device.traits.swing
        coasting, duty = keep * levels[-1] + drift, 0.0
        if len(powers) < len(cycled_kw):
            duty = min(cycled_kw[len(powers)] / learner.working_kw, 1.0)
        elif gain and device.owner_on is not False:
            duty = min(max((aim - coasting) / gain, 0.0), 1.0)
        powers.append(duty * learner.working_kw)
        levels.append(coasting + gain * duty)
    return powers, levels


def _slices(
    device: Thermostatic,
    outlook: Outlook,
    pushes: Sequence[tuple[int, float | None]],
    power_kw: Sequence[float],
    levels: Sequence[float] | None,
) -> Iterator[SteeredSlice]:
    """Yield the coming slices in the form in which the savings count them."""
    learner, band = device.learner, device.band
    for index, ((push, _), hours) in enumerate(zip(pushes, outlook.hours, strict=True)):
        start, fuller = slice_start(outlook.edges[index]), None
        energy, held_hours = power_kw[index] * hours, hours * (push < 0)
        steered, usual_kw = push != 0, learner.usual_kw(start)
        known_hours = hours
        if tally := learner.tally_of(start):
            energy += tally.energy_kwh
            known_hours += tally.known_hours
            held_hours += tally.held_back_hours
            steered |= tally.steered
        if band and levels:
            first, last = levels[index : index + 2]
            fuller = band.beyond(first, band.usual), band.beyond(last, band.usual)
        yield SteeredSlice(
            start=start,
            energy_kwh=energy + usual_kw * max(SLICE_HOURS - known_hours, 0.0),
            usual_kwh=usual_kw * SLICE_HOURS,
            held_back=min(held_hours / SLICE_HOURS, 1.0),
            steered=steered,
            fuller=fuller,
        )


def _shifts(device: Thermostatic, coming: Iterator[SteeredSlice]) -> list[Shift]:
    slices, store = list(device.state.unbooked), device.learner.store
    for each in coming:
        if each.steered or slices:
            slices.append(each)
            if is_complete(slices, store):
                return shifts_of(slices, store)
    return []
