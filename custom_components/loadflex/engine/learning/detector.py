"""Finds the starts and ends of an appliance's runs in its power readings."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from mashumaro import DataClassDictMixin

from ..appliance_type import ApplianceType
from .run import Run, RunEvent, RunFinished, RunResumed, RunStarted

WORK_KW = 0.025
CONFIRM = timedelta(seconds=20)
QUIET = timedelta(minutes=20)


@dataclass
class DetectorState(DataClassDictMixin):
    """All that a detector remembers."""

    at: datetime | None = None
    power_kw: float | None = None
    seen_idle: bool = False
    start: datetime | None = None
    detected_at: datetime | None = None
    high_since: datetime | None = None
    worked_at: datetime | None = None
    paused: bool = False
    released: bool = False
    whole: bool = True
    seconds: float = 0.0
    minute_kwh: list[float] = field(default_factory=list)


class RunDetector:
    """Turns one machine's power readings into events."""

    def __init__(self, appliance_type: ApplianceType, state: DetectorState) -> None:
        self._type = appliance_type
        self._state = state

    @property
    def running(self) -> bool:
        """Whether a run has started and not finished."""
        return self._state.start is not None

    @property
    def working(self) -> bool:
        """Whether the run drew more than idle in the last few minutes."""
        return self.running and self._state.high_since is not None

    @property
    def energy_kwh(self) -> float:
        """The energy of the current run so far."""
        return sum(self._state.minute_kwh) if self.running else 0.0

    @property
    def wake_at(self) -> datetime | None:
        """When `advance` could next give an event."""
        s = self._state
        if s.paused:
            return None
        if s.start is None or s.released:
            return s.high_since and s.high_since + CONFIRM
        return None if s.high_since or not s.worked_at else s.worked_at + QUIET

    def update(self, now: datetime, power_kw: float | None) -> list[RunEvent]:
        """Take a reading, which is None if the sensor is unavailable."""
        events = self.advance(now)
        s = self._state
        s.power_kw = power_kw
        if power_kw is None:
            s.whole = s.seen_idle = False
        elif power_kw <= WORK_KW:
            s.seen_idle = True
        if power_kw is not None and power_kw > WORK_KW and not s.paused:
            s.high_since = s.high_since or s.at
        elif s.high_since:
            s.high_since, s.worked_at = None, s.at
        return events

    def advance(self, now: datetime) -> list[RunEvent]:
        """Let time pass, in which the last value holds."""
        s = self._state
        events: list[RunEvent] = []
        while (due := self.wake_at) and due <= now:
            self._accrue(due)
            if s.start is None:
                s.start, s.detected_at, s.whole = s.high_since or due, due, s.seen_idle
                s.seconds = CONFIRM.total_seconds()
                s.minute_kwh = [(s.power_kw or 0) * s.seconds / 3600]
                events.append(RunStarted(due, s.start, s.seen_idle))
            elif s.released:
                s.released = False
                events.append(RunResumed(due))
            else:
                minutes = tuple(s.minute_kwh[:-20])
                end = s.worked_at or due
                run = Run(
                    s.detected_at or due, s.start, end, sum(minutes), minutes, s.whole
                )
                events.append(RunFinished(run))
                self.abandon(due)
        self._accrue(now)
        return events

    def pause(self, now: datetime) -> None:
        """Note that LoadFlex cut the power."""
        self._accrue(now)
        self._state.paused, self._state.high_since = True, None

    def resume(self, now: datetime) -> None:
        """Note that the power is back."""
        self._accrue(now)
        self._state.paused, self._state.released = False, self.running

    def abandon(self, now: datetime) -> None:
        """Forget the current run."""
        s = self._state
        s.at, s.start, s.high_since = now, None, None
        s.paused = s.released = False

    def lose_sight(self, since: datetime) -> None:
        """Note that nothing is known from an instant until the next reading."""
        self._accrue(since)
        self._state.seen_idle = False

    def _accrue(self, now: datetime) -> None:
        s = self._state
        left = (now - (s.at or now)).total_seconds()
        s.at = max(now, s.at or now)
        while (
            left > 0
            and self.running
            and not s.paused
            and not (s.released and not s.high_since)
        ):
            step = min(left, 60 - s.seconds % 60)
            if len(s.minute_kwh) <= s.seconds // 60:
                s.minute_kwh.append(0.0)
            s.minute_kwh[-1] += (s.power_kw or 0) * step / 3600
            s.seconds += step
            left -= step
