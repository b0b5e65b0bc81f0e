"""A thermostatic device's readings, offers, schedules and plans."""

from dataclasses import replace
from datetime import datetime
from typing import Final, override

from ...model.agenda import Appointment
from ...model.daily import Period
from ...model.errors import Celsius, RefusedError
from ...model.leeway import Harm, Leeway
from ...model.offer import OfferState
from ...model.schedule import Schedule, Source, energy_steps
from ...model.slices import (
    DAY,
    SLICE,
    SLICE_HOURS,
    next_boundary,
    slice_start,
    slices_in,
)
from ...model.status import Reason, Status
from ...model.validation import ENERGY_TOLERANCE_KWH
from ...model.weather import Weather
from ...planning.needs import Allocation, Need
from ...planning.outlook import Outlook
from . import plans
from .band import Band
from .interruptions import InterruptionLog, check_interruptions, is_off, off_periods
from .learner import Learner
from .offers import interruption_offer, state_by_clock
from .rebound import with_interruptions
from .rules import Aim, ThermostaticRules
from .savings import is_complete, shifts_of

_ROUNDING: Final = 0.05
"""The tolerance for rounding, when a temperature was converted from another unit."""


class Thermostatic(ThermostaticRules):
    """Is interrupted, or preheats and coasts once its thermal model is trusted."""

    _forecast: Schedule | None = None

    def read_temperature(
        self, now: datetime, temperature: float | None, reported_at: datetime
    ) -> None:
        """Take a temperature, or None if it is not known."""
        with self.taking(now):
            readings = self.learner.readings
            readings.temperature = temperature
            readings.temperature_until = reported_at + self.traits.expiry
            self.state.measured |= temperature is not None

    def read_surroundings(
        self, now: datetime, weather: Weather, neighbours: float | None
    ) -> None:
        """Take the weather, and the mean temperature of the rooms next to it."""
        with self.taking(now):
            readings = self.learner.readings
            readings.outdoor, readings.sun = weather.outdoor, weather.sun
            readings.neighbours = neighbours

    @override
    def read_power(self, now: datetime, power_kw: float | None) -> None:
        with self.taking(now):
            self.power_kw = self.learner.readings.power_kw = power_kw

    def adopt_history(self, now: datetime, past: Learner) -> None:
        """Continue from what was learned from the recorder's history."""
        with self.taking(now):
            past.readings = self.learner.readings
            self.learner, self.state.learned = past, past.learned

    @override
    def run_now(self, now: datetime) -> None:
        with self.taking(now) as now:  # noqa: PLR1704
            self._pause(now, run_now=True)

    @property
    @override
    def drawn_kw(self) -> float | None:
        return self.learner.power_kw

    @property
    def next_change(self) -> datetime | None:
        """When the plan next interrupts or steers it."""
        plan, now = self.state.plan, self.state.counted_until
        for start, step in plan.timed_steps() if plan and now else ():
            steers = is_off(step) or step.temperature is not None
            if steers and now and start > now:
                return start
        return None

    @override
    def _count(self, since: datetime, until: datetime) -> None:
        state = self.state
        calm = bool(self.owner_on and state.calm_since) and not state.unbooked
        tally = self.learner.count(since, until, push=self._push, calm=calm)
        if tally and (tally.steered or state.unbooked):
            state.unbooked.append(self.learner.steered_slice(tally, self.band))
            if is_complete(state.unbooked, store := self.learner.store):
                self.shifts.append(shifts_of(state.unbooked, store))
                state.unbooked = []

    @override
    def _update_offer(self, now: datetime) -> None:
        state = self.state
        if offer := state.offer:
            fate = state_by_clock(offer, now, scheduled=state.schedule is not None)
            if fate is OfferState.OFFERED and self._offerable(now) != len(offer.slices):
                # Withdraw an offer that it can no longer keep, and don't count it.
                fate = OfferState.CANCELLED
                state.offered = InterruptionLog(
                    day=state.offered.day, count=state.offered.count - 1
                )
            if fate is not offer.state:
                self._mark_offer(fate)
        due = self._offer_due()
        if due is None or now < due:
            return
        start = next_boundary(now)
        if state.offered.obstacle(start, state.limits, self.zone):
            return
        if slices := self._offerable(now):
            state.offer = interruption_offer(
                self._next_offer_id(now), self.id, now, slices, self.learner.usual_kw
            )
            state.offered = state.offered.begun(start, self.zone).over(
                start + slices * SLICE
            )

    def _offerable(self, now: datetime) -> int:
        """Return for how many slices from the next it could be interrupted."""
        state, start = self.state, next_boundary(now)
        if (
            self.barred(now)
            or self._cannot_steer(now, start)
            or not state.calm_since
            or state.schedule
            or state.spent
            or state.interruptions.obstacle(start, state.limits, self.zone)
        ):
            return 0
        length = state.limits.max_interruption_duration
        if closes := self.window.closes_at(now):
            length = min(length, closes - start)
        return max(length // SLICE, 0)

    def _cannot_steer(self, now: datetime, start: datetime) -> RefusedError | None:
        """Return what stands in the way of any steering from an instant."""
        if self.owner_on is None:
            return RefusedError("thermostat_unavailable")
        if not self.owner_on:
            return RefusedError("thermostat_off")
        if (until := self.state.paused_until) and max(start, now) < until:
            return RefusedError("thermostat_paused", until=until)
        if self._blind(now):
            return RefusedError("temperature_unknown")
        if self.state.hot_cycle.started:
            return RefusedError("hot_cycle_running")
        return None

    @override
    def _answer(self, now: datetime, schedule: Schedule) -> Schedule:
        offer = self.state.offer
        if offer is None or all(step.temperature is None for step in schedule.steps):
            return super()._answer(now, schedule)
        # The offer bounds the time, and the band bounds the temperatures.
        super()._answer(now, replace(schedule, steps=()))
        if (count := slices_in(schedule.duration)) != len(offer.slices):
            raise RefusedError("wrong_length", given=count, expected=len(offer.slices))
        return schedule

    @override
    def _check(self, now: datetime, schedule: Schedule) -> Schedule:
        if not schedule.steps:
            if (offer := self.open_offer) is None:
                raise RefusedError("no_open_offer")
            schedule = replace(schedule, steps=offer.baseline.steps)
        periods = off_periods(schedule)
        steering = list(periods)
        for number, (start, step) in enumerate(schedule.timed_steps(), 1):
            if step.temperature is not None:
                self._check_temperature(number, step.temperature)
                steering.append(Period(start, start + step.duration))
            elif (step.energy_kwh or 0.0) < -ENERGY_TOLERANCE_KWH:
                raise RefusedError("thermostatic_negative_energy", number=number)
        for period in steering:
            if refusal := self._cannot_steer(now, period.start):
                raise refusal
            self._check_window(max(period.start, now), period.end)
        self._check_switching(now, periods)
        if periods and self._answers_offer(schedule):
            periods = [Period(periods[0].start, periods[-1].end)]
        state = self.state
        check_interruptions(periods, state.interruptions, state.limits, self.zone, now)
        # Drop the plan, which might use interruptions that this schedule needs.
        state.plan = self._forecast = None
        return schedule

    def _answers_offer(self, schedule: Schedule) -> bool:
        offer = self.open_offer
        return (
            offer is not None
            and offer.allows_start(schedule.start)
            and schedule.end <= offer.baseline.end
        )

    def _check_switching(self, now: datetime, periods: list[Period]) -> None:
        """Refuse interruptions that the hardware cannot take."""

    def _check_window(self, start: datetime, end: datetime) -> None:
        window = self.window
        if not window.holds(start, end):
            raise RefusedError(
                "thermostatic_outside_window",
                start=start,
                opens=f"{window.start:%H:%M}",
                closes=f"{window.end:%H:%M}",
            )

    def _check_temperature(self, number: int, temperature: float) -> None:
        if (band := self.band) is None:
            raise RefusedError("energy_only")
        if abs(band.clip(temperature) - temperature) > _ROUNDING:
            raise RefusedError(
                "temperature_outside_band",
                number=number,
                temperature=Celsius(temperature),
                min=Celsius(band.low),
                max=Celsius(band.high),
            )

    @override
    def need(self, outlook: Outlook) -> Need | None:
        state, now = self.state, outlook.now
        if not self.planned_for or not self.owner_on or self._blind(now):
            self.go_unplanned(now)
            return None
        state.hot_cycle.place(outlook, self.window)
        taken = [Period(now - SLICE, state.paused_until or now)]
        if state.schedule:
            taken.append(Period(state.schedule.start, state.schedule.end))
        free = [
            inside and not is_taken
            for inside, is_taken in zip(
                outlook.open_slices(self.window),
                plans.overlaps(outlook, taken),
                strict=True,
            )
        ]
        if self._is_store(now) and (band := self._plannable_band):
            if not any(plans.dear_slices(outlook)):
                self.go_unplanned(now)
                return None
            return plans.thermal_need(
                outlook, self.learner, band, free, self.traits.swing
            )
        fixed = [*off_periods(state.schedule), *self._under_way(now)]
        free[0] &= not state.spent
        return plans.interruption_need(
            outlook,
            state.limits,
            self.zone,
            log=state.interruptions,
            fixed=fixed,
            free=free,
            expected_kw=self._power_with(outlook.edges, fixed),
            full_kw=self.learner.working_kw,
        )

    @property
    def _plannable_band(self) -> Band | None:
        band = self.band
        if band is None or self.can_boost:
            return band
        if band.cools:
            return replace(band, low=band.usual)
        return replace(band, high=band.usual)

    def _under_way(self, now: datetime) -> list[Period]:
        """Return the rest of an interruption that no outside schedule asked for."""
        ends, outside = self._interruption_ends(now), self.state.schedule
        if ends is None or (outside and outside.step_at(now)):
            return []
        return [Period(now, ends)]

    def _power_with(self, edges: list[datetime], periods: list[Period]) -> list[float]:
        usual_kw = [self.learner.usual_kw(edge) for edge in edges[:-1]]
        return with_interruptions(edges, usual_kw, self.learner.working_kw, periods)

    @override
    def follow(self, now: datetime, outlook: Outlook, allocation: Allocation) -> None:
        with self.taking(now) as now:  # noqa: PLR1704
            if not self.planned_for:
                return
            self._forecast = outlook.schedule(allocation.power_kw)
            if allocation.off is not None:
                # An interruption under way runs its course, whatever is planned after.
                planned = off_periods(self.state.plan)
                kept = plans.overlaps(
                    outlook,
                    [each for each in planned if each.start <= now < each.end]
                    if self.state.interruptions.running
                    else [],
                )
                off = [a or b for a, b in zip(allocation.off, kept, strict=True)]
                self.state.plan = plans.interruption_plan(outlook, off)
                # The planner assumes one fixed rebound, so work out the real one.
                periods = [
                    *off_periods(plans.interruption_plan(outlook, allocation.off)),
                    *off_periods(self.state.schedule),
                    *self._under_way(now),
                ]
                powers = self._power_with(outlook.edges, periods)
                self._forecast = outlook.schedule(powers)
            elif band := self._plannable_band:
                self.state.plan = plans.thermal_plan(
                    outlook,
                    allocation,
                    band,
                    self.learner.working_kw,
                    self.traits.swing,
                )

    @override
    def go_unplanned(self, now: datetime) -> None:
        with self.taking(now):
            self.state.plan = self._forecast = self._planned = None

    @property
    @override
    def expected(self) -> Schedule | None:
        now = self.state.counted_until
        if now is None or self.owner_on is False:
            return None
        if self._forecast and self.state.plan:
            # The forecast begins within a slice. Report that slice as a whole one.
            powers = [step.power_kw for step in self._forecast.steps]
            origin = slice_start(self._forecast.start)
        else:
            origin = slice_start(now)
            edges = [origin + index * SLICE for index in range(2 * DAY // SLICE + 1)]
            powers = self._power_with(edges, off_periods(self.state.schedule))
        steps = energy_steps(power * SLICE_HOURS for power in powers)
        return Schedule(origin, steps, Source.DEVICE)

    @override
    def agenda(self) -> list[Appointment]:
        schedule = self.state.schedule
        planned = plans.appointments(self.state.plan, self.band)
        if schedule:
            planned = [
                each
                for each in planned
                if each.end <= schedule.start or each.start >= schedule.end
            ]
        both = planned + plans.appointments(schedule, self.band)
        return self._explained(sorted(both, key=lambda each: each.start))

    @override
    def leeway(self, now: datetime) -> Leeway | None:
        if self.barred(now) or self._cannot_steer(now, now):
            return None
        learner, band = self.learner, self.band
        held_back, drawn_kw = self.status is Status.INTERRUPTED, learner.power_kw
        if drawn_kw is None:
            drawn_kw = 0.0 if held_back else learner.usual_kw(now)
        planned_kw = drawn_kw
        if self.reason in (Reason.POWER_LIMIT, Reason.SOLAR_SURPLUS):
            resting = self._scheduled(now).interrupt
            planned_kw = 0.0 if resting else learner.usual_kw(now)
        shed = self._guarded(now, self._shedding(now))
        can_shed = shed.reason is Reason.POWER_LIMIT and not self._too_soon_to_cut(
            now, Aim(Reason.POWER_LIMIT)
        )
        temperature = learner.readings.temperature_at(now)
        has_room = (
            self.can_boost
            and band is not None
            and temperature is not None
            and band.beyond(temperature, band.full) < 0
        )
        outside = self._scheduled(now).reason is Reason.OUTSIDE_SCHEDULE
        can_run = not outside and (has_room or (held_back and not self.can_boost))
        return Leeway(
            power_kw=drawn_kw,
            planned_kw=planned_kw,
            least_kw=0.0 if can_shed else drawn_kw,
            most_kw=max(learner.working_kw if can_run else planned_kw, drawn_kw),
            harm=Harm.TEMPERATURE,
        )
