"""A pool pump, dehumidifier or mower: so many minutes a day, at any time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from math import ceil
from typing import Final, override

from ...model.commands import Command, Switch
from ...model.daily import Period, merged, next_occurrence
from ...model.errors import RefusedError
from ...model.leeway import Harm, Leeway
from ...model.offer import OfferSlice
from ...model.schedule import Schedule, Step, periods_of
from ...model.slices import DAY, HOUR, MINUTE, SLICE, next_boundary, slices_in
from ...model.status import ActivityType, Mode, Reason, Status
from ...planning.needs import Quota, RuntimeNeed
from ...planning.outlook import Outlook
from ..base import Limits
from ..steered import Decision
from .load import NO_TIME, OfferTerms, boundary_from, clipped, length
from .load_runs import SLACK, RunsState, StartedLoad, Wish
from .runtime_day import Day, day_ends, opening_of

PAUSE: Final = 5 * MINUTE
"""The least time between runs, which a dehumidifier's compressor needs."""
_URGENT: Final = (
    Reason.RUN_NOW,
    Reason.STARTED_BY_HAND,
    Reason.DEADLINE_NEAR,
    Reason.TARGET_OUT_OF_REACH,
)


@dataclass(frozen=True, kw_only=True)
class RuntimeLimits(Limits):
    """How long it runs."""

    daily_runtime: timedelta = 4 * HOUR
    min_run_time: timedelta = 30 * MINUTE


@dataclass(kw_only=True)
class RuntimeState(RunsState):
    """Adds the day's progress."""

    limits: RuntimeLimits = field(default_factory=RuntimeLimits)
    day: Day | None = None
    left_on_until: datetime | None = None
    taken_over: bool = False
    """Whether its owner left it on, so that it has to be held off between runs."""


class RuntimeDevice(StartedLoad[RuntimeState]):
    """Runs its daily minutes at the planned times, or else at the last moment."""

    harm = Harm.RUNTIME
    minutes_today = 0
    """Updated only at decisions, so that a power reading changes no entity."""
    _paused = False
    """Whether a run is paused to protect the main fuse. It resumes afterwards."""

    @property
    @override
    def shortest_run(self) -> timedelta:
        limits = self.state.limits
        return min(limits.min_run_time, limits.daily_runtime)

    @property
    def remaining(self) -> timedelta:
        """What is left of today's minutes."""
        day = self.state.day
        run = day.run if day else NO_TIME
        return max(self.state.limits.daily_runtime - run, NO_TIME)

    @override
    def need(self, outlook: Outlook) -> RuntimeNeed | None:
        if not self.planned_for:
            return None
        quotas = []
        for opening, minutes in self._openings(outlook.now, outlook.edges[-1]):
            owed, free = _left_by(self.state.schedule, opening, minutes)
            if owed > SLACK and free and opening.end <= outlook.edges[-1]:
                span = max(free, key=lambda each: each.end - each.start)
                start = span.start
                first = (
                    outlook.index(boundary_from(start)) if start > outlook.now else 0
                )
                quotas.append(
                    Quota(first, outlook.index(span.end), (owed - SLACK) / HOUR)
                )
        return RuntimeNeed(
            power_kw=self.full_kw,
            quotas=quotas,
            switching=self._switching(outlook, NO_TIME),
        )

    @override
    def leeway(self, now: datetime) -> Leeway | None:
        if not self._is_urgent(now):
            return super().leeway(now)
        return Leeway(
            power_kw=self._drawn_kw(),
            planned_kw=self.full_kw,
            least_kw=0.0,
            most_kw=self.full_kw,
            harm=self.harm,
            urgent=True,
        )

    def _is_urgent(self, now: datetime) -> bool:
        if self.barred(now) or (self.level is None and not self._paused):
            return False
        off = False, Reason.POWER_LIMIT
        _, reason = self._settled(now) or self._within_limits(now, off)
        return reason in _URGENT or (self._paused and reason is Reason.MINIMUM_ON_TIME)

    def _today(self, now: datetime) -> Day:
        day = self.state.day
        if day is None or not day.end - 2 * DAY < now < day.end:
            self._book_day()
            end = day_ends(now, self.window)
            opening = opening_of(end, self.window)
            day = self.state.day = Day(
                end=end, opening=opening, unmoved_start=max(now, opening.start)
            )
        return day

    def _book_day(self) -> None:
        if self.state.day and (shifts := self.state.day.take_shifts()):
            self.shifts.append(shifts)

    def _openings(
        self, now: datetime, last: datetime
    ) -> Iterator[tuple[Period, timedelta]]:
        """Yield what is left of each day's window, with the time to run in it."""
        day, state = self._today(now), self.state
        end, opening, minutes = day.end, day.opening, self.remaining
        first = max(now, state.left_off_until or now)
        while opening.start <= last:
            if first < opening.end:
                yield Period(max(first, opening.start), opening.end), minutes
            end = day_ends(end, self.window)
            opening, minutes = opening_of(end, self.window), state.limits.daily_runtime

    @override
    def _reconsider(self, now: datetime, before: Limits) -> None:
        day = self._today(now)
        day.end = day_ends(now, self.window)
        if (opening := opening_of(day.end, self.window)) != day.opening:
            self._book_day()
            day.opening, day.unmoved_start = opening, max(now, opening.start)
        if self.state.limits != before:
            self.state.plan = self.state.plan if self.state.started_at else None
            day.warned = False
        super()._reconsider(now, before)

    @override
    def _count(self, since: datetime, until: datetime) -> None:
        self._learn(until - since)
        if self._paused:
            state, lost = self.state, until - since
            state.started_at = state.started_at and state.started_at + lost
            state.asked_until = state.asked_until and state.asked_until + lost
        while self.level and since < until:
            day = self._today(since)
            duration = min(until, day.end) - since
            day.run += duration
            if self.state.started_at and not self.state.asked_until:
                day.place(since, duration, self._drawn_kw() * (duration / HOUR))
            since += duration

    @override
    def _touched(self, now: datetime) -> None:
        super()._touched(now)
        opening = next_occurrence(now + HOUR, self.window.start, self.zone)
        self.state.left_on_until = opening if self.level else None
        self.state.taken_over = False

    @override
    def _by_hand(self, now: datetime) -> bool:
        until = self.state.left_on_until
        on = self.level != 0 or self.owners_level
        return bool(until and now < until < now + 2 * DAY and on)

    @override
    def _acts_outside_window(self, now: datetime) -> bool:
        return self.state.taken_over or super()._acts_outside_window(now)

    @override
    def _at_rest(self) -> Command | None:
        return Switch(on=False) if self.state.taken_over else None

    @override
    def _decide(self, now: datetime) -> Decision:
        state, day = self.state, self._today(now)
        if self.owners_level == 0:
            # Its owner has it off again, so its next run is one that LoadFlex starts.
            state.taken_over, state.left_on_until = False, None
        elif self.owners_level and not state.taken_over and not self._settled(now):
            state.taken_over, state.started_at = True, state.started_at or now
        decision = super()._decide(now)
        if not state.started_at and self.remaining <= SLACK:
            self._book_day()
        self.minutes_today = round(day.run / MINUTE)
        for_fuse = self.nudged and self.nudged.for_fuse and not self.nudged.power_kw
        self._paused = bool(for_fuse) and self._is_urgent(now)
        if not self._paused:
            return decision
        return replace(
            decision,
            command=Switch(on=False) if self.owners_level else None,
            status=Status.INTERRUPTED,
            reason=Reason.POWER_LIMIT,
            until=now + MINUTE,
        )

    @override
    def _settle(self, now: datetime) -> None:
        super()._settle(now)
        day = self._today(now)
        room = day.opening.end - max(now, day.opening.start)
        ours = not self.hands_off and not self.state.left_off_until
        if ours and not day.warned and NO_TIME < room < self.remaining - MINUTE:
            day.warned = True
            self._report(ActivityType.DEADLINE_AT_RISK)

    def _last_run(self, now: datetime) -> Period | None:
        """Return the latest run that still completes today's minutes."""
        opening, remaining = self._today(now).opening, self.remaining
        if remaining <= SLACK or now >= opening.end:
            return None
        end, owed, schedule = opening.end, remaining, self.state.schedule
        if schedule:
            ahead = Period(max(now, opening.start), opening.end)
            owed, _ = _left_by(schedule, ahead, remaining)
            after = max(opening.end - schedule.end, NO_TIME)
            if owed <= SLACK:
                return None
            if after + SLACK < max(owed, self.shortest_run):
                if now < schedule.start:
                    end = min(end, schedule.start)
                    owed -= after if after >= self.shortest_run else NO_TIME
                else:
                    owed = remaining
        return Period(end - max(owed, self.shortest_run), end)

    @override
    def _forced(self, now: datetime) -> Wish | None:
        running, remaining = self.state.started_at is not None, self.remaining
        if remaining <= (NO_TIME if running else SLACK):
            return False, Reason.TARGET_REACHED
        last = self._last_run(now)
        room = self._today(now).opening.end - now
        # Keep running if the last run would start within one pause anyway.
        if (last and last.start <= now + running * PAUSE) or SLACK < remaining >= room:
            short = remaining > room + MINUTE
            return True, Reason.TARGET_OUT_OF_REACH if short else Reason.DEADLINE_NEAR
        return None

    @override
    def _unscheduled(self, now: datetime) -> Wish:
        state = self.state
        if state.schedule:
            return False, Reason.OUTSIDE_SCHEDULE
        if state.limits.mode is Mode.EXTERNAL:
            return False, Reason.AWAITING_SCHEDULE
        return False, Reason.CHEAPEST_TIME if state.plan else Reason.NO_PRICES

    @override
    def _rested_at(self, reason: Reason) -> datetime | None:
        stopped = self.state.stopped_at
        return (
            stopped + PAUSE
            if stopped and reason is not Reason.OUTSIDE_SCHEDULE
            else None
        )

    @override
    def _asked_run(self) -> timedelta:
        return max(self.remaining, self.state.limits.min_run_time)

    @override
    def _due(self, now: datetime) -> Sequence[datetime | None]:
        day, last = self._today(now), self._last_run(now)
        if self.state.started_at:
            return (day.end, now + self.remaining if self.level else None)
        return (day.end, last.start if last else None, day.opening.end - self.remaining)

    @override
    def _coming(self, now: datetime) -> list[Period]:
        state, day = self.state, self._today(now)
        runs, left, today = super()._coming(now), self.remaining, []
        if self._by_hand(now):
            today.append(Period(now, max(now + left, next_boundary(now))))
            left = NO_TIME
        for run in clipped(runs, now, day.end):
            if left > SLACK:
                least = NO_TIME if run.start == now else self.shortest_run
                today.append(
                    Period(run.start, min(run.end, run.start + max(left, least)))
                )
                left -= length(today[-1:])
        last = self._last_run(now)
        if last and left > SLACK and (state.left_off_until or now) < last.end:
            start = last.end - max(left, self.shortest_run)
            today.append(Period(max(start, now, day.opening.start), last.end))
        today += [
            Period(now, end) for end in (self.run_may_end, state.asked_until) if end
        ]
        return merged(today + clipped(runs, day.end, now + 8 * DAY))

    @override
    def _check_runs(self, now: datetime, schedule: Schedule) -> None:
        for opening, minutes in self._openings(now, schedule.end):
            given = length(clipped(periods_of(schedule), opening.start, opening.end))
            most = slices_in(max(minutes, self.shortest_run)) * SLICE
            if given > (most if minutes > SLACK else NO_TIME):
                raise RefusedError(
                    "runtime_too_much",
                    given=given / MINUTE,
                    left=round(minutes / MINUTE),
                )
            owed, free = _left_by(schedule, opening, min(minutes, length([opening])))
            running = self.state.started_at is not None
            room = length(
                each
                for each in free
                if length([each]) >= self.shortest_run
                or (running and each.start == now)
            )
            if free != [opening] and owed > room + SLACK:
                raise RefusedError(
                    "runtime_too_little",
                    missing=ceil((owed - room) / MINUTE),
                    end=opening.end,
                )

    @override
    def _terms(self, now: datetime) -> OfferTerms | None:
        """Offer the minutes as one movable run, as no offer can state a minimum run."""
        settled = self._settled(now)
        if settled and settled[1] not in (Reason.OUTSIDE_WINDOW, Reason.SWITCHED_OFF):
            return None
        for opening, minutes in self._openings(now, now + DAY):
            earliest = max(next_boundary(now), opening.start)
            running = self.state.started_at and opening.start == now
            left = minutes - (earliest - now if running else NO_TIME)
            if left <= SLACK:
                continue
            duration = max(round(left / MINUTE) * MINUTE, self.shortest_run)
            duration = min(duration, slices_in(max(left, self.shortest_run)) * SLICE)
            latest = opening.end - slices_in(duration) * SLICE
            if latest < earliest:
                return None
            parts = [
                min(duration - index * SLICE, SLICE)
                for index in range(slices_in(duration))
            ]
            steps = tuple(Step(part, self.full_kw * (part / HOUR)) for part in parts)
            energies = [step.energy_kwh or 0.0 for step in steps]
            slices = tuple(OfferSlice(each, each) for each in energies)
            return OfferTerms(earliest, latest, slices, steps)
        return None


def _left_by(
    schedule: Schedule | None, opening: Period, minutes: timedelta
) -> tuple[timedelta, list[Period]]:
    """Return the runtime still needed beside a schedule, and the periods left free."""
    if schedule is None:
        return minutes, [opening]
    given = length(clipped(periods_of(schedule), opening.start, opening.end))
    around = (Period(opening.start, schedule.start), Period(schedule.end, opening.end))
    return minutes - given, clipped(around, opening.start, opening.end)
