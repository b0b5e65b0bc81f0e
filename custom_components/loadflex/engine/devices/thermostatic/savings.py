"""What steering moved, from the first command until the device has recovered."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import Final

from mashumaro import DataClassDictMixin

from ...model.slices import SLICE_HOURS
from ...money.savings import Shift
from .rebound import REBOUND

_LONGEST: Final = 96


@dataclass(frozen=True, kw_only=True)
class SteeredSlice(DataClassDictMixin):
    """A slice in which the device was steered, or was recovering."""

    start: datetime
    energy_kwh: float
    usual_kwh: float
    """What it takes at this time of day when it is left alone."""
    held_back: float
    """The share of the slice in which it was kept from running."""
    steered: bool
    fuller: tuple[float, float] | None
    """By how many degrees it was fuller than usual, at the start and at the end."""


@dataclass(frozen=True, kw_only=True)
class HeatCapacity:
    """How a device holds heat or cold."""

    power_kw: float
    kwh_per_degree: float | None
    """Known only from a trusted model."""
    leak: float
    """The share of any extra heat that it loses in an hour."""
    swing: float
    has_draws: bool


def is_complete(slices: Sequence[SteeredSlice], store: HeatCapacity) -> bool:
    """Return whether the device has recovered, or the slices must be booked anyway."""
    if len(slices) >= _LONGEST:
        return True
    if any(each.steered for each in slices[-len(REBOUND) :]):
        return False
    # Preheating pays off only once the heat is used.
    preheated = any(each.steered and not each.held_back for each in slices)
    fuller = slices[-1].fuller
    return not (
        preheated and fuller and fuller[1] > _level(slices, store) + store.swing / 2
    )


def shifts_of(slices: Sequence[SteeredSlice], store: HeatCapacity) -> list[Shift]:
    """Return the energy that was moved.

    Without LoadFlex the same heat would have been needed, less what preheating lost.
    So heat that is yet to be made up is no saving, and nor is an estimate's error.
    """
    thermostat = _left_alone(slices, store)

    def extras(lost_kwh: float) -> list[float]:
        needed = sum(each.energy_kwh for each in slices) - lost_kwh
        if thermostat is None:
            without = _usual_for(needed, slices)
        else:
            without = _scaled_to(needed, thermostat, slices)
        return [x.energy_kwh - kwh for x, kwh in zip(slices, without, strict=True)]

    stored_kwh_hours = sum(accumulate(extras(0.0))) * SLICE_HOURS
    lost_kwh = max(store.leak * stored_kwh_hours, 0.0)
    return [
        Shift(each.start, extra)
        for each, extra in zip(slices, extras(lost_kwh), strict=True)
    ]


def _level(slices: Sequence[SteeredSlice], store: HeatCapacity) -> float:
    """Return how much fuller than usual it would have stayed without steering.

    A sensor may be offset from the thermostat, so the first reading is the reference.
    Only a tank that began low is assumed to recover, since water was drawn.
    """
    first = slices[0].fuller[0] if slices[0].fuller else 0.0
    level = min(max(0.0, first - store.swing / 2), first + store.swing / 2)
    return max(level, 0.0) if store.has_draws else level


def _left_alone(
    slices: Sequence[SteeredSlice], store: HeatCapacity
) -> list[float] | None:
    """Return what its thermostat would have taken to meet the measured demand."""
    if store.kwh_per_degree is None:
        return None
    level, ahead_kwh, energies = _level(slices, store), 0.0, []
    for each in slices:
        if each.fuller is None:
            return None
        ahead_kwh += each.energy_kwh
        lacking = ahead_kwh - (each.fuller[1] - level) * store.kwh_per_degree
        energies.append(min(max(lacking, 0.0), store.power_kw * SLICE_HOURS))
        ahead_kwh = (ahead_kwh - energies[-1]) * (1 - store.leak * SLICE_HOURS)
    return energies


def _scaled_to(
    needed: float, energies: Sequence[float], slices: Sequence[SteeredSlice]
) -> list[float]:
    """Return energies adjusted to a sum. Any extra goes where it really ran."""
    lacking = needed - sum(energies)
    weights = [each.energy_kwh for each in slices] if lacking > 0 else energies
    return _spread(lacking, energies, weights)


def _usual_for(needed: float, slices: Sequence[SteeredSlice]) -> list[float]:
    """Return the usual energies, adjusted to a sum where it was not held back."""
    usual = [each.usual_kwh for each in slices]
    return _spread(needed - sum(usual), usual, [1 - x.held_back for x in slices])


def _spread(
    amount: float, energies: Sequence[float], weights: Sequence[float]
) -> list[float]:
    shares = [weight + 1e-6 for weight in weights]
    each = amount / sum(shares)
    return [kwh + each * share for kwh, share in zip(energies, shares, strict=True)]
