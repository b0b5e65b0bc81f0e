"""Forecasts by the slice: how far they reach, and how they go on past their end."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import pairwise
from math import cos, exp, pi
from statistics import median
from typing import Final

from .series import Interval, Series
from .slices import DAY, HOUR, SLICE, slice_start

REACH: Final = 49 * HOUR // SLICE
"""A plan's 48 hours, and one more so that it is covered until the next refresh."""

_LONGEST_PERIOD: Final = 3 * HOUR
# How long it takes the forecast's present error to fall to a third.
_FORECAST_ERROR_LASTS: Final = 3 * HOUR

type Point = tuple[datetime, float]


def slices_ahead(now: datetime) -> list[datetime]:
    """Return the start of each slice that a forecast is made for."""
    first = slice_start(now)
    return [first + index * SLICE for index in range(REACH)]


def by_slice(now: datetime, values: Iterable[float]) -> Series:
    """Return a value for each slice ahead as a series."""
    return Series(
        tuple(
            Interval(start, start + SLICE, round(value, 4))
            for start, value in zip(slices_ahead(now), values, strict=True)
        )
    )


def differs(old: Series, new: Series, tolerance: float) -> bool:
    """Return whether a new forecast is far enough from the old to plan again."""
    if not old or not new:
        return bool(old) != bool(new)
    return any(
        (before := old.value_at(each.start)) is not None
        and abs(before - each.value) > tolerance
        for each in new.intervals
    )


def period_ends(starts: Sequence[datetime]) -> list[datetime]:
    """Return when periods end. Before a long gap, one has the usual length."""
    gaps = [after - before for before, after in pairwise(starts)]
    usual = median(each / HOUR for each in gaps) * HOUR if gaps else HOUR
    longest = max(usual, _LONGEST_PERIOD)
    return [
        start + (gap if gap <= longest else usual)
        for start, gap in zip(starts, [*gaps, usual], strict=False)
    ]


def mean_power(power: Series, start: datetime) -> float:
    """Return a slice's mean power, with none in the gaps."""
    parts = power.between(start, start + SLICE)
    return sum(each.value * ((each.end - each.start) / SLICE) for each in parts)


def solar_ahead(power: Series, now: datetime) -> list[float]:
    """Return the power in each slice ahead. Past its end, the last day repeats."""
    end = power.intervals[-1].end
    return [
        mean_power(power, start - max((start - end) // DAY + 1, 0) * DAY)
        for start in slices_ahead(now)
    ]


def wind_ahead(power: Series, now: datetime) -> list[float]:
    """Return the power in each slice ahead. Past its end, the last day's mean."""
    end = power.intervals[-1].end
    usual = power.mean(max(end - DAY, power.intervals[0].start), end) or 0.0
    return [
        mean_power(power, start) if start < end else usual
        for start in slices_ahead(now)
    ]


def interpolated(points: Sequence[Point]) -> Series:
    """Return a curve through points in order, by the slice."""
    intervals = []
    for (first, before), (last, after) in pairwise(points):
        start = slice_start(first)
        while start < slice_start(last):
            share = min(max((start + SLICE / 2 - first) / (last - first), 0), 1)
            if last - first > _LONGEST_PERIOD:
                # Points this far apart are daily lows and highs, so ease between them.
                share = (1 - cos(pi * share)) / 2
            value = before + share * (after - before)
            intervals.append(Interval(start, start + SLICE, value))
            start += SLICE
    return Series(tuple(intervals))


def outdoor_ahead(
    now: datetime, reading: float | None, forecast: Sequence[Point], past: Series
) -> Series:
    """Return the outdoor temperature: the reading blended into the forecast."""
    points = [each for each in forecast if now - DAY < each[0] < now + 4 * DAY]
    if points and points[0][0] > now:
        points.insert(0, (now, points[0][1] if reading is None else reading))
    curve = interpolated(points)
    known = curve.overlaid(past)
    foreseen = curve.value_at(now)
    present = next(
        (each for each in (reading, foreseen) if each is not None),
        known.intervals[-1].value if known else None,
    )
    if present is None:
        return Series()
    error = 0.0 if foreseen is None else present - foreseen

    values: dict[datetime, float] = {}
    last, seam = present, None
    for index, start in enumerate(slices_ahead(now)):
        if (value := curve.value_at(start)) is not None:
            last = value + error * exp(-index * SLICE / _FORECAST_ERROR_LASTS)
        elif (
            before := values.get(start - DAY, known.value_at(start - DAY))
        ) is not None:
            # Repeat the day before, with a fading offset to avoid a jump.
            seam = seam or (start, last - before)
            last = before + seam[1] * max(1 - (start - seam[0]) / DAY, 0)
        values[start] = last
    return by_slice(now, values.values())
