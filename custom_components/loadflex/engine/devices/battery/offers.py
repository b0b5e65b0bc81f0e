"""What a battery offers, and which outside schedules it takes."""

from datetime import datetime
from typing import Final

from ...model.daily import DailyWindow
from ...model.errors import RefusedError
from ...model.offer import Offer, OfferSlice
from ...model.schedule import Schedule, Step
from ...model.slices import (
    HOUR,
    SLICE,
    SLICE_HOURS,
    boundaries,
    next_boundary,
    slice_start,
)
from ...model.validation import ENERGY_TOLERANCE_KWH
from .store import Store

OFFER_SLICES: Final = 4


def offer_slices(
    store: Store, window: DailyWindow, now: datetime
) -> tuple[OfferSlice, ...]:
    """Return the coming slices, with its spare energy and room split evenly.

    An offer cannot bound a running total. Split so, no schedule crosses a limit.
    """
    start, efficiency = next_boundary(now), store.hardware.efficiency
    count = sum(
        window.holds(start, start + (index + 1) * SLICE)
        for index in range(OFFER_SLICES)
    )
    above = 0.0 if store.state.empty else (store.kwh - store.min_kwh) * efficiency
    room = 0.0 if store.state.full else (store.max_kwh - store.kwh) / efficiency
    slices = []
    for index in range(count):
        at = start + index * SLICE
        least = min(_most_kw(store, at, -1) * SLICE_HOURS, above / count)
        most = min(_most_kw(store, at, 1) * SLICE_HOURS, room / count)
        slices.append(OfferSlice(0.0 - round(least, 3), round(most, 3)))
    return tuple(slices) if any(each.min_kwh < each.max_kwh for each in slices) else ()


def make_offer(
    store: Store,
    now: datetime,
    slices: tuple[OfferSlice, ...],
    offer_id: str,
    device_id: str,
) -> Offer:
    """Return an offer from the next boundary. Its baseline is self-consumption."""
    start, baseline = next_boundary(now), []
    for index, bounds in enumerate(slices):
        load_kw = store.balance.forecast_kw(start + index * SLICE) or 0.0
        own = 0.0 - load_kw * SLICE_HOURS * store.hardware.follows_home
        baseline.append(min(max(own, bounds.min_kwh), bounds.max_kwh))
    return Offer.at_next_boundary(offer_id, device_id, now, slices, baseline)


def check_schedule(store: Store, window: DailyWindow, schedule: Schedule) -> None:
    """Refuse a schedule that would break a limit, reckoned from the present charge."""
    if not schedule.steps:
        raise RefusedError("battery_needs_energy")
    if any(step.energy_kwh is None for step in schedule.steps):
        raise RefusedError("energy_only")
    if not window.holds(schedule.start, schedule.end):
        raise outside_window(window)
    hardware, kwh = store.hardware, store.kwh
    for number, (start, step) in enumerate(schedule.timed_steps(), 1):
        if not (energy := step.energy_kwh):
            continue
        _check_power(store, number, start, step)
        kwh += hardware.stored(energy)
        soc, limits = round(100 * kwh / hardware.capacity_kwh, 1), store.state.limits
        if energy < 0 and kwh < store.min_kwh - ENERGY_TOLERANCE_KWH:
            raise RefusedError(
                "battery_below_reserve",
                number=number,
                soc=soc,
                limit=100 * limits.reserve,
            )
        if energy > 0 and kwh > store.max_kwh + ENERGY_TOLERANCE_KWH:
            raise RefusedError(
                "battery_above_top", number=number, soc=soc, limit=100 * limits.max_soc
            )


def outside_window(window: DailyWindow) -> RefusedError:
    """Return the refusal of something outside the control window."""
    return RefusedError(
        "battery_outside_window",
        start=f"{window.start:%H:%M}",
        end=f"{window.end:%H:%M}",
    )


def _check_power(store: Store, number: int, start: datetime, step: Step) -> None:
    power_kw = step.power_kw
    if (powers := store.hardware.forcible(power_kw)) is None:
        if power_kw > 0:
            raise RefusedError("battery_cannot_charge")
        raise RefusedError("battery_cannot_discharge")
    size = abs(power_kw) - ENERGY_TOLERANCE_KWH / (max(step.duration, SLICE) / HOUR)
    if size > powers.most_kw:
        raise RefusedError(
            "battery_too_fast", number=number, power=abs(power_kw), limit=powers.most_kw
        )
    slices = boundaries(slice_start(start), start + step.duration - SLICE.resolution)
    limit = min(_most_kw(store, each, power_kw) for each in slices)
    if size > limit and power_kw > 0:
        raise RefusedError("battery_from_grid", number=number, limit=limit)
    if size > limit:
        raise RefusedError("battery_to_grid", number=number, limit=limit)


def _most_kw(store: Store, at: datetime, direction: float) -> float:
    """Return the most that can be promised for a slice, in one direction."""
    charging, balance = direction > 0, store.balance
    if (powers := store.hardware.forcible(direction)) is None:
        return 0.0
    if store.may_use_grid(charging=charging):
        return powers.most_kw
    load_kw = balance.forecast_kw(at)
    if load_kw is None or balance.load_kw is None:
        spare = balance.spare_kw(charging=charging)
    else:
        spare = -load_kw if charging else load_kw
    return min(spare, powers.most_kw) if spare > 0 and spare >= powers.least_kw else 0.0
