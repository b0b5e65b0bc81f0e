"""When an on/off device should be on, by forward dynamic programming.

Each path keeps its exact level (a temperature, or the time run so far). Of the paths
in one phase of switching whose levels fall into one bucket, only the best goes on.
"""

from dataclasses import dataclass

import numpy as np

from ..needs import Switching
from ..simple.market import Floats, Indices


@dataclass(frozen=True, kw_only=True)
class Level:
    """After each slice it is keep * level + gain * on + drift, and has a band."""

    start: float
    keep: Floats
    gain: Floats
    drift: Floats
    low: Floats
    high: Floats
    below_cost: Floats
    above_cost: Floats
    floor: Floats
    """Where the first bucket starts."""
    step: Floats
    buckets: int
    worth: Floats
    """Roughly what a higher level saves later, to compare paths in a bucket."""
    final: float = -np.inf
    final_cost: float = 0.0


def cheapest_path(
    costs: Floats, start_costs: Floats, switching: Switching, level: Level
) -> Floats:
    """Return 1 where it is on, given what being off and on costs in each slice."""
    following, barred, phase = _phases(switching, len(costs))
    phases = following.shape[1]
    starts = np.outer([0, 1], np.arange(phases) < following[1, 0])
    # added[t, on, phase]: what a slice adds to a path's cost.
    added = costs[:, :, None] + barred + start_costs[:, None, None] * starts
    rises = np.stack((level.drift, level.drift + level.gain), axis=1)[:, :, None]
    following = following * (level.buckets + 1)
    best = np.empty(phases * (level.buckets + 1))
    winners = np.empty(len(best), dtype=np.intp)
    at, cost, state = np.array([level.start]), np.zeros(1), np.array([phase])
    trail: list[tuple[Indices, int]] = []
    for add, rise, (keep, low, high, below, above, floor, step, worth) in zip(
        added,
        rises,
        np.column_stack(
            (
                *(level.keep, level.low, level.high, level.below_cost),
                *(level.above_cost, level.floor, level.step, level.worth),
            )
        ).tolist(),
        strict=True,
    ):
        at = (at * keep + rise).ravel()
        cost = (add.take(state, axis=1) + cost).ravel()
        if below or above:
            cost += np.maximum(np.maximum((low - at) * below, (at - high) * above), 0.0)
        place = np.minimum(np.maximum((at - floor) / step, 0.0), level.buckets)
        key = following.take(state, axis=1).ravel() + place.astype(np.intp)
        score = cost - at * worth
        best.fill(np.inf)
        np.minimum.at(best, key, score)
        tied = (score == best.take(key)).nonzero()[0]
        winners[key.take(tied)] = tied
        reached = (best < np.inf).nonzero()[0]
        kept = winners.take(reached)
        trail.append((kept, len(state)))
        at, cost, state = at.take(kept), cost.take(kept), reached // (level.buckets + 1)

    if level.final_cost:
        cost += np.maximum(level.final - at, 0.0) * level.final_cost
    path, label = [], int(cost.argmin())
    for kept, count in reversed(trail):
        on, label = divmod(int(kept[label]), count)
        path.append(on)
    return np.array(path[::-1], dtype=float)


def _phases(switching: Switching, length: int) -> tuple[Indices, Floats, int]:
    """Return each phase's next if off and if on, what that costs, and the first.

    A phase counts the slices spent off, and then those spent on, up to the minimum.
    """
    off, on = (max(min(n, length), 1) for n in (switching.min_off, switching.min_on))
    phase = np.arange(off + on)
    is_on = phase >= off
    following = np.array(
        (
            np.where(is_on, 0, np.minimum(phase + 1, off - 1)),
            np.where(is_on, np.minimum(phase + 1, off + on - 1), off),
        )
    )
    too_soon = np.array((is_on & (phase < off + on - 1), phase < off - 1))
    return following, np.where(too_soon, np.inf, 0.0), off - 1 + on * switching.on
