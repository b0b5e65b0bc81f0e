"""The energy management unit: it folds its members' load plans into their costs.

A member is only a key, so it may be a device or a whole home.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Final

from mashumaro import DataClassDictMixin
import numpy as np

from ..model.errors import RefusedError
from ..model.schedule import Schedule, Source, Step
from ..model.slices import DAY, HOUR
from ..planning.simple.market import Floats
from .curves import Curve, common_edges, summed
from .profiles import CostProfile, CostStep, LoadPlan

MOST_STEPS: Final = 1500
LARGEST: Final = 1e9
FURTHEST: Final = 14 * DAY
SHORTEST_STEP: Final = timedelta(milliseconds=100)

_FOLDED: Final = 3 * DAY
"""No member plans further ahead."""
_NO_TARGET: Final = 2 * LARGEST
"""The level between two targets. Infinity could not be stored."""
_CROWDING: Final = 0.5
"""What all members at once add, as a share of the usual difference between levels."""


@dataclass(kw_only=True)
class UnitState(DataClassDictMixin):
    """What a unit remembers."""

    profile: CostProfile | None = None
    target: CostProfile | None = None
    """The summed load that is wanted. Its levels are kW."""
    committing: bool = True
    own: dict[str, CostProfile] = field(default_factory=dict)
    """The profiles that were sent to single members."""
    plans: dict[str, LoadPlan] = field(default_factory=dict)
    grounds: dict[str, str] = field(default_factory=dict)
    """What a member's commitment rests on, in its own words."""


class Unit:
    """Members plan one at a time: each asks for its profile, and publishes a plan."""

    def __init__(self, state: UnitState | None = None) -> None:
        self.state = state or UnitState()
        self.linked: dict[str, CostProfile] = {}
        """A link's profile for each device shared with it, until that profile ends."""
        self._curves: dict[str, tuple[LoadPlan, Curve]] = {}
        self._costs: tuple[CostProfile, Curve] | None = None

    def broadcast(
        self,
        now: datetime,
        profile: CostProfile,
        *,
        target: CostProfile | None = None,
        committing: bool = True,
    ) -> None:
        """Take a profile for all, in place of the last one from its start on."""
        check_profile(now, profile)
        if target:
            check_profile(now, target)
        state = self.state
        state.profile = _continued(now, state.profile, profile)
        if target:
            state.target = _continued(now, state.target, target, _NO_TARGET)
        else:
            state.target = _cut(state.target, now, profile.start)
        state.committing = committing

    def send(
        self, now: datetime, key: str, profile: CostProfile, *, frees: bool = True
    ) -> None:
        """Take a profile for one member, which frees it from its commitment."""
        check_profile(now, profile)
        self.state.own[key] = _continued(now, self.base_for(key, now), profile)
        if frees:
            self.state.grounds.pop(key, None)

    def base_for(self, key: str, now: datetime) -> CostProfile | None:
        """Return the profile that applies to a member, without the others' plans."""
        profiles = self.state.own.get(key), self.linked.get(key), self.state.profile
        return next((each for each in profiles if each and now < each.end), None)

    def profile_for(
        self, key: str, now: datetime, power_kw: float = 0.0
    ) -> CostProfile | None:
        """Return what a member of some power should plan against from now, if anything.

        One that was sent to it alone is meant as it is, so nothing is folded in.
        """
        base = self.base_for(key, now)
        if base is None or base is self.state.own.get(key):
            return base
        if self._costs is None or self._costs[0] is not base:
            self._costs = base, Curve.of_profile(base)
        costs, others, target = self._costs[1], self._others(key), self._target()
        curves = [costs, *others, *([target] if target else [])]
        end = min(base.end, now + _FOLDED)
        edges = common_edges(curves, now.timestamp(), end.timestamp())
        load = summed(others, edges[:-1])
        peaks = [power_kw, *(each.peak for each in others)]
        added = load * (_CROWDING * costs.usual_difference / (sum(peaks) or 1.0))
        if target:
            # To miss the target by one member outweighs any difference in level.
            span = max(float(np.ptp(costs.values)), costs.usual_difference)
            over = load - target.at(edges[:-1])
            added = np.where(np.isinf(over), added, over * 2 * span / (max(peaks) or 1))
        folded = Curve(edges, costs.at(edges[:-1]) + added).profile()
        # What has passed counts too, or a dear end would be no dearer than the rest.
        mean = base.mean + float(np.average(added, weights=np.diff(edges)))
        return replace(folded, whole_mean=mean)

    def room_for(self, key: str, instants: list[datetime]) -> Floats:
        """Return what the others leave of the target at some instants, in kW."""
        times = np.array([each.timestamp() for each in instants])
        if (target := self._target()) is None:
            return np.full(len(times), np.inf)
        return target.at(times) - summed(self._others(key), times)

    def publish(self, key: str, plan: LoadPlan | None) -> None:
        """Take a member's plan in place of its last one, or with None drop that."""
        if plan:
            self.state.plans[key] = plan
        else:
            self.state.plans.pop(key, None)
            self._curves.pop(key, None)

    def withdraw(self, key: str) -> None:
        """Drop a member's plan and commitment, but keep its profile."""
        self.publish(key, None)
        self.state.grounds.pop(key, None)

    def leave(self, key: str) -> None:
        """Forget a member."""
        self.withdraw(key)
        self.state.own.pop(key, None)

    def total(self, now: datetime) -> LoadPlan | None:
        """Return the sum of the plans from now, committed as far as all of them are."""
        plans = [x for x in self.state.plans.values() if x.schedule.end > now]
        if not plans:
            return None
        curves, end = self._others(None), max(x.schedule.end for x in plans)
        edges = common_edges(curves, now.timestamp(), end.timestamp())
        load = Curve(edges, summed(curves, edges[:-1]).round(9)).profile()
        steps = (Step(x.duration, x.level * (x.duration / HOUR)) for x in load.steps)
        open_from = [
            x.committed_until
            for x in plans
            if x.repeats or x.committed_until < x.schedule.end
        ]
        return LoadPlan(
            Schedule(load.start, tuple(steps), Source.DEVICE),
            max(min(open_from, default=load.end), now),
        )

    def _target(self) -> Curve | None:
        if self.state.target is None:
            return None
        target = Curve.of_profile(self.state.target, np.inf)
        target.values[target.values == _NO_TARGET] = np.inf
        return target

    def _others(self, key: str | None) -> list[Curve]:
        for member, plan in self.state.plans.items():
            if (known := self._curves.get(member)) is None or known[0] is not plan:
                self._curves[member] = plan, Curve.of_plan(plan)
        return [self._curves[each][1] for each in self.state.plans if each != key]


def check_profile(now: datetime, profile: CostProfile) -> None:
    """Refuse a profile that nothing could plan against."""
    if not 0 < len(profile.steps) <= MOST_STEPS:
        raise RefusedError("profile_step_count", limit=MOST_STEPS)
    for number, step in enumerate(profile.steps, 1):
        if not abs(step.level) <= LARGEST:
            raise RefusedError("profile_level", number=number, limit=int(LARGEST))
        if not SHORTEST_STEP <= step.duration <= FURTHEST:
            raise RefusedError("profile_minutes", number=number, days=FURTHEST.days)
    if profile.start > now + FURTHEST or profile.end > now + FURTHEST:
        raise RefusedError("profile_too_far", limit=now + FURTHEST)
    if profile.end <= now:
        raise RefusedError("profile_has_passed", end=profile.end)


def _cut(old: CostProfile | None, start: datetime, end: datetime) -> CostProfile | None:
    """Return what a profile says of a period."""
    if old is None or (start := max(start, old.start)) >= (end := min(end, old.end)):
        return None
    edges = [start, *(x for x in old.edges if start < x < end), end][: MOST_STEPS + 1]
    return CostProfile.between(edges, map(old.level_at, edges[:-1]))


def _continued(
    now: datetime, old: CostProfile | None, new: CostProfile, gap: float | None = None
) -> CostProfile:
    """Return a new profile, led up to by the old one and a level for any gap."""
    if (kept := _cut(old, now, new.start)) is None:
        return new
    between = CostStep(new.mean if gap is None else gap, new.start - kept.end)
    steps = (*kept.steps, between, *new.steps)
    return CostProfile(kept.start, tuple(each for each in steps if each.duration))
