"""What the household pays and earns for a kWh, given the prices of its sources."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from math import fsum
from typing import NamedTuple

from ..model.series import Interval, Series
from ..model.slices import DAY, EPOCH, HOUR, SLICE
from .price_estimate import DIGITS, SLICES_A_DAY, SlicePrices, cut_day
from .tariff import Tariff


@dataclass(frozen=True, slots=True, kw_only=True)
class Bill:
    """The terms of a contract. Shares are fractions, and prices are per kWh."""

    zone: tzinfo = UTC
    tariff: Tariff = field(default_factory=Tariff)
    """The price wherever no source gives one."""
    fee: float = 0.0
    timed_fees: Tariff = field(default_factory=Tariff)
    """Paid on top of the fixed fee."""
    vat: float = 0.0
    hourly: bool = False
    """Whether each clock hour is billed at its mean price."""
    export_price: float | None = None
    export_share: float | None = None
    """Of the whole import price, with fees and VAT."""

    def total(self, price: float, timed_fee: float = 0.0) -> float:
        """Return a price with fees and VAT. A negative sum grows by VAT as well."""
        return round((price + self.fee + timed_fee) * (1 + self.vat), DIGITS)

    def paid(self, prices: Series, start: datetime, end: datetime) -> Series:
        """Return what import costs in a period, wherever that is really known."""
        prices = self._metered(prices, self.tariff, start, end)
        fees = self.timed_fees.between(start, end, self.zone)
        free = Series((Interval(start, end, 0.0),))
        return Series(
            tuple(
                Interval(part.start, part.end, self.total(part.value, fee.value))
                for fee in free.overlaid(fees).intervals
                for part in prices.between(fee.start, fee.end)
            )
        )

    def earned(
        self, prices: Series, paid: Series, start: datetime, end: datetime
    ) -> Series:
        """Return what export earns in a period, wherever that is really known."""
        given = self._metered(prices, Tariff(otherwise=self.export_price), start, end)
        if (share := self.export_share) is None:
            return given
        return Series(
            tuple(
                Interval(each.start, each.end, round(share * each.value, DIGITS))
                for each in paid.intervals
            )
        ).overlaid(given)

    def hour_of(self, instant: datetime) -> datetime:
        """Return the start of the local clock hour that holds an instant."""
        minutes = timedelta(minutes=instant.astimezone(self.zone).minute)
        return instant.replace(second=0, microsecond=0) - minutes

    def _metered(
        self, prices: Series, tariff: Tariff, start: datetime, end: datetime
    ) -> Series:
        """Return prices, with a tariff in their gaps, in the steps that are billed."""
        first, last = start - HOUR, end + HOUR
        prices = tariff.between(first, last, self.zone).overlaid(
            Series(tuple(prices.between(first, last)))
        )
        if self.hourly:
            prices = Series(tuple(_hourly_means(prices, self.hour_of(start), end)))
        return Series(tuple(prices.between(start, end)))


def _hourly_means(prices: Series, hour: datetime, end: datetime) -> Iterator[Interval]:
    while hour < end:
        if (mean := prices.mean(hour, hour + HOUR)) is not None:
            yield Interval(hour, hour + HOUR, round(mean, DIGITS))
        hour += HOUR


class BilledDay(NamedTuple):
    """The prices in each slice of a UTC day."""

    buy: tuple[float, ...]
    sell: tuple[float, ...]
    estimated: tuple[bool, ...]


class BilledSlices:
    """A bill applied to known and estimated prices alike, once for each UTC day."""

    def __init__(self, bill: Bill, imports: SlicePrices, exports: SlicePrices) -> None:
        self._bill = bill
        self._imports = imports
        self._exports = exports
        self._days: dict[int, BilledDay] = {}

    def day(self, number: int) -> BilledDay:
        """Return a day, which is numbered from 1970."""
        if number not in self._days:
            self._days[number] = self._work_out(number)
        return self._days[number]

    def _work_out(self, number: int) -> BilledDay:
        bill, midnight = self._bill, EPOCH + number * DAY
        prices, estimated = self._metered(self._imports, midnight)
        fees = bill.timed_fees.between(midnight, midnight + DAY, bill.zone)
        buy = tuple(map(bill.total, prices, cut_day(fees, number).costs, strict=True))
        if bill.export_share is None:
            sell, _ = self._metered(self._exports, midnight)
        else:
            known = bill.earned(self._exports.known, Series(), midnight, midnight + DAY)
            given = cut_day(known, number)
            sell = [
                round(cost + (1 - part) * bill.export_share * price, DIGITS)
                for cost, part, price in zip(
                    given.costs, given.shares, buy, strict=True
                )
            ]
        return BilledDay(buy, tuple(sell), tuple(estimated))

    def _metered(
        self, source: SlicePrices, midnight: datetime
    ) -> tuple[Sequence[float], Sequence[bool]]:
        """Return a day's prices before fees, and which are estimates."""
        if not self._bill.hourly:
            return source.from_slice(midnight, SLICES_A_DAY)
        prices: list[float] = []
        estimated: list[bool] = []
        first = hour = self._bill.hour_of(midnight)
        while hour < midnight + DAY:
            parts, unsure = source.from_slice(hour, HOUR // SLICE)
            prices += [round(fsum(parts) / len(parts), DIGITS)] * len(parts)
            estimated += [any(unsure)] * len(parts)
            hour += HOUR
        skip = (midnight - first) // SLICE
        return prices[skip:][:SLICES_A_DAY], estimated[skip:][:SLICES_A_DAY]
