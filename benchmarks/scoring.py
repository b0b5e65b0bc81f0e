"""Replays traces through a detector, and scores what it finds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from benchmarks.traces import Day, Plug, Readings, as_recorded
from custom_components.loadflex.engine.learning.detector import (
    DetectorState,
    RunDetector,
)
from custom_components.loadflex.engine.learning.run import RunFinished, RunStarted
from custom_components.loadflex.engine.model.appliance_type import ApplianceType

IN_TIME = 180
TOO_LATE = 300
EARLY = 60
"""A label begins at 15 W, which a run's first valve or pump may not reach."""
SETTLE = 3 * 3600
"""The time at 0 W after a file's last reading, in which its last run can close."""

WASHING_PAUSE = 10 * 60
DRYING_PAUSE = 40 * 60
SMALLEST_KWH = 0.03

FIXED_WATTS = 15
FIXED_ON = 30
FIXED_OFF = 300


@dataclass
class Found:
    """What was found in a trace, in seconds from its beginning."""

    starts: list[float] = field(default_factory=list)
    """When each start was declared."""
    cuts: list[float] = field(default_factory=list)
    """Those of the starts at which the power would be cut."""
    runs: list[tuple[float, float, float]] = field(default_factory=list)
    """The start, end and kWh of every run."""


type Finder = Callable[[ApplianceType, DetectorState, datetime, Readings], Found]


def loadflex(
    kind: ApplianceType, state: DetectorState, zero: datetime, readings: Readings
) -> Found:
    """Return what LoadFlex finds, given what it has learned before."""
    detector = RunDetector(kind, state)
    if state.at:
        detector.lose_sight(state.at)
    events = []
    for second, watts in readings:
        events += detector.update(zero + timedelta(seconds=second), watts / 1000)
    # On a copy, since the next day may follow at once.
    closing = RunDetector(kind, DetectorState.from_dict(state.to_dict()))
    last = zero + timedelta(seconds=readings[-1][0])
    late = closing.update(last, 0.0) + closing.advance(last + timedelta(seconds=SETTLE))
    found = Found()
    for event in events + late:
        if isinstance(event, RunStarted):
            found.starts.append((event.detected_at - zero).total_seconds())
            if event.fresh:
                found.cuts.append(found.starts[-1])
        elif isinstance(event, RunFinished) and event.run.start >= zero:
            start, end = event.run.start - zero, event.run.end - zero
            kwh = event.run.energy_kwh
            found.runs.append((start.total_seconds(), end.total_seconds(), kwh))
    return found


def fixed_rule(
    _kind: ApplianceType, _state: DetectorState, _zero: datetime, readings: Readings
) -> Found:
    """Return what the usual rule finds: above 15 W for 30 s, then below for 5 min."""
    found = Found()
    start: float | None = None
    high, since = False, readings[0][0]
    for second, watts in [*readings, (readings[-1][0] + SETTLE, 0)]:
        if start is None and high and second - since >= FIXED_ON:
            start = since
            found.starts.append(since + FIXED_ON)
            found.cuts.append(since + FIXED_ON)
        elif start is not None and not high and second - since >= FIXED_OFF:
            found.runs.append((start, since, 0.0))
            start = None
        if high != (watts > FIXED_WATTS):
            high, since = not high, second
    return found


def energy_kwh(readings: Readings, start: float, end: float) -> float:
    """Return the energy between two seconds."""
    joules = sum(
        watts * (min(until, end) - max(second, start))
        for (second, watts), (until, _) in pairwise(readings)
        if until > start and second < end
    )
    return joules / 3.6e6


def label(kind: ApplianceType, readings: Readings) -> list[tuple[float, float]]:
    """Return the runs that hindsight shows: above 15 W, joined over pauses."""
    pause = DRYING_PAUSE if kind is ApplianceType.DISHWASHER else WASHING_PAUSE
    spans: list[list[float]] = []
    for (second, watts), (until, _) in pairwise(readings):
        if watts > FIXED_WATTS:
            if not spans or second - spans[-1][1] >= pause:
                spans.append([second, until, 0.0])
            spans[-1][1] = until
            spans[-1][2] += watts * (until - second) / 3.6e6
    return [(start, end) for start, end, kwh in spans if kwh >= SMALLEST_KWH]


@dataclass
class Tally:
    """How some declared starts compare with the labels."""

    delays: list[float] = field(default_factory=list)
    """For each run that was declared in its first five minutes, how soon."""
    wrong: list[tuple[str, float]] = field(default_factory=list)
    """Every other start: later in a run, a second one, or between runs."""
    between: int = 0
    """How many of those fell between runs."""

    @property
    def in_time(self) -> int:
        """How many runs were declared within three minutes."""
        return sum(delay <= IN_TIME for delay in self.delays)

    def add(self, day: Day, declared: list[float]) -> None:
        """Score one day."""
        right = set()
        for start, _ in day.runs:
            if soon := [at for at in declared if -EARLY <= at - start <= TOO_LATE]:
                right.add(soon[0])
                self.delays.append(soon[0] - start)
        for at in declared:
            if at not in right:
                self.wrong.append((day.name, at))
                self.between += not any(start < at <= end for start, end in day.runs)


@dataclass
class Score:
    """How what was found compares with the labels."""

    runs: int = 0
    starts: Tally = field(default_factory=Tally)
    cuts: Tally = field(default_factory=Tally)
    extra: int = 0
    """Runs found beyond one for each label."""
    matches: list[tuple[Day, tuple[float, float], tuple[float, float, float]]] = field(
        default_factory=list
    )
    """Each labelled run, with the first run found in it."""

    def add(self, day: Day, found: Found) -> None:
        """Score one day."""
        self.runs += len(day.runs)
        self.starts.add(day, found.starts)
        self.cuts.add(day, found.cuts)
        matched = set()
        for start, end in day.runs:
            if runs := [run for run in found.runs if run[0] < end and run[1] > start]:
                matched.add(runs[0])
                self.matches.append((day, (start, end), runs[0]))
        self.extra += len(found.runs) - len(matched)


def score(
    machines: Iterable[tuple[ApplianceType, list[Day]]],
    finder: Finder = loadflex,
    plug: Plug = as_recorded,
) -> Score:
    """Return the score over some machines, each of which starts out unknown."""
    total = Score()
    for kind, days in machines:
        state = DetectorState()
        for day in days:
            total.add(day, finder(kind, state, day.midnight, plug(day.readings)))
    return total
