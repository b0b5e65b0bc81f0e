"""The phases of a wrapped entity, and what it is owed in each.

    FREE ─► SENT ─► HELD ─► SENT ─► GIVEN_BACK ─► FREE

A change that LoadFlex did not cause leads from any of the middle four to:

    FREE      if it is surely a person's
    DOUBTED   otherwise. LoadFlex yields, but keeps the claim. From there:
              ─► HELD or GIVEN_BACK, if its own value returns
              ─► DISBELIEVED, if the power shows that nothing moved
              ─► FREE, if the power moves or the time is up

`rules.take_report` decides which. Times are seconds since the epoch, on a clock that is
never stepped.
"""

from collections.abc import Callable
from enum import Enum, auto
from math import inf
from typing import Final

from .claim import Claim, Report, Value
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
        self.adapter = adapter
        self.longest_wait = wait
        """How long a report may be late."""
        self.doubt_lasts = max(wait, SHORTEST_DOUBT)
        self.since = self.answered_at = self.programme_at = -inf
        """When the phase began, the goal showed, and someone changed the preset."""
        self.goal_shown_as: Value | None = None
        """What the entity made of the goal."""
        self.after_outage = False
        self.witness = PowerWitness()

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
                self.let_go(now)
            programme = report.programme if report else {}
            claim = Claim(adapter=self.adapter, original=original, programme=programme)
        elif claim.target == target:
            return False
        claim.remember(self.goal_shown_as if self.owed else None, claim.goal)
        claim.target, claim.undoes_leftover, self.claim = target, False, claim
        overtakes = self.in_flight and not (report and report.momentary)
        resend = resend or bool(overtakes) or self.phase is Phase.DISBELIEVED
        self.enter(now, Phase.SENT)
        if not resend:
            self.confirm(now)
        return True

    def confirm(self, now: float) -> None:
        """Stop sending if the entity shows the goal."""
        claim, report = self.claim, self.report
        if self.phase is Phase.SENT and claim and report and report.shows(claim.goal):
            self.settle(now)

    def forget(self, now: float) -> None:
        """Leave the entity as it is, and owe it nothing."""
        self.claim = None
        self.in_flight.drop()
        self.enter(now, Phase.FREE)

    def convert(self, converted: Callable[[Value], Value]) -> None:
        """Follow the entity to another unit."""
        if self.claim:
            self.claim.convert(converted)
        self.in_flight.convert(converted)
        self.report = self.goal_shown_as = None

    @property
    def owed(self) -> Claim | None:
        """The claim, unless it is settled or yielded."""
        active = self.phase in (Phase.SENT, Phase.HELD, Phase.DISBELIEVED)
        return self.claim if active else None

    @property
    def owners_value(self) -> Value | None:
        """What the entity would show without LoadFlex."""
        claim = self.claim if self.replays_ours else self.owed
        value: Value | None = claim.original if claim else None
        return self.report.value if value is None and self.report else value

    @property
    def wake_at(self) -> float | None:
        """When `advance` must next be called."""
        if self.phase is Phase.DOUBTED:
            return min(self.since + self.doubt_lasts, self.witness.due or inf)
        if self.phase is Phase.GIVEN_BACK:
            return self.since + self.longest_wait
        if self.phase is Phase.HELD and self.in_flight:
            return self.in_flight.last_at + self.longest_wait
        return self.since + SOON if self.phase is Phase.HELD and self.strikes else None

    @property
    def watched(self) -> Claim | None:
        """The claim, unless it is in doubt."""
        return None if self.phase is Phase.DOUBTED else self.claim

    @property
    def replays_ours(self) -> bool:
        """Whether what is in doubt is an earlier value that LoadFlex sent."""
        claim, report = self.claim, self.report
        if self.phase is not Phase.DOUBTED or not claim or claim.target is None:
            return False
        sent = [each for each in claim.sent_earlier if not isinstance(each, bool)]
        return report is not None and any(map(report.shows, sent))

    def shows_ours(self, report: Report) -> bool:
        """Return whether a report shows the goal, or what the entity made of it."""
        ours = self.claim.goal if self.claim else None, self.goal_shown_as
        return any(each is not None and report.shows(each) for each in ours)

    def give_back_again(self, now: float) -> None:
        """Send the original, whatever the entity shows."""
        if self.claim:
            self.claim.undoes_leftover |= self.phase is Phase.GIVEN_BACK
            self.claim.remember(self.claim.goal)
            self.claim.target = None
        self.in_flight.drop()
        self.enter(now, Phase.SENT)

    def let_go(self, now: float, *, overwritten: bool = False) -> None:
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
            began = self.since if self.phase is Phase.DOUBTED else now
            claim.remember(claim.goal, self.goal_shown_as)
            self.leftovers.keep_shift(
                now, claim, report, in_other_preset=self.programme_at >= began - SOON
            )
        if not self.in_flight.would_change(report):
            self.forget(now)
            return
        if self.leftovers:
            self.leftovers.keep_queued(now, self.in_flight.values)  # for a restart
        # A command that lands now must not replace what the person chose.
        self.claim = Claim(
            adapter=self.adapter, original=report.value, programme=report.programme
        )
        self.goal_shown_as = None
        self.enter(now, Phase.HELD)

    def settle(self, now: float) -> None:
        """Take the present report for the answer to the goal."""
        claim, report = self.claim, self.report
        if claim is None or report is None:
            return
        self.drop_overdue(now)
        if not self.in_flight.would_change(report, besides=claim.goal):
            self.in_flight.drop()
        giving_back = claim.target is None
        if giving_back and claim.programme and report.programme != claim.programme:
            self.enter(now, Phase.SENT)
            return
        self.goal_shown_as = report.value
        done = giving_back and not self.in_flight
        if done and self.leftovers and self.phase is not Phase.GIVEN_BACK:
            self.leftovers.keep_replay(now + self.longest_wait, claim, report)
        self.enter(now, Phase.GIVEN_BACK if done else Phase.HELD)

    def drop_overdue(self, now: float) -> None:
        """Stop waiting for reports that are too late."""
        overdue = self.in_flight.drop_older(now - self.longest_wait)
        if overdue and self.leftovers:
            self.leftovers.keep_queued(now, overdue)

    def enter(self, now: float, phase: Phase) -> None:
        """Go to a phase."""
        if phase is not self.phase or phase is Phase.SENT:
            self.phase, self.since = phase, now
        if phase in (Phase.FREE, Phase.SENT):
            self.goal_shown_as = None
        if phase not in (Phase.DOUBTED, Phase.DISBELIEVED):
            self.witness.dismiss()
