"""A spell of activity, and the evidence that it is a programme at work."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import IntEnum
from typing import Final

from mashumaro import DataClassDictMixin

from ..grid import MINUTE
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

INRUSH: Final = timedelta(seconds=3)
HEAT_PROOF: Final = timedelta(seconds=20)
"""Longer than a glitch."""
PUMP_PROOF: Final = timedelta(seconds=130)
"""Longer than a lone drain, or two readings from a plug that reports each minute."""
DRUM_PROOF: Final = timedelta(seconds=90)
"""A drum that stops and goes is no drain, and so proves itself sooner."""
TUMBLE: Final = timedelta(seconds=25)
"""More motor time than one anti-crease tumble."""
TURNS: Final = timedelta(seconds=12)
"""The motor time of two short turns of a drum."""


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
    filled: bool = False
    """Whether a slow plug showed a water valve before this burst."""
    proven: bool = False
    meter: Meter = field(default_factory=Meter)
    mark: Mark | None = None
    """The open run's meter when the draw last left a level above idle."""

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

    def proven_at(
        self, now: datetime, habits: Habits, *, after_run: bool, at_end: bool
    ) -> datetime:
        """Return when the work that is going on will have proved itself.

        It takes more `after_run`, and most `at_end`, where a pump-out or tumbling is
        likelier than anything else.
        """
        bout_start = self.bout_start or now
        if at_end and habits.afterwork:
            due = now + habits.afterwork - self.motor_time
        elif self.filled and not at_end:
            # The plug may not catch the drum again for many minutes.
            due = now + TURNS - self.motor_time
        elif self.bursts > 1:
            wanted = TUMBLE if after_run else TURNS
            due = max(self.start + DRUM_PROOF, now + wanted - self.motor_time)
        else:
            # A slow plug stretches a tumble, so earlier ones must not add to it.
            since = bout_start if after_run else self.start
            due = max(since + PUMP_PROOF, now + TUMBLE - self.motor_time)
        if self.heat_since:
            # A heater that joins a motor is no glitch.
            joined = max(self.heat_since + INRUSH, bout_start + MINUTE)
            due = min(due, joined, self.heat_since + HEAT_PROOF)
        return due
