"""The faint signs by which a slow plug shows that a wash began some time ago.

One reading a minute can miss a drum that stops and goes for many minutes on end. The
water valve before it is then all that shows.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Final

from mashumaro import DataClassDictMixin

from ..model.slices import MINUTE
from .reporting import QUICK

VALVE_KW: Final = 0.007
"""A water valve adds more than this to the idle draw."""
LONGEST_LEAD_IN: Final = 15 * MINUTE
"""A wash has heated by then, so an older sign was a display or a delay timer."""
ASLEEP: Final = 30 * MINUTE


@dataclass(slots=True)
class LeadIn(DataClassDictMixin):
    """When a machine woke, and whether its plug is quick enough to be believed."""

    changed_at: datetime | None = None
    quick_at: datetime | None = None
    woke_at: datetime | None = None
    awake_at: datetime | None = None
    before_kw: float = 0.0
    """The draw above idle before the last change."""

    def note_change(self, now: datetime, before_kw: float, after_kw: float) -> None:
        """Note a change in the draw above idle."""
        if self.changed_at and timedelta() < now - self.changed_at <= QUICK:
            self.quick_at = now
        self.changed_at, self.before_kw = now, before_kw
        if before_kw > VALVE_KW:
            self.awake_at = now
        elif after_kw > VALVE_KW and (
            self.awake_at is None or now - self.awake_at > ASLEEP
        ):
            self.woke_at = now

    def start_anew(self) -> None:
        """Forget when it woke, since it has to wake again after a cut."""
        self.woke_at = None

    def unseen_start(self, now: datetime) -> datetime | None:
        """Return when the wash that shows now may really have begun, if earlier."""
        if self.woke_at is None or now - self.woke_at > LONGEST_LEAD_IN:
            return None
        return None if self.quick_at and self.quick_at > self.woke_at else self.woke_at

    def awake_for(self, now: datetime) -> timedelta:
        """Return how long ago the machine woke, if a start may date from then."""
        awake = now - (self.woke_at or now)
        return awake if awake <= LONGEST_LEAD_IN else timedelta()
