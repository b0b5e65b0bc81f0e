"""A light, heater or pump that is switched off or dimmed for a while."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from math import ceil
from statistics import median
from typing import Final, override

from ...control.effect import NO_POWER, Expectation
from ...model.agenda import Appointment, Doing, joined
from ...model.commands import Command
from ...model.daily import Period, merged
from ...model.errors import RefusedError
from ...model.leeway import Harm, Leeway
from ...model.offer import OfferSlice
from ...model.schedule import Schedule, Step, energy_steps, periods_of
from ...model.slices import DAY, HOUR, SLICE, SLICE_HOURS, next_boundary
from ...model.status import Reason, Status
from ...planning.needs import Allocation
from ...planning.outlook import Outlook
from ..base import Limits
from ..steered import Decision
from .curtailment import Spell, allowed_cuts, check_cuts, spell_from
from .load import (
    OFF_KWH,
    Load,
    LoadState,
    OfferTerms,
    boundary_from,
    clipped,
    two_powers,
    with_power,
)

LEFT_ALONE: Final = 2 * HOUR
"""How long it is not curtailed after a person has undone a curtailment."""
_DEAR: Final = 1.5
"""Without a price limit: how many times the day's median price is too much."""
_SAME_LEVEL: Final = 0.01


@dataclass(frozen=True, slots=True)
class Curtail(Command):
    """Be at a share of the full level, or at zero be off."""

    level: float


@dataclass(frozen=True, slots=True)
class Scale:
    """The levels that a dimmer takes, as shares of the full one."""

    lowest: float = 0.0
    step: float = 0.01


@dataclass(frozen=True, kw_only=True)
class CurtailableLimits(Limits):
    """When, how far and for how long it is curtailed."""

    price_limit: float = 0.0
    """Zero means that the limit follows the day's prices."""
    dim_level: float = 0.3
    max_curtailment: timedelta = 2 * HOUR
    min_rest_time: timedelta = HOUR


@dataclass(kw_only=True)
class CurtailableState(LoadState):
    """Adds when it is to be curtailed, and when it last was."""

    limits: CurtailableLimits = field(default_factory=CurtailableLimits)
    dear: list[Period] = field(default_factory=list)
    cuts: list[Period] = field(default_factory=list)
    """When the outside schedule curtails it."""
    spell: Spell | None = None
    left_alone_until: datetime | None = None


class Curtailable(Load[CurtailableState]):
    """Follows a rule on the price, and so asks nothing of the planner."""

    scale: Scale | None = None
    """None unless it dims."""
    keep_on: bool | None = False
    """The keep-on entity's state. None means unknown, which also keeps it on."""

    @property
    @override
    def adjustable(self) -> frozenset[str]:
        return super().adjustable - (set() if self.scale else {"dim_level"})

    @property
    def floor(self) -> float:
        """The level that it is curtailed to."""
        if self.scale is None:
            return 0.0
        level, step = self.state.limits.dim_level, self.scale.step
        steps = max(ceil((level - _SAME_LEVEL / 2) / step), 1) if level else 0
        return min(max(steps * step, self.scale.lowest), 1.0)

    @property
    def _usual_kw(self) -> float:
        return self.full_kw * (self.owners_level or 0.0)

    @property
    def _floor_kw(self) -> float:
        return min(self.full_kw * self.floor, self._usual_kw)

    @property
    def sheddable_kw(self) -> float:
        """By how much a cut lowers its power."""
        return self._usual_kw - self._floor_kw

    @property
    @override
    def expected(self) -> Schedule | None:
        state, now = self.state, self.state.counted_until
        if now is None or not self.owners_level:
            return None
        end = now + DAY
        wanted = list(state.dear)
        if schedule := state.schedule:
            wanted = clipped(wanted, now, schedule.start - state.limits.min_rest_time)
            wanted += state.cuts + clipped(state.dear, schedule.end, end)
        if not self.window.all_day:
            openings = self.window.periods(now, end)
            wanted = [p for o in openings for p in clipped(wanted, o.start, o.end)]
        first = max(now, state.left_alone_until or now)
        cuts = allowed_cuts(
            state.spell, now, clipped(wanted, first, end), *self._spell_limits
        )
        return two_powers(
            Period(now, end),
            cuts if self.keep_on is False else [],
            self._floor_kw,
            self._usual_kw,
        )

    @override
    def agenda(self) -> list[Appointment]:
        steps = expected.timed_steps() if (expected := self.expected) else ()
        cuts = [
            Appointment(start, start + step.duration, Doing.PAUSES)
            for start, step in steps
            if step.power_kw < self._usual_kw - 1e-6
        ]
        return self._explained(joined(cuts))

    def read_keep_on(self, now: datetime, *, on: bool | None) -> None:
        """Take the keep-on entity's state."""
        with self.taking(now):
            self.keep_on = on

    @override
    def need(self, outlook: Outlook) -> None:
        day = range(min(len(outlook), DAY // SLICE))
        limit = self.state.limits.price_limit or _DEAR * max(
            median(outlook.buy[index] for index in day), 0.0
        )
        with self.taking(outlook.now):
            self.state.dear = merged(
                Period(outlook.edges[index + 1] - SLICE, outlook.edges[index + 1])
                for index in day
                if self.planned_for
                and not outlook.estimated[index]
                and outlook.buy[index] > limit + 1e-9
            )

    @override
    def follow(self, now: datetime, outlook: Outlook, allocation: Allocation) -> None:
        self.advance(now)

    @override
    def go_unplanned(self, now: datetime) -> None:
        with self.taking(now):
            self.state.dear = []

    @override
    def run_now(self, now: datetime) -> None:
        with self.taking(now) as moment:
            self.state.left_alone_until = moment + LEFT_ALONE

    @override
    def leeway(self, now: datetime) -> Leeway | None:
        if self._obstacle(now):
            return None
        planned = self._wanted(now, nudged=False)
        return Leeway(
            power_kw=self._drawn_kw(),
            planned_kw=self._floor_kw if planned else self._usual_kw,
            least_kw=self._floor_kw,
            most_kw=self._usual_kw,
            harm=Harm.COMFORT,
        )

    @property
    def _spell_limits(self) -> tuple[timedelta, timedelta]:
        return self.state.limits.max_curtailment, self.state.limits.min_rest_time

    @override
    def _reconsider(self, now: datetime, before: Limits) -> None:
        if not self.planned_for:
            self.state.dear = []
        super()._reconsider(now, before)

    @override
    def _count(self, since: datetime, until: datetime) -> None:
        if self.level == self.owners_level:
            self._learn(until - since)
        elif self.command and self.level is not None:
            shed_kw = max(self._usual_kw - self._drawn_kw(), 0.0)
            self._shift(since, -shed_kw * ((until - since) / HOUR))

    @property
    @override
    def commanded_power(self) -> Expectation | None:
        return NO_POWER if self.command == Curtail(0.0) else None

    @override
    def _touched(self, now: datetime) -> None:
        if self.level and self.window.is_open(now) and self._wanted(now, nudged=True):
            self.state.left_alone_until = now + LEFT_ALONE

    def _wanted(self, now: datetime, *, nudged: bool) -> Reason | None:
        """Return why it should be curtailed, if it should."""
        state, nudge = self.state, self.nudged if nudged else None
        schedule = state.schedule
        scheduled = schedule is not None and schedule.start <= now
        if nudge and (nudge.reason is Reason.POWER_LIMIT or not scheduled):
            lower = nudge.power_kw < (self._floor_kw + self._usual_kw) / 2
            return nudge.reason if lower else None
        if scheduled:
            cut = any(each.start <= now < each.end for each in state.cuts)
            return Reason.OUTSIDE_SCHEDULE if cut else None
        if (rest_from := self._rest_from()) and now >= rest_from:
            return None
        dear = any(each.start <= now < each.end for each in state.dear)
        return Reason.PRICE_ABOVE_LIMIT if dear else None

    def _rest_from(self) -> datetime | None:
        """Return from when it must run normally to be rested for its schedule."""
        state = self.state
        if state.schedule and state.cuts:
            return state.cuts[0].start - state.limits.min_rest_time
        return None

    def _hindrance(self, now: datetime) -> Reason | None:
        """Return why it may not be curtailed, apart from its time limits."""
        if barred := self.barred(now):
            return barred
        if self.owners_level is None:
            return Reason.CONTROL_UNAVAILABLE
        if not self.owners_level:
            return Reason.SWITCHED_OFF
        if self.keep_on is not False:
            return Reason.KEPT_ON if self.keep_on else Reason.SENSOR_UNAVAILABLE
        if (until := self.state.left_alone_until) and now < until <= now + LEFT_ALONE:
            return Reason.CHANGED_BY_HAND
        return Reason.NO_ROOM if self.owners_level < self.floor + _SAME_LEVEL else None

    def _obstacle(self, now: datetime) -> Reason | None:
        if hindrance := self._hindrance(now):
            return hindrance
        if self.level is None and not (self.state.spell and self.state.spell.under_way):
            return Reason.CONTROL_UNAVAILABLE
        spell = self.state.spell
        spent = spell and spell.free_from(now, *self._spell_limits) > now
        return Reason.LONGEST_REACHED if spent else None

    @override
    def _decide(self, now: datetime) -> Decision:
        state, (longest, rest) = self.state, self._spell_limits
        self._book(now)
        if state.spell and state.spell.start > now:
            state.spell = Spell(now - longest, now)  # the clock was set back
        obstacle, wanted = self._obstacle(now), self._wanted(now, nudged=True)
        if wanted and not obstacle:
            spell = state.spell = spell_from(state.spell, now, rest)
            ends = (spell.start + longest, self._rest_from() or now)
            until = min(each for each in ends if each > now)
            return Decision(Curtail(self.floor), Status.INTERRUPTED, wanted, until)
        if state.spell and state.spell.under_way:
            state.spell = replace(state.spell, end=now)
        free = state.spell and state.spell.free_from(now, longest, rest)
        due = [each for each in (free, state.left_alone_until) if each and each > now]
        reason = obstacle or Reason.NORMAL_OPERATION
        if reason is Reason.LONGEST_REACHED and not wanted:
            reason = Reason.NORMAL_OPERATION
        status = Status.RUNNING if self.owners_level else Status.IDLE
        if reason is Reason.CHANGED_BY_HAND:
            status = Status.OVERRIDDEN
        return Decision(None, status, reason, min(due, default=None))

    def _cuts(self, step: Step) -> bool:
        """Return whether a step is nearer to the curtailed level than the usual one."""
        energy, hours = step.energy_kwh or 0.0, step.duration / HOUR
        usual = self._usual_kw or self.full_kw
        halfway = (min(self.full_kw * self.floor, usual) + usual) / 2 * hours
        return energy < halfway if self.floor else energy <= min(OFF_KWH, halfway)

    @override
    def _check(self, now: datetime, schedule: Schedule) -> Schedule:
        usual = self._usual_kw or self.full_kw
        if not schedule.steps:
            schedule = replace(schedule, steps=energy_steps([usual * SLICE_HOURS]))
        self._require_energy(schedule, 1)
        cuts = periods_of(schedule, self._cuts)
        self._require_window(cuts)
        if cuts and self.keep_on and cuts[0].start <= next_boundary(now):
            raise RefusedError("load_kept_on")
        check_cuts(self.state.spell, now, cuts, *self._spell_limits)
        self.state.cuts = cuts
        floor = min(self.full_kw * self.floor, usual)
        return with_power(schedule, lambda step: floor if self._cuts(step) else usual)

    @override
    def _offer_basis(self, now: datetime) -> tuple[object, ...]:
        return (self.owners_level, self._hindrance(now), self.state.spell)

    @override
    def _terms(self, now: datetime) -> OfferTerms | None:
        if self._hindrance(now):
            return None
        (longest, rest), spell = self._spell_limits, self.state.spell
        start = next_boundary(now)
        end = start + longest
        if spell and start < (rested := (spell.end or start) + rest):
            end = spell.start + longest
            if end < start + SLICE:
                start = boundary_from(rested)
                end = start + longest
        if not (count := self._open_slices(start, (end - start) // SLICE)):
            return None
        bounds = OfferSlice(self._floor_kw * SLICE_HOURS, self._usual_kw * SLICE_HOURS)
        baseline = energy_steps([bounds.max_kwh] * count)
        return OfferTerms(start, start, (bounds,) * count, baseline)
