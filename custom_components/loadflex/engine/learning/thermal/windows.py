"""Stretches of six hours, each predicted from its first temperature alone."""

from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ...model.slices import SLICE_HOURS
from .history import PER_HOUR, History
from .prior import INDOORS, Belief
from .rates import BASE, DRAWS, GAIN, LOSS, MASS, NEIGHBOURS, PULLS, SUN, Floats

LENGTH: Final = 6 * PER_HOUR
AHEAD: Final = np.array([1, 2, 4, 6]) * PER_HOUR
"""After how many slices a prediction is compared with what happened."""

_MOST_MISSING: Final = 5
_AGE: Final = AHEAD - 1 - np.arange(LENGTH)[:, None]
"""How many slices lie between each slice and each comparison."""


@dataclass(frozen=True)
class Windows:
    """What acted in each window, and what came of it."""

    causes: Floats
    """By window, rate and slice: what the rate is multiplied with."""
    change: Floats
    """By window and comparison."""
    measured: NDArray[np.bool_]
    """Whether each change was measured."""

    def __len__(self) -> int:
        return len(self.change)

    def predict(self, rates: Floats) -> Floats:
        """Return the changes that some rates predict."""
        return rates @ self.causes @ response(rates[PULLS].sum())


def response(pull: float) -> Floats:
    """Return what a degree an hour in each slice has left at each comparison."""
    decay = pull * SLICE_HOURS
    left = np.exp(-decay * np.maximum(_AGE, 0)) * (_AGE >= 0)
    return np.asarray(left * -np.expm1(-decay) / pull, np.float64)


def windows(history: History, belief: Belief, starts: NDArray[np.intp]) -> Windows:
    """Return the windows from some slices on, but for those with too many gaps."""
    starts = starts[(starts >= 0) & (starts + LENGTH <= len(history))]
    slices = starts[:, None] + np.arange(LENGTH)
    whole = (~history.measured[slices]).sum(axis=1) <= _MOST_MISSING
    slices = slices[whole & history.measured[starts]]
    first = slices[:, :1]
    initial = history.temperature[first]

    causes = np.zeros((len(slices), DRAWS + len(belief.likely.draws), LENGTH))
    if belief.outdoor is None:
        causes[:, LOSS] = INDOORS - initial
    elif history.outdoor is None:
        causes[:, LOSS] = belief.outdoor - initial
    else:
        causes[:, LOSS] = history.outdoor[slices] - initial
    # A forecast knows the neighbours and the mass only as they are at its start.
    if history.neighbours is not None:
        causes[:, NEIGHBOURS] = history.neighbours[first] - initial
    causes[:, MASS] = history.mass[first] - initial
    causes[:, GAIN] = history.duty[slices]
    if history.sun is not None:
        causes[:, SUN] = history.sun[slices]
    causes[:, BASE] = 1.0
    if belief.likely.draws:
        rows = np.arange(len(slices))[:, None]
        causes[rows, DRAWS + history.hour[slices], np.arange(LENGTH)] = -1.0

    last = slices[:, AHEAD - 1]
    change = history.end_temperature[last] - initial
    return Windows(causes, change, history.measured[last])
