"""The programmes that a household uses, learned from an appliance's recent runs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import accumulate, count, zip_longest
from math import isfinite, sqrt, sumprod
from typing import Final

from mashumaro import DataClassDictMixin

from ..model.appliance_type import ApplianceType
from ..model.profile import Profile
from ..model.slices import DAY, MINUTE, SLICE, slices_in
from .run import Run
from .typical import TYPICAL, Typical

# A programme is forgotten with its last run. These bound what is stored.
MAX_RUNS: Final = 30
MAX_SLICES: Final = 480
MAX_DURATION: Final = 2 * DAY

HALF_LIFE_RUNS: Final = 8
"""A run counts half as much after this many newer ones."""
TAIL: Final = 2 * MINUTE
"""A run that passes a slice boundary by no more than this ends on it."""

# How far the runs of one programme differ, with the load and the water's temperature.
DURATION_TOLERANCE: Final = 0.2
ENERGY_TOLERANCE: Final = 0.3
SHAPE_TOLERANCE: Final = 0.15

CUT_SHORT: Final = 0.75
"""A run unlike any other, and under this share of the usual length, was aborted."""
RINSE_SHARE: Final = 0.05
"""A brief programme with under this share of the largest one's energy is a rinse."""
MAX_SLICE_KWH: Final = 3.0
"""12 kW for a whole slice is a sensor's fault rather than an appliance."""
FREAK_SHARE: Final = 0.2
"""Freak runs that make up this share of all runs are how the machine works."""

_SLICE_MINUTES: Final = SLICE // MINUTE


@dataclass(frozen=True, slots=True)
class LearnedRun(DataClassDictMixin):
    """What is remembered of one run."""

    programme: int
    minutes: int
    slice_kwh: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class ProgrammeSummary(DataClassDictMixin):
    """One programme, for diagnostics."""

    duration: timedelta
    energy_kwh: float
    runs: int


@dataclass(frozen=True, slots=True)
class _Programme:
    """Similar runs, each with a weight that fades as newer runs arrive."""

    runs: list[LearnedRun] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)

    @classmethod
    def merged(cls, programmes: Sequence[_Programme]) -> _Programme:
        """Return the mixture of several programmes, weighted by their use."""
        return cls(
            [run for programme in programmes for run in programme.runs],
            [weight for programme in programmes for weight in programme.weights],
        )

    @property
    def minutes(self) -> float:
        """The mean duration."""
        return self._mean([run.minutes for run in self.runs])

    @property
    def mean_kwh(self) -> tuple[float, ...]:
        """The mean energy of each slice."""
        return tuple(map(self._mean, self._slices()))

    @property
    def spread_kwh(self) -> tuple[float, ...]:
        """The standard deviation of each slice."""
        return tuple(
            sqrt(self._mean([(kwh - mean) ** 2 for kwh in values]))
            for mean, values in zip(self.mean_kwh, self._slices(), strict=True)
        )

    @property
    def high_kwh(self) -> tuple[float, ...]:
        """The most that any run drew in each slice."""
        return tuple(map(max, self._slices()))

    def distance(self, minutes: int, slice_kwh: Sequence[float]) -> float:
        """Return how unlike this programme a run is: above 1, it is another."""
        own_minutes, own_kwh = self.minutes, self.mean_kwh
        return max(
            _difference(minutes, own_minutes, floor=45) / DURATION_TOLERANCE,
            _difference(sum(slice_kwh), sum(own_kwh), floor=0.2) / ENERGY_TOLERANCE,
            _shape_difference(slice_kwh, own_kwh) / SHAPE_TOLERANCE,
        )

    def _slices(self) -> list[tuple[float, ...]]:
        return list(zip_longest(*(run.slice_kwh for run in self.runs), fillvalue=0.0))

    def _mean(self, values: Sequence[float]) -> float:
        return round(sumprod(values, self.weights) / sum(self.weights), 9)


@dataclass
class Programmes(DataClassDictMixin):
    """An appliance's recent runs, oldest first, grouped into programmes."""

    runs: list[LearnedRun] = field(default_factory=list)

    def learn(self, run: Run) -> None:
        """Remember a run, unless part of it went unseen."""
        if not (
            run.whole
            and timedelta(0) < _running_time(run) <= MAX_DURATION
            and isfinite(energy_kwh := sum(run.minute_kwh))
            and energy_kwh > 0
        ):
            return
        minutes, slice_kwh = _in_slices(run)
        self.runs.append(
            LearnedRun(self._match(minutes, slice_kwh), minutes, slice_kwh)
        )
        del self.runs[:-MAX_RUNS]
        while sum(len(known.slice_kwh) for known in self.runs) > MAX_SLICES:
            del self.runs[0]

    def profile(self, appliance_type: ApplianceType) -> Profile:
        """Return what to expect of the next run, whose programme is not known.

        The duration is the expected one. The mean goes on beyond it for as long as
        any programme in use does, because those slices have a price too.
        """
        typical = TYPICAL[appliance_type]
        programmes = _without_freaks(list(self._programmes().values()), typical)
        programmes = _without_aborted(_without_rinses(programmes, typical), typical)
        if not programmes:
            return typical.profile
        mixture = _Programme.merged(programmes)
        high_kwh = mixture.high_kwh
        longest = max(run.minutes for run in mixture.runs) * MINUTE
        if longest < typical.shortest:
            # Rinses alone say nothing about how long a wash takes.
            pairs = zip_longest(high_kwh, typical.profile.high_kwh, fillvalue=0.0)
            high_kwh, longest = tuple(map(max, pairs)), typical.profile.longest
        return Profile(
            mean_kwh=mixture.mean_kwh,
            spread_kwh=mixture.spread_kwh,
            duration=round(mixture.minutes) * MINUTE,
            high_kwh=high_kwh,
            longest=longest,
            runs=len(mixture.runs),
        )

    def summary(self) -> list[ProgrammeSummary]:
        """Return every programme remembered, the most used first."""
        return [
            ProgrammeSummary(
                duration=round(programme.minutes) * MINUTE,
                energy_kwh=round(sum(programme.mean_kwh), 3),
                runs=len(programme.runs),
            )
            for programme in sorted(
                self._programmes().values(), key=lambda each: -sum(each.weights)
            )
        ]

    def _programmes(self) -> dict[int, _Programme]:
        programmes: dict[int, _Programme] = defaultdict(_Programme)
        for age, run in enumerate(reversed(self.runs)):
            programmes[run.programme].runs.append(run)
            programmes[run.programme].weights.append(0.5 ** (age / HALF_LIFE_RUNS))
        return programmes

    def _match(self, minutes: int, slice_kwh: Sequence[float]) -> int:
        """Return the number of the programme that a run belongs to, old or new."""
        distances = {
            number: programme.distance(minutes, slice_kwh)
            for number, programme in self._programmes().items()
        }
        if distances and min(distances.values()) <= 1:
            return min(distances, key=distances.__getitem__)
        return next(number for number in count() if number not in distances)


def _running_time(run: Run) -> timedelta:
    """Return how long a run took, without the time for which it was held."""
    return min(run.end - run.start, len(run.minute_kwh) * MINUTE)


def _in_slices(run: Run) -> tuple[int, tuple[float, ...]]:
    """Return a run's length in minutes and its energy in each slice."""
    duration = _running_time(run)
    slices = max(1, slices_in(duration - TAIL))
    minutes = min(max(1, round(duration / MINUTE)), slices * _SLICE_MINUTES)
    slice_kwh = [0.0] * slices
    for minute, kwh in enumerate(run.minute_kwh):
        slice_kwh[min(minute // _SLICE_MINUTES, slices - 1)] += kwh
    return minutes, tuple(round(max(kwh, 0.0), 4) for kwh in slice_kwh)


def _difference(first: float, second: float, *, floor: float) -> float:
    """Return a relative difference that does not blow up for small values."""
    return abs(first - second) / max(first, second, floor)


def _shape_difference(first: Sequence[float], second: Sequence[float]) -> float:
    """Return the earth mover's distance of two shapes, as a share of their length."""
    first_total, second_total = sum(first) or 1.0, sum(second) or 1.0
    surplus = accumulate(
        one / first_total - other / second_total
        for one, other in zip_longest(first, second, fillvalue=0.0)
    )
    return sum(map(abs, surplus)) / max(len(first), len(second))


def _without_freaks(programmes: list[_Programme], typical: Typical) -> list[_Programme]:
    """Drop what no machine of the type does, unless this one keeps doing it."""
    plausible = [
        programme
        for programme in programmes
        if programme.minutes * MINUTE <= typical.limit
        and max(programme.high_kwh) <= MAX_SLICE_KWH
    ]
    runs = sum(len(programme.runs) for programme in programmes)
    freaks = runs - sum(len(programme.runs) for programme in plausible)
    return programmes if freaks >= max(2, FREAK_SHARE * runs) else plausible


def _without_rinses(programmes: list[_Programme], typical: Typical) -> list[_Programme]:
    """Drop rinses and pump-outs, which may be many but are not worth moving."""
    energies = [sum(programme.mean_kwh) for programme in programmes]
    return [
        programme
        for programme, energy_kwh in zip(programmes, energies, strict=True)
        if programme.minutes * MINUTE >= typical.shortest
        or energy_kwh >= RINSE_SHARE * max(energies)
    ]


def _without_aborted(
    programmes: list[_Programme], typical: Typical
) -> list[_Programme]:
    """Drop short runs that were seen only once. A long one counts at once."""
    if not programmes:
        return []
    usual = max(programmes, key=lambda each: (len(each.runs), each.minutes))
    shortest = max(CUT_SHORT * usual.minutes, typical.shortest / MINUTE)
    return [
        programme
        for programme in programmes
        if len(programme.runs) > 1 or programme.minutes >= shortest
    ]
