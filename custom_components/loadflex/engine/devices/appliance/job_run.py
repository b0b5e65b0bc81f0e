"""Follows a machine's run in its power: released, working, silent or finished."""

from abc import abstractmethod
from collections.abc import Callable
from datetime import datetime, timedelta, tzinfo
from typing import Final, override

from ...learning.detector import FRESH_WITHIN, DetectorState, RunDetector
from ...learning.programmes import Programmes
from ...learning.run import Run, RunEvent, RunFinished, RunResumed, RunStarted
from ...model.agenda import Appointment, Doing
from ...model.appliance_type import ApplianceType
from ...model.daily import Period
from ...model.offer import OfferState
from ...model.profile import Profile
from ...model.schedule import Schedule, Source, energy_steps
from ...model.slices import HOUR, MINUTE
from ...model.status import ActivityType, Reason, Status
from ...money.savings import shifts_of_run
from ..base import Device
from .job_state import WAITING, Job, JobState, Phase

# A released machine may fill on a few watts for minutes, but never on none.
NO_DRAW_KW: Final = 0.001
NO_DRAW_WAIT: Final = 5 * MINUTE
STANDBY_KW: Final = 0.015
STANDBY_WAIT: Final = 10 * MINUTE
READINGS_AWAITED: Final = 3
# A short programme could come and go in a longer gap in the readings.
LONG_GAP: Final = 15 * MINUTE
LATE: Final = timedelta(minutes=2)
# If the clock is set back by less than this, wait for it to catch up.
LONGEST_STEP_BACK: Final = 6 * HOUR

BY_A_PERSON: Final = frozenset(
    {Reason.RUN_NOW, Reason.STARTED_BY_HAND, Reason.SWITCHED_OFF}
)
_HANDS_OFF: Final = frozenset({Reason.DISABLED, Reason.OBSERVING})

type Timer = tuple[datetime, Callable[[datetime, Job], None]]


class RunDevice[StateT: JobState](Device[StateT]):
    """Follows a run in the machine's power. `JobDevice` adds the scheduling."""

    def __init__(
        self, device_id: str, zone: tzinfo, state: StateT, machine: ApplianceType
    ) -> None:
        super().__init__(device_id, zone, state)
        self.machine = machine
        self._detector = RunDetector(machine, state.detector)
        self._control_on: bool | None = None
        self._blind_since: datetime | None = None
        self._sighted_at: datetime | None = None
        self._drew_until: datetime | None = None

    @abstractmethod
    def read_control(self, now: datetime, *, on: bool | None, by_person: bool) -> None:
        """Take the state of the plug or the remote start."""

    @abstractmethod
    def _on_start(self, now: datetime, started: RunStarted) -> None:
        """Act on a start that the power shows."""

    @abstractmethod
    def _stop_waiting(self, now: datetime, job: Job) -> None:
        """Release a waiting run, since a clock change has made its times invalid."""

    @property
    @override
    def moves_whole(self) -> bool:
        return True

    @property
    def _drawing(self) -> bool:
        return self.power_kw is not None and self.power_kw > STANDBY_KW

    @property
    def reporting_gap(self) -> timedelta:
        """The longest that its plug may take to report a change in power."""
        return self.state.detector.reporting.gap

    @property
    def plug_is_too_slow(self) -> bool:
        """Whether its plug reports starts too late for them to be held."""
        return False

    def awaits_reading(self, now: datetime) -> bool:
        """Return whether a decision in the next minutes depends on a power reading."""
        job = self.state.job
        if job is None:
            since = self._detector.unproven_since
            return since is not None and now - since < FRESH_WITHIN
        if job.powered_at is None or job.phase not in (Phase.RELEASED, Phase.PROVING):
            return False
        return now - job.powered_at < STANDBY_WAIT

    def expect_reading(self, now: datetime) -> None:
        """Note that the plug has been asked for its power."""
        self.state.detector.reporting.note_prompt(now)

    def read_same_power(self, now: datetime) -> bool:
        """Take a report that repeats the last. Return whether that changes anything."""
        return self._detector.repeat(now)

    @property
    def profile(self) -> Profile:
        """What its next run is expected to draw."""
        return self.state.programmes.profile(self.machine)

    @property
    @override
    def status(self) -> Status:
        if (job := self.state.job) is None:
            return Status.IDLE
        if job.phase is Phase.NEEDS_START:
            return Status.NEEDS_START
        if job.reason in BY_A_PERSON:
            return Status.OVERRIDDEN
        if job.phase in WAITING or job.awaits_power:
            return Status.SCHEDULED if self.state.schedule else Status.WAITING
        return Status.RUNNING

    @property
    @override
    def reason(self) -> Reason:
        if (job := self.state.job) is None:
            return self.hands_off or self._idle_reason()
        if job.phase is Phase.NEEDS_START:
            return Reason.DID_NOT_START
        if job.phase in (Phase.TRIAL, Phase.PROVING):
            return Reason.TRIAL
        if job.reason in _HANDS_OFF:
            return self.hands_off or Reason.ALREADY_RUNNING
        return job.reason

    @property
    @override
    def next_start(self) -> datetime | None:
        job = self.state.job
        if job is None or job.phase not in WAITING:
            return None
        return self.state.schedule.start if self.state.schedule else job.fallback_at

    @property
    @override
    def expected(self) -> Schedule | None:
        job, offer = self.state.job, self.state.offer
        if job is None or job.phase in (Phase.NEEDS_START, Phase.SWITCHED_OFF):
            return None
        start = self.next_start or job.powered_at or job.started_at or job.since
        steps = offer.baseline.steps if offer else energy_steps(self.profile.mean_kwh)
        return Schedule(start, steps, Source.DEVICE)

    @property
    @override
    def wake_at(self) -> datetime | None:
        own = self._next_timer()
        return min(filter(None, (self._detector.wake_at, own and own[0])), default=None)

    @override
    def agenda(self) -> list[Appointment]:
        run = self.expected
        return (
            [Appointment(run.start, run.end, Doing.RUNS, self.explanation)]
            if run
            else []
        )

    @override
    def advance(self, now: datetime) -> None:
        self._mind_clock(now)
        self._handle(now, self._detector.advance(now))
        self._run_timers(now)

    @override
    def read_power(self, now: datetime, power_kw: float | None) -> None:
        self._mind_clock(now)
        job = self.state.job
        if self._drawing and job and job.powered_at:
            self._drew_until = now
            # It did not stand still, so it has not forgotten its programme.
            job.unseen |= (
                job.phase is Phase.RELEASED and now - job.powered_at > STANDBY_WAIT
            )
        self.power_kw = power_kw
        if power_kw is None:
            self._blind_since = self._blind_since or now
        elif self._blind_since:
            if job and job.powered_at:
                job.unseen |= now - max(self._blind_since, job.powered_at) > LONG_GAP
            self._blind_since, self._sighted_at = None, now
        self._handle(now, self._detector.update(now, power_kw))
        self._run_timers(now)

    @override
    def stop(self, now: datetime) -> None:
        """Do nothing: a held run stays held and keeps its deadline."""

    @override
    def restart(self, away_since: datetime) -> None:
        self._detector.lose_sight(away_since)
        self._blind_since = away_since

    @override
    def lose_memory(self, now: datetime) -> None:
        if self.state.job is None:
            self.state.detector.doubt(now + self.profile.longest)

    def adopt_history(
        self, now: datetime, detector: DetectorState, programmes: Programmes
    ) -> None:
        """Take over what was learned by replaying the machine's past."""
        if not self.profile.runs:
            self.state.programmes = programmes
        if self.state.job is None:
            if doubt_until := self.state.detector.doubt_until:
                detector.doubt(doubt_until)
            self.state.detector = detector
            self._detector = RunDetector(self.machine, detector)
            if self._detector.running:
                self._open_job(now, Phase.RUNNING, Reason.ALREADY_RUNNING)
            self.read_power(now, self.power_kw)

    def _mind_clock(self, now: datetime) -> None:
        """Handle a clock that was set back. The detector waits for it to catch up."""
        detector, job = self.state.detector, self.state.job
        counted = detector.at or now
        step = max(counted, job.since if job else now) - now
        if step > LONGEST_STEP_BACK:
            self._start_afresh(now)
        elif step > MINUTE:
            # A run that starts meanwhile would look new once the clock catches up.
            detector.doubt(counted + min(step, self.profile.longest))
            if job:
                job.disturbed = True
                if job.phase in WAITING and not self.window.is_open(now):
                    self._stop_waiting(now, job)

    def _start_afresh(self, now: datetime) -> None:
        """Drop every time that lies in what is now the future."""
        before, job = self.state.detector, self.state.job
        self.state.detector = DetectorState(idle_kw=before.idle_kw)
        self.state.detector.reporting = before.reporting.without_times()
        self.state.detector.doubt(now + self.profile.longest)
        self._detector = RunDetector(self.machine, self.state.detector)
        self._detector.update(now, self.power_kw)
        self.state.pass_until = self._sighted_at = self._drew_until = None
        if job:
            job.since, job.held_at = now, None
            job.unseen = job.disturbed = True
            if job.phase in WAITING:
                self._stop_waiting(now, job)
            if not job.awaits_power:
                self._finish(None)

    def _blind_for(self, now: datetime) -> timedelta:
        return now - (self._blind_since or now)

    def _idle_reason(self) -> Reason:
        if self._control_on is None:
            return Reason.CONTROL_UNAVAILABLE
        return Reason.SENSOR_UNAVAILABLE if self.power_kw is None else Reason.READY

    def _open_job(self, now: datetime, phase: Phase, reason: Reason) -> Job:
        self.state.job = Job(phase=phase, since=now, reason=reason)
        self.state.offer = self.state.schedule = None
        return self.state.job

    def _handle(self, now: datetime, events: list[RunEvent]) -> None:
        for event in events:
            match event:
                case RunStarted():
                    self._on_start(now, event)
                case RunResumed() if self.state.job:
                    self._on_resume(now, self.state.job)
                case RunFinished():
                    self._finish(event.run)

    def _let_go(self, now: datetime, job: Job) -> None:
        """End a hold. The machine counts as started once its control says so."""
        job.enter(Phase.RELEASED, now)
        if job.powered_at:
            self._report(ActivityType.STARTED)

    def _on_powered(self, now: datetime, job: Job) -> None:
        self._warn_if_late(now, job)
        job.powered_at = now
        if job.held_at:
            job.holds.append(Period(job.held_at, now))
            job.held_at = None
        resumed, job.resuming = job.resuming, False
        if job.phase is Phase.RELEASED:
            self._report(ActivityType.RESUMED if resumed else ActivityType.STARTED)

    def _on_resume(self, now: datetime, job: Job) -> None:
        was_silent = job.phase is Phase.NEEDS_START
        job.enter(Phase.RUNNING, now)
        if was_silent:
            if job.holds:
                job.holds[-1] = Period(job.holds[-1].start, now)
            job.powered_at = now
            self._report(ActivityType.RESUMED)

    def _finish(self, run: Run | None) -> None:
        job, offer = self.state.job, self.state.offer
        if run and not (job and job.disturbed):
            self.state.programmes.learn(run)
            if job and job.holds:
                start = job.started_at or job.holds[0].start
                self.shifts.append(shifts_of_run(start, run.minute_kwh, job.holds))
        if offer and offer.state is OfferState.RUNNING:
            self._mark_offer(OfferState.DONE)
        if job:
            self._report(ActivityType.FINISHED)
        self.state.job = self.state.schedule = None

    def _next_timer(self) -> Timer | None:
        job = self.state.job
        if job is None or job.phase is Phase.SWITCHED_OFF:
            return None
        if job.phase is Phase.RUNNING and not job.pauses:
            return None
        return min(self._timers(job), key=lambda timer: timer[0], default=None)

    def _run_timers(self, now: datetime) -> None:
        while (job := self.state.job) and (timer := self._next_timer()):
            due, action = timer
            if due > now:
                return
            action(now, job)

    def _timers(self, job: Job) -> list[Timer]:
        """Return the timers. Each action must remove the cause of its own timer."""
        timers: list[Timer] = []
        if job.powered_at and job.phase in (Phase.RELEASED, Phase.PROVING):
            timers.append(self._silence_timer(job, job.powered_at))
        stuck = job.phase is Phase.NEEDS_START or job.awaits_power
        if stuck and self.state.offer and not job.warned:
            timers.append((self.state.offer.latest_start + LATE, self._warn_if_late))
        return timers

    def _silence_timer(self, job: Job, powered_at: datetime) -> Timer:
        power = self.power_kw
        if job.unseen or power is None or self._drawing:
            wait = max(self.profile.longest, STANDBY_WAIT)
            return powered_at + wait, self._write_off
        wait = NO_DRAW_WAIT if power < NO_DRAW_KW else STANDBY_WAIT
        watched_since = max(
            each for each in (powered_at, self._sighted_at, self._drew_until) if each
        )
        # Wait for several readings of a slow plug, since each may fall in a lull.
        wait = max(wait, READINGS_AWAITED * self.reporting_gap + MINUTE)
        return watched_since + wait, self._ask_for_start

    def _ask_for_start(self, now: datetime, job: Job) -> None:
        if job.phase in WAITING:
            self._mark_offer(OfferState.CANCELLED)
            self.state.schedule, job.reason = None, Reason.FORGETS_PROGRAMME
        job.enter(Phase.NEEDS_START, now)
        self._report(ActivityType.NEEDS_START)

    def _write_off(self, now: datetime, job: Job) -> None:
        """Close a run that should be over although it was never seen to work."""
        if job.phase in WAITING:
            self._mark_offer(OfferState.CANCELLED)
        self._detector.abandon(now)
        self._detector.lose_sight(job.powered_at or now)
        self._finish(None)
        self._handle(now, self._detector.update(now, self.power_kw))

    def _warn_if_late(self, now: datetime, job: Job) -> None:
        offer = self.state.offer
        if offer and not job.warned and now >= offer.latest_start + LATE:
            job.warned = True
            self._report(ActivityType.DEADLINE_AT_RISK)
