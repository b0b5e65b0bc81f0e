"""Reads what a manager says: schedules, acceptances and rejections."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from enum import StrEnum
from typing import Final

from ...model.errors import RefusedError
from ...model.schedule import Schedule
from .offers import PROFILE, ForeignOffer, read_offer
from .values import Dialect, Part

MOST_ANSWERS: Final = 100
_SCHEDULE: Final = "flexOfferSchedule", "schedule"
_NEW: Final = "initial", "offered"
_REFUSED: Final = "rejected", "invalid", "canceled", "cancelled"
_TAKEN: Final = "accepted", "assigned", "executed", "inAdaptation", "adaptation"


class Verdict(StrEnum):
    """What has become of an offer. Each is a state of both dialects."""

    ACCEPTED = "accepted"
    ASSIGNED = "assigned"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Answer:
    """What is said of one offer. One that is assigned has a schedule."""

    offer_id: str
    verdict: Verdict
    schedule: Schedule | None = None


def read_message(
    message: object, dialect: Dialect, zone: tzinfo
) -> list[Answer | ForeignOffer]:
    """Return all that a message holds, or refuse it whole."""
    found: list[Answer | ForeignOffer] = []
    for part in _unwrapped(message, dialect, zone):
        if schedules := _by_offer(part):
            found += [
                Answer(
                    str(key), Verdict.ASSIGNED, part.inner(each, "schedule").schedule()
                )
                for key, each in schedules.items()
            ]
        else:
            found.append(_read(part))
    return found


def _unwrapped(message: object, dialect: Dialect, zone: tzinfo) -> Iterator[Part]:
    listed = isinstance(message, list)
    outer = Part.of({"message": message} if listed else message, dialect, zone)
    key = "message" if listed else "flexOffer"
    # The signs are opposite, so a battery would take the other's schedule backwards.
    if not listed and (key in outer.fields) != (dialect is Dialect.SPECIFICATION):
        if dialect is Dialect.GOFLEX:
            raise RefusedError("flexoffer_other_dialect", format=Dialect.SPECIFICATION)
        raise RefusedError("flexoffer_no_envelope")
    if isinstance(outer.get(key), list):
        parts = [outer.inner(x, key) for x in outer.items(key, most=MOST_ANSWERS)]
    else:
        parts = [outer.part(key) or outer]
    for part in parts:
        # A GOFLEX manager keeps each offer in a record.
        yield part.part("flexoffer") or part


def _by_offer(part: Part) -> Mapping[object, object] | None:
    """Return the schedules of a manager's or a proxy's poll, by their offers' ids."""
    for found in (part.fields, part.get(_SCHEDULE[0])):
        if (
            isinstance(found, Mapping)
            and found.keys().isdisjoint((*_SCHEDULE, "defaultSchedule"))
            and found
            and all(
                isinstance(each, Mapping) and "scheduleSlices" in each
                for each in found.values()
            )
        ):
            if len(found) > MOST_ANSWERS:
                raise RefusedError(
                    "flexoffer_not_list", field="message", limit=MOST_ANSWERS
                )
            return found
    return None


def _read(part: Part) -> Answer | ForeignOffer:
    state = part.choice("state", (*_NEW, *_TAKEN, *_REFUSED))
    offer_id, given = part.text("id"), part.part(*_SCHEDULE)
    unanswered = state in (None, *_NEW) and given is None
    if PROFILE in part.fields and (offer_id is None or unanswered):
        if offer_id and part.get(PROFILE) in (None, []):
            return Answer(offer_id, Verdict.REJECTED)  # how an offer is withdrawn
        return read_offer(part)
    if offer_id is None:
        raise RefusedError("message_missing_field", field="id")
    if state in _REFUSED:
        return Answer(offer_id, Verdict.REJECTED)
    if given is None:
        if state != "accepted":
            raise RefusedError("message_missing_field", field=_SCHEDULE[0])
        return Answer(offer_id, Verdict.ACCEPTED)
    schedule = given.schedule()
    default = part.part("defaultSchedule") if state == "accepted" else None
    if default and default.schedule() == schedule:
        # A manager that has decided nothing yet repeats the default.
        return Answer(offer_id, Verdict.ACCEPTED)
    return Answer(offer_id, Verdict.ASSIGNED, schedule)
