"""Whether a schedule keeps to its offer."""

from dataclasses import replace
from datetime import datetime, timedelta
from math import isfinite
from typing import Final

from .errors import RefusedError
from .offer import Offer
from .schedule import Schedule
from .slices import MINUTE, slices_in

# FlexOffer managers round their amounts, and allow themselves this margin.
ENERGY_TOLERANCE_KWH: Final = 0.01
# A schedule that says "now" is a moment old when it arrives.
LATE_ARRIVAL: Final = MINUTE


def validated(offer: Offer, schedule: Schedule, now: datetime) -> Schedule:
    """Return a schedule with its steps filled in, or refuse it whole."""
    if not offer.is_open:
        raise RefusedError("offer_closed", state=offer.state)
    for index, _ in schedule.parts:
        if index:
            raise RefusedError("unknown_part", part=index + 1, count=1)
    _check_start(offer, schedule.start, now)
    if not schedule.steps:
        return replace(schedule, steps=offer.baseline.steps)
    check_steps(schedule)
    if any(step.energy_kwh is None for step in schedule.steps):
        raise RefusedError("energy_only")
    _check_energy(offer, schedule)
    return schedule


def check_steps(schedule: Schedule) -> None:
    """Refuse a step that has no length, or not exactly one finite value."""
    for number, step in enumerate(schedule.steps, 1):
        values = [v for v in (step.energy_kwh, step.temperature) if v is not None]
        if step.duration <= timedelta() or len(values) != 1 or not isfinite(values[0]):
            raise RefusedError("invalid_step", number=number)


def _check_start(offer: Offer, start: datetime, now: datetime) -> None:
    if start < offer.earliest_start:
        raise RefusedError("start_too_early", start=start, limit=offer.earliest_start)
    if start > offer.latest_start:
        raise RefusedError("start_too_late", start=start, limit=offer.latest_start)
    if closed := offer.closed_period(start):
        raise RefusedError(
            "start_in_quiet_hours", start=start, before=closed.start, after=closed.end
        )
    check_notice(offer, start, now)


def check_notice(offer: Offer, start: datetime, now: datetime) -> None:
    """Refuse a start that the machine can no longer make."""
    if start < now - LATE_ARRIVAL:
        raise RefusedError("start_has_passed", start=start)
    if start < now + offer.latency - LATE_ARRIVAL:
        raise RefusedError("start_too_soon", start=start, limit=now + offer.latency)


def _check_energy(offer: Offer, schedule: Schedule) -> None:
    count = slices_in(schedule.duration)
    if count != len(offer.slices):
        raise RefusedError("wrong_length", given=count, expected=len(offer.slices))
    energies = schedule.energy_by_slice(schedule.start)
    for number, (energy, bounds) in enumerate(
        zip(energies, offer.slices, strict=True), 1
    ):
        if not _within(energy, bounds.min_kwh, bounds.max_kwh):
            raise RefusedError(
                "slice_out_of_bounds",
                number=number,
                energy=energy,
                min=bounds.min_kwh,
                max=bounds.max_kwh,
            )
    # Clip each slice first, so that tolerances don't add up to break the total.
    total = sum(
        min(max(energy, bounds.min_kwh), bounds.max_kwh)
        for energy, bounds in zip(energies, offer.slices, strict=True)
    )
    if not _within(total, offer.min_total_kwh, offer.max_total_kwh):
        raise RefusedError(
            "total_out_of_bounds",
            energy=schedule.energy_kwh,
            min=offer.min_total_kwh,
            max=offer.max_total_kwh,
        )


def _within(energy: float, low: float, high: float) -> bool:
    return low - ENERGY_TOLERANCE_KWH <= energy <= high + ENERGY_TOLERANCE_KWH
