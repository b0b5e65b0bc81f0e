"""Profiles and plans as arrays, so that many of them add up quickly."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Self

import numpy as np

from ..planning.simple.market import Floats
from .profiles import CostProfile, LoadPlan


@dataclass(frozen=True, eq=False)
class Curve:
    """A value in steps between POSIX times, and one before and one after them."""

    edges: Floats
    values: Floats
    before: float = 0.0
    after: float = 0.0

    @classmethod
    def of_profile(cls, profile: CostProfile, outside: float | None = None) -> Self:
        """Return a profile's levels, with its mean outside it unless told otherwise."""
        outside = profile.mean if outside is None else outside
        edges = np.array([each.timestamp() for each in profile.edges])
        levels = np.array([step.level for step in profile.steps], dtype=float)
        return cls(edges, levels, outside, outside)

    @classmethod
    def of_plan(cls, plan: LoadPlan) -> Self:
        """Return a plan's power. One that repeats goes on at its mean."""
        steps = plan.schedule.steps
        lengths = np.array([0.0, *(step.duration.total_seconds() for step in steps)])
        power = np.array([step.power_kw for step in steps], dtype=float)
        after = np.average(power, weights=lengths[1:]) if plan.repeats else 0.0
        # Whole seconds, so that plans which meet leave no slivers between them.
        edges = (plan.schedule.start.timestamp() + lengths.cumsum()).round()
        return cls(edges, power, after=float(after))

    @cached_property
    def peak(self) -> float:
        """Its largest size."""
        return float(np.abs(self.values).max(initial=0.0))

    @cached_property
    def median(self) -> float:
        """The value that it keeps at or under for half of its time."""
        return _median(self.values, np.diff(self.edges))

    @cached_property
    def usual_difference(self) -> float:
        """How far its values usually lie apart, which one extreme does not sway."""
        lengths, middle = np.diff(self.edges), self.median
        apart = np.abs(self.values - middle)
        if (differs := apart > 1e-9 * abs(middle)).any():
            return _median(apart[differs], lengths[differs])
        return abs(middle) or 1.0

    def at(self, times: Floats) -> Floats:
        """Return its value at some times."""
        padded = np.concatenate(([self.before], self.values, [self.after]))
        return padded[self.edges.searchsorted(times, side="right")]

    def integral(self, times: Floats) -> Floats:
        """Return its integral from its start to some times, in seconds."""
        sums = np.append(0.0, (self.values * np.diff(self.edges)).cumsum())
        integral: Floats = (
            np.interp(times, self.edges, sums)
            + self.before * np.minimum(times - self.edges[0], 0.0)
            + self.after * np.maximum(times - self.edges[-1], 0.0)
        )
        return integral

    def profile(self) -> CostProfile:
        """Return its steps as a profile, with equal neighbours joined."""
        changes = np.append(arr=True, values=np.diff(self.values) != 0)
        kept = self.edges[np.append(changes, values=True)].tolist()
        instants = [datetime.fromtimestamp(each, UTC) for each in kept]
        return CostProfile.between(instants, self.values[changes].tolist())


def common_edges(curves: list[Curve], start: float, end: float) -> Floats:
    """Return every time in a period at which one of some curves changes."""
    edges = np.concatenate([[start, end], *(each.edges for each in curves)])
    return np.unique(edges.clip(start, end))


def summed(curves: list[Curve], times: Floats) -> Floats:
    """Return the sum of some curves at some times."""
    return sum((each.at(times) for each in curves), np.zeros(len(times)))


def _median(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))
