"""Pauses inside a run, which its owner may allow for flexibility events."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Final, override

from ...model.daily import Period
from ...model.errors import RefusedError
from ...model.offer import Offer
from ...model.schedule import Schedule
from ...model.slices import MINUTE
from ...model.status import ActivityType, Reason, Status
from ..base import Limits
from ..pausable import Pausable, Pause, PausedPower
from .job_run import BY_A_PERSON, Timer
from .job_state import Job, JobState, Phase, Resumption
from .pause_profile import expected_kw, firm_kw, with_gaps
from .plug_job import PlugJobDevice

# A machine takes a while to carry on, and heats again what has cooled.
RECOVERY: Final = 5 * MINUTE

_POWERED: Final = frozenset({Phase.RELEASED, Phase.RUNNING})


@dataclass(frozen=True, kw_only=True)
class PauseLimits(Limits):
    """How often and how long a run may be paused."""

    max_pauses_per_run: int = 0
    max_pause_duration: timedelta = 15 * MINUTE


@dataclass(kw_only=True)
class PausingState(JobState):
    """The state of a device whose runs may be paused."""

    limits: PauseLimits


class PausingJobDevice[StateT: PausingState](PlugJobDevice[StateT]):
    """Cuts the plug for a booked time in the middle of a run."""

    @property
    @override
    def pausable(self) -> Pausable:
        return self

    @property
    def longest_pause(self) -> timedelta:
        """What its owner allows."""
        return self.state.limits.max_pause_duration

    @property
    def may_pause(self) -> bool:
        """Whether its owner allows pauses, and it is known to resume."""
        resumes = self.state.resumption is Resumption.RESUMES
        return resumes and self.state.limits.max_pauses_per_run > 0

    @property
    def pauses(self) -> list[Pause]:
        """The pauses that are booked or under way, in order."""
        return list(self.state.job.pauses) if self.state.job else []

    def pause_power(
        self, now: datetime, start: datetime, end: datetime
    ) -> PausedPower | None:
        """Return what a pause would take off, or None if it cannot be booked."""
        try:
            job, pause = self._bookable(now, start, end, Reason.OUTSIDE_SCHEDULE)
        except RefusedError:
            return None
        profile, run = self.profile, self.state.detector.run
        position = self._worked_by(now, pause.start, job.pauses)
        worked = self._worked(now)
        runs = [e for e in self.state.programmes.runs if e.minutes * MINUTE > worked]
        # If part of the run was missed, its progress is not known.
        known = runs if run and run.whole else []
        firm = firm_kw(profile, known, position, position + (end - pause.start))
        expected = expected_kw(profile, position)
        if pause.start == now and job.phase is Phase.RUNNING:
            expected = max(self.power_kw or 0.0, 0.0)
        return PausedPower(expected, min(firm, expected))

    def book_pause(
        self, now: datetime, start: datetime, end: datetime, reason: Reason
    ) -> None:
        """Pause the run from a start until an end, or refuse and name the limit."""
        self.advance(now)
        job, pause = self._bookable(now, start, end, reason)
        job.pauses = sorted([*job.pauses, pause], key=lambda each: each.start)
        self._run_timers(now)

    def cancel_pause(
        self, now: datetime, reason: Reason, start: datetime | None = None
    ) -> None:
        """Drop or end the pauses for a reason, or only the one asked for a start."""
        self.advance(now)
        for pause in self.pauses:
            if pause.reason is reason and start in (None, pause.start, pause.asked_for):
                self._drop(now, pause)

    @property
    @override
    def status(self) -> Status:
        job = self.state.job
        owed = job and job.resuming and job.reason not in BY_A_PERSON
        return Status.INTERRUPTED if self._paused or owed else super().status

    @property
    @override
    def reason(self) -> Reason:
        return pause.reason if (pause := self._paused) else super().reason

    @property
    @override
    def offer_to_plan(self) -> Offer | None:
        # Don't move the start: a booked pause's power was promised for it.
        return None if self.pauses else super().offer_to_plan

    @property
    @override
    def expected(self) -> Schedule | None:
        run, job = super().expected, self.state.job
        if run is None or job is None:
            return run
        gaps = [Period(each.start, each.end) for each in job.pauses]
        if ran_from := job.ran_from:
            run = replace(run, start=ran_from)
            if job.held_at:
                until = gaps.pop(0).end if self._paused else job.since
                gaps.insert(0, Period(job.held_at, until))
            gaps[:0] = [each for each in job.holds if each.start >= ran_from]
        return with_gaps(run, gaps)

    @override
    def advance(self, now: datetime) -> None:
        job, pause = self.state.job, self._paused
        if job and pause and now < job.since - MINUTE:
            # The clock was set back, which must not make the pause longer.
            job.disturbed = True
            self._drop(now, pause)
        super().advance(now)

    @override
    def run_now(self, now: datetime) -> None:
        super().run_now(now)
        if (job := self.state.job) and job.pauses:
            self._give_way(now, job, Reason.RUN_NOW)

    @override
    def read_control(self, now: datetime, *, on: bool | None, by_person: bool) -> None:
        job = self.state.job
        if job and self._paused and on and by_person:
            self._give_way(now, job, Reason.STARTED_BY_HAND)
        super().read_control(now, on=on, by_person=by_person)
        if job and job.reason in BY_A_PERSON:
            job.pauses = []

    @override
    def lose_control(self, now: datetime, reason: Reason) -> None:
        super().lose_control(now, reason)
        job = self.state.job
        if job and self._paused:
            # It may have worked through the pause, while its clock stood still.
            job.unseen = job.disturbed = True
        for pause in self.pauses:
            self._drop(now, pause)

    @override
    def stop(self, now: datetime) -> None:
        """End a pause that is under way, or the plug might stay off."""
        job, pause = self.state.job, self._paused
        if job and pause:
            self._drop(now, pause)
            if job.awaits_power:
                # The plug's confirmation will not arrive before the shutdown.
                self._on_powered(now, job)

    @override
    def _reconsider(self, now: datetime, before: Limits) -> None:
        super()._reconsider(now, before)
        kept: list[Pause] = []
        for pause in self.pauses:
            if self._still_allowed(now, pause, kept):
                kept.append(pause)
            else:
                self._drop(now, pause)

    @override
    def _override(self, now: datetime, job: Job, reason: Reason) -> None:
        job.pauses = []
        super()._override(now, job, reason)

    @override
    def _ask_for_start(self, now: datetime, job: Job) -> None:
        job.pauses = []
        if job.ran_from:
            # Pressing Start restarts the programme, so don't learn from this run.
            job.disturbed = True
            if job.powered_at and self._drew_until:
                # If it drew power again, it may have finished and not forgotten.
                job.was_cut &= self._drew_until <= job.powered_at
        super()._ask_for_start(now, job)

    @override
    def _timers(self, job: Job) -> list[Timer]:
        timers = super()._timers(job)
        if job.pauses:
            timers.append((job.pauses[0].end, self._end_pause))
            # Pause only while it draws: a finished run would seem to have forgotten.
            if job.phase in _POWERED and (self._drawing or job.awaits_power):
                timers.append((job.pauses[0].start, self._begin_pause))
        return timers

    @property
    def _paused(self) -> Pause | None:
        job = self.state.job
        return job.pauses[0] if job and job.phase is Phase.PAUSED else None

    def _begin_pause(self, now: datetime, job: Job) -> None:
        pause = job.pauses[0]
        if not self._still_allowed(now, pause, []):
            self._drop(now, pause)
            return
        job.resuming |= not job.awaits_power
        if job.held_at:
            job.holds.append(Period(job.held_at, now))
        began = now if job.held_at else job.powered_at or job.started_at or job.since
        job.ran_from = job.ran_from or began
        job.enter(Phase.PAUSED, now)
        job.held_at, job.powered_at, job.was_cut = now, None, not self._control_on
        # The offer's latest start says nothing of a run that has begun.
        job.warned, job.unseen = True, False
        job.cut_kw, job.carried_on = None, False
        self._detector.pause(now)
        self._report(ActivityType.INTERRUPTED)

    def _end_pause(self, now: datetime, job: Job) -> None:
        self._drop(now, job.pauses[0])

    def _drop(self, now: datetime, pause: Pause) -> None:
        if (job := self.state.job) is None:
            return
        under_way = pause is self._paused
        job.pauses.remove(pause)
        if under_way:
            job.pauses_taken += 1
            self._let_go(now, job)

    def _give_way(self, now: datetime, job: Job, reason: Reason) -> None:
        """Drop the pauses, since a person has taken over the run."""
        under_way = self._paused
        job.reason, job.pauses = reason, []
        if under_way:
            job.enter(Phase.RELEASED, now)
        self._report(ActivityType.OVERRIDDEN)
        if under_way:
            self._let_go(now, job)

    def _bookable(
        self, now: datetime, start: datetime, end: datetime, reason: Reason
    ) -> tuple[Job, Pause]:
        pause = Pause(max(start, now), end, reason, start)
        return self._check(now, pause, self.pauses), pause

    def _still_allowed(
        self, now: datetime, pause: Pause, others: Sequence[Pause]
    ) -> bool:
        try:
            self._check(now, pause, others)
        except RefusedError:
            return False
        return True

    def _check(self, now: datetime, pause: Pause, others: Sequence[Pause]) -> Job:
        """Return the run that may have a pause beside some others, or refuse."""
        job, limits = self._pausable_job(), self.state.limits
        if job.pauses_taken + len(others) >= limits.max_pauses_per_run:
            raise RefusedError("pause_too_many", limit=limits.max_pauses_per_run)
        if pause.end - pause.start > limits.max_pause_duration:
            limit = limits.max_pause_duration / MINUTE
            raise RefusedError("pause_too_long", limit=limit)
        start, longest = max(pause.start, now), self.profile.longest
        waits_until = self.next_start or now
        if not waits_until <= start < pause.end or (
            self._worked_by(now, start, others) >= longest
        ):
            raise RefusedError("pause_outside_run")
        taken = [h for h in job.holds if job.ran_from and h.start >= job.ran_from]
        if any(
            each.start - RECOVERY < pause.end and start < each.end + RECOVERY
            for each in (*taken, *(Period(each.start, each.end) for each in others))
        ):
            raise RefusedError("pause_too_close", limit=RECOVERY / MINUTE)
        if not self.window.holds(start, pause.end):
            raise RefusedError("pause_outside_window")
        ends = waits_until + longest - self._worked(now)
        for each in (pause, *others):
            ends += each.end - max(each.start, now) + RECOVERY
        self._check_end(job, start, ends)
        return job

    def _check_end(self, job: Job, start: datetime, ends: datetime) -> None:
        terms = self._terms(job.started_at or job.since)
        if terms.finish_by and ends > terms.finish_by:
            raise RefusedError("pause_misses_finish", limit=terms.finish_by)
        quiet = terms.quiet_hours.periods(start, ends) if terms.quiet_hours else ()
        if any(each.start < ends for each in quiet):
            raise RefusedError("pause_in_quiet_hours")

    def _pausable_job(self) -> Job:
        self._require_control()
        job = self.state.job
        if not self.state.limits.max_pauses_per_run:
            raise RefusedError("pause_too_many", limit=0)
        if self.state.resumption is not Resumption.RESUMES:
            raise RefusedError("pause_may_forget")
        if job and job.reason in BY_A_PERSON:
            raise RefusedError("pause_overridden")
        if job is None or not (
            job.phase in (*_POWERED, Phase.PAUSED)
            or (job.phase is Phase.HELD and self.state.schedule)
        ):
            raise RefusedError("pause_outside_run")
        # A plug that is off may well report no power.
        unseen = self.power_kw is None and job.held_at is None
        if self._control_on is None or unseen:
            raise RefusedError("pause_unavailable")
        return job

    def _worked(self, now: datetime) -> timedelta:
        """Return how long the machine has been seen to work in this run."""
        detector, job = self.state.detector, self.state.job
        worked = timedelta(seconds=detector.run.meter.seconds if detector.run else 0)
        if job and job.phase is Phase.RUNNING and detector.at:
            worked += max(now - detector.at, timedelta())
        return worked

    def _worked_by(
        self, now: datetime, instant: datetime, pauses: Sequence[Pause]
    ) -> timedelta:
        """Return how long it will have worked by an instant outside its pauses."""
        worked = self._worked(now) + (instant - (self.next_start or now))
        for each in pauses:
            if each.end <= instant:
                worked -= each.end - max(each.start, now)
        return max(worked, timedelta())
