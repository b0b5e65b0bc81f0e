"""Judges a model by what it predicted for hours that it had not seen."""

from collections.abc import Iterable, Sequence
from math import sqrt
from statistics import fmean
from typing import Final

import numpy as np

from .history import PER_DAY, History
from .memory import Fit, ModelState, Score
from .prior import Belief
from .rates import GAIN, PULLS
from .windows import LENGTH, response, windows

JUDGED: Final = 5 * PER_DAY
"""For how many slices a score counts."""

_FEWEST_SCORES: Final = 48
_LATEST_SCORES: Final = 12
_TO_EARN: Final = 0.8
_TO_KEEP: Final = 0.95
"""The model's error, as a share of each rival's."""
_DOUBT_TO_EARN: Final = 0.2
_DOUBT_TO_KEEP: Final = 0.3


def score(history: History, belief: Belief, fits: Sequence[Fit]) -> Score | None:
    """Return how the last six hours were predicted by a fit from before them."""
    end = history.first + len(history)
    earlier = [each for each in fits if each.until <= end - LENGTH]
    window = windows(history, belief, np.array([len(history) - LENGTH]))
    if not earlier or not window:
        return None
    rates = earlier[-1].rates.vector()
    change = window.change[0, -1]
    miss = window.predict(rates)[0, -1] - change
    unusual = window.causes[0, GAIN] - earlier[-1].usual_duty
    effect = rates[GAIN] * unusual @ response(rates[PULLS].sum())[:, -1]
    return Score(end, *(round(float(x), 2) for x in (miss, -change, miss - effect)))


def rms(misses: Iterable[float]) -> float:
    """Return the root of the mean square."""
    return sqrt(fmean([each * each for each in misses]))


def judge(
    state: ModelState, scores: Sequence[Score], fit: Fit, tolerance: float
) -> ModelState:
    """Return a model's next state. Trust is harder to earn than to keep."""
    if len(scores) < _FEWEST_SCORES:
        return ModelState.LEARNING
    trusted = state is ModelState.TRUSTED
    share = _TO_KEEP if trusted else _TO_EARN
    error = rms(each.model for each in scores)
    no_change = rms(each.no_change for each in scores)
    predicts = error <= tolerance and error < share * no_change
    knows_gain = error < share * rms(each.blind for each in scores) and (
        fit.gain_doubt <= (_DOUBT_TO_KEEP if trusted else _DOUBT_TO_EARN)
    )
    # Good days must not hide that it has just stopped predicting.
    latest = scores[-_LATEST_SCORES:]
    broke = rms(each.model for each in latest) > max(
        tolerance, no_change, rms(each.no_change for each in latest)
    )
    if predicts and knows_gain and not broke:
        return ModelState.TRUSTED
    return ModelState.NOT_GOOD_ENOUGH
