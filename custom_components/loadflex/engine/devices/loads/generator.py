"""A generator, which runs while its fuel is cheaper than what it displaces."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Final, override

from ...control.effect import STANDBY_KW, Expectation
from ...model.errors import RefusedError
from ...model.leeway import Harm
from ...model.offer import OfferSlice
from ...model.schedule import Schedule, energy_steps, periods_of
from ...model.slices import HOUR, MINUTE, SLICE, SLICE_HOURS, next_boundary, slices_in
from ...model.status import Mode, Reason
from ...planning.needs import GeneratorNeed
from ...planning.outlook import Outlook
from ..base import Limits, Role
from ..steered import REST_AFTER_FAILURE, Decision
from .load import OfferTerms, boundary_from
from .load_runs import RunsState, StartedLoad, Wish

START_TAKES: Final = 3 * MINUTE
"""A generator that is not running by then has failed, and is not retried at once."""
_OFFERED: Final = 4 * HOUR


@dataclass(frozen=True, kw_only=True)
class GeneratorLimits(Limits):
    """Its fuel cost, and the minimum times that protect its engine."""

    fuel_cost: float = 0.0
    """For each kWh that it makes. Zero means that its owner has not said."""
    min_run_time: timedelta = 30 * MINUTE
    min_rest_time: timedelta = 15 * MINUTE


@dataclass(kw_only=True)
class GeneratorState(RunsState):
    """Its limits and its present run."""

    limits: GeneratorLimits = field(default_factory=GeneratorLimits)


class Generator(StartedLoad[GeneratorState]):
    """LoadFlex only starts it from off, so releasing control always stops it."""

    role = Role.GENERATOR
    sign = -1
    harm = Harm.FUEL

    @property
    @override
    def shortest_run(self) -> timedelta:
        return self.state.limits.min_run_time

    @property
    @override
    def commanded_power(self) -> Expectation | None:
        return Expectation(least_kw=STANDBY_KW) if self.state.started_at else None

    @override
    def need(self, outlook: Outlook) -> GeneratorNeed | None:
        state, limits = self.state, self.state.limits
        if not self.planned_for:
            return None
        allowed = outlook.open_slices(self.window)
        # Don't burn fuel now on a price that is only an estimate.
        allowed[0] &= not outlook.estimated[0]
        closed = [
            (outlook.now, state.left_off_until),
            (outlook.now, state.resting_until),
        ]
        if schedule := state.schedule:
            rest = limits.min_rest_time
            closed.append((schedule.start - rest, schedule.end + rest))
        if not limits.fuel_cost:
            closed.append((outlook.now, outlook.edges[-1]))
        for start, end in closed:
            if end and end > outlook.now:
                for index in range(
                    outlook.index(start), outlook.index(boundary_from(end))
                ):
                    allowed[index] = False
        return GeneratorNeed(
            power_kw=self.full_kw,
            fuel_cost=limits.fuel_cost,
            allowed=allowed,
            switching=self._switching(outlook, limits.min_rest_time),
        )

    @override
    def _count(self, since: datetime, until: datetime) -> None:
        state = self.state
        self._learn(until - since)
        if state.started_at and not state.asked_until and self.level:
            made = self._drawn_kw() * ((until - since) / HOUR)
            self._shift(since, -made, made * state.limits.fuel_cost)

    @override
    def _reconsider(self, now: datetime, before: Limits) -> None:
        if not self.state.started_at:
            self.state.plan = None  # it was made for another fuel cost
        super()._reconsider(now, before)

    @override
    def _decide(self, now: datetime) -> Decision:
        started = self.state.started_at
        if started and self.level == 0 and now >= started + START_TAKES:
            self.state.resting_until = now + REST_AFTER_FAILURE
        return super()._decide(now)

    @override
    def _by_hand(self, now: datetime) -> bool:
        return bool(self.owners_level)

    @override
    def _forced(self, now: datetime) -> Wish | None:
        return None if self.state.limits.fuel_cost else (False, Reason.NO_FUEL_COST)

    @override
    def _unscheduled(self, now: datetime) -> Wish:
        state = self.state
        if state.schedule:
            # Keep running if the minimum rest would delay the next scheduled run.
            runs = periods_of(state.schedule)
            soon = bool(runs) and now < runs[0].start < now + state.limits.min_rest_time
            return soon and state.started_at is not None, Reason.OUTSIDE_SCHEDULE
        if state.limits.mode is Mode.EXTERNAL:
            return False, Reason.AWAITING_SCHEDULE
        return False, Reason.READY if state.plan else Reason.NO_PRICES

    @override
    def _rested_at(self, reason: Reason) -> datetime | None:
        stopped = self.state.stopped_at
        return stopped and stopped + self.state.limits.min_rest_time

    @override
    def _asked_run(self) -> timedelta:
        return self.shortest_run

    @override
    def _due(self, now: datetime) -> Sequence[datetime | None]:
        started = self.state.started_at
        return (started + START_TAKES,) if started and not self.level else ()

    @override
    def _check_runs(self, now: datetime, schedule: Schedule) -> None:
        state, runs = self.state, periods_of(schedule)
        if runs and not state.limits.fuel_cost:
            raise RefusedError("no_fuel_cost")
        stopped, rest = state.stopped_at, state.limits.min_rest_time
        if state.started_at:
            goes_on = runs and runs[0].start == schedule.start
            stopped = None if goes_on else max(now, schedule.start)
        for run in runs:
            if stopped and max(run.start, now) < stopped + rest:
                raise RefusedError(
                    "load_rest_too_short", start=run.start, limit=stopped + rest
                )
            stopped = run.end

    @override
    def _terms(self, now: datetime) -> OfferTerms | None:
        if self._settled(now) or not self.state.limits.fuel_cost:
            return None
        free = self.run_may_end or self._rested_at(Reason.OUTSIDE_SCHEDULE) or now
        start = max(next_boundary(now), boundary_from(free))
        count = self._open_slices(start, slices_in(max(_OFFERED, self.shortest_run)))
        if count * SLICE < self.shortest_run:
            return None
        bounds = OfferSlice(-self.full_kw * SLICE_HOURS, 0.0)
        return OfferTerms(start, start, (bounds,) * count, energy_steps([0.0] * count))
