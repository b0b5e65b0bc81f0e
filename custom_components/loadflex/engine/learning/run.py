"""A run of an appliance, and what the detector reports about one."""

from dataclasses import dataclass
from datetime import datetime

from mashumaro import DataClassDictMixin


@dataclass(frozen=True, slots=True)
class Run(DataClassDictMixin):
    """A finished run, without the standby or anti-crease tumbling that followed."""

    detected_at: datetime
    start: datetime
    end: datetime
    energy_kwh: float
    minute_kwh: tuple[float, ...]
    """The energy in each minute of running time, with LoadFlex's holds taken out."""
    whole: bool
    """False if its start or another part was not seen: do not learn from it."""


@dataclass(frozen=True, slots=True)
class RunStarted:
    """The machine is running."""

    detected_at: datetime
    start: datetime
    fresh: bool
    """True only if this is surely the beginning, so that cutting the power is safe."""


@dataclass(frozen=True, slots=True)
class RunFinished:
    """The run is over."""

    run: Run


@dataclass(frozen=True, slots=True)
class RunResumed:
    """The machine is clearly working again after a hold."""

    at: datetime


type RunEvent = RunStarted | RunFinished | RunResumed
