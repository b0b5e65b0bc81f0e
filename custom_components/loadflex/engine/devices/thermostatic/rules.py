"""What a thermostatic device does at each moment, and whose request wins."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from typing import Final, override

from ...learning.thermal import ThermostaticType
from ...model.slices import HOUR, MINUTE
from ...model.status import ActivityType, Reason, Status
from ..steered import Decision, SteeredDevice
from .backstop import Backstop
from .band import Band
from .hot_cycle import HotCycle
from .interruptions import is_off, off_periods
from .learner import Learner
from .limits import Hardware
from .state import ThermostaticState

PAUSE: Final = 2 * HOUR
"""How long it is left alone after a person has stepped in."""


@dataclass(frozen=True, slots=True)
class Aim:
    """To be interrupted, to hold a temperature, or with neither to run normally."""

    reason: Reason
    interrupt: bool = False
    temperature: float | None = None
    powered: bool | None = None
    """Whether a plug is on, where a plan of its own cycle says so."""


class ThermostaticRules(SteeredDevice[ThermostaticState]):
    """Checks every aim against the same limits, whoever it comes from."""

    guard_margin = 0.0
    """How far past its band the temperature may swing before a plan is overruled."""

    def __init__(
        self, device_id: str, zone: tzinfo, state: ThermostaticState, hardware: Hardware
    ) -> None:
        super().__init__(device_id, zone, state)
        self.hardware = hardware
        self.traits = hardware.traits
        self.learner = Learner(hardware, state.learned, zone)
        self.owner_on: bool | None = None
        """Whether its owner has it on, if its control can be reached."""
        self.backstop = Backstop(self.traits)
        self._push = 0
        self._planned: tuple[Aim, datetime] | None = None

    @property
    @abstractmethod
    def band(self) -> Band | None:
        """The temperatures that it may be steered between, if it has any."""

    @property
    @abstractmethod
    def can_boost(self) -> bool:
        """Whether LoadFlex can make it run."""

    @abstractmethod
    def _realise(self, now: datetime, aim: Aim) -> Decision:
        """Return the command for an aim that has passed the guards."""

    @abstractmethod
    def _leave_alone(self, now: datetime) -> None:
        """Note that no command is in force."""

    def _too_soon_to_cut(self, now: datetime, aim: Aim) -> Reason | None:  # noqa: ARG002
        """Return why the hardware may not be interrupted yet, if it may not."""
        return None

    @property
    def is_tank(self) -> bool:
        """Whether it holds hot water."""
        return self.hardware.prior.kind is ThermostaticType.HOT_WATER

    def _blind(self, now: datetime) -> bool:
        """Return whether it relies on a temperature that is not known."""
        relies = self.hardware.has_thermometer or self.state.measured
        return relies and self.learner.readings.temperature_at(now) is None

    def _is_store(self, now: datetime) -> bool:
        known = self.learner.readings.temperature_at(now) is not None
        return known and self.band is not None and self.learner.model.trusted

    def _paused(self, now: datetime) -> bool:
        return self.state.paused_until is not None and now < self.state.paused_until

    def _pause(self, now: datetime, *, run_now: bool = False) -> None:
        state = self.state
        state.paused_until, state.run_now = now + PAUSE, run_now
        state.schedule = state.plan = None

    @override
    def _decide(self, now: datetime) -> Decision:
        state, barred = self.state, self.barred(now)
        self._watch_band(now)
        self._run_hot_cycle(now, barred)
        aim = self._guarded(now, self._aim(now))
        if barred:
            self._leave_alone(now)
            decision = Decision(None, self._normal_status, barred)
        else:
            decision = self._realise(now, aim)
        if (state.off_by_hand or self._paused(now)) and not (
            decision.command and decision.status is Status.INTERRUPTED
        ):
            decision = replace(decision, status=Status.OVERRIDDEN, reason=aim.reason)
        self._note(now, aim, decision)
        ends = self._interruption_ends(now)
        due = (
            decision.until,
            ends,
            state.interruptions.free_from(state.limits),
            state.paused_until,
            state.hot_cycle.wake_at,
            self.learner.readings.temperature_until,
            self._offer_due(),
            self.backstop.due,
        )
        until = min((each for each in due if each and each > now), default=None)
        return replace(decision, until=until, next_start=ends or decision.next_start)

    @property
    def _normal_status(self) -> Status:
        working = self.learner.working or self.learner.power_kw is None
        return Status.RUNNING if self.owner_on and working else Status.IDLE

    def _aim(self, now: datetime) -> Aim:
        """Return the aim of the request with the highest priority."""
        state = self.state
        if self._paused(now):
            return Aim(Reason.RUN_NOW if state.run_now else Reason.CHANGED_BY_HAND)
        if not self.owner_on:
            unknown = self.owner_on is None
            return Aim(Reason.CONTROL_UNAVAILABLE if unknown else Reason.SWITCHED_OFF)
        if self._blind(now):
            return Aim(Reason.SENSOR_UNAVAILABLE)
        if state.hot_cycle.started:
            return Aim(Reason.HOT_CYCLE, temperature=state.limits.hot_cycle_temperature)
        return self._nudged_or_scheduled(now)

    def _nudged_or_scheduled(self, now: datetime) -> Aim:
        nudge, half_kw = self.nudged, self.learner.working_kw / 2
        if nudge and nudge.reason is Reason.POWER_LIMIT and nudge.power_kw < half_kw:
            return self._shedding(now)
        scheduled = self._scheduled(now)
        surplus = nudge and nudge.reason is Reason.SOLAR_SURPLUS
        if nudge and surplus and scheduled.reason is not Reason.OUTSIDE_SCHEDULE:
            return self._soaking() if nudge.power_kw >= half_kw else scheduled
        return scheduled

    def _shedding(self, now: datetime) -> Aim:
        if self._is_store(now) and (band := self.band):
            return Aim(Reason.POWER_LIMIT, temperature=band.empty)
        return Aim(Reason.POWER_LIMIT, interrupt=True)

    def _soaking(self) -> Aim:
        band = self.band if self.can_boost else None
        return Aim(Reason.SOLAR_SURPLUS, temperature=band.full if band else None)

    def _scheduled(self, now: datetime) -> Aim:
        found, band = self.step_at(now), self.band
        if found is None:
            return Aim(Reason.NORMAL_OPERATION)
        step, reason = found
        if reason is Reason.OUTSIDE_SCHEDULE:
            return Aim(reason, is_off(step), step.temperature)
        if is_off(step):
            return Aim(Reason.DEAR_TIME, interrupt=True)
        if band is None or not self._is_store(now):
            return Aim(Reason.NORMAL_OPERATION)
        aim = Aim(Reason.NORMAL_OPERATION)
        if step.temperature is not None:
            fuller = band.beyond(step.temperature, band.usual) > 0
            aim = Aim(
                reason if fuller else Reason.DEAR_TIME, temperature=step.temperature
            )
        return self._steadied(now, aim)

    def _steadied(self, now: datetime, aim: Aim) -> Aim:
        """Return the new aim, or the last one if that is too recent to change."""
        gap = (60 if self.hardware.battery_powered else 15) * MINUTE
        last = self._planned
        if last is None or (aim != last[0] and now >= last[1] + gap - MINUTE):
            last = self._planned = aim, now
        return last[0]

    def _guarded(self, now: datetime, aim: Aim) -> Aim:
        """Return an aim, or normal operation and the limit that stands in its way."""
        band, obstacle = self.band, None
        if aim.reason is Reason.HOT_CYCLE:
            return aim
        holds_back = aim.interrupt
        if aim.temperature is not None and band:
            aim = replace(aim, temperature=band.clip(aim.temperature))
            holds_back = band.beyond(aim.temperature or 0.0, band.usual) < 0
            obstacle = None if holds_back else self._overfull(now, aim, band)
        if holds_back and self.state.spent and not self._guards_itself(aim):
            obstacle = Reason.TOO_WARM if self.traits.cools else Reason.TOO_COLD
        elif aim.interrupt:
            obstacle = self._interruption_obstacle(now) or self._too_soon_to_cut(
                now, aim
            )
        return Aim(obstacle) if obstacle else aim

    def _guards_itself(self, aim: Aim) -> bool:  # noqa: ARG002
        """Return whether the device's own controller keeps the band for an aim."""
        return False

    def _overfull(self, now: datetime, aim: Aim, band: Band) -> Reason | None:  # noqa: ARG002
        """Return why it may not be driven any further, if it may not."""
        return None

    def _interruption_obstacle(self, now: datetime) -> Reason | None:
        log, limits = self.state.interruptions, self.state.limits
        if not limits.max_interruptions_per_day:
            return Reason.DAILY_LIMIT
        if log.started and self._continues(now):
            return None
        if log.running:
            return Reason.LONGEST_REACHED
        return log.obstacle(now, limits, self.zone)

    def _continues(self, now: datetime) -> bool:
        """Return whether being off now is still the last interruption.

        An offer's slices are one interruption, even with some of them on.
        """
        state = self.state
        log, schedule = state.interruptions, state.schedule
        if not log.started:
            return False
        begun = schedule and schedule.start.replace(microsecond=0) <= log.started
        step = schedule.step_at(now) if schedule and begun else None
        same = log.running or bool(step and is_off(step[1]))
        return same and now < log.started + state.limits.max_interruption_duration

    def _interruption_ends(self, now: datetime) -> datetime | None:
        state = self.state
        if not (state.interruptions.running and state.interruptions.started):
            return None
        ends = [state.interruptions.started + state.limits.max_interruption_duration]
        for schedule in (state.schedule, state.plan):
            ends += [x.end for x in off_periods(schedule) if x.start <= now < x.end]
        return min(ends)

    def _watch_band(self, now: datetime) -> None:
        band, temperature = self.band, self.learner.readings.temperature_at(now)
        low, high = self.state.limits.min_temperature, self.state.limits.max_temperature
        usual = Band(low, (low + high) / 2, high, self.traits.cools)
        self.backstop.watch(now, band or usual, temperature)
        if band is None or temperature is None:
            return
        left = band.beyond(temperature, band.empty)
        if left <= -self.guard_margin:
            self.state.spent = True
        elif left >= min(self.traits.swing, band.beyond(band.usual, band.empty) / 2):
            self.state.spent = False

    def _run_hot_cycle(self, now: datetime, barred: Reason | None) -> None:
        state = self.state
        if not (state.limits.use_hot_cycle and self.is_tank):
            if state.hot_cycle.due:
                state.hot_cycle = HotCycle()
            return
        temperature = self.learner.readings.temperature_at(now)
        free = bool(self.owner_on) and not barred and not self._paused(now)
        if state.hot_cycle.update(
            now,
            temperature,
            state.limits.hot_cycle_temperature,
            may_run=free and not self._blind(now),
        ):
            self._report(ActivityType.DEADLINE_AT_RISK)

    def _note(self, now: datetime, aim: Aim, decision: Decision) -> None:
        """Record interruptions and steering as they really happen."""
        state, log = self.state, self.state.interruptions
        held_back = decision.status is Status.INTERRUPTED
        # Drop the microseconds, so that late timers don't add up.
        moment = now.replace(microsecond=0)
        if not held_back:
            state.interruptions = log.over(moment)
        elif not aim.interrupt:
            if decision.reason is not Reason.MINIMUM_OFF_TIME:
                state.interruptions = log.over(moment)
        elif not log.running:
            state.interruptions = (
                replace(log, running=True)
                if self._continues(now)
                else log.begun(moment, self.zone)
            )
        disturbed = held_back or decision.status is Status.BOOSTING
        # The household needs the hot cycle anyway, so leave it out of the savings.
        steered = disturbed and aim.reason is not Reason.HOT_CYCLE
        self._push = (-1 if held_back else 1) if steered else 0
        if disturbed or self.owner_on is False:
            state.calm_since = None
        elif self.owner_on and state.calm_since is None:
            state.calm_since = moment

    def _offer_due(self) -> datetime | None:
        """Return when it will have run undisturbed for long enough."""
        state = self.state
        if state.calm_since is None:
            return None
        since = max(state.calm_since, state.offered.ended or state.calm_since)
        return since + state.limits.min_interruption_distance
