"""With Ready by: a charge that is split and modulated, and done in time."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby
from math import ceil
from typing import Final

from ...model.offer import OfferState
from ...model.schedule import Schedule, Source, Step
from ...model.slices import HOUR, MINUTE, SLICE, slice_start
from ...model.status import ActivityType, Reason, Status
from ...planning.needs import Allocation, ChargeNeed, Need, StoreNeed
from ...planning.outlook import Outlook
from ..holding import PLANNER_PATIENCE
from ..steered import Decision
from .curve import EFFICIENCY, FULL, NOTHING_KWH, Demand
from .meter import OFF, ON
from .savings import WEAR
from .state import Charge, Visit
from .terms import ChargeTerms
from .whole import WholeCharging

_RESERVE_SHARE: Final = 0.08
_ROUNDING: Final = 2 * MINUTE
"""Tolerance: a schedule may be this late, and a shorter break is skipped."""
OUT_OF_REACH: Final = 5 * MINUTE
_NEARLY_FULL_POWER: Final = 0.97
_TAPERED_MEAN: Final = 0.75
"""In the taper, a slice's mean is down to this share of the power at its start."""


def reserve(demand: Demand) -> timedelta:
    """Return the time kept free before the deadline, for a car that is slower."""
    return max(SLICE, demand.duration * _RESERVE_SHARE)


def first_charging(schedule: Schedule | None, now: datetime) -> datetime | None:
    """Return when a schedule next begins to charge."""
    steps = schedule.timed_steps() if schedule else ()
    return next((at for at, step in steps if at > now and step.power_kw > 0), None)


class SplitCharging(WholeCharging):
    """Follows steps of power for as long as the deadline allows."""

    _unplanned = False
    _step_start: datetime | None = None

    def _terms(self, visit: Visit) -> ChargeTerms:
        return ChargeTerms(
            demand=self.demand(visit),
            deadline=visit.deadline,
            window=self.window,
            max_kw=self.hardware.max_kw or self.rated_kw,
            has_target=self.share is not None,
            discharge_kw=self.hardware.discharge_kw if self._can_discharge else 0.0,
            spare_kwh=self._spare_kwh,
        )

    def _last_start(self, visit: Visit, demand: Demand) -> datetime:
        """Return when it must charge at full power, whatever anyone has planned."""
        last = visit.deadline - demand.duration
        if self.state.schedule:
            return last + _ROUNDING
        return last if self.planned_for else last - reserve(demand)

    def _decide_split(self, now: datetime, visit: Visit) -> Decision:
        demand = self.demand(visit)
        if demand.missing_kwh <= NOTHING_KWH and self.share is None:
            # It has had its usual energy, with no state of charge known. Let it run.
            return Decision(ON, Status.RUNNING, Reason.NORMAL_OPERATION)
        last = self._last_start(visit, demand)
        visit.hurrying = now >= (last - SLICE if visit.hurrying else last)
        wanted = self._as_scheduled(now, visit, demand)
        if demand.missing_kwh <= NOTHING_KWH:
            # At its target it may still discharge until Ready by, but not charge.
            if wanted.status is Status.RUNNING and wanted.command != ON:
                return wanted
            status, start = Status.IDLE, wanted.next_start
            return Decision(OFF, status, Reason.TARGET_REACHED, wanted.until, start)
        return self._kept_in_time(now, visit, demand, wanted, last)

    def _kept_in_time(
        self,
        now: datetime,
        visit: Visit,
        demand: Demand,
        wanted: Decision,
        last: datetime,
    ) -> Decision:
        if not visit.hurrying:
            # While it charges, the last start keeps moving, so limit the wake-ups.
            soonest = now + MINUTE / 2 if self.drawing else now
            return replace(wanted, until=min(wanted.until or last, max(last, soonest)))
        if self._out_of_reach(now, visit, demand):
            self._warn(visit)
            return Decision(ON, Status.RUNNING, Reason.TARGET_OUT_OF_REACH)
        if wanted.command == ON:
            return wanted
        unanswered = wanted.reason is Reason.AWAITING_SCHEDULE
        reason = Reason.NO_RESPONSE if unanswered else Reason.DEADLINE_NEAR
        return Decision(ON, Status.RUNNING, reason)

    def _out_of_reach(self, now: datetime, visit: Visit, demand: Demand) -> bool:
        late = now + demand.duration - visit.deadline
        return late > OUT_OF_REACH and self.knows_demand

    def _warn(self, visit: Visit) -> None:
        if not visit.warned:
            visit.warned = True
            self._news.append(ActivityType.DEADLINE_AT_RISK)

    def _as_scheduled(self, now: datetime, visit: Visit, demand: Demand) -> Decision:  # noqa: PLR0911
        state = self.state
        if schedule := state.schedule:
            return self._by_steps(now, schedule, demand, Reason.OUTSIDE_SCHEDULE)
        if start := visit.rejected_from:
            if now < start and self._limit_kw == 0:
                return Decision(OFF, Status.SCHEDULED, Reason.REJECTED, start, start)
            return Decision(ON, Status.RUNNING, Reason.REJECTED)
        if not self.planned_for:
            last = self._last_start(visit, demand).replace(second=0, microsecond=0)
            return Decision(OFF, Status.WAITING, Reason.AWAITING_SCHEDULE, None, last)
        if state.plan:
            return self._by_steps(now, state.plan, demand, self._plan_reason)
        if not self._unplanned and now < (until := visit.asked_at + PLANNER_PATIENCE):
            held = OFF if self._limit_kw == 0 else None
            return Decision(held, Status.WAITING, Reason.PLANNING, until)
        reason = Reason.NO_PRICES if self._unplanned else Reason.DEADLINE_NEAR
        return Decision(ON, Status.RUNNING, reason)

    def _by_steps(
        self, now: datetime, schedule: Schedule, demand: Demand, reason: Reason
    ) -> Decision:
        command, until = OFF, schedule.start
        if found := schedule.step_at(now):
            start, step = found
            until = start + step.duration
            if step.power_kw < 0:
                command = self._discharge(now, step.power_kw)
                until = min(until, now + MINUTE)
            elif step.power_kw > 0 and demand.missing_kwh > NOTHING_KWH:
                if schedule.source is Source.PLANNER:
                    command = self._as_planned(step.power_kw, demand)
                else:
                    command, until = self._metered(now, start, step)
        if command != OFF:
            return Decision(command, Status.RUNNING, reason, until)
        return Decision(
            OFF, Status.SCHEDULED, reason, until, first_charging(schedule, now)
        )

    def _as_planned(self, power_kw: float, demand: Demand) -> Charge:
        if demand.taper_kwh and power_kw >= demand.power_kw * _TAPERED_MEAN:
            return ON
        step = self.hardware.step_kw
        return self._settable(ceil(power_kw / step - 1e-6) * step)

    def _settable(self, power_kw: float) -> Charge:
        least = self.hardware.min_kw
        if least is None or max(power_kw, least) >= self.rated_kw * _NEARLY_FULL_POWER:
            return ON
        return Charge(round(max(power_kw, least), 6))

    def _metered(
        self, now: datetime, start: datetime, step: Step
    ) -> tuple[Charge, datetime]:
        """Return how to give a step its energy: at its power, or for part of it."""
        if start != self._step_start:
            self._step_start, self._step_kwh = start, 0.0
        end, size = start + step.duration, self.hardware.step_kw
        command = self._settable(round(step.power_kw / size) * size)
        power = command.power_kw or self.rated_kw
        if step.power_kw >= min(power * _NEARLY_FULL_POWER, power - size / 2):
            return command, end
        left = ((step.energy_kwh or 0.0) - self._step_kwh) / power * HOUR
        if self._limit_kw == 0:
            return (command, min(now + left, end)) if left > MINUTE / 2 else (OFF, end)
        if now + left >= end - _ROUNDING:
            return command, end
        return (command, now + left) if left > MINUTE / 6 else (OFF, end)

    def _discharge(self, now: datetime, power_kw: float) -> Charge:
        """Return a discharge, if there is charge and time to spare for it."""
        visit, hardware = self.state.visit, self.hardware
        power = min(-power_kw, hardware.discharge_kw)
        # Hysteresis: starting needs more spare energy and time than continuing.
        ahead = (1 if (self._limit_kw or 0.0) < 0 else 3) * MINUTE
        energy = power * (ahead / HOUR)
        if visit is None or self._spare_kwh < energy or power < (hardware.min_kw or 0):
            return OFF
        after = self.demand(visit).after(-energy / EFFICIENCY**2)
        in_time = now + ahead + after.duration < visit.deadline
        return Charge(-power) if in_time else OFF

    def _offer_split(self, now: datetime, visit: Visit) -> None:
        state, offer = self.state, self.state.offer
        if state.schedule:
            begun = now >= state.schedule.start
            outcome = OfferState.RUNNING if begun else OfferState.ASSIGNED
            if offer and offer.is_open and offer.state is not outcome:
                self._mark_offer(outcome)
            return
        if offer and offer.state is OfferState.OFFERED:
            if now < offer.respond_by and not visit.hurrying:
                return
            self._mark_offer(OfferState.EXPIRED)
        elif offer and offer.state in (OfferState.RUNNING, OfferState.ASSIGNED):
            self._mark_offer(OfferState.DONE)
        if visit.hurrying or visit.rejected_from or self.barred(now):
            return
        terms = self._terms(visit)
        if terms.demand.missing_kwh > NOTHING_KWH and (
            made := terms.offer("", self.id, now)
        ):
            state.offer = replace(made, id=self._next_offer_id(now))

    def _need_split(self, outlook: Outlook, visit: Visit) -> Need | None:
        demand, limits = self.demand(visit), self.state.limits
        end = outlook.index(visit.deadline - reserve(demand))
        steered = outlook.open_slices(self.window)
        if self._spare_kwh and all(steered[:end]):
            stored = (self.whole_kwh or 0.0) * EFFICIENCY
            target = min(limits.target_soc, FULL) * stored
            return StoreNeed(
                stored_kwh=(self.share or 0.0) * stored,
                min_kwh=min(limits.min_soc * stored, target),
                max_kwh=target,
                charge_kw=demand.rated_kw,
                discharge_kw=self.hardware.discharge_kw,
                efficiency=EFFICIENCY,
                wear=WEAR,
                grid_export=False,
                end=end,
                final_kwh=target,
            )
        return ChargeNeed(
            min_kw=min(self.hardware.min_kw or demand.rated_kw, demand.rated_kw),
            max_kw=demand.rated_kw,
            energy_kwh=demand.missing_kwh,
            end=end,
            taper_kwh=demand.taper_kwh,
            headroom_kwh=demand.headroom_kwh,
            forced=None if all(steered) else [not each for each in steered],
        )

    def _follow_split(
        self, now: datetime, visit: Visit, outlook: Outlook, allocation: Allocation
    ) -> None:
        demand, before = self.demand(visit), self.state.plan
        end = outlook.index(visit.deadline - reserve(demand))
        least = demand.rated_kw / 1000
        powers = [each if abs(each) > least else 0.0 for each in allocation.power_kw]
        found = before.step_at(now) if before else None
        if found and found[1].power_kw > 0 and not powers[0] and not self.hands_off:
            # Keep charging in this slice, unless all the later ones are cheaper.
            later = zip(powers[:end], outlook.buy, strict=False)
            if any(power > 0 and price >= outlook.buy[0] for power, price in later):
                powers[0] = found[1].power_kw
        steps, index = [], 0
        for power, same in groupby(powers[:end], lambda each: round(each, 6)):
            first, index = index, index + len(list(same))
            duration = outlook.edges[index] - outlook.edges[first]
            steps.append(Step(duration, power * (duration / HOUR)))
        plan = Schedule(outlook.now, tuple(steps), Source.PLANNER)
        self.state.plan, self._unplanned = plan if steps else None, False
        guess = any(
            power and estimated
            for power, estimated in zip(powers, outlook.estimated, strict=False)
        )
        self._plan_reason = Reason.CHEAPEST_ESTIMATE if guess else Reason.CHEAPEST_TIME
        if self.hands_off:
            at_once = slice_start(now) if powers[0] > 0 else None
            visit.would_start = (
                visit.would_start or at_once or first_charging(plan, now)
            )
        elif steps and before is None:
            self._news.append(ActivityType.SCHEDULED)
