"""The two SmartCoDe messages: what power costs, and what a device will draw."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from mashumaro import DataClassDictMixin

from ..schedule import Schedule


@dataclass(frozen=True, slots=True)
class CostStep(DataClassDictMixin):
    """An abstract cost for a time. Only its size beside the others matters."""

    level: float
    duration: timedelta


@dataclass(frozen=True, slots=True)
class CostProfile(DataClassDictMixin):
    """Costs in steps of any length. Outside them nothing is known."""

    start: datetime
    steps: tuple[CostStep, ...]

    @property
    def end(self) -> datetime:
        """When its last step ends."""
        return self.start + sum((step.duration for step in self.steps), timedelta())


@dataclass(frozen=True, slots=True)
class LoadPlan(DataClassDictMixin):
    """The energy that a device says it will take."""

    schedule: Schedule
    committed_until: datetime
    """What follows this is an estimate."""
