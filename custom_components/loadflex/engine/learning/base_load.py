"""What a home will use beside its managed devices: a usual day, at today's level."""

from datetime import datetime, tzinfo
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ..model.slices import DAY, SLICE
from .statistic import SLICES_A_DAY, SLICES_AN_HOUR, Powers

HISTORY: Final = 56 * DAY
AHEAD: Final = 60 * SLICES_AN_HOUR

# All times are in slices.
_HALF_LIFE: Final = 14 * SLICES_A_DAY
_BLUR: Final = 2.0
# How many days of its own a kind of day needs to count as much as the wider kind.
_DAYS_TO_TRUST_WEEKEND: Final = 4.0
_DAYS_TO_TRUST_WEEKDAY: Final = 8.0
_DAYS_TO_TRUST_HOUR: Final = 0.3
# The last days' level, as in a cold spell or a holiday.
_LEVEL_MEMORY: Final = 1.5 * SLICES_A_DAY
_LEVEL_DOUBT: Final = 0.5 * SLICES_A_DAY
_LEVEL_FADES: Final = 5.0 * SLICES_A_DAY
# The last hour's, as when someone cooks.
_MOMENT_MEMORY: Final = 2.0
_MOMENT_DOUBT: Final = 1.0
_MOMENT_FADES: Final = 1.5 * SLICES_AN_HOUR

_SATURDAY: Final = 5
_EPOCH_WEEKDAY: Final = 3


def forecast(start: datetime, past: Powers, zone: tzinfo) -> Powers | None:
    """Return the mean kW of the slices that follow those since a start, if any tell."""
    known = np.isfinite(past)
    if not known.any():
        return None
    count, load = len(past), np.where(known, past, 0.0)
    age = np.arange(count)[::-1]
    # However old the newest days are, they count in full.
    weights = known * 0.5 ** ((age - age[known][-1]) / _HALF_LIFE)
    week = _slices_of_week(start, count + AHEAD, zone)
    usual = np.maximum(_usual_week(week[:count], load, weights)[week], 0.0)
    lead = np.arange(AHEAD)

    recent = known * np.exp(-age / _LEVEL_MEMORY)
    expected = np.sum(recent * usual[:count]) + _LEVEL_DOUBT * usual.mean()
    excess = np.sum(recent * (load - usual[:count])) / expected if expected else 0.0
    level = usual[count:] * (1 + excess * np.exp(-lead / _LEVEL_FADES))

    latest = known * np.exp(-age / _MOMENT_MEMORY)
    surprise = np.sum(latest * (load - usual[:count] * (1 + excess))) / (
        latest.sum() + _MOMENT_DOUBT
    )
    ahead: Powers = np.maximum(level + surprise * np.exp(-lead / _MOMENT_FADES), 0.0)
    return ahead


def _usual_week(week: NDArray[np.int_], load: Powers, weights: Powers) -> Powers:
    """Return each slice's mean, shrunk towards that of like days and of all days."""
    sums, seen = (
        _blurred(np.bincount(week, each, 7 * SLICES_A_DAY)).reshape(7, SLICES_A_DAY)
        for each in (weights * load, weights)
    )

    def shrunk(days: slice, wider: Powers | float, doubt: float) -> Powers:
        mean: Powers = (sums[days].sum(axis=0) + doubt * wider) / (
            seen[days].sum(axis=0) + doubt
        )
        return mean

    any_day = shrunk(slice(7), sums.sum() / seen.sum(), _DAYS_TO_TRUST_HOUR)
    workday = shrunk(slice(_SATURDAY), any_day, _DAYS_TO_TRUST_WEEKEND)
    weekend = shrunk(slice(_SATURDAY, 7), any_day, _DAYS_TO_TRUST_WEEKEND)
    return np.concatenate(
        [
            shrunk(
                slice(day, day + 1),
                workday if day < _SATURDAY else weekend,
                _DAYS_TO_TRUST_WEEKDAY,
            )
            for day in range(7)
        ]
    )


def _blurred(week: NDArray[np.generic]) -> Powers:
    """Spread each slice over its neighbours, as habits are not punctual."""
    reach = int(3 * _BLUR)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / _BLUR) ** 2)
    around = np.pad(week.astype(float), reach, mode="wrap")
    return np.convolve(around, kernel / kernel.sum(), mode="valid")


def _slices_of_week(start: datetime, count: int, zone: tzinfo) -> NDArray[np.int_]:
    """Return each slice's place in the week, by the local clock."""

    def offset(index: int) -> int:
        ahead = (start + index * SLICE).astimezone(zone).utcoffset()
        return ahead // SLICE if ahead else 0

    offsets: list[int] = []
    for first in range(0, count, SLICES_A_DAY):
        day = range(first, first + SLICES_A_DAY)
        steady = offset(day[0]) == offset(day[-1])
        offsets += [offset(first)] * len(day) if steady else map(offset, day)
    origin = int(start.timestamp() // SLICE.total_seconds())
    local = origin + np.arange(count) + np.array(offsets[:count])
    week: NDArray[np.int_] = (local + _EPOCH_WEEKDAY * SLICES_A_DAY) % (
        7 * SLICES_A_DAY
    )
    return week
