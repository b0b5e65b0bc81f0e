"""The allowed and the actual start times of the parts of a declared run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from .daily import Period, around
from .errors import RefusedError
from .offer import Offer, OfferPart, OfferSlice, OfferState
from .profile import Profile
from .schedule import Schedule, Source, Step, energy_steps
from .slices import EPOCH, MINUTE
from .validation import check_notice

type Parts = tuple[OfferPart, ...]


def waiting(parts: Parts) -> list[int]:
    """Return the indexes of the parts that have yet to begin."""
    return [index for index, part in enumerate(parts) if part.waits]


def length_of(parts: Iterable[OfferPart]) -> timedelta:
    """Return how long parts take back to back."""
    return sum((part.duration for part in parts), timedelta())


def profile_of(parts: Sequence[OfferPart], reserve: timedelta = timedelta()) -> Profile:
    """Return parts back to back as one profile, which may take a reserve longer."""
    steps = [step for part in parts for step in part.steps]
    spreads = [each.spread_kwh for part in parts for each in part.slices]
    unsure = (Step(a.duration, b) for a, b in zip(steps, spreads, strict=True))
    mean = tuple(Schedule(EPOCH, tuple(steps)).energy_by_slice(EPOCH))
    spread = tuple(Schedule(EPOCH, tuple(unsure)).energy_by_slice(EPOCH))
    return Profile(mean, spread, length_of(parts), mean, length_of(parts) + reserve)


def schedule_of(parts: Iterable[OfferPart]) -> Schedule | None:
    """Return the energy of parts where they lie, with their gaps."""
    placed = [(part.start, part) for part in parts if part.start]
    if not placed:
        return None
    steps: list[Step] = []
    end = placed[0][0]
    for start, part in placed:
        if start > end:
            steps.append(Step(start - end, 0.0))
        steps += part.steps
        end = max(start, end) + part.duration
    return Schedule(placed[0][0], tuple(steps), Source.DEVICE)


def back_to_back(parts: Parts, start: datetime) -> dict[int, datetime]:
    """Return the starts of the waiting parts, if they follow each other at once."""
    indexes = waiting(parts)
    return {i: start + length_of(parts[indexes[0] : i]) for i in indexes}


def with_starts(
    parts: Parts, starts: Mapping[int, datetime | None], sender: str | None = None
) -> Parts:
    """Return parts with new allocated starts. A start of None clears one."""
    return tuple(
        replace(
            part,
            allocated=starts[index],
            sender=sender,
            state=OfferState.ASSIGNED if starts[index] else OfferState.OFFERED,
        )
        if index in starts
        else part
        for index, part in enumerate(parts)
    )


def placed(
    parts: Parts, floor: datetime, fallback: datetime | None, *, at_once: bool = False
) -> Parts:
    """Return parts, with each waiting one as near its allocation as it may be.

    One with no allocation starts as late as it may, but the first at the fallback.
    """
    done: list[OfferPart] = []
    for index, part in enumerate(parts):
        if not part.waits:
            done.append(part)
            continue
        first, last = _room(part, done[-1].end if done else None, floor)
        leading = (
            later.allocated - length_of(parts[index:at])
            for at, later in enumerate(parts[index:], index)
            if later.allocated and not at_once
        )
        otherwise = (fallback or first) if index == 0 else first if at_once else last
        start = min(max(next(leading, otherwise), first), last)
        if closed := around(part.closed_starts, start):
            edges = [x for x in (closed.start, closed.end) if first <= x <= last]
            start = edges[0] if edges else first
        done.append(replace(part, start=start, end=start + part.duration))
    return tuple(done)


def allocated(
    offer: Offer,
    parts: Parts,
    starts: Mapping[int, datetime],
    now: datetime,
    sender: str | None,
) -> Parts:
    """Return an offer's parts with new starts, or refuse them all.

    A later part loses an older allocation that no longer fits, so that a scheduler can
    move the parts one by one. A scheduler may also repeat the start of a part that has
    begun, since some always name all the parts.
    """
    begun = {(i, x.allocated) for i, x in enumerate(parts) if not x.waits}
    starts = dict(each for each in starts.items() if each not in begun) or starts
    for index, start in starts.items():
        _check_bounds(parts, index, start)
    parts, floor = with_starts(parts, starts, sender), now + offer.latency - MINUTE
    for index in waiting(parts):
        part, before = parts[index], placed(parts, floor, None)[index - 1]
        if part.allocated is None:
            continue
        try:
            if index and before.end:
                _check_gap(index, part, part.allocated, before.end)
        except RefusedError:
            if index in starts:
                raise
            if index > min(starts):
                parts = with_starts(parts, {index: None})
    for start in starts.values():
        check_notice(offer, start, now)
    return parts


def showing(offer: Offer, parts: Parts) -> Offer:
    """Return an offer with these parts, whose own fields cover the waiting ones."""
    offer, indexes = replace(offer, parts=parts), waiting(parts)
    if not (offer.is_open and offer.has_begun and indexes):
        return offer
    part, end = parts[indexes[0]], parts[indexes[0] - 1].end or offer.earliest_start
    first, last = _room(part, end, end)
    last = max(last, part.start or last)
    profile = profile_of(parts[indexes[0] :])
    energies = [round(each, 4) for each in profile.mean_kwh]
    return replace(
        offer,
        earliest_start=first,
        latest_start=last,
        respond_by=last - offer.latency,
        slices=tuple(
            OfferSlice(energy, energy, round(spread, 4))
            for energy, spread in zip(energies, profile.spread_kwh, strict=True)
        ),
        min_total_kwh=round(sum(energies), 4),
        max_total_kwh=round(sum(energies), 4),
        baseline=Schedule(first, energy_steps(energies), Source.DEVICE),
        closed_starts=part.closed_starts,
    )


def _room(
    part: OfferPart, after: datetime | None, floor: datetime
) -> tuple[datetime, datetime]:
    """Return the first and the last start of a part, after the end of another."""
    bounds = part.bounds or Period(floor, floor)
    first = max(after or bounds.start, floor)
    last = min(bounds.end, after + part.max_gap) if after else bounds.end
    return first, max(first, last)


def _check_bounds(parts: Parts, index: int, start: datetime) -> None:
    if not 0 <= index < len(parts):
        raise RefusedError("unknown_part", part=index + 1, count=len(parts))
    if not (part := parts[index]).waits:
        raise RefusedError("part_has_begun", part=index + 1)
    if part.bounds and index == 0 and start < part.bounds.start:
        raise RefusedError("start_too_early", start=start, limit=part.bounds.start)
    if part.bounds and start > part.bounds.end:
        raise RefusedError("start_too_late", start=start, limit=part.bounds.end)
    if closed := around(part.closed_starts, start):
        raise RefusedError(
            "start_in_quiet_hours", start=start, before=closed.start, after=closed.end
        )


def _check_gap(index: int, part: OfferPart, start: datetime, after: datetime) -> None:
    # A start is confirmed a moment late, which moves the end too, so allow for it.
    if start < after - MINUTE:
        raise RefusedError("parts_overlap", part=index + 1, start=start, limit=after)
    if start > after + part.max_gap:
        raise RefusedError(
            "gap_too_long",
            part=index + 1,
            gap=(start - after) / MINUTE,
            limit=part.max_gap / MINUTE,
        )
