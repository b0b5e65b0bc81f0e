"""SmartCoDe's binary cost profile and load profile.

The report fixes the fields and their widths. The rest is taken from Zigbee, on which
it builds: little-endian, and seconds since 2000-01-01 UTC, with zero for now.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate, batched, chain, groupby, pairwise
from math import ceil, gcd
from struct import Struct
from typing import Final, Self

from ..model.errors import RefusedError
from ..model.schedule import Schedule, Source, Step
from ..model.series import Interval, Series
from ..model.slices import HOUR
from ..smartcode.profiles import CostProfile, CostStep, LoadPlan
from .zigbee import EPOCH, check_length, instant_of, seconds_of

TICK: Final = timedelta(seconds=0.1)
"""The unit of the time resolution."""
_UNITS_PER_KW: Final = 10_000  # the power resolution counts tenths of a watt
_BYTE: Final = 0xFF
_WORD: Final = 0xFFFF
# Tried in turn where steps do not fit exactly: from a second to the field's end.
_COARSER: Final = (10, 50, 150, 600, 3000, 9000, 18000, 36000, _WORD)
_COST_HEAD: Final = Struct("<BBHIB")
_LOAD_HEAD: Final = Struct("<BBHHIB")

type Pairs = tuple[tuple[int, int], ...]
"""A level and a duration for each step, in the message's units."""


@dataclass(frozen=True, slots=True)
class CostMessage:
    """The fields of a binary cost profile."""

    appliance_class: int
    group: int
    time_resolution: int
    start_time: int
    steps: Pairs

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Read a message, or refuse it."""
        (appliance_class, group, resolution, start), steps = _read(_COST_HEAD, data)
        return cls(appliance_class, group, resolution, start, steps)

    def __bytes__(self) -> bytes:
        head = self.appliance_class, self.group, self.time_resolution, self.start_time
        return _written(_COST_HEAD, head, self.steps)

    @classmethod
    def of(cls, profile: CostProfile, appliance_class: int = 0, group: int = 0) -> Self:
        """Return a profile's message. Levels that are no bytes are scaled to 1-255."""
        levels = [step.level for step in profile.steps]
        if not all(level == round(level) and 0 <= level <= _BYTE for level in levels):
            low, span = min(levels), max(levels) - min(levels) or 1.0
            levels = [1 + (level - low) / span * (_BYTE - 1) for level in levels]
        resolution, steps = _fitted(
            levels, [step.duration for step in profile.steps], _mean_level
        )
        return cls(appliance_class, group, resolution, seconds_of(profile.start), steps)

    def profile(self, now: datetime) -> CostProfile:
        """Return what it says."""
        steps = _timed(self.steps, self.time_resolution)
        return CostProfile(
            instant_of(self.start_time, now),
            tuple(CostStep(float(level), duration) for level, duration in steps),
        )


@dataclass(frozen=True, slots=True)
class LoadMessage:
    """The fields of a binary load profile."""

    appliance_class: int
    group: int
    power_resolution: int
    time_resolution: int
    start_time: int
    steps: Pairs

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Read a message, or refuse it."""
        (appliance_class, group, power, time, start), steps = _read(_LOAD_HEAD, data)
        return cls(appliance_class, group, power, time, start, steps)

    def __bytes__(self) -> bytes:
        resolutions = self.power_resolution, self.time_resolution
        head = self.appliance_class, self.group, *resolutions, self.start_time
        return _written(_LOAD_HEAD, head, self.steps)

    @classmethod
    def of(cls, plan: LoadPlan, appliance_class: int = 0, group: int = 0) -> Self:
        """Return a plan's message. Loads have no sign, so power given counts as 0."""
        schedule = plan.schedule
        timed = [step for step in schedule.steps if step.duration]
        powers = [round(max(step.power_kw, 0.0) * _UNITS_PER_KW) for step in timed]
        unit = _power_resolution(powers)
        resolution, steps = _fitted(
            [power / unit for power in powers],
            [step.duration for step in timed],
            _mean_load,
        )
        start = seconds_of(schedule.start)
        return cls(appliance_class, group, unit, resolution, start, steps)

    def plan(self, now: datetime) -> LoadPlan:
        """Return what it says. A load profile is committed to its end."""
        if not self.power_resolution and any(level for level, _ in self.steps):
            raise RefusedError("message_no_resolution")
        unit_kw = self.power_resolution / _UNITS_PER_KW
        steps = tuple(
            Step(duration, energy_kwh=level * unit_kw * (duration / HOUR))
            for level, duration in _timed(self.steps, self.time_resolution)
        )
        schedule = Schedule(instant_of(self.start_time, now), steps, Source.DEVICE)
        return LoadPlan(schedule, schedule.end)


def _read(head: Struct, data: bytes) -> tuple[list[int], Pairs]:
    """Return the fields before the number of steps, and the steps."""
    count = data[head.size - 1] if len(data) >= head.size else 0
    check_length(data, head.size + 2 * count)
    *fields, _ = head.unpack_from(data)
    pairs = batched(data[head.size :], 2, strict=True)
    return fields, tuple((level, units) for level, units in pairs)


def _written(head: Struct, fields: Iterable[int], steps: Pairs) -> bytes:
    return head.pack(*fields, len(steps)) + bytes(chain.from_iterable(steps))


def _timed(steps: Pairs, resolution: int) -> list[tuple[int, timedelta]]:
    if steps and not resolution:
        raise RefusedError("message_no_resolution")
    return [(level, units * resolution * TICK) for level, units in steps if units]


def _largest_divisor(number: int) -> int:
    """Return a number's largest divisor that fits a resolution field."""
    return next((n for n in range(min(number, _WORD), 1, -1) if number % n == 0), 1)


def _power_resolution(powers: Sequence[int]) -> int:
    """Return a unit that gives every power exactly, or else the finest that fits."""
    finest = ceil(max(powers, default=0) / _BYTE)
    if finest > _WORD:
        raise RefusedError("profile_does_not_fit")
    return max(_largest_divisor(gcd(*powers)), finest)


def _mean_load(parts: list[Interval], length: timedelta) -> float:
    # Where the last unit outlasts the plan, nothing is drawn in the rest of it.
    return sum(part.value * ((part.end - part.start) / length) for part in parts)


def _mean_level(parts: list[Interval], _length: timedelta) -> float:
    return _mean_load(parts, parts[-1].end - parts[0].start)


def _fitted(
    levels: Sequence[float],
    durations: Sequence[timedelta],
    mean: Callable[[list[Interval], timedelta], float],
) -> tuple[int, Pairs]:
    """Return a time resolution and steps: exact, or else averaged as finely as fits."""
    edges = [0, *(round(each / TICK) for each in accumulate(durations))]
    series = Series(
        tuple(
            Interval(EPOCH + start * TICK, EPOCH + end * TICK, level)
            for (start, end), level in zip(pairwise(edges), levels, strict=True)
            if start < end
        )
    )
    exact = _largest_divisor(gcd(*edges))
    for resolution in (exact, *(each for each in _COARSER if each > exact)):
        if edges[-1] > resolution * _BYTE * _BYTE:
            continue
        # A unit in which the level changes becomes a step of its own.
        cuts = {edge // resolution for edge in edges}
        cuts |= {-(-edge // resolution) for edge in edges}
        unit, averaged = resolution * TICK, []
        for first, last in pairwise(sorted(cuts)):
            parts = list(series.between(EPOCH + first * unit, EPOCH + last * unit))
            averaged.append((round(mean(parts, (last - first) * unit)), last - first))
        if len(steps := tuple(_in_bytes(averaged))) <= _BYTE:
            return resolution, steps
    raise RefusedError("profile_does_not_fit")


def _in_bytes(steps: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Join neighbours of one level, and split what is too long for a byte."""
    for level, run in groupby(steps, key=lambda step: step[0]):
        whole, rest = divmod(sum(units for _, units in run), _BYTE)
        yield from [(level, _BYTE)] * whole
        if rest:
            yield level, rest
