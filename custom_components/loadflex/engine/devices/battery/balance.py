"""What the home draws beside its battery, as measured and as forecast."""

from collections.abc import Sequence
from datetime import datetime
from math import inf
from typing import Final

from ...model.slices import EPOCH, MINUTE, SLICE, slice_start
from ...planning.outlook import Outlook

NOISE_KW: Final = 0.1
SETTLING: Final = MINUTE
"""After a command, the meter and the battery's sensor report it at different times."""


class Balance:
    """The home's load less its solar power. A surplus is negative.

    Decisions use the extremes of this slice and the one before. Those only widen
    within a slice, so a kettle or a cloud cannot make the inverter chatter.
    """

    def __init__(self) -> None:
        self.load_kw: float | None = None
        self.low_kw = inf
        self.high_kw = -inf
        self.settled_at = EPOCH
        self._slice = EPOCH
        self._slice_low, self._slice_high = inf, -inf
        self._origin = EPOCH
        self._forecast: Sequence[float] = ()
        self._sell: Sequence[float] = ()

    def measure(self, now: datetime, load_kw: float | None) -> None:
        """Take the present load, or None if it is not known."""
        if not self._slice <= now < self._slice + SLICE:
            start = slice_start(now)
            if start != self._slice + SLICE:
                self._slice_low, self._slice_high = inf, -inf
            if start < self._slice:
                self.settled_at = EPOCH
            self.low_kw, self.high_kw = self._slice_low, self._slice_high
            self._slice, self._slice_low, self._slice_high = start, inf, -inf
        if load_kw is None or now >= self.settled_at:
            self.load_kw = load_kw
        if (load := self.load_kw) is not None:
            self._slice_low = min(self._slice_low, load)
            self._slice_high = max(self._slice_high, load)
            self.low_kw, self.high_kw = min(self.low_kw, load), max(self.high_kw, load)

    def correct(self, load_kw: float) -> None:
        """Take a load that is certain, even while a command is still settling."""
        self.load_kw = load_kw

    def disturb(self, now: datetime) -> None:
        """Ignore readings while a command settles. Another does not extend that."""
        if now >= self.settled_at:
            self.settled_at = now + SETTLING

    def expect(self, outlook: Outlook) -> None:
        """Take the load forecast. One that is all zeros counts as missing."""
        loads = [
            load - solar
            for load, solar in zip(outlook.base_load_kw, outlook.solar_kw, strict=True)
        ]
        self._origin, self._sell = slice_start(outlook.now), outlook.sell
        self._forecast = loads if any(loads) else ()

    def forecast_kw(self, instant: datetime) -> float | None:
        """Return the load that is expected at an instant, if one is."""
        return self._at(self._forecast, instant)

    def sell_price(self, instant: datetime) -> float:
        """Return what an exported kWh earns."""
        return self._at(self._sell, instant) or 0.0

    def extremes(self, now: datetime) -> tuple[float, float] | None:
        """Return the lowest and the highest recent load, or else the forecast."""
        if self.low_kw <= self.high_kw:
            return self.low_kw, self.high_kw
        load = self.forecast_kw(now)
        return None if load is None else (load, load)

    def spare_kw(self, *, charging: bool) -> float:
        """Return the most that can be forced without causing import or export."""
        if self.load_kw is None:
            return 0.0
        return max(-self.high_kw if charging else self.low_kw, 0.0)

    def _at(self, values: Sequence[float], instant: datetime) -> float | None:
        index = (instant - self._origin) // SLICE
        return values[index] if 0 <= index < len(values) else None
