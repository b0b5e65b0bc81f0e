"""A charger's state machine: who decides, and the command that follows."""

from copy import copy
from dataclasses import replace
from datetime import datetime, timedelta
from math import floor
from typing import Final, Self, override

from ...control.effect import NO_POWER, Expectation
from ...model.daily import next_occurrence
from ...model.errors import RefusedError
from ...model.leeway import Harm, Leeway
from ...model.offer import OfferState
from ...model.schedule import Schedule, Source, energy_steps
from ...model.slices import HOUR, MINUTE, SLICE, next_boundary
from ...model.status import ActivityType, Reason, Status
from ...planning.needs import Allocation, Need, RunNeed
from ...planning.outlook import Outlook
from ..base import Limits
from ..steered import Decision
from .curve import NOTHING_KWH, Demand
from .meter import OFF, ON
from .split import OUT_OF_REACH, SplitCharging
from .state import Charge, ChargerLimits, Visit

_SOON: Final = MINUTE / 6


class Charger(SplitCharging):
    """Charges by a start or by a deadline, as `use_ready_by` says."""

    _planned: Charge = OFF
    """What it would do if it were not nudged."""
    _planned_because = Reason.READY
    _asked_for: tuple[Visit, Need] | None = None

    @property
    @override
    def adjustable(self) -> frozenset[str]:
        names, hardware = super().adjustable, self.hardware
        if not hardware.has_soc:
            names -= {"target_soc"}
        return names if hardware.discharge_kw else names - {"min_soc"}

    @property
    @override
    def expected(self) -> Schedule | None:
        state, visit, now = self.state, self._steered_visit, self.state.counted_until
        if visit and (schedule := state.schedule or state.plan):
            overruled = self._own_reason in (
                Reason.DEADLINE_NEAR,
                Reason.TARGET_OUT_OF_REACH,
            )
            if not overruled and not self.hands_off:
                return schedule
        if (visit := state.visit) is None or now is None:
            return None
        if visit.finished or visit.stalled_at or state.switched_off:
            return None
        energies = self.still_taken(visit).slices() or [
            self.flowing_kw * (SLICE / HOUR)
        ]
        return Schedule(self.next_start or now, energy_steps(energies), Source.DEVICE)

    @property
    def shortfall_kwh(self) -> float | None:
        """What will be missing at Ready by, if the target is out of reach."""
        visit, now = self.state.visit, self.state.counted_until
        if not visit or not now or self._own_reason is not Reason.TARGET_OUT_OF_REACH:
            return None
        demand = self.demand(visit)
        return demand.missing_kwh - demand.taken_in((visit.deadline - now) / HOUR)

    @property
    def _own_reason(self) -> Reason:
        """Its reason, were it not for a power limit."""
        limited = self.reason is Reason.POWER_LIMIT
        return self._planned_because if limited else self.reason

    def still_taken(self, visit: Visit) -> Demand:
        """Return what it will take. A person's charge goes on past the target."""
        demand = self.demand(visit)
        if not visit.override or self.share is None:
            return demand
        return demand.of_battery(
            demand.rated_kw, self.whole_kwh or 0.0, self.share, 1.0
        )

    @property
    def _steered_visit(self) -> Visit | None:
        """The charging session, unless it is over or a person has taken over."""
        visit = self.state.visit
        if visit is None or self.state.switched_off:
            return None
        return None if visit.finished or visit.override or visit.stalled_at else visit

    @property
    def _visit_to_plan(self) -> Visit | None:
        visit = self._steered_visit
        if visit is None or visit.released or visit.rejected_from or visit.review_at:
            return None
        return visit if self.planned_for and not self.state.schedule else None

    @override
    def barred(self, now: datetime) -> Reason | None:
        barred, state, visit = super().barred(now), self.state, self.state.visit
        exempt = state.pass_until or (visit and (visit.override or visit.review_at))
        return None if exempt and barred is Reason.OUTSIDE_WINDOW else barred

    @override
    def need(self, outlook: Outlook) -> Need | None:
        if (visit := self._visit_to_plan) is None:
            return None
        split = self.state.limits.use_ready_by
        need = (self._need_split if split else self._need_whole)(outlook, visit)
        self._asked_for = (visit, need) if need else None
        return need

    @override
    def follow(self, now: datetime, outlook: Outlook, allocation: Allocation) -> None:
        with self.taking(now) as at:
            visit, asked = self._visit_to_plan, self._asked_for
            if visit is None or asked is None or asked[0] is not visit:
                return
            if isinstance(asked[1], RunNeed):
                self._follow_whole(visit, outlook, allocation)
            else:
                self._follow_split(at, visit, outlook, allocation)

    @override
    def go_unplanned(self, now: datetime) -> None:
        with self.taking(now):
            if (visit := self._visit_to_plan) is None:
                return
            if self.state.limits.use_ready_by:
                self.state.plan, self._unplanned = None, True
            else:
                reason = self.hands_off or Reason.NO_PRICES
                self._release(visit, reason, OfferState.CANCELLED)

    @override
    def leeway(self, now: datetime) -> Leeway | None:
        if (visit := self.state.visit) is None or not self._may_move(now, visit):
            return None
        if self._is_urgent(now, visit):
            return self._urgent_leeway(visit)
        demand, planned = self.demand(visit), self._planned.power_kw
        split = self.state.limits.use_ready_by
        most = demand.power_kw if demand.missing_kwh > NOTHING_KWH else 0.0
        least = self.hardware.min_kw
        return Leeway(
            power_kw=self.flowing_kw,
            planned_kw=most if planned is None else min(planned, most),
            least_kw=min(planned or 0.0, 0.0),
            most_kw=max(planned or 0.0, 0.0)
            if split and self.state.schedule and planned is not None
            else most,
            harm=Harm.CHARGING,
            stepless_from_kw=least if least is not None and least < most else None,
        )

    def _may_move(self, now: datetime, visit: Visit) -> bool:
        if self.barred(now) or self.on is None or self.state.switched_off:
            return False
        if visit.finished or visit.stalled_at:
            return False
        if visit.override:
            return visit.override is Reason.RUN_NOW or self.window.is_open(now)
        return self.state.limits.use_ready_by or bool(visit.released)

    def _is_urgent(self, now: datetime, visit: Visit) -> bool:
        if visit.override:
            return True
        if not self.state.limits.use_ready_by:
            return now >= self._pause_until(visit)
        unknown = self.share is None and self.demand(visit).missing_kwh <= NOTHING_KWH
        return visit.hurrying or unknown

    def _urgent_leeway(self, visit: Visit) -> Leeway | None:
        if self._planned != ON:
            return None
        demand, hardware = self.still_taken(visit), self.hardware
        most = demand.power_kw if demand.missing_kwh > NOTHING_KWH else self.rated_kw
        if visit.override not in (None, Reason.RUN_NOW) and hardware.owners_kw:
            most = min(most, hardware.owners_kw)
        least = hardware.min_kw
        return Leeway(
            power_kw=self.flowing_kw,
            planned_kw=most,
            least_kw=0.0,
            most_kw=most,
            harm=Harm.CHARGING,
            stepless_from_kw=least if least is not None and least < most else None,
            urgent=True,
        )

    def _pause_until(self, visit: Visit) -> datetime:
        """Return when a paused charge has used up the delay that its limits allow."""
        latest = next_boundary(visit.asked_at) + self.state.limits.start_charging_in
        charged = visit.tally.seconds / 60 * MINUTE
        return latest + charged - (MINUTE if self._limit_kw is None else timedelta())

    def setting_kw(self, power_kw: float, demand: Demand) -> float:
        """Return the most that it draws in a planned step of a given mean power."""
        return self._as_planned(power_kw, demand).power_kw or self.rated_kw

    @property
    @override
    def moves_whole(self) -> bool:
        return not self.state.limits.use_ready_by

    @property
    @override
    def drawn_kw(self) -> float | None:
        return None if self.power_kw is None else self.flowing_kw

    @property
    @override
    def commanded_power(self) -> Expectation | None:
        command = self.command
        if not isinstance(command, Charge) or command.power_kw is None:
            return None
        # A car may take less than it is offered, and the mains may be above 230 V.
        most_kw = 1.25 * command.power_kw + 0.5
        return Expectation(most_kw=most_kw) if command.power_kw > 0 else NO_POWER

    @override
    def _stand_in(self) -> Self:
        other = super()._stand_in()
        other.state.visit = copy(self.state.visit)
        return other

    @override
    def _check(self, now: datetime, schedule: Schedule) -> Schedule:
        state = self.state
        if state.switched_off or (state.visit and state.visit.override):
            raise RefusedError("charge_overridden")
        if (visit := self._steered_visit) is None:
            raise RefusedError("nothing_to_charge")
        if state.limits.use_ready_by:
            schedule = self._terms(visit).checked(schedule)
        else:
            schedule = self._check_whole(now, visit, schedule)
        state.plan, visit.rejected_from, visit.hurrying = None, None, False
        visit.asked_at = now if state.limits.use_ready_by else visit.asked_at
        self._step_start = None
        if state.offer and state.offer.state is OfferState.REJECTED:
            self._mark_offer(OfferState.CANCELLED)
        return schedule

    @override
    def _update_offer(self, now: datetime) -> None:
        if self.state.limits.use_ready_by and (visit := self._steered_visit):
            self._offer_split(now, visit)

    @override
    def _reconsider(self, now: datetime, before: Limits) -> None:
        state, limits = self.state, self.state.limits
        with self.taking(now) as at:
            if self.hands_off:
                state.schedule = None
            if not self.planned_for:
                state.plan = None
            if state.visit and isinstance(before, ChargerLimits):
                self._revise(at, state.visit, before)
            if self.hands_off and limits.use_ready_by and self.state.offer:
                self._close_offer(OfferState.CANCELLED)

    def _revise(self, now: datetime, visit: Visit, before: ChargerLimits) -> None:
        state, limits = self.state, self.state.limits
        self._asked_for = None
        closed = not (self.hands_off or self.window.is_open(now))
        visit.awaits_other_end(now, before, closed=closed and self.command == OFF)
        switched = limits.use_ready_by != before.use_ready_by
        if limits.mode is not before.mode and visit.override:
            visit.override = None
            if self.moves_whole:
                visit.released = visit.released or Reason.ALREADY_RUNNING
        if switched or limits.ready_by != before.ready_by:
            visit.deadline = next_occurrence(now, limits.ready_by, self.zone)
            visit.warned = False
        if switched:
            self._close_offer(OfferState.CANCELLED)
            state.offer, visit.rejected_from, visit.asked_at = None, None, now
            under_way = self.drawing and not limits.use_ready_by
            visit.released = Reason.ALREADY_RUNNING if under_way else None
        elif not limits.use_ready_by:
            self._revise_whole(now, visit)
        elif state.offer and state.offer.state is OfferState.OFFERED:
            self._mark_offer(OfferState.CANCELLED)
        if limits.use_ready_by:
            visit.asked_at, visit.hurrying = now, False

    @override
    def _drop_what_is_over(self, now: datetime) -> None:
        state, scheduled = self.state, self.state.schedule
        if state.limits.use_ready_by:
            super()._drop_what_is_over(now)
            if state.visit and scheduled and not state.schedule:
                state.visit.asked_at = now
        if state.pass_until and state.pass_until <= now:
            state.pass_until = None

    @override
    def cancel_schedule(self, now: datetime) -> None:
        state = self.state
        if state.schedule is None:
            return
        if state.visit and state.limits.use_ready_by:
            state.visit.asked_at = now
        super().cancel_schedule(now)

    @override
    def _decide(self, now: datetime) -> Decision:
        self._follow_visit(now)
        visit = self.state.visit
        if visit and visit.review_at and now >= visit.review_at:
            self._revise(now, visit, self.state.limits)
        decision = self._wanted(now, visit) if visit else self._without_car()
        if barred := self.barred(now):
            status = Status.RUNNING if self.drawing else Status.IDLE
            decision = Decision(None, status, barred, decision.until)
        if visit is None:
            return decision
        self._note(visit, decision)
        due = [each for each in self._due(now, visit, decision) if each and each > now]
        return replace(decision, until=min(due, default=None))

    def _without_car(self) -> Decision:
        state = self.state
        if state.switched_off:
            return Decision(None, Status.OVERRIDDEN, Reason.SWITCHED_OFF)
        if state.pass_until:
            return Decision(ON, Status.OVERRIDDEN, Reason.RUN_NOW, state.pass_until)
        if self._senses_plug:
            return Decision(None, Status.IDLE, Reason.NOT_PLUGGED_IN)
        blind = self.power_kw is None
        return Decision(
            None, Status.IDLE, Reason.SENSOR_UNAVAILABLE if blind else Reason.READY
        )

    def _wanted(self, now: datetime, visit: Visit) -> Decision:
        if self.state.switched_off:
            return Decision(None, Status.OVERRIDDEN, Reason.SWITCHED_OFF)
        if visit.finished:
            return self._when_finished(now, visit)
        if visit.stalled_at:
            return Decision(None, Status.NEEDS_START, Reason.DID_NOT_START)
        if visit.waking_until and now < visit.waking_until:
            return replace(self._decision, command=OFF, until=visit.waking_until)
        decision = self._unnudged(now, visit)
        self._planned_because = decision.reason
        self._planned = decision.command if isinstance(decision.command, Charge) else ON
        decision = self._with_nudge(now, visit, decision)
        if self.on is None and decision.command not in (None, ON):
            return replace(decision, reason=Reason.CONTROL_UNAVAILABLE)
        return decision

    def _unnudged(self, now: datetime, visit: Visit) -> Decision:
        if visit.override:
            theirs = visit.override is not Reason.RUN_NOW
            return Decision(None if theirs else ON, Status.OVERRIDDEN, visit.override)
        self._note_rejection(now, visit)
        if self.state.limits.use_ready_by:
            return self._decide_split(now, visit)
        return self._decide_whole(now, visit)

    def _when_finished(self, now: datetime, visit: Visit) -> Decision:
        if not self._stops_at_target:
            return Decision(None, Status.IDLE, Reason.BATTERY_FULL)
        looking = not self._senses_plug and visit.look_at and now >= visit.look_at
        return Decision(None if looking else OFF, Status.IDLE, Reason.TARGET_REACHED)

    def _with_nudge(self, now: datetime, visit: Visit, decision: Decision) -> Decision:
        if (nudge := self.nudged) is None or (leeway := self.leeway(now)) is None:
            return decision
        if leeway.urgent and not nudge.for_fuse:
            return decision
        power, step = min(nudge.power_kw, leeway.most_kw), self.hardware.step_kw
        lowering = nudge.reason is Reason.POWER_LIMIT
        if power >= leeway.planned_kw if lowering else power <= leeway.planned_kw:
            return decision
        if power >= leeway.most_kw > 0 and not self.state.schedule:
            command = ON
        elif power >= (leeway.stepless_from_kw or leeway.most_kw) > 0:
            power = floor(power / step + 1e-6) * step
            command = Charge(round(max(power, leeway.stepless_from_kw or 0.0), 6))
        elif lowering and leeway.planned_kw > 0:
            command = OFF
        else:
            return decision
        until = decision.until
        if leeway.urgent:
            until = min(until or now + MINUTE, now + MINUTE)
            if self._held_too_long(now, visit):
                self._warn(visit)
        elif not self.state.limits.use_ready_by:
            until = max(self._pause_until(visit), now + _SOON)
        lowered = Status.INTERRUPTED if command == OFF else Status.RUNNING
        status = lowered if lowering else Status.BOOSTING
        return Decision(command, status, nudge.reason, until)

    def _held_too_long(self, now: datetime, visit: Visit) -> bool:
        """Return whether the fuse's limit has made it miss Ready by or its start."""
        if not self.state.limits.use_ready_by:
            return now > self._pause_until(visit) + OUT_OF_REACH
        demand = self.demand(visit)
        wanting = demand.missing_kwh > NOTHING_KWH
        return wanting and self._out_of_reach(now, visit, demand)

    def _note(self, visit: Visit, decision: Decision) -> None:
        if visit.finished:
            return
        if decision.command not in (None, ON) and not visit.moved:
            visit.moved = True
            if decision.command == OFF:
                self._news.insert(0, ActivityType.HELD)
        going = decision.status in (Status.RUNNING, Status.BOOSTING, Status.OVERRIDDEN)
        if going and self.drawing and not visit.started:
            visit.started = True
            self._news.append(ActivityType.STARTED)

    def _due(
        self, now: datetime, visit: Visit, decision: Decision
    ) -> list[datetime | None]:
        due = [decision.until, visit.look_at, visit.review_at, visit.deadline]
        if not self.drawing:
            due.append(self._quiet_until(visit))
            if decision.command != OFF and self._limit_kw == 0:
                due.append(now + _SOON)  # to begin the wait for its power
        elif self.share is not None and self.whole_kwh and not visit.finished:
            hours = self.demand(visit).missing_kwh / self.flowing_kw
            if hours:
                due.append(now + max(min(hours, 1) * HOUR, _SOON / 10))
        return due
