"""Notices a freezer, tank or room that is off and past its limit."""

from datetime import datetime
from typing import Final

from ...model.slices import MINUTE
from .band import Band
from .limits import Traits

LASTS: Final = 15 * MINUTE
"""How long it must be past its limit, so that an open door or a bath is no alarm."""
_FOOD_MARGIN: Final = 1.0
_COMFORT_MARGIN: Final = 2.0


class Backstop:
    """Trips whoever switched the device off, since that may have been misjudged."""

    def __init__(self, traits: Traits) -> None:
        self.tripped = False
        self._margin = _FOOD_MARGIN if traits.holds_food else _COMFORT_MARGIN
        self._off = False
        self._since: datetime | None = None

    @property
    def due(self) -> datetime | None:
        """When it trips, if nothing changes."""
        return self._since and self._since + LASTS

    def read(self, *, on: bool | None) -> None:
        """Take whether the device is on. While that is unknown, keep the last state."""
        if on is not None:
            self._off = not on

    def watch(self, now: datetime, band: Band, temperature: float | None) -> None:
        """Take the temperature, if it is known."""
        if not self._off:
            self._since = None
        elif temperature is not None:
            # Once tripped, it stays so until the temperature is back within the limit.
            margin = 0.0 if self.tripped else self._margin
            past = band.beyond(temperature, band.empty) < -margin
            self._since = min(self._since or now, now) if past else None
        self.tripped = self._since is not None and now >= self._since + LASTS
