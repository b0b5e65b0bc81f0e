"""Learns how long a plug may keep a change in its power to itself.

Silence alone says nothing, since most plugs report only changes. A plug has a gap if
it reports by the clock, and a step in the power does not make it report any sooner.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Final

from mashumaro import DataClassDictMixin

from ..model.slices import HOUR

KEPT: Final = 12
ENOUGH: Final = 3
"""So many intervals are no accident."""
STRAY: Final = 0.15
"""A smaller share of early reports may be out of turn."""
JITTER: Final = 0.1
WAVER_KW: Final = 0.003
WAVER_SHARE: Final = 0.05
STEP_KW: Final = 0.02
STEP_SHARE: Final = 0.2
QUICK: Final = timedelta(seconds=20)
"""A plug that reports changes this close together sees each turn of a drum."""
LATE_DROP: Final = timedelta(seconds=90)
"""A plug that reports on change has shown a cut long before this."""
LONGEST_GAP: Final = HOUR + HOUR * JITTER


@dataclass(slots=True)
class Reporting(DataClassDictMixin):
    """The times between a plug's latest reports."""

    at: datetime | None = None
    beats: list[timedelta] = field(default_factory=list)
    """Before each report that had little or nothing new to say."""
    steps: list[timedelta] = field(default_factory=list)
    """Before each report of a step in the power."""
    gap: timedelta = timedelta()
    """The time between its reports, or none if it reports on change."""
    repeated: bool = False
    """Whether the last report was the same as the one before."""
    prompted_until: datetime | None = None
    """A report until then may be an answer, and says nothing of the plug's habit."""
    cut_at: datetime | None = None
    """When the plug went off, until its power shows that."""

    @property
    def quick(self) -> bool:
        """Whether it has shown that it sees each turn of a drum."""
        return self._often_within(QUICK)

    def note_repeat(self, now: datetime) -> None:
        """Note a report of the same power as before."""
        self._learn(now, self.beats)
        self.repeated = True

    def note_change(
        self, now: datetime, before_kw: float, after_kw: float
    ) -> timedelta:
        """Note a report of another power. Return how old that news may be."""
        silence = now - (self.at or now)
        # One repeat is all that a new plug may have shown of its clock.
        suspect = self.repeated and not self.steps and silence <= LONGEST_GAP
        suspect &= silence >= max(self.beats, default=silence) * (1 - JITTER)
        moved_kw = abs(after_kw - before_kw)
        is_step = moved_kw > max(STEP_KW, STEP_SHARE * before_kw)
        if self.cut_at and is_step:
            if after_kw < STEP_KW and LATE_DROP < now - self.cut_at <= LONGEST_GAP:
                self.beats = [min(silence, LONGEST_GAP)] * ENOUGH
                self.steps, self.gap = [], self.beats[0]
            self.cut_at = None
        if is_step:
            self._learn(now, self.steps)
        elif moved_kw <= max(WAVER_KW, WAVER_SHARE * before_kw):
            self._learn(now, self.beats)
        self.at, self.repeated = now, False
        return silence if suspect else min(silence, self.gap)

    def note_switch(self, now: datetime, *, on: bool) -> None:
        """Note that the plug was switched, at which many report out of turn."""
        self.note_prompt(now)
        self.cut_at = None if on else now

    def note_prompt(self, now: datetime) -> None:
        """Note that the plug was asked for a reading."""
        self.prompted_until = now + QUICK

    def lose_track(self) -> None:
        """Note that reports may have been missed."""
        self.at = self.cut_at = None
        self.repeated = False

    def without_times(self) -> Reporting:
        """Return what has been learned, for a clock that was set back."""
        return Reporting(beats=self.beats, steps=self.steps, gap=self.gap)

    def _learn(self, now: datetime, intervals: list[timedelta]) -> None:
        before, self.at = self.at, now
        if before is None or (self.prompted_until and before <= self.prompted_until):
            return
        if intervals is self.steps or timedelta() < now - before <= LONGEST_GAP:
            intervals.append(now - before)
            del intervals[:-KEPT]
            self.gap = timedelta() if self.quick else self._clock()

    def _clock(self) -> timedelta:
        # It may report twice in a row now and then, so the shortest need not count.
        for beat in sorted(self.beats)[:ENOUGH]:
            if sum(abs(each - beat) <= beat * JITTER for each in self.beats) >= ENOUGH:
                sooner = self._often_within(beat * (1 - 2 * JITTER))
                return timedelta() if sooner else beat
        return timedelta()

    def _often_within(self, interval: timedelta) -> bool:
        count = sum(each <= interval for each in self.steps)
        return count > 0 and count >= STRAY * len(self.steps)
