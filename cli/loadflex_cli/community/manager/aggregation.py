"""Many offers as one, and that one's schedule split back (FlexOffer start alignment).

Unlike FlexOffer's own aggregate, this one allows only what can be split exactly.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Final, NamedTuple, Self

import numpy as np

from custom_components.loadflex.engine.model.offer import Offer
from custom_components.loadflex.engine.model.slices import SLICE_HOURS
from custom_components.loadflex.engine.planning.simple.market import Floats

from .slices import Slices

_NOTHING_KWH: Final = 1e-6
_LUMPS: Final = 100
"""A group has at most 1/_LUMPS of the total power, so that it makes no peak."""


class Placement(NamedTuple):
    """A start, and the energy in each slice from it."""

    start: int
    energy_kwh: Floats

    def power_kw(self, count: int) -> Floats:
        """Return its power on all the slices."""
        power = np.zeros(count)
        power[self.start : self.start + len(self.energy_kwh)] = self.energy_kwh
        return power / SLICE_HOURS


@dataclass(frozen=True, eq=False)
class Shape:
    """An offer on the slices. `usual` is its baseline, clipped to its bounds."""

    starts: tuple[int, ...]
    low: Floats
    high: Floats
    usual: Floats
    min_total: float
    max_total: float

    @classmethod
    def of(cls, offer: Offer, slices: Slices, now: datetime) -> Self | None:
        """Return an offer's shape, or None if it can start on none of the slices."""
        count = len(offer.slices)
        first = max(slices.index(max(offer.earliest_start, now + offer.latency)), 0)
        last = min(slices.index(offer.latest_start), slices.count - count)
        starts = tuple(
            index
            for index in range(first, last + 1)
            if offer.allows_start(at := slices.time(index))
            and at >= now + offer.latency
        )
        if not starts:
            return None
        low = np.array([each.min_kwh for each in offer.slices])
        high = np.array([each.max_kwh for each in offer.slices])
        baseline = offer.baseline.energy_by_slice(offer.baseline.start, count)
        usual = np.clip(baseline, low, high)
        least = min(max(offer.min_total_kwh, low.sum()), usual.sum())
        most = max(min(offer.max_total_kwh, high.sum()), usual.sum())
        return cls(starts, low, high, usual, float(least), float(most))

    @cached_property
    def total_binds(self) -> bool:
        """Whether its total rules out anything that its slices allow."""
        return bool(
            self.min_total > self.low.sum() + _NOTHING_KWH
            or self.max_total < self.high.sum() - _NOTHING_KWH
        )

    @cached_property
    def peak_kw(self) -> float:
        """The most that it draws or gives."""
        return float(np.maximum(self.high, -self.low).max()) / SLICE_HOURS

    @property
    def shifts(self) -> tuple[int, ...]:
        """Its starts, counted from the first."""
        return tuple(each - self.starts[0] for each in self.starts)


class Aggregate:
    """Offers as one. They are aligned at their earliest starts, and move together."""

    def __init__(self, parts: Sequence[Shape]) -> None:
        self._parts = parts
        self._first = first = min(each.starts[0] for each in parts)
        self._spans = [
            slice(each.starts[0] - first, each.starts[0] - first + len(each.low))
            for each in parts
        ]
        rows = np.zeros((3, len(parts), max(each.stop for each in self._spans)))
        for index, (part, span) in enumerate(zip(parts, self._spans, strict=True)):
            rows[:, index, span] = part.low, part.high, part.usual
        self._usual = rows[2]
        less, more = rows[2] - rows[0], rows[1] - rows[2]
        if any(each.total_binds for each in parts):
            # With one weight for all its slices, a part's total follows the sum's.
            weights = _shares((less + more).sum(axis=1))
            self._less = self._more = weights[:, None]
            down, up = _room(less, weights), _room(more, weights)
            totals = np.array(
                [
                    (x.usual.sum() - x.min_total, x.max_total - x.usual.sum())
                    for x in parts
                ]
            )
            below, above = _room(totals, weights)
        else:
            self._less, self._more = _shares(less), _shares(more)
            down, up = less.sum(axis=0), more.sum(axis=0)
            below, above = down.sum(), up.sum()
        usual = self._usual.sum(axis=0)
        shifts = set.intersection(*(set(each.shifts) for each in parts))
        self.shape = Shape(
            tuple(first + each for each in sorted(shifts)),
            usual - down,
            usual + up,
            usual,
            float(usual.sum() - min(below, down.sum())),
            float(usual.sum() + min(above, up.sum())),
        )

    def split(self, placement: Placement) -> list[Placement]:
        """Return a placement for each part. They add up to the one that is given."""
        change = placement.energy_kwh - self.shape.usual
        rows = self._usual + change * np.where(change > 0, self._more, self._less)
        return [
            Placement(placement.start + span.start, row[span].clip(part.low, part.high))
            for part, span, row in zip(self._parts, self._spans, rows, strict=True)
        ]


def grouped[K](shapes: Mapping[K, Shape]) -> list[list[K]]:
    """Return groups to aggregate, which lose no energy range and few starts."""
    most_kw = sum(each.peak_kw for each in shapes.values()) / _LUMPS
    groups: defaultdict[Hashable, list[list[K]]] = defaultdict(list)
    last_kw: dict[Hashable, float] = {}
    for key, shape in shapes.items():
        kind = _kind(shape)
        last_kw[kind] = last_kw.get(kind, 0.0) + shape.peak_kw
        if not groups[kind] or last_kw[kind] > most_kw:
            groups[kind].append([])
            last_kw[kind] = shape.peak_kw
        groups[kind][-1].append(key)
    return [group for each in groups.values() for group in each]


def _kind(shape: Shape) -> Hashable:
    """Return the key of shapes that may be grouped. With a total, only scale varies."""
    if not shape.total_binds:
        return shape.starts, len(shape.low)
    totals = [shape.min_total, shape.max_total]
    values = np.concatenate([shape.low, shape.high, shape.usual, totals])
    return shape.starts, tuple((values / shape.peak_kw).round(4).tolist())


def _shares(values: Floats) -> Floats:
    total = values.sum(axis=0)
    shares: Floats = values / np.where(total > 0, total, 1.0)
    return shares


def _room(rooms: Floats, weights: Floats) -> Floats:
    """Return how far the sum may go until the first of its parts has no room left."""
    moved = weights > 0
    room: Floats = (rooms[moved] / weights[moved, None]).min(axis=0)
    return room
