"""Asks an action for the days that are missing, and ever more seldom in vain."""

from datetime import date, datetime, time
from typing import Final, NamedTuple

from ...const import LOGGER
from ...engine.model.daily import local_instant
from ...engine.model.series import Series
from ...engine.model.slices import DAY, HOUR, SLICE, slice_start
from .asked import MARKET_ZONE, AskedSource
from .errors import UnreadablePrices

# The European day-ahead auction's results are out shortly before this.
_PUBLICATION: Final = time(13)
_LONGEST_WAIT: Final = HOUR


class _Try(NamedTuple):
    again_at: datetime
    next_wait: float
    """In slices."""
    problem: UnreadablePrices | None


class Asker:
    """Remembers what was asked of one source."""

    def __init__(self) -> None:
        self._tries: dict[date, _Try] = {}

    async def async_missing(
        self, source: AskedSource, now: datetime, held: Series
    ) -> Series:
        """Return what can be had of today and tomorrow that is not held yet.

        Raises UnreadablePrices if it is today that fails. Some actions fail for a
        day that is not yet published, so a failure for tomorrow is only tried again.
        """
        today = now.astimezone(source.zone).date()
        self._tries = {day: each for day, each in self._tries.items() if day >= today}
        days = [today]
        if now >= local_instant(today, _PUBLICATION, MARKET_ZONE):
            days.append(today + DAY)
        prices = Series()
        for day in days:
            start, end = source.span(day)
            if held.mean(max(start, now), end) is not None:
                continue
            try:
                prices = prices.overlaid(await self._async_day(source, day, now))
            except UnreadablePrices as error:
                if day == today:
                    raise
                LOGGER.debug("No prices for %s yet: %s", day, error)
        return prices

    async def _async_day(self, source: AskedSource, day: date, now: datetime) -> Series:
        if not source.ready:
            return await source.async_day(day)  # which fails, and costs no try
        last = self._tries.get(day, _Try(now, 1, None))
        if now < last.again_at:
            if last.problem:
                raise last.problem.with_traceback(None)
            return Series()
        wait = min(last.next_wait * SLICE, _LONGEST_WAIT)
        self._tries[day] = _Try(slice_start(now) + wait, 2 * (wait / SLICE), None)
        try:
            return await source.async_day(day)
        except UnreadablePrices as error:
            self._tries[day] = self._tries[day]._replace(problem=error)
            raise
