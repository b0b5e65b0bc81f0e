"""Plays a power history through the live detector."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from custom_components.loadflex.engine.learning.detector import (
    DetectorState,
    RunDetector,
)
from custom_components.loadflex.engine.learning.run import (
    RunEvent,
    RunFinished,
    RunStarted,
)
from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from custom_components.loadflex.engine.model.slices import DAY

_STANDBY_KW: Final = 0.025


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
    last, busy = None, False
    for now, power_kw in readings:
        if busy and last and now - last > DAY:
            # No machine draws the very same power for a day: the file has a hole.
            events += detector.update(last, None)
        events += detector.update(now, power_kw)
        last, busy = now, power_kw is not None and power_kw > _STANDBY_KW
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
