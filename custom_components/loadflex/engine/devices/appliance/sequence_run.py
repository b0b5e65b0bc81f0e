"""Starts the parts of a declared run one by one, and sees each of them end."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, Final, override

from ...learning.run import Run
from ...model.agenda import Appointment, Doing
from ...model.daily import Period
from ...model.offer import OfferPart, OfferState
from ...model.profile import Profile
from ...model.schedule import Schedule
from ...model.sequence import placed, profile_of, schedule_of, showing, waiting
from ...model.slices import EPOCH, MINUTE
from ...model.status import ActivityType, Mode, Reason
from ...money.savings import shifts_of_run
from .device import RemoteAppliance
from .job_run import LATE, STANDBY_KW, Timer
from .job_state import WAITING, Job, Phase

# How long it must be quiet: a drum rests between turns, and ignores a start then.
SETTLE: Final = 2 * MINUTE
SETTLE_UNSEEN: Final = 5 * MINUTE
# A start switch has to go off before it can go on again.
REARM: Final = timedelta(seconds=10)
OVERRUN_STEP: Final = 5 * MINUTE


class PartsAppliance(RemoteAppliance):
    """Follows a declared run's parts. `SequenceAppliance` adds the scheduling."""

    _now = EPOCH

    @property
    def declared(self) -> Job | None:
        """The run, if it was declared with its parts."""
        job = self.state.job
        return job if job and job.parts else None

    @property
    @override
    def profile(self) -> Profile:
        if (job := self.declared) is None:
            return super().profile
        if part := job.running_part:
            return profile_of([part])
        return profile_of([each for each in job.parts if each.waits], reserve_of(job))

    @property
    @override
    def next_start(self) -> datetime | None:
        job = self.declared
        if job is None or job.phase is Phase.ASKING:
            return super().next_start
        if job.phase not in (Phase.HELD, Phase.RELEASED, Phase.RUNNING):
            return None
        return next((each.start for each in job.parts if each.waits), None)

    @property
    @override
    def expected(self) -> Schedule | None:
        return schedule_of(self._to_come) if self.declared else super().expected

    @override
    def agenda(self) -> list[Appointment]:
        if self.declared is None:
            return super().agenda()
        return [
            Appointment(each.start, each.end, Doing.RUNS, self.explanation)
            for each in self._to_come
            if each.start and each.end
        ]

    @property
    def _to_come(self) -> list[OfferPart]:
        job = self.state.job
        if job is None or job.phase is Phase.NEEDS_START:
            return []
        return [each for each in job.parts if each.state is not OfferState.DONE]

    @override
    def read_power(self, now: datetime, power_kw: float | None) -> None:
        if job := self.declared:
            works = (power_kw or 0.0) > self.state.detector.idle_kw + STANDBY_KW
            job.quiet_since = None if works else job.quiet_since or now
        super().read_power(now, power_kw)

    @override
    def run_now(self, now: datetime) -> None:
        self.advance(now)
        job = self.declared
        if job and job.phase is Phase.NEEDS_START:
            self._require_control()
            job.enter(Phase.RELEASED, now)
            job.reason, job.powered_at = Reason.RUN_NOW, None
        if job and job.phase not in WAITING and waiting(job.parts):
            self._override(now, job, Reason.RUN_NOW)
        super().run_now(now)

    @override
    def _mind_clock(self, now: datetime) -> None:
        self._now = now
        super()._mind_clock(now)

    def _place(self, now: datetime, job: Job) -> None:
        """Work out the waiting parts' starts, and update the offer and the schedule."""
        offer, schedule = self.state.offer, self.state.schedule
        between = job.phase is Phase.HELD and not job.parts[0].waits
        floor = (max(now, job.since + REARM) if between else now) + job.latency
        is_open = offer is not None and offer.is_open
        at_once = not is_open or (job.phase is Phase.ASKING and schedule is None)
        job.parts = placed(job.parts, floor, job.fallback_at, at_once=at_once)
        if offer is None:
            return
        self.state.offer = showing(replace(offer, latency=job.latency), job.parts)
        if not is_open:
            return
        rest = {index: job.parts[index] for index in waiting(job.parts)}
        starts = tuple((i, x.start) for i, x in rest.items() if x.allocated and x.start)
        if schedule and starts and (run := schedule_of(rest.values())):
            self.state.schedule = replace(
                schedule, start=run.start, steps=run.steps, parts=starts
            )
        else:
            self.state.schedule = None
        self._mark_offer(
            OfferState.ASSIGNED if self.state.schedule else OfferState.OFFERED
        )

    def _change_running(self, now: datetime, job: Job, **changes: Any) -> None:  # noqa: ANN401
        job.parts = tuple(
            replace(each, **changes) if each is job.running_part else each
            for each in job.parts
        )
        self._place(now, job)

    def _begins_at(self, now: datetime, job: Job, start: datetime) -> None:
        part = job.running_part
        if part and (part.start is None or abs(start - part.start) >= MINUTE):
            self._change_running(now, job, start=start, end=start + part.duration)

    @override
    def _release(
        self, now: datetime, job: Job, reason: Reason, outcome: OfferState
    ) -> None:
        if job.running_part is None:
            super()._release(now, job, reason, outcome)
            return
        job.reason, self.state.schedule = reason, None
        self._mark_offer(outcome)
        self._place(now, job)

    @override
    def _let_go(self, now: datetime, job: Job) -> None:
        if indexes := waiting(job.parts):
            parts = list(job.parts)
            parts[indexes[0]] = replace(parts[indexes[0]], state=OfferState.RUNNING)
            job.parts = tuple(parts)
            self._begins_at(now, job, now + job.latency)
            self._place(now, job)
        super()._let_go(now, job)

    @override
    def _on_powered(self, now: datetime, job: Job) -> None:
        self._begins_at(now, job, now + job.latency)
        super()._on_powered(now, job)

    @override
    def _on_resume(self, now: datetime, job: Job) -> None:
        if job.phase is Phase.NEEDS_START:
            self._begins_at(now, job, now)
        super()._on_resume(now, job)

    @override
    def _finish(self, run: Run | None) -> None:
        job, now = self.declared, self._now
        if job is None:
            super()._finish(run)
            return
        if job.running_part is None:
            return
        end = min(run.end, now) if run else now
        if run and job.unheld_at and job.powered_at:
            held = Period(job.unheld_at, job.powered_at)
            if job.holds and held.start < held.end:
                start = job.unheld_at + job.latency
                shifts = shifts_of_run(start, run.minute_kwh, [held])
                self.shifts.append(shifts)
            job.unheld_at += end - run.start + SETTLE + REARM + job.latency
        goes_on = bool(waiting(job.parts)) and not self.hands_off
        if goes_on:
            self._hold(now, job)
            job.powered_at, job.unseen = None, False
        self._change_running(now, job, end=end, state=OfferState.DONE)
        if not goes_on:
            # A declared run says nothing of the machine's usual programme.
            super()._finish(None)
        elif self.open_offer and self.state.schedule is None:
            external = self.state.limits.mode is Mode.EXTERNAL
            job.reason = Reason.AWAITING_SCHEDULE if external else Reason.PLANNING

    @override
    def _next_timer(self) -> Timer | None:
        job = self.declared
        if job and job.phase is Phase.RUNNING:
            return self._end_timer(job)
        return super()._next_timer()

    @override
    def _timers(self, job: Job) -> list[Timer]:
        timers = super()._timers(job)
        if not job.parts:
            return timers
        timers = [each for each in timers if each[1] != self._start_as_due]
        if job.phase is Phase.HELD and (start := self.next_start):
            timers.append((start - job.latency, self._start_part))
        return timers

    @override
    def _silence_timer(self, job: Job, powered_at: datetime) -> Timer:
        due, action = super()._silence_timer(job, powered_at + job.latency)
        if action == self._write_off and waiting(job.parts):
            due += SETTLE_UNSEEN
        return due, action

    def _end_timer(self, job: Job) -> Timer | None:
        """Return when to look at the running part's end, if another part follows."""
        part, following = job.running_part, self.next_start
        if not (part and part.start and part.end and following):
            return None
        if (end := job.quiet_since) is None:
            return part.end + SETTLE, self._run_over
        declared_end = part.start + part.duration
        known_at = max(declared_end, end + SETTLE)
        if self.power_kw is None:
            end = max(declared_end, end)
            known_at = end + SETTLE_UNSEEN
        if end != part.end:
            return known_at, lambda now, job: self._change_running(now, job, end=end)
        # Until the next part is due, the machine may still turn out to be soaking.
        return max(known_at, following - job.latency - REARM), self._close_part

    def _run_over(self, now: datetime, job: Job) -> None:
        self._change_running(now, job, end=now + OVERRUN_STEP)
        finish_by, end = self._terms(now).finish_by, job.parts[-1].end
        if finish_by and end and end > finish_by and not job.warned:
            job.warned = True
            self._report(ActivityType.DEADLINE_AT_RISK)

    def _close_part(self, now: datetime, _job: Job) -> None:
        """End a part that the detector would join to the next."""
        run = self.state.detector.run
        self._now = now
        self._detector.abandon(now)
        self._finish(run.closed() if run else None)

    def _start_part(self, now: datetime, job: Job) -> None:
        indexes, offer = waiting(job.parts), self.open_offer
        part = job.parts[indexes[0]]
        if offer and part.start and part.bounds and now - part.start > LATE:
            closed = offer.closed_period(now)
            if closed and closed.end <= part.bounds.end:
                # The start was missed, and by now it would touch the quiet hours.
                self._place(closed.end - job.latency, job)
                return
        if offer and self.state.schedule is None:
            job.reason = Reason.NO_RESPONSE
        if offer and len(indexes) == 1:
            self._mark_offer(
                OfferState.RUNNING if part.allocated else OfferState.EXPIRED
            )
        self._let_go(now, job)


def reserve_of(job: Job) -> timedelta:
    """Return the time that it takes to get from each part to the next."""
    return (len(job.parts) - 1) * (SETTLE + REARM + job.latency)
