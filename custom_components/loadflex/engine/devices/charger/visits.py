"""Detects when a car arrives, is full, sleeps or leaves, and manual overrides."""

from datetime import datetime
from typing import Final, override

from ...model.daily import next_occurrence
from ...model.offer import OfferState
from ...model.slices import HOUR, MINUTE, SLICE
from ...model.status import ActivityType, Reason
from ..appliance.plug_job import LAST_SAFE_CUT
from .curve import FULL, NOTHING_KWH
from .meter import MeteredCharger
from .past import KEPT, QUIET
from .savings import shifts_of
from .state import Visit

WAKE_UPS: Final = 3
WAKE_UP_PAUSE: Final = MINUTE / 2
LOOK_EVERY: Final = 2 * HOUR

_OWN_START: Final = MINUTE
"""A switch-on this soon after plug-in is the wallbox's own, not a person's."""
_FIRST_POLL: Final = 11 * MINUTE
"""A car's cloud may show its power only every ten minutes."""
_READING_KEEPS: Final = HOUR
_DRIVEN: Final = 0.03
_NEARLY: Final = 0.02
_WORTH_RESUMING: Final = 0.009


class VisitedCharger(MeteredCharger):
    """Keeps the charging session up to date."""

    _senses_plug = False
    _was_quiet = False
    _control_seen = False
    _drew = False
    """Whether it has drawn power since it was last switched on."""
    _quiet_since: datetime | None = None
    _plugged_at: datetime | None = None
    _away_since: datetime | None = None

    def read_soc(self, now: datetime, share: float | None) -> None:
        """Take the state of charge, or None if it is not known."""
        with self.taking(now) as at:
            state, before = self.state, self.state.gauge.reading
            giving = state.visit and state.visit.discharged_kwh
            state.gauge.read(at, share)
            driven = share is not None and share <= (before or 0.0) - _DRIVEN
            blind = self._limit_kw == 0 and not self._senses_plug
            if driven and blind and state.limits.use_ready_by and not giving:
                # Assume that it has left. If it has not, its power will show that.
                self._leave()

    def read_plug(self, now: datetime, *, plugged_in: bool | None) -> None:
        """Take whether a car is plugged in, or None if that is not known."""
        with self.taking(now) as at:
            state, self._senses_plug = self.state, plugged_in is not None
            if plugged_in is None:
                return
            arrived = plugged_in and state.plugged_in is False
            state.plugged_in = plugged_in
            if arrived:
                state.switched_off, self._plugged_at = False, at
            if not plugged_in:
                self._leave()
            elif state.visit is None:
                self._arrive(at, fresh=arrived)

    def read_control(
        self, now: datetime, *, on: bool | None, by_person: bool, claimed: bool
    ) -> None:
        """Take what the control shows, and whether LoadFlex has changed it."""
        with self.taking(now) as at:
            state, was_on, self.on = self.state, self.on, on
            if on is None:
                return
            first, self._control_seen = not self._control_seen, True
            if not on:
                if by_person or (first and not claimed):
                    state.switched_off, self._plugged_at = True, None
                    self._close_offer(OfferState.CANCELLED)
                return
            state.switched_off = False
            if first and not claimed and state.visit:
                self._let_charge_on(at, state.visit)
            own_start = self._plugged_at and at - self._plugged_at < _OWN_START
            if by_person and state.visit and not own_start:
                reason = Reason.CHANGED_BY_HAND if was_on else Reason.STARTED_BY_HAND
                self._override(at, state.visit, reason)

    @override
    def run_now(self, now: datetime) -> None:
        with self.taking(now) as at:
            if self.hands_off:
                return
            state = self.state
            state.switched_off, state.resting_until = False, None
            if state.visit:
                self._override(at, state.visit, Reason.RUN_NOW)
            else:
                state.pass_until = at + SLICE

    @override
    def restart(self, away_since: datetime) -> None:
        super().restart(away_since)
        self._away_since = away_since
        self.state.gauge.start_over()
        if self.state.visit:
            self.state.visit.whole = False

    def _let_charge_on(self, now: datetime, visit: Visit) -> None:
        """Don't hold a charge that began while Home Assistant was not running."""
        waits = not (self.state.limits.use_ready_by or visit.released)
        if waits and now - (self._away_since or now) > LAST_SAFE_CUT:
            visit.released = Reason.ALREADY_RUNNING
            self._close_offer(OfferState.CANCELLED)

    def _override(self, now: datetime, visit: Visit, reason: Reason) -> None:
        if visit.finished:
            visit = self._arrive(now, fresh=True)
        visit.override, visit.stalled_at, visit.wake_ups = reason, None, 0
        self._quiet_since = None
        self._close_offer(OfferState.CANCELLED)

    def _arrive(self, now: datetime, *, fresh: bool) -> Visit:
        state, gauge = self.state, self.state.gauge
        if state.visit is None:
            gauge.start_over()
            if gauge.lost_at and now - gauge.lost_at > _READING_KEEPS:
                gauge.reading = None  # it has been driven since
        deadline = next_occurrence(now, state.limits.ready_by, self.zone)
        visit = Visit(since=now, deadline=deadline, asked_at=now, whole=fresh)
        if not fresh and not state.limits.use_ready_by:
            visit.released = Reason.ALREADY_RUNNING
        if state.pass_until and now < state.pass_until:
            visit.override = Reason.RUN_NOW
        self._close_offer(OfferState.CANCELLED)
        state.visit, state.offer, state.pass_until = visit, None, None
        self._quiet_since, self._drew = None, False
        return visit

    def _leave(self) -> None:
        if (visit := self.state.visit) and not visit.finished:
            self._finish(visit, complete=False)
        self.state.visit = None

    def _finish(self, visit: Visit, *, complete: bool) -> None:
        state = self.state
        visit.finished, visit.override, visit.stalled_at = True, None, None
        visit.left_short = self._below_target
        state.steady_kw = visit.steady_kw or state.steady_kw
        usable = visit.whole and visit.tally.is_charge and not visit.discharged_kwh
        if complete and usable:
            state.charges = [*state.charges, visit.tally][-KEPT:]
        if visit.moved and visit.slice_kwh:
            self.shifts.append(shifts_of(visit))
        if visit.started:
            self._news.append(ActivityType.FINISHED)
        self._close_offer(OfferState.DONE if visit.started else OfferState.CANCELLED)

    def _close_offer(self, outcome: OfferState) -> None:
        """End the offer, and with it what anyone has scheduled."""
        state = self.state
        if state.offer and (
            state.offer.is_open or state.offer.state is OfferState.RUNNING
        ):
            self._mark_offer(outcome)
        state.schedule = state.plan = None

    @property
    def _below_target(self) -> float:
        share = self.share
        target = min(self.state.limits.target_soc, FULL)
        return 0.0 if share is None else max(target - share, 0.0)

    @property
    def _stops_at_target(self) -> bool:
        """Whether it must be kept off. A full battery stops by itself."""
        return (
            self.share is not None
            and self.state.limits.target_soc < FULL
            and self._below_target <= _WORTH_RESUMING
        )

    def _follow_visit(self, now: datetime) -> None:
        """Begin, finish or end the visit, as the readings and the clock say."""
        state, drawing = self.state, self.drawing
        if state.visit is None and drawing and not self._senses_plug:
            self._arrive(now, fresh=self._was_quiet)
        self._was_quiet = self.power_kw is not None and not drawing
        if (visit := state.visit) is None:
            return
        self._watch_power(now, visit)
        if visit.finished:
            self._after_finish(now, visit)
        elif self._has_enough(now, visit):
            self._finish(visit, complete=True)
        elif visit.stalled_at:
            if not self._senses_plug and now >= visit.stalled_at + LOOK_EVERY:
                self._leave()
        elif (due := self._quiet_until(visit)) and now >= due:
            self._went_quiet(now, visit)

    def _quiet_until(self, visit: Visit) -> datetime | None:
        """Return when drawing nothing means that it is full, gone or asleep."""
        just_started = visit.moved and not (
            self._drew or visit.wake_ups or visit.finished
        )
        return self._quiet_since and self._quiet_since + (
            _FIRST_POLL if just_started else QUIET
        )

    def _watch_power(self, now: datetime, visit: Visit) -> None:
        limit = self._limit_kw
        allowed = self.on is not False and (limit is None or limit > 0)
        if self.drawing:
            self._quiet_since, self._drew, visit.stalled_at = None, allowed, None
        elif allowed and self.power_kw is not None:
            self._quiet_since = self._quiet_since or now
        else:
            self._quiet_since, self._drew = None, self._drew and allowed

    def _has_enough(self, now: datetime, visit: Visit) -> bool:
        if self.share is None or visit.override:
            return False
        if self._can_discharge and now < visit.deadline:
            return False
        return self.demand(visit).missing_kwh <= NOTHING_KWH

    def _went_quiet(self, now: datetime, visit: Visit) -> None:
        """Tell a car that is full or gone from one that sleeps."""
        wants_more = self._below_target > _NEARLY
        if self._drew:
            asleep = wants_more and self._senses_plug
        else:
            asleep = wants_more or (self.share is None and visit.moved)
        if not asleep:
            self._finish(visit, complete=self._drew)
            self._after_finish(now, visit)
        elif visit.wake_ups < WAKE_UPS and not self.barred(now):
            visit.wake_ups += 1
            visit.waking_until = now + WAKE_UP_PAUSE
        else:
            visit.stalled_at = now
            self._close_offer(OfferState.CANCELLED)
            if not self.hands_off:
                self._news += [ActivityType.NEEDS_START, ActivityType.DEADLINE_AT_RISK]

    def _after_finish(self, now: datetime, visit: Visit) -> None:
        wants_more = self._below_target > visit.left_short + _WORTH_RESUMING
        gone = self._quiet_since and now >= self._quiet_since + QUIET
        if self._senses_plug:
            if wants_more:
                self._arrive(now, fresh=True).whole = False
        elif wants_more or gone:
            self._leave()
        elif visit.look_at is None:
            waits = self.state.limits.use_ready_by
            visit.look_at = max(now + LOOK_EVERY, visit.deadline if waits else now)
        elif now >= visit.look_at and self.drawing:
            visit.look_at = now + LOOK_EVERY
