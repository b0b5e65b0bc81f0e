"""Yields to a change that LoadFlex did not cause, and settles a doubt about it."""

from .claim import Claim, Report
from .ownership import AT_ONCE, SOON, Cause, Ownership, Phase


def yield_to(entity: Ownership, now: float, report: Report, cause: Cause) -> None:
    """Let go, or if the change may be stale, keep the claim in doubt."""
    if (claim := entity.claim) is None:
        return
    if cause is not Cause.CAME_BACK and now - entity.answered_at > entity.longest_wait:
        claim.earlier = claim.earlier if entity.phase is Phase.SENT else []
    # While a command is queued, or after giving back, only an old value is stale.
    unsettled = (
        entity.in_flight.would_change(report) or entity.phase is Phase.GIVEN_BACK
    )
    if cause is Cause.PERSON:
        entity.let_go(now, overwritten=now - entity.programme_at > SOON)
    elif (unsettled and not claim.knows(report)) or entity.witness.bears_out(
        now, report.value
    ):
        entity.let_go(now)
    else:
        entity.witness.question(
            now, report.value, weighs_silence=claim.target is not None
        )
        entity.in_flight.drop()
        entity.after_outage = (
            cause is Cause.CAME_BACK and entity.goal_shown_as is not None
        )
        entity.enter(now, Phase.DOUBTED)


def take_power(entity: Ownership, now: float, power_kw: float | None) -> Cause | None:
    """Take the power behind a switch, which can settle a doubt."""
    was = entity.phase
    if entity.witness.sees_move(now, power_kw):
        entity.let_go(now)
        return Cause.HAND if was is Phase.DISBELIEVED else None
    return None


def advance(entity: Ownership, now: float) -> Cause | None:
    """Do what has come due."""
    if (due := entity.wake_at) is None or now < due or entity.claim is None:
        return None
    if entity.phase is Phase.HELD:
        entity.strikes = 0
        entity.settle(now)
    elif entity.phase is Phase.GIVEN_BACK:
        entity.forget(now)
    elif entity.witness.saw_no_move(now):
        entity.strikes = 0
        entity.enter(now, Phase.DISBELIEVED)
        return Cause.STALE
    elif now >= entity.since + entity.doubt_lasts:
        return _end_doubt(entity, now, entity.claim)
    return None


def _end_doubt(entity: Ownership, now: float, claim: Claim) -> Cause | None:
    if claim.target is None and _was_only_echoed(entity, claim):
        claim.undoes_leftover = True
        entity.give_back_again(now)
        return Cause.STALE
    # Giving back what is shown already crosses no person. It returns a valve to
    # its timetable, and makes true what a restarted bridge has replayed for good.
    report = entity.report
    undone = (
        report
        and claim.target not in (None, claim.original)
        and report.shows(claim.original)
    )
    if entity.leftovers:
        still_owed = (
            report
            and report.programme != claim.programme
            and entity.programme_at < entity.since - SOON
        )
    else:
        still_owed = entity.after_outage or isinstance(claim.original, str)
    if (undone and still_owed) or entity.replays_ours:
        claim.undoes_leftover = True
        entity.give_back_again(now)
    else:
        entity.let_go(now)
    return None


def _was_only_echoed(entity: Ownership, claim: Claim) -> bool:
    """Return whether the next poll took back what was given back."""
    report, witness = entity.report, entity.witness
    if not report or claim.undoes_leftover or entity.since - entity.answered_at > SOON:
        return False
    if not any(map(report.shows, claim.sent_earlier)):
        return False
    if witness.has_meter:
        return not (
            isinstance(report.value, bool)
            and witness.moved_at >= entity.answered_at - AT_ONCE
        )
    # With no proof, nothing is switched on that a person may have switched off.
    return bool(report.value)
