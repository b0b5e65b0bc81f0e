"""Makes the plan for one cycle: PI controller, forecast, and the cheapest factor."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from math import ceil, floor
from typing import Final, NamedTuple

from ...model.schedule import Schedule, Source, Step
from ...model.slices import HOUR, MINUTE
from ..profiles import LoadPlan
from .cycles import CycleMemory

type Cost = Callable[[datetime, datetime], float]
"""The integral of the cost level between two instants."""

KP: Final = 0.1
KI: Final = 0.05
FAIL_SAFE_DEGREES: Final = 2.0
FACTORS: Final = sorted((x / 20 for x in range(10, 31)), key=lambda f: abs(f - 1))
"""Nearest to 1 first, which so wins among equals."""

_CLEARANCE: Final = 1.0
"""How far a plan stays from the fail-safe, for a door and the forecast's error."""
_MOST_LENGTH_SUM: Final = 4.0
_MOST_DUTY_SUM: Final = 10.0
_SHORTEST_FACTOR: Final = 0.8


@dataclass(frozen=True, slots=True, kw_only=True)
class Bounds:
    """What the owner and the hardware allow."""

    floor: float
    ceiling: float
    thermostat: tuple[float, float] | None
    """The levels at which LoadFlex switches it off and on. With None it has a
    thermostat of its own, so that a start can only be delayed."""
    least_off: float
    least_on: float

    def fail_safe(self, lower: float, upper: float) -> tuple[float, float]:
        """Return the levels at which any plan is dropped."""
        return (
            max(lower - FAIL_SAFE_DEGREES, self.floor),
            min(upper + FAIL_SAFE_DEGREES, self.ceiling),
        )


class Rest(NamedTuple):
    """An off phase under way."""

    since: datetime
    elapsed: float
    level: float


class Errors(NamedTuple):
    """By how much the peak was lower than usual, and the trough higher."""

    upper: float
    lower: float


@dataclass(frozen=True, slots=True, kw_only=True)
class CyclePlan:
    """A committed cycle, and the estimate of the next."""

    made: datetime
    due: datetime
    """When bang-bang control would switch it on, by forecast."""
    start: datetime
    stop: datetime
    next_start: datetime
    next_stop: datetime

    def load_plan(self, power_kw: float) -> LoadPlan:
        """Return the plan of a device that draws some power while it is on."""
        steps = (
            Step(self.start - self.made, 0.0),
            Step(run := self.stop - self.start, power_kw * (run / HOUR)),
            Step(self.next_start - self.stop, 0.0),
            Step(run := self.next_stop - self.next_start, power_kw * (run / HOUR)),
        )
        lasting = tuple(step for step in steps if step.duration)
        schedule = Schedule(self.made, lasting, Source.DEVICE)
        return LoadPlan(schedule, self.stop, repeats=True)


def integrate(memory: CycleMemory, errors: Errors) -> bool:
    """Add a cycle's errors to the sums, and return whether the duty is in reach.

    What the sums share sets a cycle's length, and their difference its duty. Each is
    bounded alone, so that a length that cannot be had leaves the duty in control.
    """
    upper, lower = memory.upper_sum + errors.upper, memory.lower_sum + errors.lower
    length = _within((upper + lower) / 2, _MOST_LENGTH_SUM)
    duty = _within((lower - upper) / 2, _MOST_DUTY_SUM)
    memory.upper_sum, memory.lower_sum = length - duty, length + duty
    return abs(duty) < _MOST_DUTY_SUM


class Controller:
    """Plans with what is known at one moment."""

    def __init__(self, memory: CycleMemory, bounds: Bounds, cost: Cost) -> None:
        self._memory, self._bounds, self._cost = memory, bounds, cost
        self._normal = normal = memory.normal
        # Lag blunts the extremes, so they alone make a long run look too weak.
        swing = max(normal.peak - normal.trough, normal.rise * normal.off)
        self._fall = swing / normal.on
        self._overshoot = normal.peak - normal.upper
        floor, ceiling = bounds.fail_safe(
            *(bounds.thermostat or (normal.lower, normal.upper))
        )
        # Where the owner's limit is that near, the usual cycle is all that is safe.
        self._lowest = min(floor + _CLEARANCE, normal.trough)
        self._highest = max(ceiling - _CLEARANCE, normal.peak)

    def plan(self, rest: Rest, errors: Errors) -> CyclePlan:
        """Return the cheapest plan that keeps clear of the fail-safe."""
        normal, memory = self._normal, self._memory
        forecast = self._reaches(rest, normal.upper)
        off = normal.off * (1 + KP * errors.upper + KI * memory.upper_sum)
        on = normal.on * (1 + KP * errors.lower + KI * memory.lower_sum)
        off, on = self._cheapest(rest, *_rescaled(off, on, (off + forecast) / 2))
        start = rest.since + off * MINUTE
        stop = start + on * MINUTE

        peak = self._peak(rest, off)
        error = normal.peak - peak
        next_off = normal.off * (1 + KP * error + KI * (memory.upper_sum + error))
        trough = self._trough(peak, on) if self._bounds.thermostat else normal.trough
        # The level of a rest that rises steadily, and ends as the usual one does.
        level = normal.upper - normal.rise * normal.off + trough - normal.trough
        next_off, next_on = self._cheapest(
            Rest(stop, 0.0, level), *_rescaled(off, on, max(next_off, 1.0))
        )
        now = rest.since + rest.elapsed * MINUTE
        return CyclePlan(
            made=now,
            due=rest.since + round(forecast) * MINUTE,
            start=start,
            stop=stop,
            next_start=stop + next_off * MINUTE,
            next_stop=stop + (next_off + next_on) * MINUTE,
        )

    def _reaches(self, rest: Rest, level: float) -> float:
        """Return how long the rest will have lasted when it reaches a level."""
        return rest.elapsed + max(level - rest.level, 0.0) / self._normal.rise

    def _peak(self, rest: Rest, off: float) -> float:
        return rest.level + self._normal.rise * (off - rest.elapsed) + self._overshoot

    def _trough(self, peak: float, on: float) -> float:
        normal = self._normal
        return normal.trough + peak - normal.peak - self._fall * (on - normal.on)

    def _cheapest(self, rest: Rest, off: float, on: float) -> tuple[int, int]:
        """Return the multiple of a cycle, in whole minutes, whose kWh costs least."""
        bounds = self._bounds
        # A cycle near the compressor's least time would have no shorter multiples.
        stretch = max(bounds.least_on / (_SHORTEST_FACTOR * on), 1.0)
        multiples = [(f * stretch * off, f * stretch * on) for f in FACTORS]
        made_safe = [self._safe(rest, *each) for each in multiples]
        whole = [
            safe
            for safe, (off, on) in zip(made_safe, multiples, strict=True)
            if safe == (round(off), round(on))
        ]

        def price(cycle: tuple[int, int]) -> float:
            start = rest.since + cycle[0] * MINUTE
            return round(self._cost(start, start + cycle[1] * MINUTE) / cycle[1], 9)

        return min(whole if whole and bounds.thermostat else made_safe, key=price)

    def _safe(self, rest: Rest, off: float, on: float) -> tuple[int, int]:
        """Return the nearest cycle that the hardware and the temperature allow."""
        bounds, normal = self._bounds, self._normal
        shortest = ceil(max(bounds.least_off, rest.elapsed))
        longest = floor(self._reaches(rest, self._highest - self._overshoot))
        if bounds.thermostat is None:
            due = round(self._reaches(rest, normal.upper))
            off = max(min(round(off), longest), due, shortest)
            return off, max(round(normal.on * off / normal.off), 1)
        off = max(min(round(off), longest), shortest)
        room = self._trough(self._peak(rest, off), 0.0) - self._lowest
        most_on = floor(room / self._fall)
        return off, max(min(round(on), most_on), ceil(bounds.least_on))


def _rescaled(off: float, on: float, new_off: float) -> tuple[float, float]:
    return new_off, on * new_off / off


def _within(value: float, most: float) -> float:
    return min(max(value, -most), most)
