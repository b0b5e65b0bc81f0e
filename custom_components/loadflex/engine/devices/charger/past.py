"""Past charges, and what they say about the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from statistics import fmean, median_high, pstdev
from typing import Final

from mashumaro import DataClassDictMixin

from ...model.profile import Profile
from ...model.slices import MINUTE, SLICE

KEPT: Final = 10
QUIET: Final = 5 * MINUTE
"""Without power for this long, it has stopped."""

_SLICE_SECONDS: Final = SLICE.total_seconds()
_MOST_SLICES: Final = 192
_SHORTEST_SECONDS: Final = 600
_OVERHANG_SECONDS: Final = 120
_STANDBY_SHARE: Final = 0.02
_STANDBY_KW: Final = 0.008
_UNKNOWN_STANDBY_KW: Final = 0.015
_MOST_STANDBY_KW: Final = 0.25


def standby_kw(rated_kw: float | None) -> float:
    """Return the power up to which a charger is not charging."""
    if not rated_kw:
        return _UNKNOWN_STANDBY_KW
    return min(max(rated_kw * _STANDBY_SHARE, _STANDBY_KW), _MOST_STANDBY_KW)


@dataclass(kw_only=True)
class Tally(DataClassDictMixin):
    """A charge as it would have gone with no break and no limit on its power."""

    seconds: float = 0.0
    peak_kw: float = 0.0
    slice_kwh: list[float] = field(default_factory=list)

    @property
    def energy_kwh(self) -> float:
        """All that it has taken."""
        return sum(self.slice_kwh)

    @property
    def is_charge(self) -> bool:
        """Whether it was more than a top-up, and less than a load that never ends."""
        return _SHORTEST_SECONDS <= self.seconds < _MOST_SLICES * _SLICE_SECONDS

    def add(self, seconds: float, power_kw: float) -> None:
        """Count a time at one power."""
        if self.peak_kw <= standby_kw(power_kw):
            # What went before has turned out to be standby.
            self.seconds, self.slice_kwh = 0.0, []
        self.peak_kw = max(self.peak_kw, power_kw)
        end = self.seconds + seconds
        while self.seconds < end:
            index = min(int(self.seconds // _SLICE_SECONDS), _MOST_SLICES - 1)
            last = index == _MOST_SLICES - 1
            reached = end if last else min(end, (index + 1) * _SLICE_SECONDS)
            if index == len(self.slice_kwh):
                self.slice_kwh.append(0.0)
            self.slice_kwh[index] += power_kw * (reached - self.seconds) / 3600
            self.seconds = reached

    def whole_slices(self) -> list[float]:
        """Return its slices, less a last one that is only due to a late report."""
        count = int((self.seconds - _OVERHANG_SECONDS) // _SLICE_SECONDS) + 1
        return self.slice_kwh[: max(count, 1)]


def needed_kwh(charges: Sequence[Tally]) -> float:
    """Return the energy to plan for: enough for about four charges in five."""
    energies = sorted(each.energy_kwh for each in charges)
    return energies[-1 - len(energies) // 5]


def profile_of(charges: Sequence[Sequence[float]]) -> Profile:
    """Return the mean of some charges' slices, for as long as the usual one lasts."""
    longest = max(map(len, charges))
    columns = [
        [each[index] for each in charges if index < len(each)]
        for index in range(longest)
    ]
    usual = columns[: median_high(map(len, charges))]
    return Profile(
        mean_kwh=tuple(map(fmean, usual)),
        spread_kwh=tuple(map(pstdev, usual)),
        duration=len(usual) * SLICE,
        high_kwh=tuple(map(max, columns)),
        longest=longest * SLICE,
        runs=len(charges),
    )


class PastCharges:
    """Finds the charges in a recorded power."""

    def __init__(self, rated_kw: float | None) -> None:
        self._peak_kw = rated_kw or 0.0
        self._found: list[Tally] = []
        self._open: Tally | None = None
        self._whole = False
        self._last: tuple[datetime, float] | None = None
        self._drew_until: datetime | None = None

    @property
    def charges(self) -> list[Tally]:
        """The latest whole charges."""
        least = standby_kw(self._peak_kw)
        return [each for each in self._found if each.peak_kw > least][-KEPT:]

    def read(self, at: datetime, power_kw: float | None) -> None:
        """Take the next reading."""
        if self._last is None:
            self._whole = False
        elif (before := self._last[1]) > standby_kw(self._peak_kw):
            self._open = self._open or Tally()
            self._open.add((at - self._last[0]).total_seconds(), before)
            self._peak_kw, self._drew_until = max(self._peak_kw, before), at
        elif self._open is None:
            self._whole = True
        elif self._drew_until and at - self._drew_until >= QUIET:
            if self._whole and self._open.is_charge:
                self._found.append(self._open)
            self._open, self._whole = None, True
        self._last = None if power_kw is None else (at, power_kw)
