"""Writes offers and replies. What a dialect cannot say narrows the offer."""

from dataclasses import replace
from datetime import datetime
from typing import Any, Final

from ...model.offer import Offer, OfferState
from ...model.schedule import Schedule
from ...model.slices import EPOCH, SLICE, slice_start, slices_in
from .answers import Verdict
from .offers import DEPENDENCIES, PROFILE, TOTAL
from .values import Dialect

_DIGITS: Final = 6
_SECONDS: Final = SLICE.seconds
_ROUNDING_KWH: Final = 0.001


def expressible(offer: Offer, dialect: Dialect) -> Offer | None:
    """Return an offer with its longest unbroken range of starts, if it has one.

    GOFLEX rounds every time down to the quarter hour, so its range is rounded inwards.
    """
    edges = [at for each in offer.closed_starts for at in (each.start, each.end)]
    edges = [offer.earliest_start, *edges, offer.latest_start]
    ranges = [
        (max(first, offer.earliest_start), min(last, offer.latest_start))
        for first, last in zip(edges[::2], edges[1::2], strict=True)
    ]
    if dialect is Dialect.GOFLEX:
        ranges = [
            (EPOCH + slices_in(first - EPOCH) * SLICE, slice_start(last))
            for first, last in ranges
        ]
    first, last = max(ranges, key=lambda each: each[1] - each[0])
    if last < first:
        return None
    return replace(
        offer,
        earliest_start=first,
        latest_start=last,
        respond_by=min(offer.respond_by, last),
        baseline=replace(
            offer.baseline, start=min(max(offer.baseline.start, first), last)
        ),
        closed_starts=(),
    )


def write_offer(
    offer: Offer,
    schedule: Schedule | None,
    offered_by: str,
    dialect: Dialect,
    location: tuple[float, float] | None = None,
) -> dict[str, Any] | None:
    """Return the message for an offer, if the dialect can name any of its starts."""
    if (shown := expressible(offer, dialect)) is None:
        return None
    goflex = dialect is Dialect.GOFLEX
    state = "initial" if goflex else "offered"
    answer = schedule if offer.state is OfferState.ASSIGNED else None
    message = _head(shown, "assigned" if answer else state, offered_by, dialect)
    for stem, instant in (
        ("creation", shown.created_at),
        ("acceptanceBefore" if goflex else "acceptBefore", shown.respond_by),
        ("assignmentBefore", shown.respond_by),
        ("startAfter", shown.earliest_start),
        ("startBefore", shown.latest_start),
    ):
        message[f"{stem}Time"] = _time(instant, dialect)
        if goflex:
            message[f"{stem}Interval"] = (instant - EPOCH) // SLICE
    message["numSecondsPerInterval"] = _SECONDS
    names = ("lower", "upper") if goflex else ("lowerBound", "upperBound")
    message[PROFILE] = [
        {
            "energyConstraintList": [_range(names, x.min_kwh, x.max_kwh, dialect)],
            "minDuration": 1,
            "maxDuration": 1,
        }
        for x in shown.slices
    ]
    message["defaultSchedule"] = _schedule(shown.baseline, dialect)
    if answer and all(step.energy_kwh is not None for step in answer.steps):
        message["flexOfferSchedule"] = _schedule(answer, dialect)
    if not goflex:
        _add_total(message, shown)
        return {"flexOffer": [message]}
    place = location and dict(zip(("latitude", "longitude"), location, strict=True))
    return message | {
        "assignment": "obligatory",
        "locationId": {"userLocation": place} if place else {},
    }


def write_reply(
    offer: Offer,
    schedule: Schedule | None,
    verdict: Verdict,
    offered_by: str,
    dialect: Dialect,
) -> dict[str, Any]:
    """Return what has become of an offer, with the schedule that it follows."""
    reply = _head(offer, str(verdict), offered_by, dialect)
    if schedule:
        reply["flexOfferSchedule"] = _schedule(schedule, dialect)
    return reply


def write_replies(replies: list[dict[str, Any]], dialect: Dialect) -> dict[str, Any]:
    """Return one message of replies. GOFLEX has no envelope, but several need one."""
    if dialect is Dialect.SPECIFICATION:
        return {"flexOffer": replies}
    return replies[0] if len(replies) == 1 else {"replies": replies}


def _head(offer: Offer, state: str, owner: str, dialect: Dialect) -> dict[str, Any]:
    return {
        "id": offer.id,
        "state": state.capitalize() if dialect is Dialect.GOFLEX else state,
        "offeredById": owner,
        "creationTime": _time(offer.created_at, dialect),
    }


def _time(instant: datetime, dialect: Dialect) -> str:
    return dialect.time(slice_start(instant) if dialect is Dialect.GOFLEX else instant)


def _amount(energy_kwh: float) -> float:
    # Adding zero keeps a negated nothing from showing as -0.0.
    return round(energy_kwh, _DIGITS) + 0.0


def _range(
    names: tuple[str, str], least: float, most: float, dialect: Dialect
) -> dict[str, float]:
    ends = sorted(_amount(each * dialect.sign) for each in (least, most))
    return dict(zip(names, ends, strict=True))


def _schedule(schedule: Schedule, dialect: Dialect) -> dict[str, Any]:
    own = (
        {"scheduleId": 0, "updateId": 0}
        if dialect is Dialect.GOFLEX
        else {"numSecondsPerInterval": _SECONDS}
    )
    return own | {
        "startTime": dialect.time(schedule.start),
        "scheduleSlices": [
            {"duration": 1, "energyAmount": _amount(each * dialect.sign), "tariff": 0}
            for each in schedule.energy_by_slice(schedule.start)
        ],
    }


def _add_total(message: dict[str, Any], offer: Offer) -> None:
    """Say a total that binds in both ways, since a peer may know only one of them."""
    least, most = offer.min_total_kwh, offer.max_total_kwh
    low_left = sum(each.min_kwh for each in offer.slices)
    high_left = sum(each.max_kwh for each in offer.slices)
    if least - low_left < _ROUNDING_KWH and high_left - most < _ROUNDING_KWH:
        return
    message[TOTAL] = _range(("lower", "upper"), least, most, Dialect.SPECIFICATION)
    for entry, bounds in zip(message[PROFILE], offer.slices, strict=True):
        low_left, high_left = low_left - bounds.min_kwh, high_left - bounds.max_kwh
        entry[DEPENDENCIES] = [
            [0, -1, _amount(bounds.max_kwh)],
            [0, 1, _amount(-bounds.min_kwh)],
            [-1, -1, _amount(most - low_left)],
            [1, 1, _amount(high_left - least)],
        ]
