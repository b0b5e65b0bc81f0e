"""What a device with a movable run remembers."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Final

from ...learning.detector import DetectorState
from ...learning.programmes import Programmes
from ...model.daily import Period
from ...model.offer import OfferPart, OfferState
from ...model.status import Reason
from ..base import DeviceState
from ..holding import HeldRun
from ..pausable import Pause


class Phase(StrEnum):
    """Where a run stands."""

    ASKING = "asking"
    """The planner is asked whether waiting is worth it. Nothing is cut yet."""
    TRIAL = "trial"
    """Cut for a minute, to see whether the machine keeps its programme."""
    PROVING = "proving"
    """Powered after the trial. The real hold follows once it has resumed."""
    HELD = "held"
    RELEASED = "released"
    """Told to go, and not yet seen to work."""
    NEEDS_START = "needs_start"
    RUNNING = "running"
    PAUSED = "paused"
    """Cut in the middle of the run, for the first of its pauses."""
    SWITCHED_OFF = "switched_off"
    """A person took the power away in the middle of the run."""


WAITING: Final = frozenset({Phase.ASKING, Phase.TRIAL, Phase.PROVING, Phase.HELD})


class Resumption(StrEnum):
    """Whether a machine carries on by itself after a cut."""

    UNTESTED = "untested"
    RESUMES = "resumes"
    FORGETS = "forgets"
    REMIND = "remind"
    """It forgets its programme, and its owner wants it held and a reminder."""


@dataclass(kw_only=True)
class Job(HeldRun):
    """One run, from its start or request to its end."""

    phase: Phase
    since: datetime
    reason: Reason
    finish_by: datetime | None = None
    """A deadline for this run alone."""
    asked_from: datetime | None = None
    """When the time to answer began anew, because the mode changed."""
    fallback_at: datetime | None = None
    """When it is released if no schedule is in force."""
    started_at: datetime | None = None
    held_at: datetime | None = None
    powered_at: datetime | None = None
    holds: list[Period] = field(default_factory=list)
    """When it stood still because of LoadFlex, its pauses included."""
    pauses: list[Pause] = field(default_factory=list)
    """Those that are booked or under way, in order."""
    pauses_taken: int = 0
    ran_from: datetime | None = None
    """When it was first released. After a pause, `powered_at` is later."""
    resuming: bool = False
    """It had started before its pause, and does not have its power back yet."""
    was_cut: bool = False
    cut_kw: float | None = None
    """What it drew when it was last held."""
    carried_on: bool = False
    """Whether it went back to that draw for a while, once it had power again."""
    unseen: bool = False
    """Whether readings were missed, so that no draw proves nothing of the machine."""
    disturbed: bool = False
    """It may be two runs in one, and is not learned from."""
    warned: bool = False
    parts: tuple[OfferPart, ...] = ()
    """Its profiles, if it was declared. The phase is that of the present one."""
    latency: timedelta = timedelta()
    """From the start command until the machine starts."""
    quiet_since: datetime | None = None
    """Since when a declared run has not been seen to draw power."""
    unheld_at: datetime | None = None
    """When the present part would have been started if nothing had waited."""

    @property
    def running_part(self) -> OfferPart | None:
        """The part that was told to go and has not ended."""
        return next((x for x in self.parts if x.state is OfferState.RUNNING), None)

    @property
    def awaits_power(self) -> bool:
        """Whether it was told to go and its control has not confirmed that."""
        return self.phase is Phase.RELEASED and self.powered_at is None

    def enter(self, phase: Phase, now: datetime) -> None:
        """Move on to a phase."""
        self.phase, self.since = phase, now


@dataclass(kw_only=True)
class JobState(DeviceState):
    """The run under way and what has been learned from earlier ones."""

    job: Job | None = None
    detector: DetectorState = field(default_factory=DetectorState)
    programmes: Programmes = field(default_factory=Programmes)
    resumption: Resumption = Resumption.UNTESTED
    excused: bool = False
    """Whether its last failure to resume was put down to its own delay timer."""
    pass_until: datetime | None = None
    """Run now was pressed in advance: a run that starts by then is not held."""
