"""Without Ready by: a charge that is moved as a whole, like an appliance's run."""

from datetime import datetime
from typing import Final, override

from ...model.errors import RefusedError
from ...model.offer import Offer, OfferState
from ...model.profile import Profile
from ...model.schedule import Schedule, Source
from ...model.slices import SLICE_HOURS, next_boundary
from ...model.status import ActivityType, Mode, Reason, Status
from ...model.validation import validated
from ...planning.needs import Allocation, Need
from ...planning.outlook import Outlook
from ..holding import PLANNER_PATIENCE, planned_start, revised_offer
from ..job_need import MovableRun, candidate_starts, run_need
from ..job_offer import JobTerms, job_offer
from ..steered import Decision
from .meter import OFF, ON
from .past import profile_of
from .state import Visit
from .visits import VisitedCharger

_OUTCOMES: Final = {
    Reason.REJECTED: OfferState.REJECTED,
    Reason.NO_RESPONSE: OfferState.EXPIRED,
}


class WholeCharging(VisitedCharger):
    """Holds a charge until its start, and then leaves it alone."""

    _plan_reason = Reason.CHEAPEST_TIME
    _asked: tuple[Offer, list[datetime]] | None = None

    def _profile(self, visit: Visit) -> Profile:
        if self.share is None and self.state.charges:
            return profile_of([each.whole_slices() for each in self.state.charges])
        return profile_of(
            [self.demand(visit).slices() or [self.rated_kw * SLICE_HOURS]]
        )

    def _whole_terms(self, now: datetime) -> JobTerms:
        delay = self.state.limits.start_charging_in
        return JobTerms(delay, delay, start_by=self.window.closes_at(now))

    def _release(self, visit: Visit, reason: Reason, outcome: OfferState) -> None:
        visit.released = reason
        if outcome is OfferState.RUNNING:
            self._mark_offer(outcome)
        else:
            self._close_offer(outcome)

    def _decide_whole(self, now: datetime, visit: Visit) -> Decision:
        if not visit.released and (waiting := self._wait(now, visit)):
            return waiting
        return Decision(ON, Status.RUNNING, visit.released or Reason.NORMAL_OPERATION)

    def _wait(self, now: datetime, visit: Visit) -> Decision | None:
        """Return how it waits for its start, or release it."""
        state, barred = self.state, self.barred(now)
        if state.offer is None and barred in (None, Reason.OBSERVING):
            key, terms = self._next_offer_id(now), self._whole_terms(now)
            profile = self._profile(visit)
            state.offer = job_offer(key, self.id, visit.asked_at, profile, terms)
        if (offer := state.offer) is None:
            visit.released = barred or Reason.NO_ROOM
            return None
        start, reason = self._whole_start(visit, offer)
        unanswered = reason is Reason.NO_RESPONSE
        asking = unanswered and self.planned_for and not visit.moved
        start = min(
            visit.asked_at + PLANNER_PATIENCE if asking else start, offer.latest_start
        )
        if now >= start:
            self._release(visit, reason, _OUTCOMES.get(reason, OfferState.RUNNING))
            return None
        if asking:
            # Nothing is cut until the planner says that waiting is worth it.
            return Decision(None, Status.WAITING, Reason.PLANNING, start)
        # A charge released because Home Assistant stops is held again afterwards.
        if barred and not self._stopped:
            self._release(visit, barred, OfferState.CANCELLED)
            return None
        if unanswered:
            reason = Reason.PLANNING if self.planned_for else Reason.AWAITING_SCHEDULE
        status = Status.WAITING if unanswered else Status.SCHEDULED
        return Decision(OFF, status, reason, start, start)

    def _whole_start(self, visit: Visit, offer: Offer) -> tuple[datetime, Reason]:
        if schedule := self.state.schedule:
            return schedule.start, visit.reason_for(schedule)
        if visit.rejected_from:
            return visit.rejected_from, Reason.REJECTED
        if plan := self.state.plan:
            return plan.start, self._plan_reason
        return offer.latest_start, Reason.NO_RESPONSE

    def _check_whole(self, now: datetime, visit: Visit, schedule: Schedule) -> Schedule:
        if visit.released or self.state.offer is None:
            raise RefusedError("already_running")
        schedule = validated(self.state.offer, schedule, now)
        visit.asked_start = None
        return schedule

    def _revise_whole(self, now: datetime, visit: Visit) -> None:
        """Bring a waiting charge's offer in line with changed limits."""
        state = self.state
        if visit.review_at or visit.released or (offer := state.offer) is None:
            return
        terms = self._whole_terms(now)
        if (revised := revised_offer(now, offer, self._profile(visit), terms)) is None:
            self._release(visit, Reason.LIMITS_CHANGED, OfferState.CANCELLED)
            return
        state.offer = revised
        if offer.state is OfferState.ASSIGNED and not (state.schedule or state.plan):
            self._mark_offer(OfferState.OFFERED)
        if state.plan and state.plan.start > revised.latest_start:
            state.plan = None
        if state.schedule:
            state.schedule = visit.fitted(now, revised, state.schedule)

    def _incumbent_start(self, now: datetime, visit: Visit) -> datetime | None:
        plan = self.state.plan
        return plan.start if plan else None if visit.moved else now

    @override
    def movable_run(self, now: datetime) -> MovableRun | None:
        visit, offer = self.state.visit, self.state.offer
        if visit is None or offer is None or self.state.limits.use_ready_by:
            return None
        high_kwh = self._profile(visit).high_kwh
        return MovableRun(offer, high_kwh, self._incumbent_start(now, visit))

    def _need_whole(self, outlook: Outlook, visit: Visit) -> Need | None:
        offer = self.state.offer
        if offer is None or not offer.is_open:
            return None
        incumbent = self._incumbent_start(outlook.now, visit)
        starts = candidate_starts(outlook.now, offer, incumbent)
        self._asked = offer, starts
        return run_need(outlook, offer, starts, incumbent)

    def _follow_whole(
        self, visit: Visit, outlook: Outlook, allocation: Allocation
    ) -> None:
        state = self.state
        if self._asked is None or self._asked[0] != state.offer:
            return
        offer, starts = self._asked
        start, reason = planned_start(offer, starts, outlook, allocation)
        if start is None:
            self._release(visit, self.hands_off or reason, OfferState.CANCELLED)
        elif state.limits.mode is Mode.OBSERVE:
            visit.would_start = start
            self._release(visit, Reason.OBSERVING, OfferState.CANCELLED)
        else:
            self._plan_reason = reason
            if state.plan is None or state.plan.start != start:
                state.plan = Schedule(start, offer.baseline.steps, Source.PLANNER)
                self._mark_offer(OfferState.ASSIGNED)
                self._news.append(ActivityType.SCHEDULED)

    def _note_rejection(self, now: datetime, visit: Visit) -> None:
        offer = self.state.offer
        if offer and offer.state is OfferState.REJECTED and not visit.rejected_from:
            visit.rejected_from = next_boundary(now)
            self.state.schedule = self.state.plan = None
