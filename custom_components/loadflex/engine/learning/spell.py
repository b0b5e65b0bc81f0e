"""A spell of activity, and the evidence that it is a programme at work."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import IntEnum
from typing import Final

from mashumaro import DataClassDictMixin

from .habits import Habits
from .meter import Mark, RunMeter

STIR_KW: Final = 0.012
"""More than a display or a valve draws."""
WORK_KW: Final = 0.022
"""More than a delay timer or a lamp draws."""
DRAIN_KW: Final = 0.08
"""A drain pump adds less than this."""
HEAT_KW: Final = 0.5
"""More than a pump or a tumbling drum draws."""
NOISE_KW: Final = 0.006
"""How far a reading may stray from the idle level."""


class Level(IntEnum):
    """What a reading says that the machine is doing."""

    IDLE = 0
    STIR = 1
    WORK = 2
    HEAT = 3


def level_of(power_kw: float, idle_kw: float) -> Level:
    """Return the level of a reading from a machine with this idle draw."""
    if power_kw <= STIR_KW or power_kw <= idle_kw + NOISE_KW:
        return Level.IDLE
    if power_kw <= WORK_KW or power_kw <= idle_kw + 2 * NOISE_KW:
        return Level.STIR
    return Level.WORK if power_kw < HEAT_KW else Level.HEAT


@dataclass(slots=True)
class Spell(DataClassDictMixin):
    """Draw above idle with only short gaps: a start, a pump-out, a tumble or a glitch.

    Within it, a bout is work with no stop longer than a motor's lull. Each bout has
    to prove itself.
    """

    start: datetime
    stirred_at: datetime
    """When it last drew more than idle."""
    lone: bool
    """Whether the machine had been still for some minutes before."""
    unseen: timedelta = timedelta()
    """How much earlier it may have begun, between two reports."""
    worked_at: datetime | None = None
    bout_start: datetime | None = None
    bursts: int = 0
    motor_time: timedelta = timedelta()
    drum_time: timedelta = timedelta()
    """The part of the motor time that drew more than a drain pump."""
    heat_since: datetime | None = None
    filled: bool = False
    """Whether this burst followed the draw of a water valve."""
    lead: timedelta = timedelta()
    """How long before this burst the machine woke, as by opening its water valve."""
    rose_from_kw: float = 0.0
    """The draw above idle just before this burst."""
    proven: bool = False
    meter: RunMeter = field(default_factory=RunMeter)
    mark: Mark | None = None
    """The open run's meter when the draw last left a level above idle."""

    def count(
        self, now: datetime, elapsed: timedelta, level: Level, added_kw: float
    ) -> None:
        """Count the time until now, which was spent at one level."""
        if level >= Level.STIR:
            self.stirred_at = now
        if level >= Level.WORK:
            self.worked_at = now
            self.motor_time += elapsed
            if added_kw > DRAIN_KW:
                self.drum_time += elapsed

    def begin_burst(self, now: datetime, habits: Habits) -> None:
        """Note that a motor or heater has come on."""
        if self.worked_at is None or now - self.worked_at > habits.lull:
            self.bout_start, self.proven = now, False
            self.bursts, self.motor_time, self.drum_time = 0, timedelta(), timedelta()
        self.bursts += 1
        self.worked_at = now
