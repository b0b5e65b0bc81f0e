"""Made-up household prices with the shape of a German dynamic tariff."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, tzinfo
import math
import random

from mashumaro import DataClassDictMixin

from custom_components.loadflex.engine.model.series import Interval
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE, boundaries

EXPORT_PRICE = 0.08
"""A fixed feed-in tariff."""

_BASE = 0.30
# The local hour, the width in hours and the height of each feature of a calm day.
_FEATURES = ((3.5, 2.5, -0.03), (8.0, 1.5, 0.05), (13.0, 2.0, -0.04), (19.0, 2.0, 0.09))
_FEES = 0.16
"""What is left to pay when the market's price is nil."""
_WIND_WIDTH_HOURS = 2.2
_NOISE = 0.003


def _bell(distance: float, width: float) -> float:
    return math.exp(-((distance / width) ** 2) / 2)


@dataclass(frozen=True)
class Tariff(DataClassDictMixin):
    """EUR per kWh: dear mornings and evenings, and one spell of wind that is cheap."""

    windiest: datetime

    def price(self, start: datetime, zone: tzinfo) -> float:
        """Return the price of the quarter hour that begins at an instant."""
        local = start.astimezone(zone)
        hour = local.hour + local.minute / 60
        calm = _BASE + sum(
            height * _bell((hour - peak + 12) % 24 - 12, width)
            for peak, width, height in _FEATURES
        )
        wind = _bell((start - self.windiest) / HOUR, _WIND_WIDTH_HOURS)
        noise = random.Random(start.timestamp()).uniform(-_NOISE, _NOISE)  # noqa: S311
        return round(calm + (_FEES - calm) * wind + noise, 4)

    def day(self, day: date, zone: tzinfo) -> list[Interval]:
        """Return the quarter hours of a local day, which a clock change resizes."""
        first, end = (
            datetime.combine(each, time(), zone).astimezone(UTC)
            for each in (day, day + DAY)
        )
        return [
            Interval(start, start + SLICE, self.price(start, zone))
            for start in boundaries(first, end - SLICE)
        ]
