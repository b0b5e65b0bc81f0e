"""Tells a power that has moved from one that only wavers."""

from datetime import datetime
from typing import Final

from ..engine.model.slices import EPOCH, MINUTE

_SHARE: Final = 0.01
_LEAST_KW: Final = 0.0005
_MOST_KW: Final = 0.02


class Wavering:
    """Spares a device deciding anew for each of a meter's last digits."""

    def __init__(self) -> None:
        self._low_kw, self._high_kw = 0.0, 0.0
        self._since = self._until = EPOCH

    def is_news(self, now: datetime, power_kw: float | None) -> bool:
        """Return whether to pass a reading on: it has moved, or a minute is over."""
        if power_kw is None:
            self._until = EPOCH
            return True
        if (
            self._low_kw <= power_kw <= self._high_kw
            and self._since <= now < self._until
        ):
            return False
        apart_kw = min(max(_SHARE * abs(power_kw), _LEAST_KW), _MOST_KW)
        self._low_kw, self._high_kw = power_kw - apart_kw, power_kw + apart_kw
        self._since, self._until = now, now + MINUTE
        return True
