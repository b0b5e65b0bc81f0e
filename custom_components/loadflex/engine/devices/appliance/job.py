"""A device whose run is offered, scheduled and released as a whole."""

from abc import abstractmethod
from dataclasses import replace
from datetime import datetime
from typing import override

from ...model.errors import RefusedError
from ...model.offer import Offer, OfferState
from ...model.schedule import Schedule, Source
from ...model.slices import next_boundary
from ...model.status import Activity, ActivityType, Mode, Reason
from ...model.validation import validated
from ...planning.needs import Allocation, Need
from ...planning.outlook import Outlook
from ..base import Limits
from ..holding import PLANNER_PATIENCE, planned_start, revised_offer
from ..job_need import MovableRun, candidate_starts, run_need
from ..job_offer import JobTerms, job_offer
from .job_run import LATE, RunDevice, Timer
from .job_state import WAITING, Job, JobState, Phase


class JobDevice[StateT: JobState](RunDevice[StateT]):
    """Offers a waiting run, and takes the answers of the planner and of others."""

    @abstractmethod
    def _terms(self, now: datetime) -> JobTerms:
        """Return how far a run that is waiting now may be moved."""

    @abstractmethod
    def _hold(self, now: datetime, job: Job) -> None:
        """Keep the run from going on."""

    @abstractmethod
    def _go_ahead(self, now: datetime, job: Job) -> None:
        """Release a run that was never held."""

    @property
    def offer_to_plan(self) -> Offer | None:
        """The offer that the built-in planner should answer."""
        offer = self.state.offer
        if self.state.limits.mode is Mode.EXTERNAL or self.has_outside_schedule:
            return None
        return offer if offer and offer.is_open else None

    @override
    def need(self, outlook: Outlook) -> Need | None:
        if (offer := self.offer_to_plan) is None:
            return None
        incumbent = self._incumbent_start(outlook.now)
        starts = candidate_starts(outlook.now, offer, incumbent)
        return run_need(outlook, offer, starts, incumbent)

    @override
    def movable_run(self, now: datetime) -> MovableRun | None:
        if (offer := self.offer_to_plan) is None:
            return None
        return MovableRun(offer, self.profile.high_kwh, self._incumbent_start(now))

    @override
    def follow(self, now: datetime, outlook: Outlook, allocation: Allocation) -> None:
        if (offer := self.offer_to_plan) is None:
            return
        starts = candidate_starts(
            outlook.now, offer, self._incumbent_start(outlook.now)
        )
        self._advise(now, *planned_start(offer, starts, outlook, allocation))

    @override
    def go_unplanned(self, now: datetime) -> None:
        self._advise(now, None, Reason.NO_PRICES)

    def _incumbent_start(self, now: datetime) -> datetime | None:
        """Return the start that a new plan has to beat, if there is one."""
        if self.state.schedule:
            return self.state.schedule.start
        # A run that is not held yet can simply carry on now.
        job = self.state.job
        return now if job and job.phase is Phase.ASKING else None

    def _advise(self, now: datetime, start: datetime | None, reason: Reason) -> None:
        """Take the planner's answer: a start, or None for at once."""
        job, offer = self.state.job, self.offer_to_plan
        if job is None or offer is None:
            return
        if self.hands_off:
            job.would_start = start
            self._release(now, job, self.hands_off, OfferState.CANCELLED)
        elif start is None:
            self._release(now, job, reason, OfferState.CANCELLED)
        else:
            schedule = validated(offer, Schedule(start, source=Source.PLANNER), now)
            self._assign(now, job, schedule, reason)

    @override
    def accept(
        self, now: datetime, schedule: Schedule, *, answering: bool = False
    ) -> Schedule:
        self.advance(now)
        self._require_control()
        job, offer = self.state.job, self.state.offer
        if job is None:
            raise RefusedError("no_open_offer")
        if offer is None or job.phase not in WAITING:
            raise RefusedError("already_running")
        self._require_rank(schedule.sender)
        schedule = validated(offer, schedule, now)
        job.asked_start = None
        self._assign(now, job, schedule, Reason.OUTSIDE_SCHEDULE)
        return schedule

    @override
    def reject(self, now: datetime) -> None:
        self.advance(now)
        job, offer = self.state.job, self.open_offer
        if job is None or offer is None:
            raise RefusedError("no_open_offer")
        self._require_rank()
        if job.phase is Phase.ASKING:
            self._release(now, job, Reason.REJECTED, OfferState.REJECTED)
            return
        self.state.schedule = None
        self._mark_offer(OfferState.REJECTED)
        job.reason = Reason.REJECTED
        job.fallback_at = offer.start_from(next_boundary(now))

    @override
    def cancel_schedule(self, now: datetime) -> None:
        self.advance(now)
        job, offer = self.state.job, self.open_offer
        if job and offer and self.has_outside_schedule:
            self._await_schedule(now, job, offer)
            self._run_timers(now)

    @override
    def run_now(self, now: datetime) -> None:
        self.advance(now)
        job = self.state.job
        if job and job.phase in WAITING:
            self._override(now, job, Reason.RUN_NOW)

    @override
    def lose_control(self, now: datetime, reason: Reason) -> None:
        job = self.state.job
        if job and job.phase in WAITING:
            # It may have kept running during the hold, so its length is not known.
            job.unseen = job.disturbed = True
            self._release(now, job, reason, OfferState.CANCELLED)

    def _obstacle(self, now: datetime) -> Reason | None:
        """Return why a run that is wanted now gets no offer."""
        if self.hands_off not in (None, Reason.OBSERVING):
            return self.hands_off
        return None if self.window.is_open(now) else Reason.OUTSIDE_WINDOW

    def _make_offer(self, now: datetime, job: Job) -> None:
        obstacle = self._obstacle(now)
        if obstacle is None:
            self.state.offer = job_offer(
                self._next_offer_id(now), self.id, now, self.profile, self._terms(now)
            )
        if (offer := self.state.offer) is None:
            job.reason = obstacle or Reason.NO_ROOM
            self._go_ahead(now, job)
        elif self.state.limits.mode is Mode.EXTERNAL:
            self._await_schedule(now, job, offer)
            self._hold(now, job)
            self._report(ActivityType.HELD)

    def _await_schedule(self, now: datetime, job: Job, offer: Offer) -> None:
        self.state.schedule = None
        self._mark_offer(OfferState.OFFERED)
        if self.state.limits.mode is Mode.EXTERNAL:
            job.reason = Reason.AWAITING_SCHEDULE
            job.fallback_at = offer.start_from(max(now, offer.respond_by))
        else:
            job.reason, job.fallback_at = Reason.PLANNING, offer.latest_start

    def _assign(
        self, now: datetime, job: Job, schedule: Schedule, reason: Reason
    ) -> None:
        job.reason = reason
        if schedule == self.state.schedule:
            return
        self.state.schedule = schedule
        self._mark_offer(OfferState.ASSIGNED)
        if job.phase is Phase.ASKING:
            self._hold(now, job)
            self._report(ActivityType.HELD)
        self._report(ActivityType.SCHEDULED)
        self._run_timers(now)

    def _override(self, now: datetime, job: Job, reason: Reason) -> None:
        offer = self.state.offer
        self.activities.append(
            Activity(ActivityType.OVERRIDDEN, reason, offer.id if offer else None)
        )
        self._release(now, job, reason, OfferState.CANCELLED)

    def _release(
        self, now: datetime, job: Job, reason: Reason, outcome: OfferState
    ) -> None:
        job.reason = reason
        self._mark_offer(outcome)
        if outcome is not OfferState.RUNNING:
            self.state.schedule = None
        if job.phase is Phase.ASKING:
            self._go_ahead(now, job)
        else:
            self._let_go(now, job)

    @override
    def _reconsider(self, now: datetime, before: Limits) -> None:
        job, offer = self.state.job, self.state.offer
        if job is None or offer is None or job.phase not in WAITING:
            return
        if before.mode is not self.state.limits.mode:
            # The new scheduler gets the whole time to answer.
            job.asked_from = next_boundary(now)
        obstacle = self.hands_off or self._obstacle(now)
        closed = obstacle is Reason.OUTSIDE_WINDOW and job.phase is not Phase.ASKING
        if job.awaits_other_end(now, before, closed=closed):
            return
        revised = None if obstacle else self._revised(now, job, offer)
        if revised is None:
            reason = obstacle or Reason.LIMITS_CHANGED
            self._release(now, job, reason, OfferState.CANCELLED)
            return
        self.state.offer, schedule = revised, self.state.schedule
        allowed = schedule is not None and revised.allows_start(schedule.start)
        if offer.state is OfferState.REJECTED:
            job.fallback_at = revised.start_from(next_boundary(now))
        elif schedule and self.has_outside_schedule:
            if not allowed or job.asked_start:
                self._fit_schedule(now, job, revised, schedule)
        elif not allowed or self.state.limits.mode is Mode.EXTERNAL:
            self._await_schedule(now, job, revised)
        self._run_timers(now)

    def _fit_schedule(
        self, now: datetime, job: Job, offer: Offer, schedule: Schedule
    ) -> None:
        schedule = job.fitted(now, offer, schedule)
        self._assign(now, job, schedule, job.reason_for(schedule))

    def _revised(self, now: datetime, job: Job, offer: Offer) -> Offer | None:
        terms = self._terms(now)
        if (made := revised_offer(now, offer, self.profile, terms)) is None:
            return None
        asked_from = max(made.earliest_start, job.asked_from or made.earliest_start)
        due = made.start_until(asked_from + terms.notification)
        return replace(made, respond_by=due)

    @override
    def _timers(self, job: Job) -> list[Timer]:
        timers = super()._timers(job)
        if job.phase is Phase.ASKING:
            timers.append((job.since + PLANNER_PATIENCE, self._stop_asking))
        elif start := self.next_start:
            timers.append((start, self._start_as_due))
        if job.review_at and job.phase in WAITING:
            timers.append((job.review_at, self._review))
        return timers

    def _review(self, now: datetime, job: Job) -> None:
        job.review_at = None
        self._reconsider(now, self.state.limits)

    @override
    def _stop_waiting(self, now: datetime, job: Job) -> None:
        self._release(now, job, Reason.CONTROL_LOST, OfferState.CANCELLED)

    def _stop_asking(self, now: datetime, job: Job) -> None:
        self._release(now, job, Reason.NO_RESPONSE, OfferState.EXPIRED)

    def _start_as_due(self, now: datetime, job: Job) -> None:
        offer, schedule, due = self.state.offer, self.state.schedule, self.next_start
        if offer and due and now - due > LATE and (closed := offer.closed_period(now)):
            # The start was missed, and by now the run would touch the quiet hours.
            job.fallback_at = closed.end
            self.state.schedule = schedule and replace(schedule, start=closed.end)
        elif schedule:
            self._release(now, job, job.reason, OfferState.RUNNING)
        elif job.reason is Reason.REJECTED:
            self._release(now, job, Reason.REJECTED, OfferState.REJECTED)
        else:
            self._release(now, job, Reason.NO_RESPONSE, OfferState.EXPIRED)
