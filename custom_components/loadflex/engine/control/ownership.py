"""Tells who changed an entity, and keeps track of what it is owed.

    FREE ─► SENT ─► HELD ─► SENT ─► GIVEN_BACK ─► FREE

A change that LoadFlex did not cause leads from any of the middle four to:

    FREE      if it is surely a person's
    DOUBTED   otherwise. LoadFlex yields, but keeps the claim. From there:
              ─► HELD or GIVEN_BACK, if its own value returns
              ─► DISBELIEVED, if the power shows that nothing moved
              ─► FREE, if the power moves or the time is up

`take` has the rules, in their order. Times are seconds since the epoch, on a clock that
is never stepped.
"""

from collections.abc import Callable
from enum import Enum, auto
from math import inf
from typing import Final

from .claim import Claim, Leftover, Report, Value
from .in_flight import InFlight
from .leftovers import Leftovers
from .witness import PowerWitness

AT_ONCE: Final = 10.0
"""A change this soon after a command is the device's reply. Z-Wave checks after 5 s."""
SOON: Final = 120.0
"""How long the reports of one change may take to arrive."""
SHORTEST_DOUBT: Final = 660.0
"""Some clouds are polled every ten minutes."""
STRIKES: Final = 3


class Phase(Enum):
    """Where an entity stands."""

    FREE = auto()
    SENT = auto()
    HELD = auto()
    GIVEN_BACK = auto()
    DOUBTED = auto()
    DISBELIEVED = auto()


class Cause(Enum):
    """Why an entity changed, if not by LoadFlex's command."""

    PERSON = auto()
    """A user or an automation, through Home Assistant."""
    HAND = auto()
    """Probably a hand on the device."""
    PRESET = auto()
    """The thermostat went to another preset or programme."""
    CAME_BACK = auto()
    """It was like this after a restart or an outage."""
    STALE = auto()
    """The changes that were in doubt never happened."""


class Ownership:
    """The state machine of one entity. Whoever drives it sends the goal in `SENT`."""

    def __init__(
        self,
        adapter: str,
        wait: float,
        claim: Claim | None = None,
        leftovers: Leftovers | None = None,
    ) -> None:
        self.claim = claim
        self.phase = Phase.SENT if claim else Phase.FREE
        self.report: Report | None = None
        self.in_flight = InFlight()
        self.leftovers = leftovers
        """Only for a thermostat, which keeps a value for each programme."""
        self.strikes = 0
        """How many commands in a row were undone or answered far off, at once."""
        self.struck_at = -inf
        self.lag = 0.0
        """How long the last command took to show."""
        self._adapter = adapter
        self._wait = wait
        """How long a report may be late."""
        self._doubt_lasts = max(wait, SHORTEST_DOUBT)
        self._since = self._answered_at = self._programme_at = -inf
        self._answer: Value | None = None
        """What the entity made of the goal."""
        self._after_outage = False
        self._witness = PowerWitness()

    def take(
        self, now: float, report: Report, *, by_person: bool, came_back: bool
    ) -> Cause | None:
        """Take a report, and return what caused it, unless LoadFlex did."""
        before, self.report = self.report, report
        self._drop_overdue(now)
        changed = before is None or report.differs(before)
        cause = Cause.PERSON if by_person else Cause.HAND
        if came_back or before is None:
            cause = Cause.PERSON if by_person else Cause.CAME_BACK
        if before and self._is_back_on_programme(now, before, report, cause):
            return self._take_programme(now, report, cause, changed=changed)
        if cause is Cause.HAND and now - self._programme_at <= SOON:
            cause = Cause.PRESET
        if not changed:
            self.confirm(now)
        elif self._is_answer(now, report, cause, first=before is None):
            pass
        elif self.phase is Phase.DOUBTED and not by_person and self._shows_ours(report):
            self.strikes = 0
            self._settle(now)
            return Cause.STALE
        elif (not by_person and self._left_programme_again(report)) or (
            cause is Cause.HAND and self._is_refusal(now, report)
        ):
            self._give_back_again(now)
        elif left := self._leftover(now, before, report, cause):
            self._undo_leftover(now, left)
            return cause if by_person else Cause.PRESET
        else:
            self._yield(now, report, cause)
            return cause
        return None

    def want(
        self,
        now: float,
        target: Value | None,
        owed: Value | None,
        *,
        resend: bool = False,
    ) -> bool:
        """Ask for a value, or with None give back. Return whether that is new."""
        report, claim = self.report, self.owed
        if claim is None:
            original = self.owners_value if owed is None else owed
            if target is None or original is None:
                return False
            if self.phase is Phase.DOUBTED:
                if report and report.shows(target):
                    return False
                self._let_go(now)
            programme = report.programme if report else {}
            claim = Claim(adapter=self._adapter, original=original, programme=programme)
        elif claim.target == target:
            return False
        claim.remember(self._answer if self.owed else None, claim.goal)
        claim.target, claim.undoes_leftover, self.claim = target, False, claim
        overtakes = self.in_flight and not (report and report.momentary)
        resend = resend or bool(overtakes) or self.phase is Phase.DISBELIEVED
        self._enter(now, Phase.SENT)
        if not resend:
            self.confirm(now)
        return True

    def take_order(self, now: float, value: Value) -> Cause | None:
        """Take a value that a user asks for, which brings no report if it is shown."""
        if not (self.claim and self.report and self.report.shows(value)):
            return None
        self._let_go(now, overwritten=True)
        return Cause.PERSON

    def read_power(self, now: float, power_kw: float | None) -> Cause | None:
        """Take the power behind a switch, which can settle a doubt."""
        was = self.phase
        if self._witness.sees_move(now, power_kw):
            self._let_go(now)
            return Cause.HAND if was is Phase.DISBELIEVED else None
        return None

    def advance(self, now: float) -> Cause | None:
        """Do what has come due."""
        if (due := self.wake_at) is None or now < due or self.claim is None:
            return None
        if self.phase is Phase.HELD:
            self.strikes = 0
            self._settle(now)
        elif self.phase is Phase.GIVEN_BACK:
            self.forget(now)
        elif self._witness.saw_no_move(now):
            self.strikes = 0
            self._enter(now, Phase.DISBELIEVED)
            return Cause.STALE
        elif now >= self._since + self._doubt_lasts:
            return self._end_doubt(now, self.claim)
        return None

    def confirm(self, now: float) -> None:
        """Stop sending if the entity shows the goal."""
        claim, report = self.claim, self.report
        if self.phase is Phase.SENT and claim and report and report.shows(claim.goal):
            self._settle(now)

    def forget(self, now: float) -> None:
        """Leave the entity as it is, and owe it nothing."""
        self.claim = None
        self.in_flight.drop()
        self._enter(now, Phase.FREE)

    def convert(self, converted: Callable[[Value], Value]) -> None:
        """Follow the entity to another unit."""
        if self.claim:
            self.claim.convert(converted)
        self.in_flight.convert(converted)
        self.report = self._answer = None

    @property
    def owed(self) -> Claim | None:
        """The claim, unless it is settled or yielded."""
        active = self.phase in (Phase.SENT, Phase.HELD, Phase.DISBELIEVED)
        return self.claim if active else None

    @property
    def owners_value(self) -> Value | None:
        """What the entity would show without LoadFlex."""
        claim = self.claim if self._replays_ours else self.owed
        value: Value | None = claim.original if claim else None
        return self.report.value if value is None and self.report else value

    @property
    def wake_at(self) -> float | None:
        """When `advance` must next be called."""
        if self.phase is Phase.DOUBTED:
            return min(self._since + self._doubt_lasts, self._witness.due or inf)
        if self.phase is Phase.GIVEN_BACK:
            return self._since + self._wait
        if self.phase is Phase.HELD and self.in_flight:
            return self.in_flight.last_at + self._wait
        return self._since + SOON if self.phase is Phase.HELD and self.strikes else None

    @property
    def _watched(self) -> Claim | None:
        """The claim, unless it is in doubt."""
        return None if self.phase is Phase.DOUBTED else self.claim

    @property
    def _replays_ours(self) -> bool:
        """Whether what is in doubt is an earlier value that LoadFlex sent."""
        claim, report = self.claim, self.report
        if self.phase is not Phase.DOUBTED or not claim or claim.target is None:
            return False
        sent = [each for each in claim.sent_earlier if not isinstance(each, bool)]
        return report is not None and any(map(report.shows, sent))

    def _shows_ours(self, report: Report) -> bool:
        ours = self.claim.goal if self.claim else None, self._answer
        return any(each is not None and report.shows(each) for each in ours)

    def _is_back_on_programme(
        self, now: float, before: Report, report: Report, cause: Cause
    ) -> bool:
        """Follow a new mode or preset. Return whether it completes the giving back."""
        if report.programme == before.programme:
            return False
        claim = self._watched
        after_command = self.in_flight or now - self._answered_at <= SOON
        if claim and before.programme == claim.programme and after_command:  # noqa: SIM102
            if cause is not Cause.PERSON and self._may_answer(now, before, report):
                if claim.target is None:
                    self._enter(now, Phase.SENT)
                return False
        self._programme_at = now
        if claim is None:
            return False
        left = before.programme != claim.programme
        restoring = claim.target is None and self.phase is Phase.SENT
        if left and (restoring or report.programme == claim.programme):
            return True
        ours = self._left_programme_again(report)
        if cause is Cause.PERSON or not (left or ours):
            claim.programme = report.programme
        return False

    def _take_programme(
        self, now: float, report: Report, cause: Cause, *, changed: bool
    ) -> Cause | None:
        """Let a thermostat that is back on its programme choose its own setpoint."""
        if (claim := self.claim) is None:
            return None
        ours, given_back = self._shows_ours(report), claim.target is None
        claim.programme = report.programme
        if given_back:
            self.in_flight.drop()
            if changed:
                claim.original = report.value
            self._enter(now, Phase.GIVEN_BACK)
            return Cause.PRESET if changed else None
        if cause is Cause.HAND and now - self._answered_at <= AT_ONCE:
            self.strikes, self.struck_at = self.strikes + 1, now
        if ours:
            self._give_back_again(now)
        else:
            self._yield(now, report, cause)
        return cause

    def _left_programme_again(self, report: Report) -> bool:
        """Return whether the return to a timetable was only an echo."""
        claim = self.claim
        return bool(
            claim
            and self.phase is Phase.GIVEN_BACK
            and not claim.undoes_leftover
            and report.programme != claim.programme
            and any(map(report.shows, claim.sent_earlier))
        )

    def _may_answer(self, now: float, before: Report, report: Report) -> bool:
        """Return whether the value is one that a command could have left it at."""
        later = now - max(self._answered_at, self.in_flight.last_at)
        goal = self.claim.goal if self.claim else None
        return not report.differs(before) or (
            goal is not None and (report.shows(goal) or report.answers(goal, later))
        )

    def _is_answer(
        self, now: float, report: Report, cause: Cause, *, first: bool
    ) -> bool:
        """Take a command's first or second answer, and return whether it is one."""
        if (claim := self._watched) is None:
            return False
        sure = cause is Cause.PERSON
        if (sent := self.in_flight.answered(now, report, exactly=sure)) is not None:
            if self.leftovers:
                self.leftovers.drop_queued(sent)
            if sent != claim.goal:
                self._enter(now, Phase.SENT)
                return True
            self._answered_at = now
            if claim.target is not None and self._since > -inf:
                self.lag = now - self._since
        elif not report.shows(claim.goal):
            later = 0.0 if first else now - self._answered_at
            # Rounding that lands on the former value looks like a person undoing it.
            undone = claim.knows(report) and (first or later > AT_ONCE)
            if sure or undone or not report.answers(claim.goal, later):
                return first and claim.left_behind(report)
        self._settle(now)
        return True

    def _is_refusal(self, now: float, report: Report) -> bool:
        """Count a command that did not stick. Return whether to give back for it."""
        claim, last = self._watched, max(self._answered_at, self.in_flight.last_at)
        if claim is None or now - last > AT_ONCE:
            return False
        # A timetable steps on the quarter hour too, just when commands are sent.
        answered = self.phase is not Phase.SENT
        far_off = not claim.knows(report) and (
            self.strikes > 0 or report.is_far_from(claim, echoed=answered)
        )
        self.strikes = max(self.strikes + 1, STRIKES if far_off else 0)
        self.struck_at = now
        if claim.target is not None:
            return far_off
        # Not for ever, as this may be a quick person.
        return self.strikes <= (2 * STRIKES if far_off else int(claim.knows(report)))

    def _leftover(
        self, now: float, before: Report | None, report: Report, cause: Cause
    ) -> Leftover | None:
        """Return the leftover that a report shows, with what to put in its place."""
        found = self.leftovers and self.leftovers.take(
            now,
            report,
            by_person=cause is Cause.PERSON,
            with_preset=now - self._programme_at <= SOON,
        )
        if found and found.original is None:
            found.original = (
                self.claim.original if self.claim else before and before.value
            )
        return found if found and found.original else None

    def _undo_leftover(self, now: float, left: Leftover) -> None:
        self.in_flight.drop()
        self._let_go(now)
        report = self.report
        shown_programme = left.in_other_preset or not left.programme
        self.claim = Claim(
            adapter=self._adapter,
            original=left.original,
            earlier=left.values,
            programme=report.programme
            if report and shown_programme
            else left.programme,
            undoes_leftover=True,
        )
        self._enter(now, Phase.SENT)

    def _yield(self, now: float, report: Report, cause: Cause) -> None:
        if (claim := self.claim) is None:
            return
        if cause is not Cause.CAME_BACK and now - self._answered_at > self._wait:
            claim.earlier = claim.earlier if self.phase is Phase.SENT else []
        # While a command is queued, or after giving back, only an old value is stale.
        unsettled = (
            self.in_flight.would_change(report) or self.phase is Phase.GIVEN_BACK
        )
        if cause is Cause.PERSON:
            self._let_go(now, overwritten=now - self._programme_at > SOON)
        elif (unsettled and not claim.knows(report)) or self._witness.bears_out(
            now, report.value
        ):
            self._let_go(now)
        else:
            self._witness.question(
                now, report.value, weighs_silence=claim.target is not None
            )
            self.in_flight.drop()
            self._after_outage = cause is Cause.CAME_BACK and self._answer is not None
            self._enter(now, Phase.DOUBTED)

    def _end_doubt(self, now: float, claim: Claim) -> Cause | None:
        if claim.target is None and self._was_only_echoed(claim):
            claim.undoes_leftover = True
            self._give_back_again(now)
            return Cause.STALE
        # Giving back what is shown already crosses no person. It returns a valve to
        # its timetable, and makes true what a restarted bridge has replayed for good.
        report = self.report
        undone = (
            report
            and claim.target not in (None, claim.original)
            and report.shows(claim.original)
        )
        if self.leftovers:
            still_owed = (
                report
                and report.programme != claim.programme
                and self._programme_at < self._since - SOON
            )
        else:
            still_owed = self._after_outage or isinstance(claim.original, str)
        if (undone and still_owed) or self._replays_ours:
            claim.undoes_leftover = True
            self._give_back_again(now)
        else:
            self._let_go(now)
        return None

    def _was_only_echoed(self, claim: Claim) -> bool:
        """Return whether the next poll took back what was given back."""
        report, witness = self.report, self._witness
        if (
            not report
            or claim.undoes_leftover
            or self._since - self._answered_at > SOON
        ):
            return False
        if not any(map(report.shows, claim.sent_earlier)):
            return False
        if witness.has_meter:
            return not (
                isinstance(report.value, bool)
                and witness.moved_at >= self._answered_at - AT_ONCE
            )
        # With no proof, nothing is switched on that a person may have switched off.
        return bool(report.value)

    def _give_back_again(self, now: float) -> None:
        if self.claim:
            self.claim.undoes_leftover |= self.phase is Phase.GIVEN_BACK
            self.claim.remember(self.claim.goal)
            self.claim.target = None
        self.in_flight.drop()
        self._enter(now, Phase.SENT)

    def _let_go(self, now: float, *, overwritten: bool = False) -> None:
        """End the claim, and note what is left of it elsewhere or is still queued."""
        claim, report = self.claim, self.report
        if report is None:
            self.forget(now)
            return
        if (
            claim
            and self.leftovers
            and not overwritten
            and self.phase is not Phase.GIVEN_BACK
        ):
            began = self._since if self.phase is Phase.DOUBTED else now
            claim.remember(claim.goal, self._answer)
            self.leftovers.keep_shift(
                now, claim, report, in_other_preset=self._programme_at >= began - SOON
            )
        if not self.in_flight.would_change(report):
            self.forget(now)
            return
        if self.leftovers:
            self.leftovers.keep_queued(now, self.in_flight.values)  # for a restart
        # A command that lands now must not replace what the person chose.
        self.claim = Claim(
            adapter=self._adapter, original=report.value, programme=report.programme
        )
        self._answer = None
        self._enter(now, Phase.HELD)

    def _settle(self, now: float) -> None:
        """Take the present report for the answer to the goal."""
        claim, report = self.claim, self.report
        if claim is None or report is None:
            return
        self._drop_overdue(now)
        if not self.in_flight.would_change(report, besides=claim.goal):
            self.in_flight.drop()
        giving_back = claim.target is None
        if giving_back and claim.programme and report.programme != claim.programme:
            self._enter(now, Phase.SENT)
            return
        self._answer = report.value
        done = giving_back and not self.in_flight
        if done and self.leftovers and self.phase is not Phase.GIVEN_BACK:
            self.leftovers.keep_replay(now + self._wait, claim, report)
        self._enter(now, Phase.GIVEN_BACK if done else Phase.HELD)

    def _drop_overdue(self, now: float) -> None:
        overdue = self.in_flight.drop_older(now - self._wait)
        if overdue and self.leftovers:
            self.leftovers.keep_queued(now, overdue)

    def _enter(self, now: float, phase: Phase) -> None:
        if phase is not self.phase or phase is Phase.SENT:
            self.phase, self._since = phase, now
        if phase in (Phase.FREE, Phase.SENT):
            self._answer = None
        if phase not in (Phase.DOUBTED, Phase.DISBELIEVED):
            self._witness.dismiss()
