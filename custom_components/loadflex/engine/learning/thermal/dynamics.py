"""Turns rates into steps of any length, exactly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from math import exp, expm1

from ...model.slices import EPOCH, HOUR, SLICE
from .history import slice_number
from .rates import Rates


@dataclass(frozen=True)
class Dynamics:
    """After each interval, T becomes keep * T + gain * duty + drift."""

    keep: list[float]
    gain: list[float]
    drift: list[float]


def discretise(
    rates: Rates, edges: Sequence[datetime], push: Callable[[int, int], float]
) -> Dynamics:
    """Return the steps between some edges.

    `push` gives, for an interval's index and the number of a slice that it touches, the
    degrees an hour that depend on neither the temperature nor the duty.
    """
    pull = rates.loss + rates.neighbours + rates.mass
    steps = Dynamics([], [], [])
    for index, (start, end) in enumerate(pairwise(edges)):
        # From the epoch, as local times subtract wrongly across a clock change.
        since, until = start - EPOCH, end - EPOCH
        if until < since:
            raise ValueError(f"The edges go back in time, from {start} to {end}")
        drift = 0.0
        for number in range(slice_number(start), -(-until // SLICE)):
            overlap = min(until, (number + 1) * SLICE) - max(since, number * SLICE)
            lost = -expm1(-pull * (overlap / HOUR))
            drift += (push(index, number) / pull - drift) * lost
        decay = pull * ((until - since) / HOUR)
        steps.keep.append(exp(-decay))
        steps.gain.append(rates.gain * -expm1(-decay) / pull)
        steps.drift.append(drift)
    return steps
