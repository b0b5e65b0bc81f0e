"""What devices share that follow a schedule step by step."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from typing import Final, Self, override

from ..model.commands import Command
from ..model.daily import next_occurrence
from ..model.errors import RefusedError
from ..model.leeway import Nudge
from ..model.offer import OfferState
from ..model.schedule import Schedule, Step
from ..model.slices import DAY, MINUTE, SLICE, next_boundary, slices_in
from ..model.status import ActivityType, Mode, Reason, Status
from ..model.validation import LATE_ARRIVAL, check_steps, validated
from .base import Device, DeviceState, Limits
from .set_back import pulled_back

REST_AFTER_FAILURE: Final = 30 * MINUTE
FURTHEST_END: Final = 7 * DAY


@dataclass(frozen=True, slots=True)
class Decision:
    """What a device does from now on, at most until a time."""

    command: Command | None
    status: Status
    reason: Reason
    until: datetime | None = None
    """It is also decided anew at each slice, step and edge of the window."""
    next_start: datetime | None = None


@dataclass(kw_only=True)
class SteeredState(DeviceState):
    """Here `schedule` is the outside one, which outranks the planner's `plan`."""

    plan: Schedule | None = None
    counted_until: datetime | None = None
    resting_until: datetime | None = None
    """After a failed command, when to try another."""


class SteeredDevice[StateT: SteeredState](Device[StateT]):
    """Accounts for the elapsed time before each input, and decides after it."""

    def __init__(self, device_id: str, zone: tzinfo, state: StateT) -> None:
        super().__init__(device_id, zone, state)
        self._decision = Decision(None, Status.IDLE, Reason.READY)
        self._stopped = False
        self._left_at: datetime | None = None
        self._clock_behind = False
        """Whether the clock was set back, so that durations cannot be timed."""

    @abstractmethod
    def _count(self, since: datetime, until: datetime) -> None:
        """Account for a time, within one slice, in which nothing changed."""

    @abstractmethod
    def _decide(self, now: datetime) -> Decision:
        """Return what to do. While `barred`, any command in it is dropped."""

    @abstractmethod
    def _check(self, now: datetime, schedule: Schedule) -> Schedule:
        """Return an outside schedule filled in, or refuse it for a broken limit."""

    @abstractmethod
    def _update_offer(self, now: datetime) -> None:
        """Make, renew or end the offer."""

    @property
    @override
    def status(self) -> Status:
        return self._decision.status

    @property
    @override
    def reason(self) -> Reason:
        return self._decision.reason

    @property
    @override
    def next_start(self) -> datetime | None:
        return self._decision.next_start

    @property
    @override
    def command(self) -> Command | None:
        return self._decision.command

    @property
    @override
    def wake_at(self) -> datetime | None:
        return self._decision.until

    @property
    @override
    def plan_in_force(self) -> object | None:
        return self.state.plan

    @property
    def planned_for(self) -> bool:
        """Whether the built-in planner decides for it, or shows what it would do."""
        return self.enabled and self.state.limits.mode is not Mode.EXTERNAL

    def barred(self, now: datetime) -> Reason | None:
        """Return why it may only give back at this moment, if that is so."""
        if self._stopped:
            return Reason.DISABLED
        if self.hands_off:
            return self.hands_off
        if self._clock_behind:
            return Reason.NORMAL_OPERATION
        if self.state.resting_until and now < self.state.resting_until:
            return Reason.COMMAND_FAILED
        return None if self.window.is_open(now) else Reason.OUTSIDE_WINDOW

    def step_at(self, now: datetime) -> tuple[Step, Reason] | None:
        """Return the step in force and the reason for it, if there is one."""
        for schedule, reason in (
            (self.state.schedule, Reason.OUTSIDE_SCHEDULE),
            (self.state.plan, Reason.CHEAPEST_TIME),
        ):
            if schedule and (found := schedule.step_at(now)):
                return found[1], reason
        return None

    @contextmanager
    def taking(self, now: datetime) -> Iterator[datetime]:
        """Wrap an input, and yield a time that never runs backwards."""
        now = self._count_until(now)
        self._drop_what_is_over(now)
        try:
            yield now
        finally:
            self._settle(now)

    def _count_until(self, now: datetime) -> datetime:
        state = self.state
        since = state.counted_until or max(now, self._left_at or now)
        if since - now > SLICE:
            state.schedule = state.plan = state.offer = None
            # The clock may have jumped a slice further than the last input shows.
            pulled_back(state, (slices_in(since - now) + 1) * SLICE)
        if not -SLICE <= now - since < FURTHEST_END:
            # The clock was wrong, and may now be right.
            since, self._clock_behind = now, False
        elif now != since:
            self._clock_behind = now < since and (
                self._clock_behind or since - now >= MINUTE
            )
        while since < now:
            until = min(now, next_boundary(since))
            self._count(since, until)
            since = until
        state.counted_until = max(now, since)
        return state.counted_until

    @override
    def advance(self, now: datetime) -> None:
        with self.taking(now):
            pass

    @override
    def read_power(self, now: datetime, power_kw: float | None) -> None:
        with self.taking(now):
            self.power_kw = power_kw

    @override
    def accept(
        self, now: datetime, schedule: Schedule, *, answering: bool = False
    ) -> Schedule:
        with self.taking(now) as now:  # noqa: PLR1704
            self._require_rank(schedule.sender)
            offer = self.state.offer
            schedule = self._checked(now, schedule, answering=answering)
            self.state.schedule = schedule
            if (
                offer
                and offer.is_open
                and (answering or offer.allows_start(schedule.start))
            ):
                self._mark_offer(OfferState.ASSIGNED)
        self._report(ActivityType.SCHEDULED)
        return schedule

    @override
    def allows(self, now: datetime, schedule: Schedule) -> bool:
        """Return whether it would accept a schedule."""
        try:
            self.preview(now, schedule)
            self._require_rank(schedule.sender)
        except RefusedError:
            return False
        return True

    def preview(
        self, now: datetime, schedule: Schedule, *, answering: bool = False
    ) -> Schedule:
        """Return a schedule filled in, or refuse it, without following it."""
        now, other = self._count_until(now), self._stand_in()
        other._drop_what_is_over(now)  # noqa: SLF001
        return other._checked(now, schedule, answering=answering)  # noqa: SLF001

    def _checked(
        self, now: datetime, schedule: Schedule, *, answering: bool
    ) -> Schedule:
        self._require_control()
        check_steps(schedule)
        if schedule.start < now - LATE_ARRIVAL:
            raise RefusedError("start_has_passed", start=schedule.start)
        if schedule.end > now + FURTHEST_END:
            raise RefusedError("end_too_late", limit=now + FURTHEST_END)
        if self.state.offer and answering:
            schedule = self._answer(now, schedule)
        return self._check(now, schedule)

    def _stand_in(self) -> Self:
        """Return a copy on which `_check` can run without changing the device."""
        other = copy(self)
        other.state, other.shifts = copy(self.state), []
        return other

    @override
    def reject(self, now: datetime) -> None:
        with self.taking(now):
            if (offer := self.open_offer) is None:
                raise RefusedError("no_open_offer")
            self._require_rank()
            if offer.state is OfferState.ASSIGNED:
                self.state.schedule = None
            self._mark_offer(OfferState.REJECTED)

    @override
    def cancel_schedule(self, now: datetime) -> None:
        with self.taking(now):
            self.state.schedule = None
            if (offer := self.state.offer) and offer.state is OfferState.ASSIGNED:
                self._mark_offer(OfferState.OFFERED)

    @override
    def nudge(self, now: datetime, nudge: Nudge | None) -> None:
        with self.taking(now):
            self.nudged = nudge

    @override
    def lose_control(self, now: datetime, reason: Reason) -> None:
        with self.taking(now):
            self.state.resting_until = now + REST_AFTER_FAILURE

    @override
    def stop(self, now: datetime) -> None:
        with self.taking(now):
            self._stopped = True

    @override
    def restart(self, away_since: datetime) -> None:
        # Nothing is known of the time away, so none of it is counted.
        self._left_at, self.state.counted_until = self.state.counted_until, None

    @override
    def _reconsider(self, now: datetime, before: Limits) -> None:
        with self.taking(now):
            if self.hands_off:
                self.state.schedule = None
            if not self.planned_for:
                self.state.plan = None

    def _answer(self, now: datetime, schedule: Schedule) -> Schedule:
        """Return a schedule that names the offer, or refuse it for breaking that."""
        offer = self.state.offer
        return validated(offer, schedule, now) if offer else schedule

    def _drop_what_is_over(self, now: datetime) -> None:
        state = self.state
        if state.schedule and state.schedule.end <= now:
            state.schedule = None
        if state.plan and state.plan.end <= now:
            state.plan = None

    def _settle(self, now: datetime) -> None:
        before, decision = self._decision, self._decide(now)
        self._update_offer(now)
        if decision.command and (barred := self.barred(now)):
            decision = Decision(None, Status.IDLE, barred, decision.until)
        due = (decision.until, self.state.resting_until, *self._edges(now))
        until = min(each for each in due if each and each > now)
        self._decision = replace(decision, until=until)
        if decision.status is not before.status:
            self._report_change(before.status, decision.status)

    def _edges(self, now: datetime) -> Iterator[datetime]:
        yield next_boundary(now)
        if not (window := self.window).all_day:
            yield next_occurrence(now, window.start, self.zone)
            yield next_occurrence(now, window.end, self.zone)
        if schedule := self.state.schedule:
            found = schedule.step_at(now)
            yield found[0] + found[1].duration if found else schedule.start

    def _report_change(self, before: Status, after: Status) -> None:
        """Report a new status. A kind adds its own `started` and `finished`."""
        if after is Status.OVERRIDDEN:
            self._report(ActivityType.OVERRIDDEN)
        elif after is Status.INTERRUPTED:
            self._report(ActivityType.INTERRUPTED)
        elif before is Status.INTERRUPTED:
            self._report(ActivityType.RESUMED)
