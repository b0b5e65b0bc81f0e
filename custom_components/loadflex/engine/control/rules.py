"""Who changed an entity. `take_report` has the rules, in their order."""

from math import inf

from .claim import Claim, Leftover, Report, Value
from .doubts import yield_to
from .ownership import AT_ONCE, SOON, STRIKES, Cause, Ownership, Phase
from .programmes import is_back_on_programme, left_programme_again, take_programme


def take_report(
    entity: Ownership, now: float, report: Report, *, by_person: bool, came_back: bool
) -> Cause | None:
    """Take a report, and return what caused it, unless LoadFlex did."""
    before, entity.report = entity.report, report
    entity.drop_overdue(now)
    changed = before is None or report.differs(before)
    cause = Cause.PERSON if by_person else Cause.HAND
    if came_back or before is None:
        cause = Cause.PERSON if by_person else Cause.CAME_BACK
    if before and is_back_on_programme(entity, now, before, report, cause):
        return take_programme(entity, now, report, cause, changed=changed)
    if cause is Cause.HAND and now - entity.programme_at <= SOON:
        cause = Cause.PRESET
    if not changed:
        entity.confirm(now)
    elif _is_answer(entity, now, report, cause, first=before is None):
        pass
    elif entity.phase is Phase.DOUBTED and not by_person and entity.shows_ours(report):
        entity.strikes = 0
        entity.settle(now)
        return Cause.STALE
    elif (not by_person and left_programme_again(entity, report)) or (
        cause is Cause.HAND and _is_refusal(entity, now, report)
    ):
        entity.give_back_again(now)
    elif left := _leftover(entity, now, before, report, cause):
        _undo_leftover(entity, now, left)
        return cause if by_person else Cause.PRESET
    else:
        yield_to(entity, now, report, cause)
        return cause
    return None


def take_order(entity: Ownership, now: float, value: Value) -> Cause | None:
    """Take a value that a user asks for, which brings no report if it is shown."""
    if not (entity.claim and entity.report and entity.report.shows(value)):
        return None
    entity.let_go(now, overwritten=True)
    return Cause.PERSON


def _is_answer(
    entity: Ownership, now: float, report: Report, cause: Cause, *, first: bool
) -> bool:
    """Take a command's first or second answer, and return whether it is one."""
    if (claim := entity.watched) is None:
        return False
    sure = cause is Cause.PERSON
    if (sent := entity.in_flight.answered(now, report, exactly=sure)) is not None:
        if entity.leftovers:
            entity.leftovers.drop_queued(sent)
        if sent != claim.goal:
            entity.enter(now, Phase.SENT)
            return True
        entity.answered_at = now
        if claim.target is not None and entity.since > -inf:
            entity.lag = now - entity.since
    elif not report.shows(claim.goal):
        later = 0.0 if first else now - entity.answered_at
        # Rounding that lands on the former value looks like a person undoing it.
        undone = claim.knows(report) and (first or later > AT_ONCE)
        if sure or undone or not report.answers(claim.goal, later):
            return first and claim.left_behind(report)
    entity.settle(now)
    return True


def _is_refusal(entity: Ownership, now: float, report: Report) -> bool:
    """Count a command that did not stick. Return whether to give back for it."""
    claim, last = entity.watched, max(entity.answered_at, entity.in_flight.last_at)
    if claim is None or now - last > AT_ONCE:
        return False
    # A timetable steps on the quarter hour too, just when commands are sent.
    answered = entity.phase is not Phase.SENT
    far_off = not claim.knows(report) and (
        entity.strikes > 0 or report.is_far_from(claim, echoed=answered)
    )
    entity.strikes = max(entity.strikes + 1, STRIKES if far_off else 0)
    entity.struck_at = now
    if claim.target is not None:
        return far_off
    # Not for ever, as this may be a quick person.
    return entity.strikes <= (2 * STRIKES if far_off else int(claim.knows(report)))


def _leftover(
    entity: Ownership, now: float, before: Report | None, report: Report, cause: Cause
) -> Leftover | None:
    """Return the leftover that a report shows, with what to put in its place."""
    found = entity.leftovers and entity.leftovers.take(
        now,
        report,
        by_person=cause is Cause.PERSON,
        with_preset=now - entity.programme_at <= SOON,
    )
    if found and found.original is None:
        found.original = (
            entity.claim.original if entity.claim else before and before.value
        )
    return found if found and found.original else None


def _undo_leftover(entity: Ownership, now: float, left: Leftover) -> None:
    entity.in_flight.drop()
    entity.let_go(now)
    report = entity.report
    shown_programme = left.in_other_preset or not left.programme
    entity.claim = Claim(
        adapter=entity.adapter,
        original=left.original,
        earlier=left.values,
        programme=report.programme if report and shown_programme else left.programme,
        undoes_leftover=True,
    )
    entity.enter(now, Phase.SENT)
