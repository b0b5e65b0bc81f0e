"""Washing machines, dishwashers and dryers, on a plug or with a remote start."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Final, Self, override

from ...learning.run import RunStarted
from ...model.appliance_type import ApplianceType
from ...model.commands import Command, RemoteStart
from ...model.daily import DailyWindow, next_occurrence
from ...model.errors import RefusedError
from ...model.offer import OfferState
from ...model.slices import DAY, HOUR, MINUTE
from ...model.status import ActivityType, Reason
from ..job_offer import JobTerms
from .job import JobDevice
from .job_pause import PauseLimits, PausingJobDevice, PausingState
from .job_state import WAITING, Job, Phase

# Don't start a run that is this overdue: the state may come from an old backup.
LONGEST_OVERDUE: Final = DAY


@dataclass(frozen=True, kw_only=True)
class ApplianceLimits(PauseLimits):
    """How long a run may wait."""

    max_start_delay: timedelta = 4 * HOUR
    latest_notification: timedelta = 30 * MINUTE
    use_finish_by: bool = False
    finish_by: time = time(7)
    use_quiet_hours: bool = False
    quiet_start: time = time(22)
    quiet_end: time = time(7)


@dataclass(kw_only=True)
class ApplianceState(PausingState):
    """What an appliance remembers."""

    limits: ApplianceLimits
    ready: bool = False
    """Whether a machine with a remote start last said that it was loaded."""
    next_load_at: datetime | None = None
    """When it reported being loaded, if the last run had not been seen to end yet."""

    @classmethod
    def new(cls, machine: ApplianceType) -> Self:
        """Return the state of a machine that has just been added."""
        if machine is ApplianceType.DISHWASHER:
            return cls(limits=ApplianceLimits(max_start_delay=8 * HOUR))
        return cls(limits=ApplianceLimits())


class Appliance(JobDevice[ApplianceState]):
    """The limits of an appliance, however it is held."""

    def finish_by(self, now: datetime) -> datetime | None:
        """Return when the present run must be done, if it has such a time."""
        job, offer = self.state.job, self.state.offer
        if job and job.phase not in WAITING:
            # After release, keep its deadline, so that it cannot become tomorrow's.
            now = job.started_at or job.since
            if job.holds:
                last_chance = offer.latest_start if offer else job.holds[-1].end
                now = min(job.holds[-1].end, last_chance)
        return self._terms(now).finish_by

    @override
    def _terms(self, now: datetime) -> JobTerms:
        limits, job = self.state.limits, self.state.job
        finish_by = job.finish_by if job else None
        if finish_by is None and limits.use_finish_by:
            finish_by = next_occurrence(now, limits.finish_by, self.zone)
        quiet_hours = DailyWindow(limits.quiet_start, limits.quiet_end, self.zone)
        return JobTerms(
            max_delay=limits.max_start_delay,
            notification=limits.latest_notification,
            start_by=self.window.closes_at(now),
            finish_by=finish_by,
            quiet_hours=quiet_hours if limits.use_quiet_hours else None,
        )


class PlugAppliance(Appliance, PausingJobDevice[ApplianceState]):
    """An appliance on a smart plug."""


class RemoteAppliance(Appliance):
    """An appliance that waits, with its power on, to be told to start."""

    _in_doubt: Job | None = None
    """A run whose start may not have been sent, as Home Assistant stopped just then."""

    @property
    @override
    def adjustable(self) -> frozenset[str]:
        return super().adjustable - {"max_pauses_per_run", "max_pause_duration"}

    @property
    @override
    def command(self) -> Command | None:
        job = self.state.job
        if job and (job.phase is Phase.HELD or job.awaits_power):
            return RemoteStart(now=job.awaits_power)
        return None

    def request(self, now: datetime, finish_by: datetime | None = None) -> None:
        """Take on a run that is loaded and ready."""
        self.advance(now)
        self._make_offer(now, self._requested(now, finish_by))

    def _requested(
        self, now: datetime, finish_by: datetime | None, *, replacing: bool = False
    ) -> Job:
        self._require_control()
        job = self.state.job
        if job and job.phase is not Phase.NEEDS_START and not replacing:
            raise RefusedError("run_under_way")
        if finish_by and finish_by <= now:
            raise RefusedError("finish_has_passed", finish_by=finish_by)
        job = self._open_job(now, Phase.ASKING, Reason.PLANNING)
        job.finish_by = finish_by
        return job

    def drop_if_long_overdue(self, now: datetime) -> None:
        """Forget a restored run that should have been started long ago."""
        state, job = self.state, self.state.job
        if job is None or job.phase is Phase.NEEDS_START:
            return
        due = max(each for each in (job.since, self.next_start) if each)
        if now - due <= LONGEST_OVERDUE:
            return
        state.next_load_at = None
        if job.phase is not Phase.RUNNING or self.next_start:
            self._mark_offer(OfferState.EXPIRED)
            self._detector.abandon(state.detector.at or now)
            state.job = state.schedule = None

    def read_ready(self, now: datetime, *, ready: bool) -> None:
        """Take on a run when the machine becomes ready, and drop it if that ends."""
        state, job = self.state, self.state.job
        if ready == state.ready:
            return
        state.ready = ready
        let_go = job is not None and job.phase in (Phase.RELEASED, Phase.RUNNING)
        resting = let_go and not self._drawing
        state.next_load_at = now if ready and resting else None
        if not ready:
            self._withdraw(now)
        elif resting:
            self._run_timers(now)
        else:
            self.request(now)

    @override
    def _run_timers(self, now: datetime) -> None:
        super()._run_timers(now)
        if loaded_at := self.state.next_load_at:
            job, blind = self.state.job, self.power_kw is None
            overdue = job and not job.parts and now - job.since >= self.profile.longest
            if job and overdue and blind:
                self._write_off(now, job)
            # If it draws power again, the door was only opened during the same run.
            if self._drawing or self.state.job is None:
                self.state.next_load_at = None
            if self.state.job is None and not self.hands_off:
                self._request_since(now, min(loaded_at, now))

    def _request_since(self, now: datetime, loaded_at: datetime) -> None:
        """Take on a run whose limits count from when it was loaded."""
        job = self._requested(now, None)
        self._make_offer(loaded_at, job)
        if (offer := self.state.offer) and offer.latest_start <= now:
            self._release(now, job, Reason.NO_ROOM, OfferState.CANCELLED)

    def _withdraw(self, now: datetime) -> None:
        """Drop a run that has not begun, since the machine is no longer ready."""
        job = self.state.job
        if job and job.phase in WAITING:
            job.enter(Phase.SWITCHED_OFF, now)
            job.reason = Reason.SWITCHED_OFF
            self._mark_offer(OfferState.CANCELLED)
            self._report(ActivityType.OVERRIDDEN)
            self.state.job = self.state.schedule = None
        elif job and job.awaits_power:
            # Starting also ends readiness, so let the power show whether it started.
            self._on_powered(now, job)

    @override
    def run_now(self, now: datetime) -> None:
        super().run_now(now)
        job = self.state.job
        if job is None or job.phase is Phase.NEEDS_START:
            self._require_control()
            self._open_job(now, Phase.RELEASED, Reason.RUN_NOW)

    @override
    def read_control(self, now: datetime, *, on: bool | None, by_person: bool) -> None:
        self._control_on = on
        if not on or (job := self.state.job) is None:
            return
        if by_person and job.phase in WAITING:
            self._override(now, job, Reason.STARTED_BY_HAND)
        if job.awaits_power:
            self._on_powered(now, job)

    @override
    def lose_control(self, now: datetime, reason: Reason) -> None:
        super().lose_control(now, reason)
        # The start may have been sent before a crash, so first watch the power.
        if (job := self.state.job) and job.awaits_power:
            self._in_doubt = job if reason is Reason.CONTROL_LOST else self._in_doubt
            self._on_powered(now, job)

    @override
    def restart(self, away_since: datetime) -> None:
        super().restart(away_since)
        job = self.state.job
        self._in_doubt = job if job and job.phase is Phase.RELEASED else None

    @override
    def _ask_for_start(self, now: datetime, job: Job) -> None:
        state = self.state
        missed = job is self._in_doubt or state.next_load_at
        state.next_load_at = None
        if missed and state.ready and not self.hands_off:
            # It has drawn nothing and says that it is ready, so no start reached it.
            self._in_doubt = job.powered_at = None
            job.enter(Phase.RELEASED, now)
        else:
            super()._ask_for_start(now, job)

    @override
    def _on_start(self, now: datetime, started: RunStarted) -> None:
        job = self.state.job or self._open_job(now, Phase.RELEASED, Reason.NO_REQUEST)
        if job.phase in WAITING:
            self._override(now, job, Reason.STARTED_BY_HAND)
        if job.awaits_power:
            self._on_powered(now, job)
        self._on_resume(now, job)

    @override
    def _hold(self, now: datetime, job: Job) -> None:
        job.enter(Phase.HELD, now)
        job.held_at = now

    @override
    def _go_ahead(self, now: datetime, job: Job) -> None:
        self._let_go(now, job)
