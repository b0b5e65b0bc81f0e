"""The last two weeks of measured slices."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ...model.slices import DAY, EPOCH, HOUR, SLICE
from .rates import Floats

PER_HOUR: Final = HOUR // SLICE
PER_DAY: Final = DAY // SLICE
KEPT: Final = 14 * PER_DAY

_COLDEST, _HOTTEST = -80.0, 120.0
_BRIGHTEST: Final = 1.5
_PACKED: Final = np.dtype("<i2")
_MISSING: Final = np.iinfo(_PACKED).min
_SCALES: Final = np.array([100, 100, 1000, 100, 1000, 100, 1])
"""Of the packed columns: a sample's six numbers, and the UTC offset in slices."""
_ROW_BYTES: Final = len(_SCALES) * _PACKED.itemsize
_GAP: Final = np.full(len(_SCALES), _MISSING, _PACKED).tobytes()


@dataclass(frozen=True)
class ThermalSample:
    """One whole slice. Temperatures are in °C."""

    start: datetime
    temperature: float
    end_temperature: float
    duty: float
    """The share of full power, from 0 to 1."""
    outdoor: float | None = None
    sun: float = 0.0
    """In kW/m²."""
    neighbours: float | None = None
    """The mean of the neighbouring rooms."""


def slice_number(instant: datetime) -> int:
    """Return the number of the slice that holds an instant."""
    return (instant - EPOCH) // SLICE


def is_temperature(value: float | None) -> bool:
    """Return whether a value can be a working sensor's."""
    return value is not None and _COLDEST <= value <= _HOTTEST


def pack(sample: ThermalSample, zone: tzinfo) -> bytes | None:
    """Return a sample as it is stored, or None if a sensor was plainly at fault."""
    if not (
        is_temperature(sample.temperature)
        and is_temperature(sample.end_temperature)
        and np.isfinite(sample.duty)
    ):
        return None
    values = np.array(
        [
            sample.temperature,
            sample.end_temperature,
            min(max(sample.duty, 0.0), 1.0),
            sample.outdoor if is_temperature(sample.outdoor) else np.nan,
            sample.sun if 0 <= sample.sun <= _BRIGHTEST else np.nan,
            sample.neighbours if is_temperature(sample.neighbours) else np.nan,
            (sample.start.astimezone(zone).utcoffset() or timedelta()) / SLICE,
        ]
    )
    scaled = np.where(np.isnan(values), _MISSING, np.rint(values * _SCALES))
    return scaled.astype(_PACKED).tobytes()


def extended(slices: bytes, missed: int, row: bytes) -> bytes:
    """Return packed slices with a gap and one more, without those that are too old."""
    if not slices or missed >= KEPT:
        return row
    return (slices + _GAP * missed + row)[-KEPT * _ROW_BYTES :]


@dataclass(frozen=True, kw_only=True)
class History:
    """Consecutive slices, with what was not measured interpolated."""

    first: int
    measured: NDArray[np.bool_]
    temperature: Floats
    end_temperature: Floats
    duty: Floats
    outdoor: Floats | None
    sun: Floats | None
    neighbours: Floats | None
    hour: NDArray[np.intp]
    """The local hour."""
    mass: Floats
    """The mean temperature of the day before each slice, and last of the last day."""

    def __len__(self) -> int:
        return len(self.measured)


def unpack(slices: bytes, end: int) -> History | None:
    """Return packed slices as columns, or None if none of them was measured."""
    count = len(slices) // _ROW_BYTES
    packed = np.frombuffer(slices, _PACKED, count * len(_SCALES))
    columns = packed.reshape(count, len(_SCALES)).T
    start, finish, duty, outdoor, sun, neighbours, offset = map(
        _filled, columns, _SCALES, strict=True
    )
    if start is None or finish is None or duty is None or offset is None:
        return None
    local = np.arange(end - count, end) + np.rint(offset).astype(np.intp)
    sums = np.concatenate(([0.0], np.cumsum(finish)))
    upper = np.arange(1, count + 1)
    lower = np.maximum(upper - PER_DAY, 0)
    return History(
        first=end - count,
        measured=columns[0] != _MISSING,
        temperature=start,
        end_temperature=finish,
        duty=duty,
        outdoor=outdoor,
        sun=sun,
        neighbours=neighbours,
        hour=local % PER_DAY // PER_HOUR,
        mass=np.concatenate((start[:1], (sums[upper] - sums[lower]) / (upper - lower))),
    )


def _filled(column: NDArray[np.int16], scale: float) -> Floats | None:
    known = np.flatnonzero(column != _MISSING)
    if not len(known):
        return None
    values = column / scale
    if len(known) < len(column):
        values = np.interp(np.arange(len(column)), known, values[known])
    return np.asarray(values, np.float64)
