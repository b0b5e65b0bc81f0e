"""The running total of what the shared devices have consumed."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Final

from mashumaro import DataClassDictMixin

from ...engine.formats.flexoffer import Dialect
from ...engine.model.slices import DAY, HOUR, SLICE, slice_start

MOST_UNSENT: Final = 2 * DAY // SLICE


@dataclass
class Tally(DataClassDictMixin):
    """What a meter must remember."""

    total_kwh: float = 0.0
    unsent: list[tuple[datetime, float]] = field(default_factory=list)
    """The total at each quarter hour that the manager has not been told."""


class DeviceMeters:
    """Adds up each device's last known power. Time away counts as nothing."""

    def __init__(self, tally: Tally, now: datetime) -> None:
        self.tally = tally
        self._powers_kw: dict[str, float] = {}
        self._power_kw = 0.0
        self._counted_until = now

    def read(self, now: datetime, key: str, power_kw: float | None) -> None:
        """Take a device's power from now on."""
        if change := (power_kw or 0.0) - self._powers_kw.get(key, 0.0):
            self.advance(now)
            self._powers_kw[key] = power_kw or 0.0
            self._power_kw = round(self._power_kw + change, 9)

    def advance(self, now: datetime) -> None:
        """Count up to an instant, and note the total at each quarter hour passed."""
        tally, since = self.tally, self._counted_until
        # After a jump of the clock, nothing is known of the time between.
        while since < now < since + DAY:
            boundary = slice_start(since) + SLICE
            until = min(now, boundary)
            tally.total_kwh += self._power_kw * ((until - since) / HOUR)
            if (since := until) == boundary:
                tally.unsent.append((boundary, round(tally.total_kwh, 5)))
                del tally.unsent[:-MOST_UNSENT]
        self._counted_until = now


def measurements(rows: list[tuple[datetime, float]], user: str) -> list[dict[str, Any]]:
    """Return totals as the manager takes them."""
    return [
        {
            "userName": user,
            "measurementId": 0,
            "timeStamp": Dialect.GOFLEX.time(instant),
            "cumulativeEnergy": total_kwh,
        }
        for instant, total_kwh in rows
    ]
