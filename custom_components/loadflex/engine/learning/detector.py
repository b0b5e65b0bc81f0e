"""Finds the starts and ends of an appliance's runs in its power readings.

A reading has a level. Draw above idle makes a spell, a spell that proves itself starts
a run or continues one, and a run closes once it has stood still for long enough.
Readings only change the level: every event comes from a timer.
"""

from collections.abc import Callable
from datetime import datetime, timedelta
from math import isfinite
from typing import Final

from ..model.appliance_type import ApplianceType
from ..model.slices import HOUR, MINUTE
from .detector_state import MAX_IDLE_KW, DetectorState
from .habits import HABITS
from .meter import RunMeter
from .open_run import OpenRun, Phase
from .run import RunEvent, RunFinished, RunResumed, RunStarted
from .spell import Level, Spell, level_of

__all__ = ["DetectorState", "RunDetector"]

MAX_POWER_KW: Final = 25.0
"""A reading above this is a fault of the sensor."""
FRESH_WITHIN: Final = 4 * MINUTE
"""A spell that takes longer to prove itself is too far on to cut.

That leaves a minute for the plug to report. Any more that it takes counts too.
"""
RECENTLY: Final = 3 * MINUTE
BLINK: Final = MINUTE
"""An outage up to this long hides no more than a slow plug does."""
LONGEST_OUTAGE: Final = 6 * HOUR
"""A run that has been out of sight for this long is over."""
UNSAVED: Final = 15 * MINUTE
"""How much may have happened after the state was last stored."""
STANDBY_PROOF: Final = 3 * HOUR
"""A low draw that lasts this long is standby, although it looked like work."""

type _Timer = tuple[datetime, Callable[[datetime], list[RunEvent]]]


class RunDetector:
    """Turns one machine's power readings into events."""

    def __init__(self, appliance_type: ApplianceType, state: DetectorState) -> None:
        self._habits = HABITS[appliance_type]
        self._state = state
        self._timer: _Timer | None = None
        self._wake_at: datetime | None = None
        self._set_timer()

    @property
    def wake_at(self) -> datetime | None:
        """When `advance` could next give an event. It may be early, never late."""
        return self._wake_at

    @property
    def running(self) -> bool:
        """Whether a run has started and has not finished."""
        return self._state.run is not None

    @property
    def working(self) -> bool:
        """Whether a run is open and drew more than idle in the last few minutes."""
        state = self._state
        if not (state.run and state.at and state.stirred_at):
            return False
        return state.at - state.stirred_at < RECENTLY

    @property
    def unproven_since(self) -> datetime | None:
        """When work began that may yet prove to be a start."""
        spell = self._state.spell
        return spell.start if spell and spell.worked_at and not self.running else None

    @property
    def energy_kwh(self) -> float:
        """The energy of the current run so far."""
        return self._state.run.meter.kwh if self._state.run else 0.0

    def update(self, now: datetime, power_kw: float | None) -> list[RunEvent]:
        """Take a reading, which is None if the sensor is unavailable."""
        events = self.advance(now)
        state = self._state
        now = self._not_before_counted(now)
        if power_kw is None or not isfinite(power_kw) or power_kw > MAX_POWER_KW:
            state.blind = True
            self._set_timer()
            return events
        power_kw = max(0.0, power_kw)
        level = level_of(power_kw, state.idle_kw)
        held = state.run is not None and state.run.phase is Phase.HELD
        if state.stale:
            state.stale = level >= Level.WORK and (held or power_kw == state.power_kw)
            if level >= Level.WORK:
                state.doubt(now)
        returned = state.blind or state.power_kw is None
        if returned:
            self._regain_sight(now, level)
        changed = power_kw != state.power_kw
        if changed:
            before_kw, idle_kw = state.power_kw or 0.0, state.idle_kw
            state.news_age = state.reporting.note_change(now, before_kw, power_kw)
            state.lead_in.note_change(now, before_kw - idle_kw, power_kw - idle_kw)
            state.power_kw = power_kw
        if held or state.stale:
            level = Level.IDLE
        loud = level >= Level.WORK and power_kw > MAX_IDLE_KW
        if returned or level is not state.level or loud is not state.loud:
            state.change_level(now, level, self._habits, loud=loud)
        elif not (changed and state.spell and not state.spell.proven):
            return events
        self._set_timer()
        return events + self.advance(now)

    def repeat(self, now: datetime) -> bool:
        """Take a report of the same power as before. Return whether it is news.

        It is if the reading dated from before a cut, and the power is back.
        """
        state = self._state
        if state.blind or state.power_kw is None:
            return False
        state.reporting.note_repeat(self._not_before_counted(now))
        if not (state.stale and state.run):
            return False
        if state.run.phase is Phase.HELD:
            # A plug that repeats its draw while it is off says so from memory.
            state.echoes |= state.reporting.cut_at is not None
            return False
        if state.echoes:
            return False
        now = self._interrupt(now)
        state.stale = False
        self._read_again(now)
        return True

    def advance(self, now: datetime) -> list[RunEvent]:
        """Let time pass, in which the last reading holds."""
        state = self._state
        now = self._not_before_counted(now)
        events: list[RunEvent] = []
        while self._timer and self._timer[0] <= now:
            due, action = self._timer
            if not state.blind:
                state.count_until(due)
            events += action(due)
            self._set_timer()
        if not state.blind:
            state.count_until(now)
        if self._wake_at and self._wake_at <= now:
            self._wake_at = None
            self._set_timer()
        return events

    def pause(self, now: datetime) -> None:
        """Note that LoadFlex has cut the power, which stops the run's clock."""
        if run := self._state.run:
            self._interrupt(now)
            self._state.stale, self._state.echoes = True, False
            self._state.lead_in.start_anew()
            run.phase = Phase.HELD
            self._set_timer()

    def resume(self, now: datetime) -> None:
        """Note that the power is back. The run waits for the machine to work."""
        run = self._state.run
        if run and run.phase is Phase.HELD:
            now = self._interrupt(now)
            run.phase = Phase.RELEASED
            self._read_again(now)

    def abandon(self, now: datetime) -> None:
        """Forget the current run, without an event."""
        state = self._state
        if run := state.run:
            now = self._interrupt(now)
            # A machine that carries on is not starting.
            if run.phase is Phase.RUNNING:
                state.doubt(run.busy_at + self._habits.rest)
            elif run.phase is Phase.HELD:
                state.doubt(now + self._habits.gap)
            state.run = None
            self._read_again(now)

    def lose_sight(self, since: datetime) -> None:
        """Note that nothing is known from an instant until the next reading."""
        state = self._state
        if state.at and not state.blind:
            if state.at - since > BLINK:
                state.doubt(state.at + min(state.at - since, self._habits.rest))
            since = self._not_before_counted(since)
            if state.run:
                state.run.discount(min(since - state.at, UNSAVED))
            state.count_until(since)
        state.blind = True
        self._set_timer()

    def _not_before_counted(self, now: datetime) -> datetime:
        counted = self._state.at
        return counted if counted and counted > now else now

    def _interrupt(self, now: datetime) -> datetime:
        state = self._state
        now = self._not_before_counted(now)
        state.count_until(now)
        state.change_level(now, Level.IDLE, self._habits)
        state.spell = None
        return now

    def _read_again(self, now: datetime) -> None:
        state = self._state
        if state.power_kw and not (state.stale or state.blind):
            level = level_of(state.power_kw, state.idle_kw)
            loud = level >= Level.WORK and state.power_kw > MAX_IDLE_KW
            state.change_level(now, level, self._habits, loud=loud)
        self._set_timer()

    def _regain_sight(self, now: datetime, level: Level) -> None:
        state, habits = self._state, self._habits
        state.blind = False
        state.reporting.lose_track()
        since = state.at or now
        outage = now - since
        if level >= Level.WORK and state.spell is None:
            state.doubt(now)
        if state.power_kw is None or outage <= BLINK:
            state.count_until(now)
            return
        state.change_level(since, Level.IDLE, habits)
        state.end_spell(habits)
        state.at = now
        # A run that began unseen may be in a pause, but not a longer one than that.
        state.doubt(now + min(max(outage, RECENTLY), habits.rest))
        run = state.run
        if run and run.phase is not Phase.HELD:
            run.whole = False
        if run and run.phase is Phase.RUNNING:
            run.meter.add(outage.total_seconds(), run.meter.mean_kw)
            run.discount(outage)

    def _set_timer(self) -> None:
        state = self._state
        timers = self._timers()
        timer = min(timers, key=lambda timer: timer[0], default=None)
        self._timer = timer and (self._not_before_counted(timer[0]), timer[1])
        run = state.run
        proving = any(action == self._prove for _, action in timers)
        if run.phase is Phase.HELD if run else not proving:
            self._wake_at = None
        elif self._timer:
            # An early call does no harm, and spares a new timer at each drum turn.
            self._wake_at = min(self._timer[0], self._wake_at or self._timer[0])

    def _timers(self) -> list[_Timer]:
        state, habits = self._state, self._habits
        at, spell, run = state.at, state.spell, state.run
        if at is None:
            return []
        running = run if run and run.phase is Phase.RUNNING else None
        if state.blind:
            return [(at + LONGEST_OUTAGE, self._close_unseen)] if running else []
        timers: list[_Timer] = []
        at_work = state.level >= Level.WORK
        if spell and not spell.proven and (proof := state.proven_at(at, spell, habits)):
            timers.append((proof, self._prove))
        if spell and not state.level:
            timers.append((spell.stirred_at + habits.gap, self._end_spell))
        if running and not (spell and spell.proven and at_work):
            due = running.closes_at(spell, habits, state.dryings)
            timers.append((due, self._close_if_over))
        elif running and not state.loud:
            timers.append((running.loud.at + STANDBY_PROOF, self._close_on_standby))
        return timers

    def _end_spell(self, _now: datetime) -> list[RunEvent]:
        self._state.end_spell(self._habits)
        return []

    def _prove(self, now: datetime) -> list[RunEvent]:
        spell, run = self._state.spell, self._state.run
        if spell is None:
            return []
        spell.proven = True
        if run is None:
            return [self._open(now, spell)]
        if run.phase is Phase.RELEASED:
            run.phase = Phase.RUNNING
            run.meter.extend(spell.meter)
            run.note_work(now)
            run.loud = run.end
            return [RunResumed(now)]
        if spell.start - run.busy_at >= run.pause(self._habits):
            return [self._finish(run), self._open(now, spell)]
        run.go_on(now, spell, self._habits)
        return []

    def _open(self, now: datetime, spell: Spell) -> RunStarted:
        state = self._state
        seen = state.doubt_until is None or spell.start > state.doubt_until
        meter = RunMeter()
        meter.extend(spell.meter)
        mark = meter.mark(now)
        state.run = OpenRun(now, spell.start, seen, meter, mark, mark, now, now)
        hidden = state.lead_in.unseen_start(now) if self._habits.soaks else None
        unseen = max(spell.unseen - BLINK, timedelta())
        age = now - min(spell.start, hidden or spell.start) + unseen
        return RunStarted(now, spell.start, fresh=seen and age <= FRESH_WITHIN)

    def _finish(self, run: OpenRun) -> RunFinished:
        self._state.end_run(run, self._habits)
        return RunFinished(run.closed())

    def _close(self, _now: datetime) -> list[RunEvent]:
        return [self._finish(self._state.run)] if self._state.run else []

    def _close_if_over(self, now: datetime) -> list[RunEvent]:
        state, run = self._state, self._state.run
        # A faint draw that has lasted since the timer was set puts the end off.
        if run and run.closes_at(state.spell, self._habits, state.dryings) > now:
            return []
        return self._close(now)

    def _close_unseen(self, now: datetime) -> list[RunEvent]:
        state = self._state
        if state.run and state.at:
            self._interrupt(state.at)
            state.run.whole = False
        return self._close(now)

    def _close_on_standby(self, now: datetime) -> list[RunEvent]:
        state = self._state
        self._interrupt(now)
        state.idle_kw = state.power_kw or 0.0
        if run := state.run:
            run.end, run.whole = run.loud, False
            run.worked_at = run.busy_at = run.loud.at
        return self._close(now)
