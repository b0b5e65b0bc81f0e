"""What steering moved, from the first command until the device has recovered."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from mashumaro import DataClassDictMixin

from ...savings import Shift

REBOUND: Final = (0.4, 0.3, 0.2, 0.1)
"""The share of the missed energy that is made up in each slice afterwards."""
_LONGEST: Final = 96


@dataclass(frozen=True, kw_only=True)
class SteeredSlice(DataClassDictMixin):
    """A slice in which the device was steered, or was recovering."""

    start: datetime
    extra_kwh: float
    """What it took beyond its usual energy."""
    lost_kwh: float
    """What leaked away because it was fuller than usual. Negative if emptier."""
    held_back: float
    """The share of the slice in which it was kept from running."""
    steered: bool


def is_complete(slices: Sequence[SteeredSlice]) -> bool:
    """Return whether the device has recovered, or the slices must be booked anyway."""
    return len(slices) >= _LONGEST or not any(
        each.steered for each in slices[-len(REBOUND) :]
    )


def shifts_of(slices: Sequence[SteeredSlice]) -> list[Shift]:
    """Return the energy that was moved.

    Without LoadFlex the same heat would have been needed, less what preheating lost.
    Any other difference is an error in the usual energy, or heat that is still owed,
    so it is spread over the time in which the device was free to run.
    """
    lost = max(sum(each.lost_kwh for each in slices), 0.0)
    unexplained = sum(each.extra_kwh for each in slices) - lost
    free = [1 - each.held_back + 1e-6 for each in slices]
    return [
        Shift(each.start, each.extra_kwh - unexplained * share / sum(free))
        for each, share in zip(slices, free, strict=True)
    ]
