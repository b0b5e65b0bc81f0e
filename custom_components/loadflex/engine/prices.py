"""The prices that the home knows, and the forecast that is planned with."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Final

from mashumaro import DataClassDictMixin

from .price_estimate import SlicePrices
from .series import Series

HISTORY: Final = timedelta(days=14)
MAX_INTERVALS: Final = 10_000


@dataclass(frozen=True, slots=True)
class PriceForecast:
    """The mean price in each slice from a boundary, and which ones are estimates."""

    start: datetime
    buy: tuple[float, ...]
    estimated: tuple[bool, ...]

    @property
    def sell(self) -> tuple[float, ...]:
        """What export earns."""
        return (0.0,) * len(self.buy)


@dataclass
class PriceBook(DataClassDictMixin):
    """Recent and coming prices, kept by time so that they outlast their source."""

    published: Series = field(default_factory=Series)
    by_hand: Series = field(default_factory=Series)
    export_by_hand: Series = field(default_factory=Series)

    def publish(self, now: datetime, prices: Series) -> bool:
        """Take in the price entity's prices, and return whether any was news."""
        prices = _bounded(prices, now)
        if not prices:
            return False
        held = self.published.since(prices.intervals[0].start).intervals
        if held[: len(prices.intervals)] == prices.intervals:
            return False
        merged = _bounded(self.published.overlaid(prices), now)
        if merged == _bounded(self.published, now):
            return False
        self.published = merged
        self._tidy(now)
        return True

    def set_by_hand(
        self, now: datetime, prices: Series, export_prices: Series | None
    ) -> None:
        """Take in prices that outrank the entity's for the times that they cover."""
        self.by_hand = self.by_hand.overlaid(prices)
        if export_prices:
            self.export_by_hand = self.export_by_hand.overlaid(export_prices)
        self._tidy(now)

    def forget_published(self) -> None:
        """Drop the entity's prices, since another's may be on another footing."""
        self.published = Series()
        self._drop_cache()

    @property
    def known(self) -> Series:
        """The import prices that are really known."""
        return self._slice_prices.known

    def forecast(self, start: datetime, slices: int) -> PriceForecast | None:
        """Return prices from the slice that holds a start, or None if none is known."""
        if not self.known:
            return None
        return PriceForecast(*self._slice_prices.from_slice(start, slices))

    @cached_property
    def _slice_prices(self) -> SlicePrices:
        return SlicePrices(self.published.overlaid(self.by_hand))

    def _drop_cache(self) -> None:
        vars(self).pop("_slice_prices", None)

    def _tidy(self, now: datetime) -> None:
        self.published = _bounded(self.published, now)
        self.by_hand = _bounded(self.by_hand, now)
        self.export_by_hand = _bounded(self.export_by_hand, now)
        self._drop_cache()


def _bounded(prices: Series, now: datetime) -> Series:
    """Return what is worth storing. Too many lose their past, then their far end."""
    recent = prices.since(now - HISTORY).intervals
    past = len(recent) - len(prices.since(now).intervals)
    first = min(past, max(len(recent) - MAX_INTERVALS, 0))
    return Series(recent[first : first + MAX_INTERVALS])
