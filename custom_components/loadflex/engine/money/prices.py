"""The prices that the home knows, and the forecast that is planned with."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Final

from mashumaro import DataClassDictMixin

from ..model.series import Series
from ..model.slices import DAY, EPOCH, SLICE, slice_start
from .bill import Bill, BilledSlices
from .price_estimate import SLICES_A_DAY, SlicePrices
from .tariff import Tariff

HISTORY: Final = timedelta(days=14)
MAX_INTERVALS: Final = 10_000
_AHEAD: Final = timedelta(days=8)
_CACHED: Final = ("known", "known_export", "_imports", "_exports", "_slices")


@dataclass(frozen=True, slots=True)
class PriceForecast:
    """The billed prices in each slice from a boundary."""

    start: datetime
    buy: tuple[float, ...]
    sell: tuple[float, ...]
    estimated: tuple[bool, ...]
    """Which of the import prices are estimates."""


@dataclass
class PriceBook(DataClassDictMixin):
    """Recent and coming prices, kept by time so that they outlast their source.

    They are stored as the sources gave them. The bill is applied on reading.
    """

    published: Series = field(default_factory=Series)
    by_hand: Series = field(default_factory=Series)
    export_published: Series = field(default_factory=Series)
    export_by_hand: Series = field(default_factory=Series)
    export_source: str | None = None
    """Where the published export prices come from, if the home has such a source."""

    def __post_init__(self) -> None:
        self._bill = Bill()
        self._today = EPOCH

    def set_bill(self, now: datetime, bill: Bill) -> bool:
        """Take the terms, which are not stored, and return whether they changed."""
        self._turn_to(now)
        if bill == self._bill:
            return False
        self._bill = bill
        self._drop_cache()
        return True

    def publish(self, now: datetime, prices: Series, *, export: bool = False) -> bool:
        """Take in a source's prices, and return whether any was news."""
        old = self.export_published if export else self.published
        prices = _bounded(prices, now)
        if not prices:
            return False
        held = old.since(prices.intervals[0].start).intervals
        if held[: len(prices.intervals)] == prices.intervals:
            return False
        merged = _bounded(old.overlaid(prices), now)
        if merged == _bounded(old, now):
            return False
        if export:
            self.export_published = merged
        else:
            self.published = merged
        self._tidy(now)
        return True

    def set_by_hand(
        self, now: datetime, prices: Series, export_prices: Series | None
    ) -> None:
        """Take in prices that stand in for the source's at the times they cover."""
        self.by_hand = self.by_hand.overlaid(prices)
        if export_prices:
            self.export_by_hand = self.export_by_hand.overlaid(export_prices)
        self._tidy(now)

    def forget_published(self) -> None:
        """Drop the source's prices, since a new source's may not be comparable."""
        self.published = Series()
        self._drop_cache()

    def set_export_source(self, source: str | None) -> None:
        """Name the source of export prices, and drop those of any other."""
        if source != self.export_source:
            self.export_source, self.export_published = source, Series()
            self._drop_cache()

    @cached_property
    def known(self) -> Series:
        """The billed import prices that are really known, around the present."""
        if self._bill == Bill(zone=self._bill.zone):
            return self._imports
        return self._bill.paid(self._imports, *self._span)

    @cached_property
    def known_export(self) -> Series:
        """What export is really known to earn, around the present."""
        bill = self._bill
        if not self._exports and not self.export_source and bill.export_share is None:
            price = Tariff(otherwise=bill.export_price or 0.0)
            return price.between(*self._span, bill.zone)
        return bill.earned(self._exports, self.known, *self._span)

    def forecast(self, start: datetime, slices: int) -> PriceForecast | None:
        """Return prices from the slice that holds a start, or None if none is known."""
        self._turn_to(start)
        if not self._imports and not self._bill.tariff:
            return None
        start = slice_start(start)
        number, skip = divmod((start - EPOCH) // SLICE, SLICES_A_DAY)
        count = (skip + slices - 1) // SLICES_A_DAY + 1
        days = [self._slices.day(number + offset) for offset in range(count)]
        wanted = slice(skip, skip + slices)
        return PriceForecast(
            start,
            buy=sum((day.buy for day in days), ())[wanted],
            sell=sum((day.sell for day in days), ())[wanted],
            estimated=sum((day.estimated for day in days), ())[wanted],
        )

    @cached_property
    def _imports(self) -> Series:
        return self.published.overlaid(self.by_hand)

    @cached_property
    def _exports(self) -> Series:
        return self.export_published.overlaid(self.export_by_hand)

    @cached_property
    def _slices(self) -> BilledSlices:
        bill = self._bill
        # With no pattern, count on no more for export than the source has ever paid.
        least = min((i.value for i in self.export_published.intervals), default=0.0)
        fixed = Tariff(otherwise=bill.export_price)
        return BilledSlices(
            bill,
            SlicePrices(self._imports, bill.tariff, bill.zone),
            SlicePrices(self._exports, fixed, without_pattern=least),
        )

    @property
    def _span(self) -> tuple[datetime, datetime]:
        """The time for which tariffs and fees, which have no end, are written out."""
        return self._today - HISTORY, self._today + _AHEAD

    def _turn_to(self, now: datetime) -> None:
        if not self._today <= now < self._today + DAY:
            self._today = EPOCH + (now - EPOCH) // DAY * DAY
            self._drop_cache()

    def _drop_cache(self) -> None:
        for name in _CACHED:
            vars(self).pop(name, None)

    def _tidy(self, now: datetime) -> None:
        self.published = _bounded(self.published, now)
        self.by_hand = _bounded(self.by_hand, now)
        self.export_published = _bounded(self.export_published, now)
        self.export_by_hand = _bounded(self.export_by_hand, now)
        self._turn_to(now)
        self._drop_cache()


def _bounded(prices: Series, now: datetime) -> Series:
    """Return the prices to store. If too many, drop the past, then the far future."""
    recent = prices.since(now - HISTORY).intervals
    past = len(recent) - len(prices.since(now).intervals)
    first = min(past, max(len(recent) - MAX_INTERVALS, 0))
    return Series(recent[first : first + MAX_INTERVALS])
