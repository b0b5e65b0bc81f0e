"""What happens around a home, which is the same in every replay of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from functools import cached_property
from typing import Final, NamedTuple

from custom_components.loadflex.engine.model.daily import local_instant
from custom_components.loadflex.engine.model.forecasts import REACH
from custom_components.loadflex.engine.model.series import Series
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE
from custom_components.loadflex.engine.money.bill import Bill

from ..simulation.unmanaged import BaseLoad, Panels
from ..simulation.weather import Conditions, Weather
from .habits import Trip, days_from

REPLAN_EVERY: Final = 6 * HOUR

_SAMPLES_A_SLICE: Final = 3
# The share of a forecast that is some other year's weather, so that whole days err.
_WRONG_SHARE: Final = 0.25


class HomeKind(StrEnum):
    """The typical homes."""

    FLAT = "flat"
    FAMILY = "family"
    FULL = "full"


class Surroundings(NamedTuple):
    """A value for each slice of the period, and of a plan's reach beyond it."""

    solar_kw: list[float]
    outdoor: list[float]
    sun: list[float]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A home, a period and all that will happen in it."""

    home: HomeKind
    first_day: date
    last_day: date
    prices: Series
    """Per kWh, before fees and VAT. They cover the period, and may reach beyond."""
    bill: Bill
    load: Series = field(default_factory=Series)
    """Measured kW. In its gaps the load is simulated."""
    solar: Series | None = None
    """Measured kW. In its gaps there is none."""
    solar_forecast: Series | None = None
    """What was forecast for the measured power, if that is on record."""
    trips: Sequence[Trip] | None = None
    replan_every: timedelta = REPLAN_EVERY

    @property
    def zone(self) -> tzinfo:
        """The zone that the household lives in."""
        return self.bill.zone

    @property
    def days(self) -> list[date]:
        """The local days."""
        return days_from(self.first_day, self.last_day)

    @cached_property
    def start(self) -> datetime:
        """The first instant."""
        return local_instant(self.first_day, time.min, self.zone)

    @cached_property
    def end(self) -> datetime:
        """The midnight after the last day."""
        return local_instant(self.last_day + DAY, time.min, self.zone)

    @property
    def has_solar(self) -> bool:
        """Whether the home has panels."""
        return self.solar is not None or self.home is not HomeKind.FLAT

    def index(self, instant: datetime) -> int:
        """Return the number of the slice that holds an instant."""
        return (instant - self.start) // SLICE

    @cached_property
    def billed_prices(self) -> list[float]:
        """What a kWh costs in each slice of the period."""
        prices = []
        for start in self._slices[: self.index(self.end)]:
            if (price := self.prices.mean(start, start + SLICE)) is None:
                raise ValueError(f"there is no price for {start}")
            prices.append(self.bill.total(price))
        return prices

    @cached_property
    def load_kw(self) -> list[float]:
        """What the household draws in each slice beside the managed devices."""
        simulated = BaseLoad(always_kw=0.08 if self.home is HomeKind.FLAT else 0.2)
        powers = []
        for start in self._slices:
            if (power := _mean(self.load, start)) is None:
                power = 0.0
                for part in range(_SAMPLES_A_SLICE):
                    at = start + (part + 0.5) / _SAMPLES_A_SLICE * SLICE
                    power += simulated.power_kw(at.astimezone(self.zone))
                power /= _SAMPLES_A_SLICE
            powers.append(power)
        return powers

    @cached_property
    def actual(self) -> Surroundings:
        """The weather and the solar power as they turn out."""
        weather = self._weather(0)
        found = [weather.actual(start + SLICE / 2) for start in self._slices]
        return self._surroundings(found, self.solar)

    @cached_property
    def expected(self) -> Surroundings:
        """The weather and the solar power as they were forecast."""
        right, wrong = self._weather(0), self._weather(1)
        found = []
        for start in self._slices:
            at = start + SLICE / 2
            pairs = zip(right.forecast(at), wrong.forecast(at), strict=True)
            found.append(Conditions(*(a + _WRONG_SHARE * (b - a) for a, b in pairs)))
        return self._surroundings(found, self.solar_forecast)

    @cached_property
    def _slices(self) -> list[datetime]:
        count = self.index(self.end) + REACH
        return [self.start + index * SLICE for index in range(count)]

    def _weather(self, seed: int) -> Weather:
        # Central Europe's weather, with noon where the household's clock has it.
        winter = datetime(self.first_day.year, 1, 1, tzinfo=self.zone)
        hours = (winter.utcoffset() or timedelta()) / HOUR
        return Weather(longitude=15 * hours - 5, seed=seed)

    def _surroundings(
        self, weather: list[Conditions], solar: Series | None
    ) -> Surroundings:
        if solar is None:
            panels = Panels() if self.has_solar else Panels(peak_kw=0.0)
            solar_kw = [panels.output_kw(each) for each in weather]
        else:
            solar_kw = [_mean(solar, start) or 0.0 for start in self._slices]
        return Surroundings(
            solar_kw, [each.outdoor for each in weather], [each.sun for each in weather]
        )


def _mean(power: Series, start: datetime) -> float | None:
    """Return the mean of what is known of a slice."""
    total = known = 0.0
    for part in power.between(start, start + SLICE):
        share = (part.end - part.start) / SLICE
        total, known = total + share * part.value, known + share
    return total / known if known else None
