"""Follows a thermostat's mode and preset, which a setpoint may switch as well."""

from .claim import Report
from .doubts import yield_to
from .ownership import AT_ONCE, SOON, Cause, Ownership, Phase


def is_back_on_programme(
    entity: Ownership, now: float, before: Report, report: Report, cause: Cause
) -> bool:
    """Follow a new mode or preset. Return whether it completes the giving back."""
    if report.programme == before.programme:
        return False
    claim = entity.watched
    after_command = entity.in_flight or now - entity.answered_at <= SOON
    by_command = (
        cause is not Cause.PERSON
        and after_command
        and _may_answer(entity, now, before, report)
    )
    if claim and by_command and before.programme == claim.programme:
        if claim.target is None:
            entity.enter(now, Phase.SENT)
        return False
    entity.programme_at = now
    if claim is None:
        return False
    left = before.programme != claim.programme
    restoring = claim.target is None and entity.phase is Phase.SENT
    if left and (restoring or report.programme == claim.programme):
        return True
    ours = left_programme_again(entity, report)
    if cause is Cause.PERSON or not (left or ours):
        claim.programme = report.programme
    return False


def take_programme(
    entity: Ownership, now: float, report: Report, cause: Cause, *, changed: bool
) -> Cause | None:
    """Let a thermostat that is back on its programme choose its own setpoint."""
    if (claim := entity.claim) is None:
        return None
    ours, given_back = entity.shows_ours(report), claim.target is None
    claim.programme = report.programme
    if given_back:
        entity.in_flight.drop()
        if changed:
            claim.original = report.value
        entity.enter(now, Phase.GIVEN_BACK)
        return Cause.PRESET if changed else None
    if cause is Cause.HAND and now - entity.answered_at <= AT_ONCE:
        entity.strikes, entity.struck_at = entity.strikes + 1, now
    if ours:
        entity.give_back_again(now)
    else:
        yield_to(entity, now, report, cause)
    return cause


def left_programme_again(entity: Ownership, report: Report) -> bool:
    """Return whether the return to a timetable was only an echo."""
    claim = entity.claim
    return bool(
        claim
        and entity.phase is Phase.GIVEN_BACK
        and not claim.undoes_leftover
        and report.programme != claim.programme
        and any(map(report.shows, claim.sent_earlier))
    )


def _may_answer(entity: Ownership, now: float, before: Report, report: Report) -> bool:
    """Return whether the value is one that a command could have left it at."""
    later = now - max(entity.answered_at, entity.in_flight.last_at)
    goal = entity.claim.goal if entity.claim else None
    return not report.differs(before) or (
        goal is not None and (report.shows(goal) or report.answers(goal, later))
    )
