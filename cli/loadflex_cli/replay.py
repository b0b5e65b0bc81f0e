"""Plays a power history through the live detector."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from custom_components.loadflex.engine.appliance_type import ApplianceType
from custom_components.loadflex.engine.grid import DAY
from custom_components.loadflex.engine.learning.detector import (
    DetectorState,
    RunDetector,
)
from custom_components.loadflex.engine.learning.run import (
    RunEvent,
    RunFinished,
    RunStarted,
)


@dataclass(frozen=True, slots=True)
class FoundRun:
    """A run in a history. An unfinished one ends with the last reading."""

    detected_at: datetime
    start: datetime
    end: datetime
    energy_kwh: float
    unfinished: bool = False


def find_runs(
    appliance_type: ApplianceType, readings: Iterable[tuple[datetime, float | None]]
) -> list[FoundRun]:
    """Return the runs that the integration would have seen, oldest first."""
    detector = RunDetector(appliance_type, DetectorState())
    events: list[RunEvent] = []
    last = None
    for last, power_kw in readings:
        events += detector.update(last, power_kw)
    runs = _finished(events)
    if last is None or not detector.running:
        return runs
    started = next(each for each in reversed(events) if isinstance(each, RunStarted))
    so_far = FoundRun(
        started.detected_at, started.start, last, detector.energy_kwh, unfinished=True
    )
    # The last value holds, so a history that ends at rest ends its run too.
    ended = [run for run in _finished(detector.advance(last + DAY)) if run.end <= last]
    return runs + (ended or [so_far])


def _finished(events: Iterable[RunEvent]) -> list[FoundRun]:
    runs = (event.run for event in events if isinstance(event, RunFinished))
    return [
        FoundRun(run.detected_at, run.start, run.end, run.energy_kwh) for run in runs
    ]
