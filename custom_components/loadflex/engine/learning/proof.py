"""When a spell has shown that it is a programme, and no glitch, drain or tumble."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Final

from ..model.slices import MINUTE
from .habits import Habits
from .spell import DRAIN_KW, Level, Spell

INRUSH: Final = timedelta(seconds=3)
HEAT_PROOF: Final = timedelta(seconds=20)
"""Longer than a glitch."""
PUMP_PROOF: Final = timedelta(seconds=123)
"""Longer than a lone drain, or two readings from a plug that reports each minute."""
AFTER_RUN_PROOF: Final = timedelta(seconds=130)
MOTOR_PROOF: Final = timedelta(seconds=65)
"""Longer than one reading from a plug that reports each minute."""
DRUM_PROOF: Final = timedelta(seconds=90)
"""A drum that stops and goes is no drain, and so proves itself sooner."""
TUMBLE: Final = timedelta(seconds=25)
"""More motor time than one anti-crease tumble."""
TURNS: Final = timedelta(seconds=12)
"""The motor time of two short turns of a drum."""
FILLING: Final = timedelta(seconds=45)
"""Filling takes longer than this."""
MOTOR_KW: Final = 0.1
"""Clearly more than a drain pump adds."""
AWAKE_KW: Final = 0.0025
"""A machine in a programme draws at least this much more or less than at rest."""


@dataclass(frozen=True, slots=True)
class Evidence:
    """What is known of a spell at an instant."""

    now: datetime
    spell: Spell
    habits: Habits
    level: Level
    added_kw: float
    """The draw above idle."""
    slow: bool
    """Whether the plug may miss turns of a drum."""

    def start_proven_at(self) -> datetime | None:
        """Return when it is a start, if the draw holds and no run went before."""
        spell = self.spell
        if self.level < Level.WORK:
            return self._proven_in_a_lull()
        dues = [self._steady(spell.start + PUMP_PROOF), *self._heater()]
        if spell.bursts > 1:
            dues.append(max(spell.start + DRUM_PROOF, self._worked(TURNS)))
        return min(dues + self._motor() + self._after_waking())

    def more_proven_at(self, *, at_end: bool) -> datetime | None:
        """Return when it is work, if the draw holds, in or soon after a run.

        It takes most `at_end`, where a pump-out or tumbling is likeliest.
        """
        spell, habits = self.spell, self.habits
        if self.level < Level.WORK:
            return None
        dues = self._heater()
        if (habits.soaks or habits.dries) and spell.filled:
            # Neither a pump-out nor tumbling begins with taking in water.
            dues += self._after_filling()
        if at_end and habits.afterwork:
            return min([self._worked(habits.afterwork), *dues])
        if habits.soaks and self.slow and not at_end and spell.lead >= FILLING:
            due = self._worked(TURNS)
        elif spell.bursts > 1:
            due = self._steady(spell.start + DRUM_PROOF)
        else:
            # A slow plug stretches a tumble, so earlier ones must not add to it.
            due = self._steady((spell.bout_start or self.now) + AFTER_RUN_PROOF)
        return min([due, *dues, *self._motor()])

    def _worked(self, motor_time: timedelta) -> datetime:
        return self.now + motor_time - self.spell.motor_time

    def _steady(self, until: datetime) -> datetime:
        return max(until, self._worked(TUMBLE))

    def _heater(self) -> list[datetime]:
        if (since := self.spell.heat_since) is None:
            return []
        # A heater that joins a motor is no glitch.
        joined = max(since + INRUSH, (self.spell.bout_start or self.now) + MINUTE)
        return [joined, since + HEAT_PROOF]

    def _motor(self) -> list[datetime]:
        if self.added_kw <= MOTOR_KW:
            return []
        return [self.now + MOTOR_PROOF - self.spell.drum_time]

    def _after_filling(self) -> list[datetime]:
        if self.added_kw <= DRAIN_KW or self.spell.lead < FILLING:
            return []
        # A slow plug may not catch the drum again for many minutes.
        return [self.now + (INRUSH if self.slow else TURNS) - self.spell.drum_time]

    def _after_waking(self) -> list[datetime]:
        """Return when a motor is proved by the faint draw that came before it."""
        spell, dues = self.spell, self._after_filling()
        awake = abs(spell.rose_from_kw) > AWAKE_KW
        turns = self.habits.soaks and awake and self.added_kw > DRAIN_KW
        # A plug that averages makes the first minute of a drain look like a valve.
        if self.slow and (turns or spell.lead >= 2 * FILLING):
            dues.append(self._worked(TURNS))
        if spell.lead >= FILLING:
            dues.append(self._worked(MOTOR_PROOF))
        return dues

    def _proven_in_a_lull(self) -> datetime | None:
        """Return when work that has stopped is proved by what the machine does next."""
        spell = self.spell
        fills = self.level is Level.STIR and spell.motor_time >= TURNS
        between_turns = (
            self.habits.soaks
            and self.slow
            and spell.drum_time >= TUMBLE
            and abs(self.added_kw) > AWAKE_KW
        )
        if fills:
            stopped_at = spell.worked_at or self.now
            return max(spell.start + PUMP_PROOF, stopped_at + MOTOR_PROOF)
        return spell.start + DRUM_PROOF if between_turns else None
