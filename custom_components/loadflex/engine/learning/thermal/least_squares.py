"""Least squares within bounds."""

import numpy as np

from .rates import Floats


def solve_bounded(
    gram: Floats, target: Floats, start: Floats, lowest: Floats, highest: Floats
) -> Floats:
    """Solve the normal equations within bounds, by an active-set method.

    Every step stays within the bounds and improves on the last, so that the limit on
    steps, which bounds the time, still leaves a usable answer.
    """
    point = np.clip(start, lowest, highest)
    held = (point == lowest) | (point == highest)
    for _ in range(12):
        free = np.flatnonzero(~held)
        step = np.zeros_like(point)
        step[free] = np.linalg.solve(gram[free][:, free], (target - gram @ point)[free])
        bound = np.where(step < 0, lowest, highest)
        room = np.divide(
            bound - point, step, out=np.full_like(point, np.inf), where=step != 0
        )
        if (share := room.min()) < 1:
            blocked = room == share
            point = np.where(blocked, bound, point + share * step)
            held |= blocked
            continue
        point += step
        downhill = target - gram @ point
        inwards = np.where(downhill > 0, point < highest, point > lowest)
        if not (released := held & inwards).any():
            break
        held &= ~released
    return np.clip(point, lowest, highest)
