"""A spell of activity, and the evidence that it is a programme at work."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import IntEnum
from typing import Final

from mashumaro import DataClassDictMixin

from .habits import Habits
from .meter import Mark, Meter

STIR_KW: Final = 0.012
"""More than a display or a valve draws."""
WORK_KW: Final = 0.022
"""More than a delay timer or a lamp draws."""
HEAT_KW: Final = 0.5
"""More than a pump or a tumbling drum draws."""
NOISE_KW: Final = 0.006
"""How far a reading may stray from the idle level."""

HEAT_PROOF: Final = timedelta(seconds=20)
"""Longer than an inrush or a glitch."""
MOTOR_PROOF: Final = timedelta(seconds=90)
"""Longer than a lone drain, or one reading from a plug that reports each minute."""
MOTOR_TIME: Final = timedelta(seconds=20)
"""How much of that time a motor that stops and goes must have run."""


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
    worked_at: datetime | None = None
    bout_start: datetime | None = None
    bursts: int = 0
    motor_time: timedelta = timedelta()
    heat_since: datetime | None = None
    proven: bool = False
    meter: Meter = field(default_factory=Meter)
    mark: Mark | None = None
    """The open run's meter when the draw last fell to idle."""

    def count(self, now: datetime, elapsed: timedelta, level: Level) -> None:
        """Count the time until now, which was spent at one level."""
        if level >= Level.STIR:
            self.stirred_at = now
        if level >= Level.WORK:
            self.worked_at = now
            self.motor_time += elapsed

    def begin_burst(self, now: datetime, habits: Habits) -> None:
        """Note that a motor or heater has come on."""
        if self.worked_at is None or now - self.worked_at > habits.lull:
            self.bout_start, self.proven = now, False
            self.bursts, self.motor_time = 0, timedelta()
        self.bursts += 1
        self.worked_at = now

    def proven_at(self, now: datetime, afterwork: timedelta | None) -> datetime:
        """Return when the work that is going on will have proved itself.

        Give `afterwork` where it could be the last run's pump-out or tumbling.
        """
        if afterwork:
            due = now + afterwork - self.motor_time
        else:
            # A drum that stops and goes proves itself sooner than a lone pump.
            since = self.start if self.bursts > 1 else self.bout_start or now
            due = max(since + MOTOR_PROOF, now + MOTOR_TIME - self.motor_time)
        return min(due, self.heat_since + HEAT_PROOF) if self.heat_since else due
