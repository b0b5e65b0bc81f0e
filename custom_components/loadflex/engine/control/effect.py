"""Judges a command by the power that flows, and not by what its entity shows."""

from datetime import datetime
from enum import Enum, auto
from math import inf
from typing import Final, NamedTuple

from ..model.slices import MINUTE

TAKES: Final = 12 * MINUTE
"""Longer than the slowest plugs take to report, and than a generator to warm up."""
STANDBY_KW: Final = 0.02
_STANDBY_SHARE: Final = 0.25
"""A blocked heat pump still runs its pumps."""
_FRESH_READINGS: Final = 3


class Expectation(NamedTuple):
    """The power that a device has while a command works."""

    least_kw: float = -inf
    most_kw: float = inf


NO_POWER: Final = Expectation(most_kw=STANDBY_KW)


class Verdict(Enum):
    """What a command has turned out to do."""

    WORKS = auto()
    NO_EFFECT = auto()


class Effect:
    """Watches the power for as long as a command is in force."""

    def __init__(self) -> None:
        self._power_kw: float | None = None
        self._amiss_since: datetime | None = None
        self._readings = 0
        self._overdue = False
        self._peak_kw = 0.0

    @property
    def due(self) -> datetime | None:
        """When a power that stays amiss has had its time."""
        return (
            None if self._overdue else self._amiss_since and self._amiss_since + TAKES
        )

    def read_power(self, power_kw: float | None) -> None:
        """Take a reading."""
        self._readings += power_kw != self._power_kw
        self._power_kw = power_kw
        self._peak_kw = max(self._peak_kw, power_kw or 0.0)

    def judge(self, now: datetime, expected: Expectation | None) -> Verdict | None:
        """Take what the present command should bring about, if that is known."""
        power_kw, was_amiss = self._power_kw, self._amiss_since is not None
        if expected is None or power_kw is None:
            self._amiss_since = None
            return None
        off = expected == NO_POWER
        most_kw = max(STANDBY_KW, _STANDBY_SHARE * self._peak_kw) if off else None
        if expected.least_kw <= power_kw <= (most_kw or expected.most_kw):
            self._amiss_since = None
            # An idle machine proves nothing about its plug.
            proved = was_amiss or expected.least_kw > 0 or expected.most_kw < 0
            return Verdict.WORKS if proved else None
        if self._amiss_since is None or now < self._amiss_since:
            self._amiss_since, self._readings = now, 0
        # Some meters keep their last value when the power goes.
        alive = (
            self._readings >= _FRESH_READINGS
            or expected.most_kw == inf
            or expected.most_kw < 0
        )
        self._overdue = now >= self._amiss_since + TAKES
        return Verdict.NO_EFFECT if alive and self._overdue else None
