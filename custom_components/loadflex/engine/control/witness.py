"""Asks the power behind a switch whether the relay has really moved."""

from math import inf
from typing import Final

from .claim import Value

IDLE_KW: Final = 0.01
"""Below this a load counts as drawing nothing."""
HEARING: Final = 120.0
"""How long the power gets to show a move. The cheapest plugs report each minute."""
_TOGETHER: Final = 10.0
"""A plug's power may be reported this long before its relay."""


class PowerWitness:
    """Only a rise or a fall counts, since some meters keep their last value."""

    def __init__(self) -> None:
        self.due: float | None = None
        """When it can say that nothing moved."""
        self._power_kw: float | None = None
        self._shown_on: bool | None = None
        self._fresh = False
        self.moved_at = -inf

    @property
    def has_meter(self) -> bool:
        """Whether the power is known."""
        return self._power_kw is not None

    def bears_out(self, now: float, shown: Value | None) -> bool:
        """Return whether the power has just moved as a switch says that it did."""
        draws = (self._power_kw or 0.0) > IDLE_KW
        return shown is draws and now - self.moved_at <= _TOGETHER

    def question(
        self, now: float, shown: Value | None, *, weighs_silence: bool
    ) -> None:
        """Begin to watch whether a switch is really as it is shown.

        Silence is a power that does not move.
        """
        self.dismiss()
        if isinstance(shown, bool) and self._power_kw is not None:
            self._shown_on, self.due = shown, now + HEARING if weighs_silence else None

    def dismiss(self) -> None:
        """Stop watching."""
        self._shown_on, self.due, self._fresh = None, None, False

    def sees_move(self, now: float, power_kw: float | None) -> bool:
        """Take a reading, and return whether it bears out what is in question."""
        before, self._power_kw = self._power_kw, power_kw
        if before is None or power_kw is None:
            return False
        self._fresh |= power_kw != before
        if (before > IDLE_KW) == (power_kw > IDLE_KW):
            return False
        self.moved_at = now
        return self.bears_out(now, self._shown_on)

    def saw_no_move(self, now: float) -> bool:
        """Return, once the hearing is over, whether the power belies what is shown."""
        if self.due is None or now < self.due:
            return False
        self.due = None
        if self._power_kw is None:
            return False
        draws = self._power_kw > IDLE_KW
        return not draws if self._shown_on else draws and self._fresh
