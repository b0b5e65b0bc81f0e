"""Remembers the setpoints of LoadFlex's that a thermostat may show again."""

from collections.abc import Iterable
from typing import Final

from .claim import Claim, Leftover, Report, Value

_DAY: Final = 24 * 3600.0
IN_TIMETABLE: Final = 26 * 3600.0
"""A daily programme returns within this, and a sleeping valve wakes."""
IN_PRESET: Final = 90 * _DAY
_KEPT: Final = 8


class Leftovers:
    """Each is undone once at most, so a person who chooses it again has their way."""

    def __init__(self, stored: Iterable[Leftover] = ()) -> None:
        self._all = list(stored)

    def standing(self, now: float) -> list[Leftover]:
        """Return those that may still show."""
        self._all = [each for each in self._all if now < each.until][-_KEPT:]
        return self._all

    def keep_shift(
        self, now: float, claim: Claim, report: Report, *, in_other_preset: bool
    ) -> None:
        """Note a shift that went out of sight, as the thermostat went on to another."""
        values = claim.sent_earlier
        if values and (in_other_preset or not report.shows(claim.original)):
            self._all.append(
                Leftover(
                    values=values[-2:],
                    until=now + (IN_PRESET if in_other_preset else IN_TIMETABLE),
                    original=claim.original,
                    programme=claim.programme,
                    in_other_preset=in_other_preset,
                )
            )

    def keep_replay(self, until: float, claim: Claim, report: Report) -> None:
        """Note a shift that was given back, in case only the echo says so."""
        values = [each for each in claim.sent_earlier if not report.shows(each)]
        if values and not claim.undoes_leftover:
            self._all.append(
                Leftover(values=values[-2:], until=until, original=claim.original)
            )

    def keep_queued(self, now: float, values: list[Value]) -> None:
        """Note commands that never showed. A sleeping valve may yet get them."""
        self._all.append(Leftover(values=values, until=now + IN_TIMETABLE))

    def drop_queued(self, value: Value) -> None:
        """Stop waiting for a command, since it has arrived."""
        self._all = [x for x in self._all if x.original or value not in x.values]

    def take(
        self, now: float, report: Report, *, by_person: bool, with_preset: bool
    ) -> Leftover | None:
        """Return and forget the leftover that a changed setpoint shows, if any."""
        shown = [x for x in self.standing(now) if any(map(report.shows, x.values))]
        if by_person and not with_preset:
            # Someone chose this very value, so it is theirs from now on.
            self._all = [x for x in self._all if x not in shown or x.in_other_preset]
            return None
        found = [each for each in shown if each.in_other_preset == with_preset]
        self._all = [each for each in self._all if each not in found]
        return found[-1] if found else None
