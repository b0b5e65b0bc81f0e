"""What a run detector remembers and has learned of its machine."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Final

from mashumaro import DataClassDictMixin

from ..model.slices import HOUR, MINUTE
from .habits import Habits
from .lead_in import VALVE_KW, LeadIn
from .open_run import BRIEF, GLITCH, Drying, OpenRun, Phase, is_pump_out
from .proof import Evidence
from .reporting import Reporting
from .spell import Level, Spell

MAX_IDLE_KW: Final = 0.04
"""No machine draws more than this on standby."""
IDLE_MEMORY: Final = 30 * MINUTE
"""The idle level is the mean draw between runs over about this long."""
AFTERMATH: Final = 2 * HOUR
"""How long after its last work a run may still pump out or begin to tumble."""
TUMBLE_GAP: Final = 30 * MINUTE
"""Tumbling has stopped once none has been seen for this long."""
DRYINGS_KEPT: Final = 30


@dataclass
class DetectorState(DataClassDictMixin):
    """All that a detector stores, with the bookkeeping that gives no events."""

    at: datetime | None = None
    """The instant up to which everything has been counted."""
    power_kw: float | None = None
    level: Level = Level.IDLE
    loud: bool = False
    """Whether the reading is more than any standby."""
    blind: bool = False
    """Whether the power has been unknown since `at`."""
    stale: bool = False
    """Whether the reading dates from before LoadFlex cut the power."""
    echoes: bool = False
    """Whether the plug has repeated that reading while it was off."""
    stirred_at: datetime | None = None
    lead_in: LeadIn = field(default_factory=LeadIn)
    reporting: Reporting = field(default_factory=Reporting)
    news_age: timedelta = timedelta()
    """How long before its report the last change may have happened."""
    spell: Spell | None = None
    run: OpenRun | None = None
    doubt_until: datetime | None = None
    """What begins by then may be part of a run that is under way."""
    last_work: datetime | None = None
    """When the last run did its last proven work, if it was learned from."""
    aftermath_until: datetime | None = None
    idle_kw: float = 0.0
    dryings: list[Drying] = field(default_factory=list)

    def count_until(self, now: datetime) -> None:
        """Count the time since `at`, through which the last reading held."""
        elapsed = now - (self.at or now)
        self.at = now
        power_kw = 0.0 if self.stale else self.power_kw or 0.0
        seconds = elapsed.total_seconds()
        if self.level:
            self.stirred_at = now
        if self.spell:
            self.spell.count(now, elapsed, self.level, power_kw - self.idle_kw)
            self.spell.meter.add(seconds, power_kw)
        if self.run:
            if self.run.phase is Phase.RUNNING:
                self.run.meter.add(seconds, power_kw)
                self.run.lowest_kw = min(self.run.lowest_kw, power_kw)
        elif self.level < Level.WORK and power_kw != self.idle_kw:
            weight = min(1.0, elapsed / IDLE_MEMORY)
            self.idle_kw += (min(power_kw, MAX_IDLE_KW) - self.idle_kw) * weight

    def change_level(
        self, now: datetime, level: Level, habits: Habits, *, loud: bool = False
    ) -> None:
        """Note that the draw is at another level from now on."""
        before, run = self.level, self.run
        if run and run.phase is Phase.RUNNING:
            run.quick_at = self.lead_in.quick_at
            if self.loud:
                run.loud = run.meter.mark(now)
            if self.spell and self.spell.proven and before >= Level.WORK:
                run.note_work(now)
            if self.spell and before:
                self.spell.mark = run.meter.mark(now)
        self.level, self.loud = level, loud
        burst = before < Level.WORK <= level
        spell = self.spell
        if spell and burst and now - (spell.worked_at or spell.start) > habits.gap:
            # A display or a delay timer kept the spell alive. The work starts here.
            self.end_spell(habits)
        if level and self.spell is None:
            lone = self.stirred_at is None or now - self.stirred_at >= BRIEF
            self.spell = Spell(now, now, lone, unseen=self.news_age)
        if spell := self.spell:
            if burst:
                spell.begin_burst(now, habits)
                spell.lead = self.lead_in.awake_for(now)
                spell.rose_from_kw = self.lead_in.before_kw
                spell.filled = spell.rose_from_kw > VALVE_KW
            heating = level is Level.HEAT
            spell.heat_since = (spell.heat_since or now) if heating else None

    def end_spell(self, habits: Habits) -> None:
        """Close the spell, and keep what it says about the run before it."""
        spell, self.spell = self.spell, None
        if spell is None:
            return
        if self.run:
            if self.run.phase is Phase.RUNNING:
                self.run.note_spell(spell, habits)
            return
        if habits.soaks and spell.worked_at and spell.motor_time >= GLITCH:
            # A gentle programme turns its drum too seldom to prove itself.
            self.doubt(spell.worked_at + habits.pause)
        if self.aftermath_until is None or not self._in_aftermath(spell):
            return
        if spell.worked_at:
            tumbling_until = spell.worked_at + TUMBLE_GAP
            self.aftermath_until = max(self.aftermath_until, tumbling_until)
        if self.last_work and self.dryings and is_pump_out(spell):
            # The run was closed too soon: wait longer for its programme next time.
            self.dryings[-1].dried = spell.stirred_at - self.last_work

    def end_run(self, run: OpenRun, habits: Habits) -> None:
        """Close the run, and learn from it."""
        self.run = None
        self.doubt(run.busy_at + max(habits.rest, run.longest_pause(habits)))
        self.last_work = run.worked_at if run.whole else None
        self.aftermath_until = run.worked_at + AFTERMATH
        if habits.dries and run.whole:
            self.dryings.append(Drying(run.worked, run.dried))
            del self.dryings[:-DRYINGS_KEPT]

    def doubt(self, until: datetime) -> None:
        """Take nothing that begins by an instant for a fresh start."""
        self.doubt_until = max(until, self.doubt_until or until)

    def proven_at(self, now: datetime, spell: Spell, habits: Habits) -> datetime | None:
        """Return when a spell will count as a programme, if the draw holds."""
        added_kw = (self.power_kw or 0.0) - self.idle_kw
        quick_at = self.lead_in.quick_at
        quick = self.reporting.quick or (
            quick_at and quick_at > spell.start - spell.lead
        )
        evidence = Evidence(now, spell, habits, self.level, added_kw, slow=not quick)
        if self.run and self.run.phase is Phase.RUNNING:
            stood = spell.start - self.run.busy_at >= habits.pause
            return evidence.more_proven_at(at_end=habits.dries or stood)
        if self.run is None and self._in_aftermath(spell):
            return evidence.more_proven_at(at_end=True)
        return evidence.start_proven_at()

    def _in_aftermath(self, spell: Spell) -> bool:
        return self.aftermath_until is not None and spell.start <= self.aftermath_until
