"""A run that is held by cutting the machine's plug."""

from datetime import datetime, timedelta
from typing import Final, override

from ...learning.programmes import CUT_SHORT
from ...learning.proof import AWAKE_KW, TURNS
from ...learning.run import RunStarted
from ...learning.spell import HEAT_KW
from ...model.commands import Command, Switch
from ...model.offer import OfferState
from ...model.slices import MINUTE
from ...model.status import ActivityType, Mode, Reason
from .job import JobDevice
from .job_run import Timer
from .job_state import WAITING, Job, JobState, Phase, Resumption

TRIAL: Final = MINUTE
# A run that has gone on for longer than this is not held.
LAST_SAFE_CUT: Final = 5 * MINUTE
PASS_LASTS: Final = 15 * MINUTE
# With longer between readings, most starts show too late to cut.
SLOWEST_PLUG: Final = timedelta(seconds=100)
# A machine that resumes draws the same as before the cut, within this share.
SAME_DRAW: Final = 0.25

_CUT: Final = Switch(on=False)
_AWAITED: Final = frozenset({Phase.PROVING, Phase.RELEASED})
_CUTTING: Final = frozenset({Phase.TRIAL, Phase.HELD, Phase.PAUSED})


class PlugJobDevice[StateT: JobState](JobDevice[StateT]):
    """Sees a start in the plug's power, and holds the machine by switching off."""

    skip_trial = False
    _as_before_since: datetime | None = None
    """Since when, with its power back, it has drawn the same as before the cut."""

    @property
    @override
    def plug_is_too_slow(self) -> bool:
        has_run = (
            bool(self.state.detector.reporting.steps) or self.state.job is not None
        )
        return has_run and self.reporting_gap > SLOWEST_PLUG

    @property
    @override
    def command(self) -> Command | None:
        job = self.state.job
        return _CUT if job and job.phase in _CUTTING else None

    @property
    @override
    def wake_at(self) -> datetime | None:
        due = super().wake_at, self.state.pass_until
        return min(filter(None, due), default=None)

    @override
    def advance(self, now: datetime) -> None:
        super().advance(now)
        if self.state.pass_until and now >= self.state.pass_until:
            self.state.pass_until = None

    @override
    def read_power(self, now: datetime, power_kw: float | None) -> None:
        job, since = self.state.job, self._as_before_since
        cut_kw = job.cut_kw if job and job.phase in _AWAITED else None
        if cut_kw and power_kw and abs(power_kw - cut_kw) <= SAME_DRAW * cut_kw:
            # Count only a rise from idle, as a slow plug may repeat the old reading.
            if self._control_on and not self._drawing:
                self._as_before_since = now
        else:
            self._as_before_since = None
            if job and cut_kw and since and now - since >= TURNS:
                job.carried_on = True
        super().read_power(now, power_kw)

    @override
    def run_now(self, now: datetime) -> None:
        super().run_now(now)
        if self.state.job is None:
            self.state.pass_until = now + PASS_LASTS

    @override
    def read_control(self, now: datetime, *, on: bool | None, by_person: bool) -> None:
        if on is not None and self._control_on is (not on):
            self.state.detector.reporting.note_switch(now, on=on)
        self._control_on = on
        if (job := self.state.job) is None or on is None:
            return
        if on:
            self._plug_on(now, job, by_person=by_person)
        elif job.phase in _CUTTING:
            job.was_cut = True
        elif by_person:
            self._switched_off(now, job)
        elif job.phase is Phase.RUNNING:
            self._doubt_the_end(now, job)

    @override
    def _idle_reason(self) -> Reason:
        if self.state.pass_until:
            return Reason.RUN_NOW
        if self.state.resumption is Resumption.FORGETS:
            return Reason.FORGETS_PROGRAMME
        return super()._idle_reason()

    @override
    def _obstacle(self, now: datetime) -> Reason | None:
        if obstacle := super()._obstacle(now):
            return obstacle
        if self.state.resumption is Resumption.FORGETS:
            return Reason.FORGETS_PROGRAMME
        job = self.state.job
        asking = job is None or job.phase is Phase.ASKING
        return Reason.CONTROL_UNAVAILABLE if asking and not self._control_on else None

    @override
    def _on_start(self, now: datetime, started: RunStarted) -> None:
        job = self._open_job(now, Phase.ASKING, Reason.PLANNING)
        job.started_at = started.start
        pass_until, self.state.pass_until = self.state.pass_until, None
        if not started.fresh or now - started.start > LAST_SAFE_CUT:
            self._release(now, job, Reason.ALREADY_RUNNING, OfferState.CANCELLED)
        elif pass_until and started.start <= pass_until:
            self._release(now, job, Reason.RUN_NOW, OfferState.CANCELLED)
        else:
            self._make_offer(now, job)

    @override
    def _go_ahead(self, now: datetime, job: Job) -> None:
        job.enter(Phase.RUNNING, now)
        self._report(ActivityType.STARTED)

    @override
    def _hold(self, now: datetime, job: Job) -> None:
        on_trial = (
            self.state.resumption is Resumption.UNTESTED
            and self.state.limits.mode is not Mode.EXTERNAL
            and not self.skip_trial
            and not job.holds
        )
        job.enter(Phase.TRIAL if on_trial else Phase.HELD, now)
        job.held_at, job.powered_at, job.was_cut = now, None, False
        job.cut_kw, job.carried_on = self.power_kw if self._drawing else None, False
        self._detector.pause(now)

    @override
    def _let_go(self, now: datetime, job: Job) -> None:
        super()._let_go(now, job)
        if self._control_on and job.powered_at is None:
            self._on_powered(now, job)

    @override
    def _on_powered(self, now: datetime, job: Job) -> None:
        # If the cut never happened it kept running, and its length is not known.
        job.disturbed |= job.held_at is not None and not job.was_cut
        self._detector.resume(now)
        if job.was_cut and self.state.resumption is Resumption.REMIND:
            job.enter(Phase.NEEDS_START, now)
            self._report(ActivityType.NEEDS_START)
        super()._on_powered(now, job)

    @override
    def _on_resume(self, now: datetime, job: Job) -> None:
        tested = job.was_cut and not job.unseen and job.phase is not Phase.NEEDS_START
        if tested and self.state.resumption is Resumption.UNTESTED:
            self.state.resumption = Resumption.RESUMES
        self.state.excused &= not tested
        if job.phase is not Phase.PROVING:
            super()._on_resume(now, job)
        elif self._may_cut_again(now, job):
            self._hold(now, job)
        else:
            self._forgo_hold(now, job)
            super()._on_resume(now, job)

    @override
    def _ask_for_start(self, now: datetime, job: Job) -> None:
        state = self.state
        if job.carried_on:
            # It kept its programme, and now waits by itself, as on a delay timer.
            job.unseen = True
            if job.phase in WAITING:
                self._forgo_hold(now, job)
            return
        if job.was_cut and state.resumption is not Resumption.REMIND:
            state.excused = not state.excused and self._may_be_counting_down(job)
            if not state.excused:
                state.resumption = Resumption.FORGETS
        super()._ask_for_start(now, job)

    def _may_be_counting_down(self, job: Job) -> bool:
        """Return whether it seems to be on a delay timer: not heating, but not idle."""
        added_kw = (self.power_kw or 0.0) - self.state.detector.idle_kw
        return job.cut_kw is not None and job.cut_kw < HEAT_KW and added_kw > AWAKE_KW

    @override
    def _timers(self, job: Job) -> list[Timer]:
        timers = super()._timers(job)
        if job.phase is Phase.TRIAL:
            timers.append((job.since + TRIAL, self._end_trial))
        elif job.phase is Phase.PROVING and job.powered_at and self._drawing:
            timers.append((job.powered_at + LAST_SAFE_CUT, self._forgo_hold))
        return timers

    def _forgo_hold(self, now: datetime, job: Job) -> None:
        self._release(now, job, Reason.ALREADY_RUNNING, OfferState.CANCELLED)

    def _end_trial(self, now: datetime, job: Job) -> None:
        job.enter(Phase.PROVING, now)
        if self._control_on:
            self._on_powered(now, job)

    def _may_cut_again(self, now: datetime, job: Job) -> bool:
        # Count from the trial's end, as the plug may have confirmed its power late.
        return (
            job.powered_at is not None
            and now - job.since <= LAST_SAFE_CUT
            and self.window.is_open(now)
            and bool(self._control_on)
        )

    def _plug_on(self, now: datetime, job: Job, *, by_person: bool) -> None:
        if job.phase in _CUTTING:
            if by_person:
                job.disturbed |= self._blind_for(now) > LAST_SAFE_CUT
                self._override(now, job, Reason.STARTED_BY_HAND)
        elif job.phase is Phase.SWITCHED_OFF:
            # A person restored the power, so learn nothing about resuming.
            job.enter(Phase.RELEASED, now)
            job.reason, job.powered_at, job.unseen = Reason.STARTED_BY_HAND, now, True
            self._detector.resume(now)
        elif job.powered_at is None and job.phase in _AWAITED:
            self._on_powered(now, job)

    def _doubt_the_end(self, now: datetime, job: Job) -> None:
        """Allow for a run that may not be over, so that its rest is no new start."""
        self.state.detector.doubt(now + self.profile.longest)
        job.disturbed |= now - job.since < CUT_SHORT * self.profile.duration

    def _switched_off(self, now: datetime, job: Job) -> None:
        """Note that a person cut a run, so that its resumption is no new start."""
        if job.phase is Phase.RUNNING and not self._detector.working:
            self._doubt_the_end(now, job)
            return
        if job.phase in WAITING:
            self._mark_offer(OfferState.CANCELLED)
        self.state.schedule = None
        job.enter(Phase.SWITCHED_OFF, now)
        job.reason, job.disturbed, job.warned = Reason.SWITCHED_OFF, True, True
        job.resuming = False
        self._detector.pause(now)
        self._report(ActivityType.OVERRIDDEN)
