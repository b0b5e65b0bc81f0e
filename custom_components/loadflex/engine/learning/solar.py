"""What the panels really give, beside what was forecast."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import exp
from statistics import median
from typing import Final, NamedTuple

from mashumaro import DataClassDictMixin

from ..model.forecasts import slices_ahead
from ..model.slices import DAY, EPOCH, HOUR, SLICE, next_boundary, slice_start

_PER_DAY: Final = DAY // SLICE
_DAYS_KEPT: Final = 21
_RECENT_DAYS: Final = 7
# The bias at a time of day draws on this many slices on either side.
_NEIGHBOURS: Final = 2
# With this many days measured, half of the bias is believed.
_DOUBT_DAYS: Final = 3
_GREATEST_RATIO: Final = 3.0
# Below this share of its forecast an inverter is off, or the panels are under snow.
_OFF: Final = 0.03
# Ratios of less than this share of the day's highest power are noise.
_FAINT: Final = 0.05
_ERROR_SPAN: Final = 2 * HOUR // SLICE
_ERROR_MEMORY: Final = HOUR / 2
_ERROR_LASTS: Final = 2 * HOUR
_AT_LIMIT_KW: Final = 0.1


class Sample(NamedTuple):
    """One slice's mean power in kW."""

    day: int
    measured: float
    forecast: float | None
    curtailed: bool


@dataclass
class SolarMemory(DataClassDictMixin):
    """Samples by the slice of the UTC day, since the sun ignores clock changes."""

    samples: list[list[Sample]] = field(
        default_factory=lambda: [[] for _ in range(_PER_DAY)]
    )

    def __post_init__(self) -> None:
        if len(self.samples) != _PER_DAY:
            raise ValueError(f"a day has {_PER_DAY} slices, not {len(self.samples)}")

    def __len__(self) -> int:
        return sum(map(len, self.samples))


class SolarLearner:
    """Corrects a forecast by its lasting bias and by today's error."""

    def __init__(self, memory: SolarMemory) -> None:
        self.memory = memory
        self._biases: dict[int, float] = {}

    def record(
        self,
        start: datetime,
        measured: float,
        forecast: float | None = None,
        *,
        curtailed: bool = False,
    ) -> None:
        """Learn from a slice, given its forecast before correction."""
        day, slot = _place(start)
        samples = self.memory.samples
        forecast = None if forecast is None else round(forecast, 3)
        samples[slot] = [
            *(each for each in samples[slot] if day - _DAYS_KEPT < each.day < day),
            Sample(day, round(max(measured, 0.0), 3), forecast, curtailed),
        ]
        for near in _around(slot):
            self._biases.pop(near, None)

    def corrected(self, now: datetime, forecast: Sequence[float]) -> list[float]:
        """Return a forecast for the slices from the present one on, corrected."""
        _, first = _place(now)
        expected = [
            power and power * self._bias((first + index) % _PER_DAY)
            for index, power in enumerate(forecast)
        ]
        past = [
            (age, sample.measured, sample.forecast * self._bias(slot))
            for age, slot, sample in self._last_hours(now)
            if sample.forecast is not None
        ]
        return self._with_todays_error(expected, past)

    def from_recent_days(self, now: datetime) -> list[float] | None:
        """Return a forecast for the slices ahead from measurements, if any."""
        usual = self.usual_day(now)
        if not any(usual):
            return None
        past = [
            (age, sample.measured, usual[slot])
            for age, slot, sample in self._last_hours(now)
        ]
        expected = [usual[_place(start)[1]] for start in slices_ahead(now)]
        return self._with_todays_error(expected, past)

    def usual_day(self, now: datetime) -> list[float]:
        """Return the median power of recent days in each slice of the UTC day."""
        today, _ = _place(now)
        usual = []
        for samples in self.memory.samples:
            kept = [each for each in samples if each.day > today - _DAYS_KEPT]
            # Curtailed power is too low, but better than none.
            free = [each for each in kept if not each.curtailed] or kept
            powers = [each.measured for each in free[-_RECENT_DAYS:]]
            usual.append(median(powers) if powers else 0.0)
        return usual

    def _bias(self, slot: int) -> float:
        if slot not in self._biases:
            ratios = [
                (each.measured / each.forecast, each.forecast)
                for near in _around(slot)
                for each in self.memory.samples[near]
                if each.forecast
                and not each.curtailed
                and each.measured >= _OFF * each.forecast
            ]
            days = len(ratios) / (2 * _NEIGHBOURS + 1)
            ratio = min(_weighted_median(ratios), _GREATEST_RATIO)
            self._biases[slot] = 1 + (ratio - 1) * days / (days + _DOUBT_DAYS)
        return self._biases[slot]

    def _last_hours(self, now: datetime) -> list[tuple[timedelta, int, Sample]]:
        found = []
        for back in range(_ERROR_SPAN):
            day, slot = _place(now - (back + 1) * SLICE)
            found += [
                (back * SLICE, slot, each)
                for each in self.memory.samples[slot][-1:]
                if each.day == day and not each.curtailed
            ]
        return found

    def _with_todays_error(
        self, expected: list[float], past: list[tuple[timedelta, float, float]]
    ) -> list[float]:
        measured = sum(exp(-age / _ERROR_MEMORY) * power for age, power, _ in past)
        foreseen = sum(exp(-age / _ERROR_MEMORY) * power for age, _, power in past)
        if not foreseen or not any(expected):
            return expected
        doubt = _FAINT * max(expected)
        error = min((measured + doubt) / (foreseen + doubt), _GREATEST_RATIO) - 1
        unseen = min(age for age, _, _ in past) + SLICE
        # A bright morning cannot promise more than the panels have ever given.
        most = max(each.measured for slot in self.memory.samples for each in slot)
        return [
            min(
                power * (1 + error * exp(-(unseen + index * SLICE) / _ERROR_LASTS)),
                max(power, most),
            )
            for index, power in enumerate(expected)
        ]


class SliceMean(NamedTuple):
    """What was measured in one slice."""

    start: datetime
    power_kw: float
    curtailed: bool


class ProductionMeter:
    """Turns readings into each slice's mean, if at least half of it was measured."""

    def __init__(self, now: datetime) -> None:
        self._since = now
        self._power: float | None = None
        self._curtailed = False
        self._seen = self._held = self._sum = 0.0

    def read(
        self, now: datetime, power_kw: float | None, *, curtailed: bool = False
    ) -> list[SliceMean]:
        """Take a reading, and return the slices that ended since the last."""
        ended = []
        if not timedelta() <= now - self._since <= HOUR:
            # The clock jumped, so nothing is known of the time between.
            self._since, self._seen, self._held, self._sum = now, 0.0, 0.0, 0.0
        while self._since < now:
            start, end = slice_start(self._since), next_boundary(self._since)
            share = (min(end, now) - self._since) / SLICE
            self._since = min(end, now)
            if self._power is not None:
                self._seen += share
                self._held += share * self._curtailed
                self._sum += share * self._power
            if self._since == end:
                if self._seen >= 1 / 2:
                    held = self._held > self._seen / 4
                    ended.append(SliceMean(start, self._sum / self._seen, held))
                self._seen = self._held = self._sum = 0.0
        self._power, self._curtailed = power_kw, curtailed
        return ended


def may_be_curtailed(
    grid_kw: float | None, export_limit_kw: float | None, *, export_costs: bool
) -> bool:
    """Return whether an inverter may be holding back, at a limit or to avoid a cost."""
    if grid_kw is None:
        return export_costs or export_limit_kw == 0
    limits = [export_limit_kw, 0.0 if export_costs else None]
    return any(
        limit is not None and abs(grid_kw + limit) <= max(_AT_LIMIT_KW, 0.03 * limit)
        for limit in limits
    )


def _place(instant: datetime) -> tuple[int, int]:
    return divmod((instant - EPOCH) // SLICE, _PER_DAY)


def _around(slot: int) -> list[int]:
    return [(slot + step) % _PER_DAY for step in range(-_NEIGHBOURS, _NEIGHBOURS + 1)]


def _weighted_median(weighted: list[tuple[float, float]]) -> float:
    left = sum(weight for _, weight in weighted) / 2
    for value, weight in sorted(weighted):
        if (left := left - weight) <= 0:
            return value
    return 1.0
