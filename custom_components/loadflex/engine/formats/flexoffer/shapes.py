"""What a GOFLEX manager may be offered: shapes whose every schedule is acceptable.

It knows a range of quarter hours and bounds for each slice. It knows no total, no
quiet hours and no minimum run, and cannot be told that an offer has changed.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any, Final

from ...devices.base import Device
from ...devices.charger import Charger
from ...devices.steered import SteeredDevice
from ...model.offer import Offer, OfferSlice
from ...model.schedule import Schedule, Step, energy_steps
from ...model.slices import MINUTE, SLICE, next_boundary, slice_start
from ...model.validation import ENERGY_TOLERANCE_KWH, validated
from .values import Dialect
from .write import expressible

# It refuses an offer that was made in its own future.
_CLOCKS_DIFFER: Final = 5 * MINUTE
_MOST_FREE_SLICES: Final = 8
_SAME_KWH: Final = 0.001


def renews_offers(device: Device[Any]) -> bool:
    """Return whether it offers the same flexibility again under new ids."""
    return not device.moves_whole


def is_fixed(offer: Offer) -> bool:
    """Return whether nothing but its start can be chosen."""
    return all(each.min_kwh == each.max_kwh for each in offer.slices)


def shape_of(device: Device[Any], offer: Offer, now: datetime) -> Offer | None:
    """Return the part of a device's offer that can be given away, if any can."""
    offer = replace(
        offer, created_at=min(offer.created_at, now - _CLOCKS_DIFFER), parts=()
    )
    if is_fixed(offer):
        return _movable(device, offer, now)
    if offer.earliest_start <= now:
        return None
    if isinstance(device, Charger):
        return _movable(device, _as_one_run(offer), now)
    for count in (min(len(offer.slices), _MOST_FREE_SLICES), 1):
        shape = _with_slices(offer, offer.slices[:count], offer.baseline.steps[:count])
        if all(_allows(device, now, each) for each in _extremes(shape)):
            return shape
    return None


def is_same(shape: Offer, one: Schedule, other: Schedule) -> bool:
    """Return whether two schedules differ only by a manager's rounding."""
    margin = ENERGY_TOLERANCE_KWH if is_fixed(shape) else _SAME_KWH
    ones, others = (each.energy_by_slice(each.start) for each in (one, other))
    return (
        one.start == other.start
        and len(ones) == len(others)
        and all(abs(a - b) <= margin for a, b in zip(ones, others, strict=True))
    )


def fitted(shape: Offer, schedule: Schedule, now: datetime) -> Schedule:
    """Return a schedule without the manager's margin, or refuse it."""
    validated(shape, schedule, now)
    if is_fixed(shape):
        # The last step of a run may be shorter than the slice that stood for it.
        return replace(schedule, steps=shape.baseline.steps)
    energies = zip(schedule.energy_by_slice(schedule.start), shape.slices, strict=True)
    steps = energy_steps(min(max(kwh, x.min_kwh), x.max_kwh) for kwh, x in energies)
    return replace(schedule, steps=steps)


def _movable(device: Device[Any], offer: Offer, now: datetime) -> Offer | None:
    """Return a run's starts. Its default is what the device does with no answer."""
    earliest = max(offer.earliest_start, next_boundary(now + offer.latency))
    own = max(device.next_start or earliest, earliest)
    whole = replace(
        offer,
        earliest_start=earliest,
        respond_by=max(offer.respond_by, earliest),
        baseline=replace(offer.baseline, start=slice_start(own)),
    )
    closed = offer.closed_starts
    around_own = replace(
        whole,
        earliest_start=max([earliest, *(x.end for x in closed if x.end <= own)]),
        latest_start=min(
            [offer.latest_start, *(x.start for x in closed if x.end > own)]
        ),
        closed_starts=(),
    )
    for candidate in (around_own, whole):
        shape = expressible(candidate, Dialect.GOFLEX)
        if (
            shape
            and shape.slices
            and shape.earliest_start < shape.latest_start
            and all(
                _allows(device, now, Schedule(start, shape.baseline.steps))
                for start in (shape.earliest_start, shape.latest_start)
            )
        ):
            return shape
    return None


def _as_one_run(offer: Offer) -> Offer:
    """Return a charge that has a total as one run, with a slice to spare at the end."""
    steps = list(offer.baseline.steps)
    while steps and not steps[-1].energy_kwh:
        steps.pop()
    energies = [step.energy_kwh or 0.0 for step in steps]
    run = _with_slices(offer, tuple(OfferSlice(x, x) for x in energies), tuple(steps))
    spare = len(offer.slices) - len(steps) - 1
    return replace(run, latest_start=offer.earliest_start + spare * SLICE)


def _with_slices(
    offer: Offer, slices: tuple[OfferSlice, ...], baseline: tuple[Step, ...]
) -> Offer:
    return replace(
        offer,
        slices=slices,
        min_total_kwh=sum(each.min_kwh for each in slices),
        max_total_kwh=sum(each.max_kwh for each in slices),
        baseline=replace(offer.baseline, steps=baseline),
    )


def _extremes(shape: Offer) -> Iterator[Schedule]:
    """Yield the schedules with the longest, shortest and most runs and rests."""
    places = range(len(shape.slices))
    patterns = [set(), set(places[::2]), *({each} for each in places)]
    for low, chosen in ((low, x) for low in (True, False) for x in patterns):
        energies = (
            each.min_kwh if (index in chosen) == low else each.max_kwh
            for index, each in enumerate(shape.slices)
        )
        yield Schedule(shape.earliest_start, energy_steps(energies))


def _allows(device: Device[Any], now: datetime, schedule: Schedule) -> bool:
    # A run that waits as a whole has no limits but those of its offer.
    return not isinstance(device, SteeredDevice) or device.allows(now, schedule)
