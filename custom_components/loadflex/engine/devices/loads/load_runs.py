"""A device that is off unless it is started, and then runs for a minimum time."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import ClassVar, Final, override

from ...model.commands import Command, Switch
from ...model.daily import Period, merged, next_occurrence
from ...model.errors import RefusedError
from ...model.leeway import Harm, Leeway
from ...model.schedule import Schedule, Source, Step, periods_of
from ...model.slices import DAY, HOUR, MINUTE, slices_in
from ...model.status import ActivityType, Reason, Status
from ...planning.needs import Allocation, Switching
from ...planning.outlook import Outlook
from ..steered import Decision
from .load import OFF_KWH, Load, LoadState, two_powers, with_power

SLACK: Final = timedelta(seconds=30)
"""The tolerance for late timers and reports, so that they skip or add no run."""

type Wish = tuple[bool, Reason]

_BY_PERSON: Final = (Reason.STARTED_BY_HAND, Reason.SWITCHED_OFF)


@dataclass(kw_only=True)
class RunsState(LoadState):
    """Adds the present run, and what a person did."""

    started_at: datetime | None = None
    """Set while LoadFlex runs it."""
    stopped_at: datetime | None = None
    asked_until: datetime | None = None
    """The end of a run that Run now began."""
    left_off_until: datetime | None = None


class StartedLoad[StateT: RunsState](Load[StateT]):
    """Obeys, in order: its limits, a person, nudges, an outside schedule, the plan."""

    harm: ClassVar[Harm]

    @property
    @abstractmethod
    def shortest_run(self) -> timedelta:
        """How long each run lasts at least."""

    @abstractmethod
    def _by_hand(self, now: datetime) -> bool:
        """Return whether a person switched it on, so that it is to be left alone."""

    @abstractmethod
    def _forced(self, now: datetime) -> Wish | None:
        """Return what the kind's own limits demand, if they leave no choice."""

    @abstractmethod
    def _unscheduled(self, now: datetime) -> Wish:
        """Return what to do outside any schedule and planned run."""

    @abstractmethod
    def _rested_at(self, reason: Reason) -> datetime | None:
        """Return the earliest time of a new start, given the reason for it."""

    @abstractmethod
    def _asked_run(self) -> timedelta:
        """Return how long Run now runs it."""

    @abstractmethod
    def _check_runs(self, now: datetime, schedule: Schedule) -> None:
        """Refuse a schedule that breaks one of this kind's own limits."""

    @property
    def run_may_end(self) -> datetime | None:
        """When the present run has lasted long enough, if there is one."""
        started = self.state.started_at
        return started + self.shortest_run if started else None

    @property
    @override
    def expected(self) -> Schedule | None:
        now = self.state.counted_until
        if now is None or not (runs := self._coming(now)):
            return None
        return two_powers(Period(now, runs[-1].end), runs, self.sign * self.full_kw)

    @override
    def follow(self, now: datetime, outlook: Outlook, allocation: Allocation) -> None:
        with self.taking(now):
            if self.planned_for:
                runs = periods_of(outlook.schedule(allocation.power_kw))
                span = Period(outlook.now, outlook.edges[-1])
                plan = two_powers(span, runs, self.sign * self.full_kw)
                self.state.plan = replace(plan, source=Source.PLANNER)

    @override
    def go_unplanned(self, now: datetime) -> None:
        with self.taking(now):
            self.state.plan = None

    @override
    def run_now(self, now: datetime) -> None:
        with self.taking(now) as moment:
            self._require_control()
            state = self.state
            state.left_off_until = state.resting_until = None
            state.asked_until = moment + self._asked_run()

    @override
    def barred(self, now: datetime) -> Reason | None:
        barred = super().barred(now)
        if barred is Reason.OUTSIDE_WINDOW and self._acts_outside_window(now):
            return None
        return barred

    @override
    def leeway(self, now: datetime) -> Leeway | None:
        if self.level is None or self._settled(now):
            return None
        power = self.sign * self.full_kw
        reachable = [
            power * self._within_limits(now, (on, Reason.POWER_LIMIT))[0]
            for on in (False, True)
        ]
        planned, _ = self._within_limits(now, self._wish(now, nudged=False))
        return Leeway(
            power_kw=self.sign * self._drawn_kw(),
            planned_kw=power * planned,
            least_kw=min(reachable),
            most_kw=max(reachable),
            harm=self.harm,
        )

    def _acts_outside_window(self, now: datetime) -> bool:
        return _before(now, self.state.asked_until)

    def _at_rest(self) -> Command | None:
        """Return the command between runs."""
        return None

    def _due(self, now: datetime) -> Sequence[datetime | None]:  # noqa: ARG002
        """Return the times at which this kind must decide again."""
        return ()

    def _coming(self, now: datetime) -> list[Period]:
        """Return the runs that it expects, the present one too."""
        state = self.state
        runs = periods_of(state.plan) + periods_of(state.schedule)
        if _before(now, state.left_off_until):
            runs = [
                each for each in runs if not _before(each.start, state.left_off_until)
            ]
        ends = (self.run_may_end, state.asked_until)
        runs += [Period(now, end) for end in ends if end]
        return merged(Period(max(each.start, now), each.end) for each in runs)

    def _switching(self, outlook: Outlook, rest: timedelta) -> Switching:
        state = self.state
        ends = (
            (self.run_may_end, state.asked_until)
            if state.started_at
            else (state.stopped_at and state.stopped_at + rest,)
        )
        until = max([outlook.now, *filter(None, ends)]) - SLACK
        return Switching(
            min_on=max(slices_in(self.shortest_run), 1),
            min_off=max(slices_in(rest), 1),
            on=state.started_at is not None,
            locked=outlook.index(until) + 1 if until > outlook.now else 0,
        )

    @override
    def _touched(self, now: datetime) -> None:
        state = self.state
        state.asked_until = state.started_at = state.left_off_until = None
        if not self.level:
            state.stopped_at = now
            state.left_off_until = next_occurrence(now, self.window.start, self.zone)

    @override
    def _decide(self, now: datetime) -> Decision:
        state = self.state
        self._book(now)
        self._forget_wrong_times(now)
        settled = self._settled(now)
        on, reason = settled or self._within_limits(now, self._wish(now, nudged=True))
        if on:
            state.started_at = state.started_at or now
        elif state.started_at:
            state.started_at, state.stopped_at, state.asked_until = None, now, None
        starts = (each.start for each in self._coming(now) if each.start > now)
        next_start = next(starts, None) if self.enabled else None
        due = (self.run_may_end, state.asked_until, self._rested_at(reason))
        until = min(
            (each for each in (*due, *self._due(now)) if each and each > now),
            default=None,
        )
        if on:
            return Decision(Switch(on=True), Status.RUNNING, reason, until, next_start)
        command = None if self.barred(now) else self._at_rest()
        status = self._resting_status(reason, next_start)
        return Decision(command, status, reason, until, next_start)

    def _resting_status(self, reason: Reason, next_start: datetime | None) -> Status:
        if reason in _BY_PERSON:
            return Status.OVERRIDDEN
        if reason is Reason.POWER_LIMIT:
            return Status.INTERRUPTED
        if not next_start or self.hands_off or reason is Reason.TARGET_REACHED:
            return Status.IDLE
        return (
            Status.WAITING if reason is Reason.AWAITING_SCHEDULE else Status.SCHEDULED
        )

    def _forget_wrong_times(self, now: datetime) -> None:
        """Correct stored times, so that a clock set back prolongs no run or pause."""
        state = self.state
        state.started_at = state.started_at and min(state.started_at, now)
        state.stopped_at = state.stopped_at and min(state.stopped_at, now)
        if state.asked_until and not now < state.asked_until <= now + DAY:
            state.asked_until = None
        if state.left_off_until and not now < state.left_off_until < now + 2 * DAY:
            state.left_off_until = None

    def _settled(self, now: datetime) -> Wish | None:
        """Return the state that no plan, schedule or nudge may change, if any."""
        state, barred = self.state, self.barred(now)
        if barred and barred is not Reason.OUTSIDE_WINDOW:
            return False, barred
        if self._by_hand(now):
            return False, Reason.STARTED_BY_HAND
        if _before(now, state.left_off_until):
            return False, Reason.SWITCHED_OFF
        if self.level is None and not state.started_at:
            return False, Reason.CONTROL_UNAVAILABLE
        if _before(now, state.asked_until):
            return True, Reason.RUN_NOW
        return None if self.window.is_open(now) else (False, Reason.OUTSIDE_WINDOW)

    def _wish(self, now: datetime, *, nudged: bool) -> Wish:
        nudge = self.nudged if nudged else None
        step, source = self.step_at(now) or (None, None)
        outside = source is Reason.OUTSIDE_SCHEDULE
        if nudge and (nudge.reason is Reason.POWER_LIMIT or not outside):
            return self.sign * nudge.power_kw > self.full_kw / 2, nudge.reason
        if step and outside:
            return bool(step.energy_kwh), Reason.OUTSIDE_SCHEDULE
        if step and step.energy_kwh:
            generates = self.sign < 0
            return True, Reason.CHEAPER_THAN_GRID if generates else Reason.CHEAPEST_TIME
        return self._unscheduled(now)

    def _within_limits(self, now: datetime, wish: Wish) -> Wish:
        forced = self._forced(now)
        on, reason = wish if forced is None or (forced[0] and wish[0]) else forced
        if self.state.started_at:
            if not on and _before(now, self.run_may_end):
                return True, Reason.MINIMUM_ON_TIME
        elif on:
            closing = self.window.closes_at(now)
            if closing and now + self.shortest_run > closing + SLACK:
                return False, Reason.NO_ROOM
            if not forced and _before(now, self._rested_at(reason)):
                return False, Reason.MINIMUM_OFF_TIME
        return on, reason

    @override
    def _check(self, now: datetime, schedule: Schedule) -> Schedule:
        if not schedule.steps:
            steps = (Step(self._asked_run(), self.sign * self.full_kw),)
            schedule = replace(schedule, steps=steps)
        self._require_energy(schedule, self.sign)
        schedule = with_power(schedule, self._step_kw)
        runs = periods_of(schedule)
        self._require_window(runs)
        self._require_whole_runs(now, schedule, runs)
        self._check_runs(now, schedule)
        self.state.plan = None
        return schedule

    def _step_kw(self, step: Step) -> float:
        half = self.full_kw * (step.duration / HOUR) / 2
        on = self.sign * (step.energy_kwh or 0.0) > min(OFF_KWH, half)
        return self.sign * self.full_kw if on else 0.0

    def _require_whole_runs(
        self, now: datetime, schedule: Schedule, runs: list[Period]
    ) -> None:
        started, may_end = self.state.started_at, self.run_may_end
        if started and may_end and max(now, schedule.start) < may_end:
            # The present run counts too, and may outlast a schedule that ends on.
            runs = merged([Period(started, schedule.start), *runs])
            if not runs or runs[0].start > started:
                runs.insert(0, Period(started, started))
            if runs[0].end == schedule.end:
                return
        elif started and runs and runs[0].start <= now:
            runs = runs[1:]
        for run in runs:
            if run.end - run.start < self.shortest_run:
                raise RefusedError(
                    "load_run_too_short",
                    start=run.start,
                    minutes=(run.end - run.start) / MINUTE,
                    limit=self.shortest_run / MINUTE,
                )

    @override
    def _offer_basis(self, now: datetime) -> tuple[object, ...]:
        state = self.state
        return (*super()._offer_basis(now), state.started_at, self._settled(now))

    @override
    def _report_change(self, before: Status, after: Status) -> None:
        if {before, after} & {Status.INTERRUPTED} or after is Status.OVERRIDDEN:
            super()._report_change(before, after)
        elif before is Status.RUNNING:
            self._report(ActivityType.FINISHED)
        elif self.state.started_at == self.state.counted_until:
            self._report(ActivityType.STARTED)


def _before(now: datetime, end: datetime | None) -> bool:
    return end is not None and now < end
