"""What the operator is shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from custom_components.loadflex.engine.community.messages import (
    Bids,
    FirmMatrix,
    Outcome,
)
from custom_components.loadflex.engine.model.slices import SLICE_HOURS

from .members import Member
from .slices import Slices


@dataclass(frozen=True)
class MemberStatus:
    """How a member takes part."""

    name: str
    online: bool
    offers: int
    steered: bool


@dataclass(frozen=True, kw_only=True)
class Status:
    """The community from a day ago to a day ahead."""

    members: tuple[MemberStatus, ...]
    start: datetime
    planned_kw: tuple[float, ...]
    """A past slice has what was planned when it began, or 0 if nothing was."""
    measured_kw: tuple[float | None, ...]
    """The sum of the members that have reported."""
    matrix: FirmMatrix
    bids: Bids
    activations: Mapping[str, Outcome]


def member_statuses(members: Iterable[Member]) -> tuple[MemberStatus, ...]:
    """Return those that are online or have a state, by name."""
    return tuple(
        MemberStatus(x.name, x.online, len(x.offers), x.steered)
        for x in sorted(members, key=lambda each: each.name)
        if x.online or x.state
    )


def measured_kw(members: Iterable[Member], slices: Slices) -> tuple[float | None, ...]:
    """Return the reported power, or None where nobody has reported."""
    total, known = np.zeros(slices.count), np.zeros(slices.count, dtype=bool)
    for report in filter(None, (each.report for each in members)):
        energies = np.array(report.energy_kwh, dtype=float)
        placed = slices.placed(report.start, energies, np.nan)
        total += np.nan_to_num(placed)
        known |= ~np.isnan(placed)
    powers = (total / SLICE_HOURS).round(3).tolist()
    return tuple(x if seen else None for x, seen in zip(powers, known, strict=True))
