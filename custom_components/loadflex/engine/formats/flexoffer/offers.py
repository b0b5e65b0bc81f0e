"""Reads a FlexOffer as the one offer type."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import combinations
from typing import Final

from ...model.errors import RefusedError
from ...model.offer import Offer, OfferSlice
from ...model.schedule import Schedule, Source, Step
from ...model.slices import SLICE
from ...model.validation import ENERGY_TOLERANCE_KWH, validated
from .values import MOST_SLICES, Dialect, Part, as_number

PROFILE: Final = "flexOfferProfileConstraints"
TOTAL: Final = "totalEnergyConstraint"
DEPENDENCIES: Final = "DependencyEnergyConstraintList"
_ROOM: Final = "subTotalEnergyConstraint"
_RANGES: Final = "energyConstraintList", "energyConstraintsList"
_MOST_ROWS: Final = 16
_FAR: Final = 1e9
_EXACT: Final = 1e-6

type Row = tuple[float, float, float]
"""a·x + b·y <= c, with x the energy of all earlier slices and y that of this one."""
type Range = tuple[float, float]


@dataclass(frozen=True)
class ForeignOffer:
    """An offer that was read. Its bounds are the widest that its rows allow."""

    offer: Offer
    schedule: Schedule | None
    dependencies: tuple[tuple[Row, ...], ...]
    """The rows of each of the message's slices."""


def read_offer(part: Part) -> ForeignOffer:
    """Return an offer, or refuse it for what makes it invalid."""
    created, earliest, latest, respond_by = _times(part)
    entries, limits = _entries(part)
    reach: Range = 0.0, 0.0
    lengths, ranges, dependencies = [], [], []
    for number, entry in enumerate(entries, 1):
        rows = _rows(entry, limits.get(_ROOM))
        bounds, reach = _bounds(entry, number, rows, reach)
        lengths.append(_length(entry, number))
        ranges.append(bounds)
        dependencies.append(rows)
    if sum(lengths, timedelta()) > MOST_SLICES * SLICE:
        raise RefusedError("flexoffer_too_long", field=PROFILE)
    total = limits.get(TOTAL, reach)
    least, most = max(total[0], reach[0]), min(total[1], reach[1])
    if least > most + _EXACT:
        raise RefusedError("flexoffer_total_out_of_reach", min=reach[0], max=reach[1])

    def along(energies: list[float]) -> Schedule:
        steps = tuple(map(Step, lengths, energies, strict=True))
        return Schedule(earliest, steps, Source.DEVICE)

    lows, highs = (along([each[side] for each in ranges]) for side in (0, 1))
    # With no default, GOFLEX takes the middle; here, of what the total allows.
    width = highs.energy_kwh - lows.energy_kwh
    share = ((least + most) / 2 - lows.energy_kwh) / width if width else 0.0
    middle = along([low + share * (high - low) for low, high in ranges])
    by_slice = [each.energy_by_slice(earliest) for each in (lows, highs)]
    default = part.part("defaultSchedule")
    answer = part.part("flexOfferSchedule", "schedule")
    offer = Offer(
        id=part.text("id") or "",
        device_id=part.text("offeredById") or str(part.need("offeredById")),
        created_at=created,
        earliest_start=earliest,
        latest_start=latest,
        respond_by=respond_by,
        slices=tuple(map(OfferSlice, *by_slice, strict=True)),
        min_total_kwh=least,
        max_total_kwh=most,
        baseline=default.schedule() if default else middle,
    )
    found = ForeignOffer(
        offer, answer.schedule() if answer else None, tuple(dependencies)
    )
    for schedule in (default and offer.baseline, found.schedule):
        if schedule:
            _check(found, schedule)
    return found


def _times(part: Part) -> tuple[datetime, datetime, datetime, datetime]:
    latest = part.needed_time("startBefore")
    if part.dialect is Dialect.GOFLEX:
        earliest = part.needed_time("startAfter")
        created = part.time("creation")
    else:
        created = part.needed_time("creation")
        earliest = part.time("startAfter") or created
    respond_by = part.time("assignmentBefore") or earliest
    for name, instant in (
        ("startAfterTime", earliest),
        ("assignmentBeforeTime", respond_by),
        ("acceptBeforeTime", part.time("acceptBefore", "acceptanceBefore")),
    ):
        if instant and not (created or instant) <= instant <= latest:
            raise RefusedError("flexoffer_time_order", field=name, time=instant)
    return created or min(earliest, respond_by), earliest, latest, respond_by


def _entries(part: Part) -> tuple[list[Part], Mapping[str, Range]]:
    """Return the slices, and the limits on their sum, which may stand among them."""
    entries = [part.inner(each, PROFILE) for each in part.items(PROFILE)]
    limits = {
        name: _range(found, name)
        for holder in (*entries, part)
        for name in (TOTAL, _ROOM)
        if (found := holder.part(name, name[0].upper() + name[1:]))
    }
    slices = [
        each
        for each in entries
        if not limits or each.get(*_RANGES, DEPENDENCIES) is not None
    ]
    if not slices:
        raise RefusedError("message_missing_field", field=_RANGES[0])
    return slices, limits


def _range(part: Part, where: str) -> Range:
    lower, upper = (
        part.energy("lower", "lowerBound"),
        part.energy("upper", "upperBound"),
    )
    if (upper - lower) * part.to_kwh < 0:
        raise RefusedError("flexoffer_bounds_crossed", where=where)
    return min(lower, upper), max(lower, upper)


def _rows(entry: Part, room: Range | None) -> tuple[Row, ...]:
    rows: list[Row] = [(-1, -1, -room[0]), (1, 1, room[1])] if room else []
    if entry.get(DEPENDENCIES) is None:
        return tuple(rows)
    for row in entry.items(DEPENDENCIES, most=_MOST_ROWS):
        match row:
            case [_, _, _]:
                a, b, c = (as_number(each, DEPENDENCIES) for each in row)
            case _:
                raise RefusedError("flexoffer_bad_row")
        sign = entry.dialect.sign
        rows.append((a * sign + 0.0, b * sign + 0.0, c * abs(entry.to_kwh)))
    return tuple(rows)


def _bounds(
    entry: Part, number: int, rows: tuple[Row, ...], reach: Range
) -> tuple[Range, Range]:
    """Return the range of a slice's energy, and of the sum up to its end."""
    low, high = -_FAR, _FAR
    if entry.get(*_RANGES) is not None or entry.get(DEPENDENCIES) is None:
        # What further ranges mean is not defined, and GOFLEX reads only the first.
        first = entry.inner(entry.items(*_RANGES)[0], _RANGES[0])
        low, high = _range(first, f"{PROFILE} {number}")
    if not rows:
        return (low, high), (reach[0] + low, reach[1] + high)
    edges = *rows, (-1, 0, -reach[0]), (1, 0, reach[1]), (0, -1, -low), (0, 1, high)
    crossings = (
        ((c * e - b * f) / det, (a * f - c * d) / det)
        for (a, b, c), (d, e, f) in combinations(edges, 2)
        if (det := a * e - b * d)
    )
    corners = [
        (x, y)
        for x, y in crossings
        if all(a * x + b * y <= c + _EXACT for a, b, c in edges)
    ]
    own, sums = [y + 0.0 for _, y in corners], [x + y for x, y in corners]
    if not corners or max(map(abs, own)) >= _FAR:
        raise RefusedError("flexoffer_no_range", number=number)
    return (min(own), max(own)), (min(sums), max(sums))


def _length(entry: Part, number: int) -> timedelta:
    """Return a slice's length: the shortest, where it may vary."""
    least = entry.count("minDuration", MOST_SLICES) or 1
    if (entry.count("maxDuration", MOST_SLICES) or least) < least:
        raise RefusedError("flexoffer_bounds_crossed", where=f"minDuration {number}")
    return least * entry.interval


def _check(found: ForeignOffer, schedule: Schedule) -> None:
    if (given := len(schedule.steps)) != (expected := len(found.dependencies)):
        raise RefusedError("wrong_length", given=given, expected=expected)
    validated(found.offer, schedule, found.offer.created_at)
    earlier = 0.0
    for number, (step, rows) in enumerate(
        zip(schedule.steps, found.dependencies, strict=True), 1
    ):
        own = step.energy_kwh or 0.0
        if any(a * earlier + b * own > c + ENERGY_TOLERANCE_KWH for a, b, c in rows):
            raise RefusedError("flexoffer_breaks_dependency", number=number)
        earlier += own
