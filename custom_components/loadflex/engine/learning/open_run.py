"""A run that has started, and the judgement of when it is over."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Final

from mashumaro import DataClassDictMixin

from ..model.slices import MINUTE
from .habits import Habits
from .meter import MAX_MINUTES, Mark, RunMeter
from .run import Run
from .spell import STIR_KW, Spell

BRIEF: Final = 5 * MINUTE
"""A pump-out is shorter than this, and anti-crease tumbles are closer together."""
GLITCH: Final = timedelta(seconds=5)
SHORTEST_WASH: Final = 25 * MINUTE
SOAK: Final = 40 * MINUTE
"""How long a wash may stand still if it does not look finished."""
WATER_HEATER_KW: Final = 1.2
"""More than a spin draws."""
LAST_RINSE_MINUTES: Final = 10
"""A wash rinses and spins for longer than this after it last heats."""
UNSEEN_TURNS: Final = 10 * MINUTE
"""How long a slow plug's readings may all fall between the turns of a drum."""
OFF_KW: Final = 0.001
"""A plug cannot tell less than this from nothing."""
QUICK_MEMORY: Final = 20 * MINUTE
"""Even a slow plug may report twice in a row, as when it is switched on."""
SHORTEST_DRYING: Final = 15 * MINUTE
LIKENESS: Final = 0.25
"""The share by which one programme's washing and drying times may vary."""


class Phase(StrEnum):
    """Whether LoadFlex has interrupted a run."""

    RUNNING = "running"
    HELD = "held"
    RELEASED = "released"
    """The power is back, but the machine has not been seen to work."""


@dataclass(slots=True)
class Drying(DataClassDictMixin):
    """How long a past run worked, and how much later it last pumped out."""

    worked: timedelta
    dried: timedelta


@dataclass(slots=True)
class OpenRun(DataClassDictMixin):
    """A run that has not been closed."""

    detected_at: datetime
    start: datetime
    whole: bool
    meter: RunMeter
    end: Mark
    """Where it ends if nothing more happens."""
    loud: Mark
    """Where it last drew more than any standby does."""
    worked_at: datetime
    """When it last did proven work."""
    busy_at: datetime
    """When it last gave a sign that more of the programme may follow."""
    worked: timedelta = timedelta()
    """The running time until its last proven work."""
    phase: Phase = Phase.RUNNING
    quick_at: datetime | None = None
    """When its plug last showed that it is quick enough to see each turn."""
    floor_kw: float = STIR_KW
    """The least that it drew before its last proven work, as between turns."""
    lowest_kw: float = STIR_KW
    """The least that it has drawn so far."""

    @property
    def dried(self) -> timedelta:
        """The time from its last proven work to its last pump-out."""
        return timedelta(seconds=self.end.seconds) - self.worked

    def note_work(self, now: datetime) -> None:
        """Note that proven work went on until now."""
        self.end = self.meter.mark(now)
        self.worked = timedelta(seconds=self.end.seconds)
        self.worked_at = self.busy_at = now
        self.floor_kw = self.lowest_kw

    def note_spell(self, spell: Spell, habits: Habits) -> None:
        """Take account of a spell that is over."""
        self.busy_at = self._busy_at(spell, habits)
        if habits.dries and spell.mark and spell.mark.at > self.end.at:
            # A faint drain may come later, since it cannot be taken for tumbling.
            within = habits.gap if spell.worked_at else 2 * BRIEF
            last_drain = spell.mark.at - self.worked_at <= within
            if last_drain or is_pump_out(spell):
                self.end = spell.mark

    def discount(self, unseen: timedelta) -> None:
        """Keep a time in which nothing was seen from counting as a standstill."""
        self.worked_at += unseen
        self.busy_at += unseen

    def pause(self, habits: Habits) -> timedelta:
        """Return the standstill after which this run counts as over."""
        if habits.soaks and self._was_switched_off() and not self._looks_unfinished():
            return habits.pause
        return self.longest_pause(habits)

    def longest_pause(self, habits: Habits) -> timedelta:
        """Return the longest standstill after which this run may go on."""
        if not habits.soaks or habits.dries:
            return habits.pause
        if self._looks_unfinished():
            return SOAK
        quick = self.quick_at and self.worked_at - self.quick_at <= QUICK_MEMORY
        return habits.pause if quick else habits.pause + UNSEEN_TURNS

    def go_on(self, now: datetime, spell: Spell, habits: Habits) -> None:
        """Take a spell that has proved itself for more of this run."""
        if spell.start - self.busy_at >= habits.pause and not self._looks_unfinished():
            # Only the slow plug kept the run open, so this may be the next load.
            self.whole = False
        self.note_work(now)

    def closes_at(
        self, spell: Spell | None, habits: Habits, past: list[Drying]
    ) -> datetime:
        """Return when the run is over, unless it does more proven work."""
        due = self._busy_at(spell, habits) + self.pause(habits)
        if habits.dries:
            due = max(due, self.worked_at + self._drying_wait(past))
        due = min(due, self.worked_at + habits.patience)
        # What has only just begun may be the final spin or the pump-out.
        return max(due, spell.start + BRIEF + habits.gap) if spell else due

    def closed(self) -> Run:
        """Return the run as it stands at its end."""
        return Run(
            detected_at=self.detected_at,
            start=self.start,
            end=self.end.at,
            energy_kwh=self.end.kwh,
            minute_kwh=self.meter.minutes_until(self.end),
            whole=self.whole and self.end.seconds <= MAX_MINUTES * 60,
        )

    def _was_switched_off(self) -> bool:
        """Return whether it has since drawn far less than between turns of its drum."""
        return self.floor_kw < STIR_KW and 2 * self.lowest_kw + OFF_KW < self.floor_kw

    def _looks_unfinished(self) -> bool:
        last_minutes = self.meter.minutes_until(self.end)[-LAST_RINSE_MINUTES:]
        heated = max(last_minutes, default=0.0) * 60 > WATER_HEATER_KW
        return heated or self.worked < SHORTEST_WASH

    def _busy_at(self, spell: Spell | None, habits: Habits) -> datetime:
        if spell and habits.dries and spell.stirred_at - spell.start > BRIEF:
            # An efficient pump circulates on little more than standby.
            return max(self.busy_at, spell.stirred_at)
        dried = spell and habits.dries and spell.start - self.busy_at >= habits.pause
        if spell and habits.soaks and spell.mark and not dried:
            # Any change counts: a plug that averages makes gentle turns look faint.
            return max(self.busy_at, spell.mark.at)
        return self.busy_at

    def _drying_wait(self, past: list[Drying]) -> timedelta:
        alike = [
            drying.dried
            for drying in past
            if abs(drying.worked - self.worked) <= self.worked * LIKENESS
        ]
        if self.dried >= max([SHORTEST_DRYING, *alike]) * (1 - LIKENESS):
            return self.dried
        # An unknown programme may dry for as long as it has washed.
        return max(alike) * (1 + LIKENESS) + BRIEF if alike else self.worked


def is_pump_out(spell: Spell) -> bool:
    """Return whether a spell that is over looks like a pump-out after drying."""
    return spell.lone and GLITCH <= spell.stirred_at - spell.start < BRIEF
