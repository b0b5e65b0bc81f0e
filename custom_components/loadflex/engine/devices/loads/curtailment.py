"""How long a load may be curtailed, and how long it then runs undisturbed."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from mashumaro import DataClassDictMixin

from ...model.daily import Period
from ...model.errors import RefusedError
from ...model.slices import MINUTE


@dataclass(frozen=True, slots=True)
class Spell(DataClassDictMixin):
    """Curtailments with less than a rest between them, which count as one."""

    start: datetime
    end: datetime | None = None
    """None while the load is curtailed."""

    @property
    def under_way(self) -> bool:
        """Whether the load is curtailed."""
        return self.end is None

    def free_from(self, now: datetime, longest: timedelta, rest: timedelta) -> datetime:
        """Return the first instant from now on at which it may be curtailed."""
        if now < self.start + longest:
            return now
        return max(now, (self.end or now) + rest)


def spell_from(last: Spell | None, start: datetime, rest: timedelta) -> Spell:
    """Return the spell that a curtailment from an instant belongs to."""
    if last and (last.end is None or start < last.end + rest):
        return Spell(last.start)
    return Spell(start)


def allowed_cuts(
    last: Spell | None,
    now: datetime,
    wanted: Iterable[Period],
    longest: timedelta,
    rest: timedelta,
) -> list[Period]:
    """Return the parts of some periods in which it would be curtailed."""
    spell, cuts = _ended(last, now), []
    for period in wanted:
        at = period.start
        while (at := spell.free_from(at, longest, rest) if spell else at) < period.end:
            start = spell_from(spell, at, rest).start
            cuts.append(Period(at, min(period.end, start + longest)))
            at = cuts[-1].end
            spell = Spell(start, at)
    return cuts


def check_cuts(
    last: Spell | None,
    now: datetime,
    cuts: Iterable[Period],
    longest: timedelta,
    rest: timedelta,
) -> None:
    """Refuse curtailments that last too long or come too soon."""
    spell = _ended(last, now)
    for cut in cuts:
        at = max(cut.start, now)
        if spell and (free := spell.free_from(at, longest, rest)) > at:
            raise RefusedError("load_rest_too_short", start=cut.start, limit=free)
        spell = Spell(spell_from(spell, at, rest).start, cut.end)
        if cut.end > spell.start + longest:
            raise RefusedError(
                "curtailment_too_long",
                start=spell.start,
                end=cut.end,
                limit=longest / MINUTE,
            )


def _ended(spell: Spell | None, now: datetime) -> Spell | None:
    return spell and Spell(spell.start, spell.end or now)
