"""An appliance that takes runs declared as profiles, such as a wash and its drying."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import override

from ...model.daily import Period
from ...model.errors import RefusedError
from ...model.offer import Offer, OfferState
from ...model.schedule import Schedule, Source
from ...model.sequence import (
    Parts,
    allocated,
    back_to_back,
    length_of,
    waiting,
    with_starts,
)
from ...model.status import ActivityType, Mode, Reason
from ...model.validation import validated
from ...planning.needs import Allocation, Need
from ...planning.outlook import Outlook
from ..base import Limits
from ..job_need import MovableRun
from ..job_offer import JobTerms, closed_starts
from .job_state import WAITING, Job, Phase
from .sequence_need import PartChoices
from .sequence_run import PartsAppliance, reserve_of


class SequenceAppliance(PartsAppliance):
    """Offers a declared run, and takes the starts that its parts are given."""

    def declare(
        self,
        now: datetime,
        parts: Parts,
        latency: timedelta,
        finish_by: datetime | None = None,
    ) -> None:
        """Accept a run made of parts. It replaces a run that has not begun."""
        self.advance(now)
        job = self.state.job
        unbegun = job and job.phase in WAITING and all(x.waits for x in job.parts)
        job = self._requested(now, finish_by, replacing=bool(unbegun))
        job.parts, job.latency, job.unheld_at = parts, latency, now
        self._make_offer(now, job)
        self._bound(now, job)

    @override
    def need(self, outlook: Outlook) -> Need | None:
        if self.declared is None:
            return super().need(outlook)
        return choices.need if (choices := self._choices(outlook)) else None

    @override
    def movable_run(self, now: datetime) -> MovableRun | None:
        return None if self.declared else super().movable_run(now)

    @override
    def follow(self, now: datetime, outlook: Outlook, allocation: Allocation) -> None:
        if (job := self.declared) is None:
            super().follow(now, outlook, allocation)
            return
        choices, offer = self._choices(outlook), self.offer_to_plan
        if choices is None or offer is None or not allocation.options:
            return
        starts = choices.chosen(list(allocation.options))
        goes_now = job.phase is Phase.ASKING and not offer.allows_start(starts[0])
        if goes_now and len(starts) == 1:
            self._advise(now, None, Reason.NO_GAIN)
            return
        if goes_now:
            del starts[0]
            job.reason = Reason.NO_GAIN
            self._go_ahead(now, job)
        first, last = min(starts), max(starts)
        end = outlook.index(starts[last] + job.parts[last].duration)
        guessed = any(outlook.estimated[outlook.index(starts[first]) : end])
        job.reason = Reason.CHEAPEST_ESTIMATE if guessed else Reason.CHEAPEST_TIME
        schedule = Schedule(starts[first], source=Source.PLANNER)
        self._allocate(now, job, with_starts(job.parts, starts), schedule)

    @override
    def accept(
        self, now: datetime, schedule: Schedule, *, answering: bool = False
    ) -> Schedule:
        self.advance(now)
        if (job := self.declared) is None:
            return super().accept(now, schedule, answering=answering)
        self._require_control()
        if (offer := self.open_offer) is None:
            if job.phase in WAITING and self.state.offer:
                raise RefusedError("offer_closed", state=self.state.offer.state)
            raise RefusedError("already_running")
        self._require_rank(schedule.sender)
        starts: Mapping[int, datetime] = dict(schedule.parts)
        if not starts:
            if schedule.steps:
                validated(offer, schedule, now)
            starts = back_to_back(job.parts, schedule.start)
        parts = job.parts if self.has_outside_schedule else _unallocated(job.parts)
        parts = allocated(offer, parts, starts, now, schedule.sender)
        job.reason = Reason.OUTSIDE_SCHEDULE
        return self._allocate(now, job, parts, schedule)

    @override
    def reject(self, now: datetime) -> None:
        super().reject(now)
        if job := self.declared:
            job.parts = _unallocated(job.parts)
            self._place(now, job)
            self._run_timers(now)

    def revoke(self, now: datetime, sender: str) -> bool:
        """Drop the starts that one sender gave, and return whether there were any."""
        self.advance(now)
        job, offer = self.declared, self.open_offer
        if job is None or offer is None:
            return False
        given = [i for i in waiting(job.parts) if job.parts[i].sender == sender]
        job.parts = with_starts(job.parts, dict.fromkeys(given))
        self._place(now, job)
        if given and self.state.schedule is None:
            self._await_schedule(now, job, offer)
        self._run_timers(now)
        return bool(given)

    def _choices(self, outlook: Outlook) -> PartChoices | None:
        job, offer = self.state.job, self.offer_to_plan
        if job is None or offer is None:
            return None
        return PartChoices(outlook, offer, may_go_now=job.phase is Phase.ASKING)

    def _allocate(
        self, now: datetime, job: Job, parts: Parts, schedule: Schedule
    ) -> Schedule:
        before, job.parts = self.state.schedule, parts
        self.state.schedule = schedule
        self._place(now, job)
        schedule = self.state.schedule or schedule
        if job.phase is Phase.ASKING:
            self._hold(now, job)
            self._report(ActivityType.HELD)
        if schedule != before:
            self._report(ActivityType.SCHEDULED)
        self._run_timers(now)
        return schedule

    @override
    def _terms(self, now: datetime) -> JobTerms:
        if (job := self.declared) is None:
            return super()._terms(now)
        if not job.parts[0].waits and self.state.offer:
            # Keep the deadline it had, so that a daily one cannot become tomorrow's.
            now = self.state.offer.created_at
        return replace(super()._terms(now), latency=job.latency)

    def _bound(self, now: datetime, job: Job) -> None:
        """Bound each waiting part's start, so that the rest can keep the limits."""
        offer, terms, parts = self.state.offer, self._terms(now), list(job.parts)
        for index in waiting(job.parts) if offer else ():
            part, before = parts[index], parts[index - 1]
            if index and before.bounds:
                rest = length_of(parts[index:]) + reserve_of(job)
                first = before.bounds.start + before.duration
                last = before.bounds.end + before.duration + part.max_gap
                if terms.finish_by:
                    last = min(last, terms.finish_by - rest)
                closed = tuple(closed_starts(first, last, rest, terms.quiet_hours))
            elif offer:
                first, last = offer.earliest_start, offer.latest_start
                closed = offer.closed_starts
            parts[index] = replace(
                part, bounds=Period(first, last), closed_starts=closed
            )
        job.parts = tuple(parts)
        self._place(now, job)

    @override
    def _await_schedule(self, now: datetime, job: Job, offer: Offer) -> None:
        super()._await_schedule(now, job, offer)
        if job.parts:
            if self.state.limits.mode is Mode.EXTERNAL:
                due = max(now, offer.respond_by) + job.latency
                job.fallback_at = offer.start_from(due)
            job.parts = _unallocated(job.parts)
            self._bound(now, job)

    @override
    def _fit_schedule(
        self, now: datetime, job: Job, offer: Offer, schedule: Schedule
    ) -> None:
        if job.parts:
            self._bound(now, job)
        else:
            super()._fit_schedule(now, job, offer, schedule)

    @override
    def _reconsider(self, now: datetime, before: Limits) -> None:
        job, offer = self.declared, self.state.offer
        if job is None or job.parts[0].waits:
            super()._reconsider(now, before)
        elif offer and offer.is_open:
            if self.hands_off:
                self._release(now, job, self.hands_off, OfferState.CANCELLED)
            elif not (self.has_outside_schedule or self.offer_to_plan):
                self._await_schedule(now, job, offer)
        if job := self.declared:
            self._bound(now, job)
            self._run_timers(now)


def _unallocated(parts: Parts) -> Parts:
    return with_starts(parts, dict.fromkeys(waiting(parts)))
