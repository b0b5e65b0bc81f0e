"""Fits the rates so that they predict hours ahead.

A fit from one slice to the next would learn the radiator's lag and the sensor's steps.
This one minimises the error of whole predictions, with the prior as a penalty. Each fit
is one Gauss-Newton step from the last, which keeps a call short.
"""

from typing import Final

import numpy as np

from .history import PER_HOUR, History
from .least_squares import solve_bounded
from .memory import Fit
from .prior import Belief
from .rates import GAIN, NEIGHBOURS, PULLS, Floats, Rates
from .windows import AHEAD, LENGTH, Windows, response, windows

_FEWEST_WINDOWS: Final = 12
_OVERLAP: Final = len(AHEAD) * 3
"""How many comparisons say about as much as one independent one."""
_LEAST_NOISE: Final = 0.05
_NUDGE: Final = 1e-5


def fit(history: History, belief: Belief, start: Rates) -> Fit | None:
    """Return the rates that explain a history, or None if it is too short."""
    seen = windows(history, belief, np.arange(len(history) - LENGTH, -1, -PER_HOUR))
    if len(seen) < _FEWEST_WINDOWS:
        return None
    lowest, highest = belief.lowest.vector(), belief.highest.vector()
    if history.neighbours is None:
        highest[NEIGHBOURS] = 0.0
    likely, spread = belief.likely.vector(), belief.spread.vector()
    # A rate without a spread does not apply, and its bounds hold it at zero.
    firmness = np.where(spread > 0, spread, 1.0) ** -2

    rates = np.clip(start.vector(), lowest, highest)
    gram, target = _normal_equations(seen, rates, belief.outlier)
    gram += np.diag(firmness)
    rates = solve_bounded(gram, target + firmness * likely, rates, lowest, highest)

    used = np.flatnonzero(lowest < highest)
    variance = np.linalg.solve(gram[used][:, used], used == GAIN)[used == GAIN].item()
    return Fit(
        until=history.first + len(history),
        rates=Rates.of(rates),
        usual_duty=round(float(history.duty.mean()), 4),
        gain_doubt=round(float(np.sqrt(variance) / abs(rates[GAIN])), 4),
    )


def _normal_equations(
    seen: Windows, rates: Floats, outlier: float
) -> tuple[Floats, Floats]:
    """Return the weighted problem, made linear around some rates."""
    pull = rates[PULLS].sum()
    left = response(pull)
    push = rates @ seen.causes
    miss = (seen.change - push @ left) * seen.measured
    slopes = seen.causes @ left
    slopes[:, PULLS] += (push @ (response(pull + _NUDGE) - left) / _NUDGE)[:, None]

    # The mean size of a normal error is 0.8 of its standard deviation.
    noise = np.abs(miss).sum(axis=0) / np.maximum(seen.measured.sum(axis=0), 1) / 0.8
    noise = np.maximum(noise, _LEAST_NOISE)
    huber = 1 / np.maximum(np.abs(miss) / (outlier * noise), 1.0)
    weights = np.sqrt(seen.measured * huber / _OVERLAP) / noise

    rows = (slopes * weights[:, None]).transpose(1, 0, 2).reshape(len(rates), -1)
    # Not `@`: at this size BLAS starts threads, which stall on a busy machine.
    gram = np.einsum("ik,jk->ij", rows, rows)
    return gram, gram @ rates + np.einsum("ik,k->i", rows, (miss * weights).ravel())
