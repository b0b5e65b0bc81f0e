"""How a battery's charge will go, and what it gains over self-consumption."""

from collections.abc import Sequence
from itertools import pairwise

from ...money.savings import Shift
from ...planning.outlook import Outlook
from ..forecast import Charges, DeviceForecast, ForecastInputs
from ..snapshot import snapshot
from . import Battery
from .balance import NOISE_KW
from .model import Grip
from .shadow import count_against_shadow, is_level


def of_battery(device: Battery, home: ForecastInputs) -> DeviceForecast:
    """Forecast its charge, and its savings until it is back in step with its shadow."""
    outlook, power_kw, grid_kw = home.outlook, home.power_kw[device.id], home.grid_kw
    state, store, predicted = device.state, device.store, None
    if store.soc is not None and device.expected:
        hardware, predicted = store.hardware, [store.kwh / store.hardware.capacity_kwh]
        for power, hours in zip(power_kw[:-1], outlook.hours, strict=False):
            gain = hardware.stored(power * hours) / hardware.capacity_kwh
            predicted.append(min(max(predicted[-1] + gain, 0.0), 1.0))
    charges = Charges(
        current=store.soc, target=state.limits.reserve, predicted=predicted
    )
    if predicted is None or not device.counts_savings:
        return DeviceForecast(charges=charges)
    before, apart = state.savings_when_level, not is_level(store)
    return DeviceForecast(
        shifts=_shifts(device, outlook, power_kw, grid_kw),
        booked=state.savings - before if apart and before is not None else 0.0,
        charges=charges,
    )


def _shifts(
    device: Battery,
    outlook: Outlook,
    power_kw: Sequence[float],
    grid_kw: Sequence[float],
) -> list[Shift]:
    store = snapshot(device.store)
    shifts: list[Shift] = []
    state = store.state
    course, schedule, apart = state.course, state.schedule, False
    for (start, end), hours, power, grid in zip(
        pairwise(outlook.edges), outlook.hours, power_kw, grid_kw, strict=True
    ):
        if state.filling_until:
            forced = power > 0
        elif schedule and schedule.step_at(start):
            forced = True
        else:
            index = course.index(start) if course else None
            forced = bool(
                course and index is not None and course.grip[index] > Grip.FREE
            )
        lead_kwh = state.lead_kwh
        apart |= not is_level(store)
        state.forced_kw = power if forced else None
        store.note_limits()
        count_against_shadow(store, start, end, power, grid)
        store.flow(power * hours)
        if state.tally:
            shifts.append(state.tally)
            state.tally = None
        still = abs(state.lead_kwh - lead_kwh) < NOISE_KW * hours
        if apart and still and is_level(store):
            return shifts
    # What is still stored at the end has been paid for, and has earned nothing yet.
    return []
