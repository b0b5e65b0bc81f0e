"""The start of a schedulable service: the least sum of load times cost."""

from datetime import UTC, datetime
from typing import Final

import numpy as np

from ..devices.job_need import MovableRun, candidate_starts
from ..model.slices import SLICE, SLICE_HOURS
from ..planning.simple.market import Floats
from ..smartcode.curves import Curve

_SAME: Final = 1e-7


def cheapest_start(
    now: datetime, run: MovableRun, costs: Curve, room_kw: Curve
) -> datetime:
    """Return the cheapest of the starts that overload the connection least.

    Cost is piecewise linear in the start, so the minimum is where an edge of the run
    meets one of the profile. On a tie it keeps its start, or else takes the earliest.
    """
    offer, power = run.offer, np.array(run.high_kwh) / SLICE_HOURS
    offsets = np.arange(len(power) + 1) * SLICE.total_seconds()
    # Once the profile is over it runs normally, so no start comes after that.
    first = offer.start_from(now).timestamp()
    last = max(min(offer.latest_start.timestamp(), costs.edges[-1]), first)
    fixed = [x.timestamp() for x in candidate_starts(now, offer, None)]
    starts = np.unique(np.append(costs.edges[:, None] - offsets, [*fixed, last]))
    allowed = (first <= starts) & (starts <= last)
    for closed in offer.closed_starts:
        allowed &= (starts <= closed.start.timestamp()) | (
            starts >= closed.end.timestamp()
        )
    starts = starts[allowed]
    if run.incumbent and run.incumbent.timestamp() <= last:
        starts = np.append(run.incumbent.timestamp(), starts)
    if not len(starts):
        return now

    cost, overload = np.zeros(len(starts)), np.zeros(len(starts))
    for index, kw in enumerate(power):
        span = starts + offsets[index : index + 2, None]
        beyond = Curve(room_kw.edges, np.clip(kw - room_kw.values, 0.0, kw))
        cost += kw * np.diff(costs.integral(span), axis=0)[0]
        overload += np.diff(beyond.integral(span), axis=0)[0]
    energy = float(power.sum()) * SLICE.total_seconds()
    cost[~_least(overload, energy)] = np.inf
    best = _least(cost, energy * costs.usual_difference).argmax()
    return datetime.fromtimestamp(starts[best], UTC)


def _least(values: Floats, scale: float) -> np.typing.NDArray[np.bool_]:
    least: np.typing.NDArray[np.bool_] = values <= values.min() + _SAME * scale
    return least
