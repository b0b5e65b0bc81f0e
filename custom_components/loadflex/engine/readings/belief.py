"""What to believe of one sensor: through dropouts, jumps and silence."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import inf
from typing import Final

from ..model.slices import EPOCH, HOUR, MINUTE, SLICE

CONFIRMED_AFTER: Final = 10 * MINUTE
"""How long a jump must stand, unless a second reading bears it out."""
CODE_CONFIRMED_AFTER: Final = 3 * HOUR
_CODE_TOLERANCE: Final = 0.005
_STUCK_FACTOR: Final = 3
"""A probe can stick while its device lives, so that counts only so much longer."""


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """How something that is measured can behave."""

    dropout: timedelta = 2 * MINUTE
    """For how long the last reading stands in for a missing one."""
    step: float = inf
    """The most by which it moves at once."""
    per_hour: float = 0.0
    """What may come on top of that between two readings."""
    codes: tuple[float, ...] = ()
    """What failing sensors show, although it can also be true."""
    silence: timedelta | None = None
    """For how long a reading holds with no sign of life, if not for ever."""

    def is_code(self, value: float) -> bool:
        """Return whether a value is one that failing sensors show."""
        return any(abs(value - each) < _CODE_TOLERANCE for each in self.codes)


# Slow quantities outlast one missed poll of a cloud service, which is five minutes.
_SLOW_DROPOUT: Final = 6 * MINUTE
# A DS18B20 shows 85 °C after a reset, and many others show zero.
_DEGREE_CODES: Final = 0.0, 85.0

ANY: Final = Quantity()
"""A power or an on and off, which can change by any amount at any time."""
CHARGE: Final = Quantity(dropout=_SLOW_DROPOUT, step=0.1, per_hour=0.6, codes=(0.0,))
ROOM: Final = Quantity(
    dropout=_SLOW_DROPOUT, step=5, per_hour=12, codes=_DEGREE_CODES, silence=24 * HOUR
)
FOOD: Final = Quantity(
    dropout=_SLOW_DROPOUT, step=8, per_hour=24, codes=_DEGREE_CODES, silence=12 * HOUR
)
WATER: Final = Quantity(
    dropout=_SLOW_DROPOUT, step=12, per_hour=32, codes=_DEGREE_CODES, silence=12 * HOUR
)


@dataclass(frozen=True, slots=True)
class _Reading:
    at: datetime
    value: float


class Belief:
    """One sensor's believed value. Call `advance` at `wake_at`."""

    def __init__(self, quantity: Quantity) -> None:
        self.quantity = quantity
        self.value: float | None = None
        """None while it is not known."""
        self._shown: float | None = None
        self._believed: _Reading | None = None
        self._doubted: _Reading | None = None
        self._held_since: datetime | None = None
        """Since when the sensor has shown nothing that is believed."""
        self._excused_until = EPOCH
        self._check_life_at: datetime | None = None

    @property
    def holds(self) -> bool:
        """Whether the value is an earlier one than the sensor shows."""
        return self._held_since is not None

    @property
    def wake_at(self) -> datetime | None:
        """When the value may change with no reading."""
        if self._held_since is None:
            return self._check_life_at
        return min(filter(None, (self._confirmed_at, self._lost_at)), default=None)

    def read(self, now: datetime, value: float | None) -> bool:
        """Take what the sensor shows, and return whether that is believed."""
        self._shown = value
        if value is not None and (
            not self._jumps(now, value) or self._bears_out(value)
        ):
            self._believe(now, value)
            return True
        self._held_since = self._held_since or now
        if value is not None and not (self._doubted and self._doubted.value == value):
            self._doubted = _Reading(now, value)
        return False

    def excuse(self, now: datetime) -> None:
        """Expect a jump about now, as when a car comes back from a drive."""
        self._excused_until = now + SLICE
        if self._doubted and self._shown is not None:
            self.read(now, self._shown)

    def advance(self, now: datetime, reported_at: datetime, alive_at: datetime) -> None:
        """Let time pass, given the sensor's last report and its device's last."""
        if self._shown is not None and (due := self._confirmed_at) and now >= due:
            self._believe(now, self._shown)
        elif self._held_since:
            if (due := self._lost_at) and now >= due:
                self.value = None
        elif silence := self.quantity.silence:
            until = min(alive_at + silence, reported_at + _STUCK_FACTOR * silence)
            self.value = self._shown if now < until else None
            self._check_life_at = until if now < until else now + SLICE

    @property
    def _confirmed_at(self) -> datetime | None:
        if self._doubted is None or self._shown is None:
            return None
        is_code = self.quantity.is_code(self._doubted.value)
        return self._doubted.at + (CODE_CONFIRMED_AFTER if is_code else CONFIRMED_AFTER)

    @property
    def _lost_at(self) -> datetime | None:
        if self._held_since is None or self.value is None:
            return None
        waits = CONFIRMED_AFTER if self._doubted else timedelta()
        return self._held_since + waits + self.quantity.dropout

    def _jumps(self, now: datetime, value: float) -> bool:
        last, quantity = self._believed, self.quantity
        if last is None or (apart := abs(value - last.value)) <= quantity.step:
            return False
        if quantity.is_code(value):
            return True
        if self.value is None or quantity.is_code(last.value):
            return False
        # Silence means that the value held, so a long one allows no greater jump.
        hours = min(now - last.at, SLICE) / HOUR
        too_far = apart > quantity.step + quantity.per_hour * hours
        return too_far and now >= self._excused_until

    def _bears_out(self, value: float) -> bool:
        """Return whether a reading is a new one, and near the one in doubt."""
        if self._doubted is None or self.quantity.is_code(value):
            return False
        return 0 < abs(value - self._doubted.value) <= self.quantity.step

    def _believe(self, now: datetime, value: float) -> None:
        self.value, self._believed = value, _Reading(now, value)
        self._doubted = self._held_since = None
        if self.quantity.silence:
            self._check_life_at = now + self.quantity.silence
