"""Takes a FlexOffer manager's message, in either dialect."""

from typing import Any

from homeassistant.exceptions import ServiceValidationError
from homeassistant.util import dt as dt_util

from ..coordinator import LoadFlexCoordinator
from ..engine.formats.flexoffer import (
    Answer,
    Dialect,
    ForeignOffer,
    Verdict,
    read_message,
    write_replies,
    write_reply,
)
from ..engine.formats.flexoffer.shapes import fitted
from ..engine.formats.native import native_offer
from ..engine.model.errors import RefusedError
from ..text import refusal
from .rendered import parse_rendered


async def async_receive(
    dialect: Dialect, home: LoadFlexCoordinator, message: object
) -> dict[str, Any]:
    """Act on each answer in a message. It is refused if all of them are."""
    found = _read(dialect, message)
    answers = [each for each in found if isinstance(each, Answer)]
    offers = [_shown(each) for each in found if isinstance(each, ForeignOffer)]
    if not answers:
        return {"offers": offers}
    replies, errors = [], []
    for answer in answers:
        try:
            replies.append(_carry_out(dialect, home, answer))
        except ServiceValidationError as error:
            errors.append(error)
            state = "Rejected" if dialect is Dialect.GOFLEX else "invalid"
            replies.append(
                {"id": answer.offer_id, "state": state, "stateReason": str(error)}
            )
    if len(errors) == len(answers):
        raise errors[0]
    return write_replies(replies, dialect) | ({"offers": offers} if offers else {})


def _read(dialect: Dialect, message: object) -> list[Answer | ForeignOffer]:
    try:
        content = parse_rendered(message) if isinstance(message, str) else message
    except ValueError as error:
        raise refusal("message_not_json", error=str(error)) from None
    try:
        return read_message(content, dialect, dt_util.get_default_time_zone())
    except RefusedError as error:
        raise refusal(error.code, name="this message", **error.details) from error


def _shown(found: ForeignOffer) -> dict[str, Any]:
    offer, zone = found.offer, dt_util.get_default_time_zone()
    rows = [[list(row) for row in each] for each in found.dependencies]
    shown = native_offer(offer, found.schedule, offer.device_id, zone)
    return shown | ({"dependencies": rows} if any(rows) else {})


def _carry_out(
    dialect: Dialect, home: LoadFlexCoordinator, answer: Answer
) -> dict[str, Any]:
    for runner in home.runners.values():
        device, schedule = runner.device, None
        if (offer := device.state.offer) is None or offer.id != answer.offer_id:
            continue
        with runner.acting() as now:
            if answer.schedule:
                asked = fitted(offer, answer.schedule, now)
                schedule = device.accept(now, asked, answering=True)
            elif answer.verdict is Verdict.REJECTED:
                device.reject(now)
        return write_reply(offer, schedule, answer.verdict, runner.device_id, dialect)
    raise refusal("unknown_offer", offer_id=answer.offer_id[:64])
