"""What the engine is told of the future. Nothing else passes it any."""

from abc import ABC, abstractmethod
from datetime import datetime, time
from typing import Final, override

import numpy as np

from custom_components.loadflex.engine.home import Home
from custom_components.loadflex.engine.learning import base_load
from custom_components.loadflex.engine.learning.solar import SolarLearner, SolarMemory
from custom_components.loadflex.engine.model.daily import local_instant
from custom_components.loadflex.engine.model.forecasts import (
    REACH,
    by_slice,
    outdoor_ahead,
)
from custom_components.loadflex.engine.model.series import Series
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE, slice_start
from custom_components.loadflex.engine.money.prices import HISTORY

from .scenario import HomeKind, Scenario

PUBLISHED_AT: Final = time(13)


class Knowledge(ABC):
    """Stands in for the price source and the forecasts."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._published_until = scenario.start - HISTORY
        self._told_for: int | None = None

    def tell(self, now: datetime, home: Home) -> None:
        """Bring a home's prices and forecasts up to date."""
        scenario = self._scenario
        if (until := self._prices_until(now)) > self._published_until:
            news = scenario.prices.between(self._published_until, until)
            home.state.prices.publish(now, Series(tuple(news)))
            self._published_until = until
        if (index := scenario.index(now)) == self._told_for:
            return
        self._told_for = index
        home.base_load = by_slice(now, self._load_kw(index))
        if scenario.has_solar:
            home.solar = by_slice(now, self._solar_kw(now, index))
        if scenario.home is HomeKind.FULL:
            home.outdoor, home.sun = self._weather(now, index)

    @abstractmethod
    def _prices_until(self, now: datetime) -> datetime:
        """Return how far the known prices reach."""

    @abstractmethod
    def _load_kw(self, index: int) -> list[float]:
        """Return the base load from a slice on."""

    @abstractmethod
    def _solar_kw(self, now: datetime, index: int) -> list[float]:
        """Return the solar power from a slice on."""

    @abstractmethod
    def _weather(self, now: datetime, index: int) -> tuple[Series, Series]:
        """Return the outdoor temperature and the sunshine from a slice on."""


class Forecasts(Knowledge):
    """What a real home knows: published prices, its own past, and forecasts."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._solar = SolarLearner(SolarMemory())
        self._solar_learned = 0
        self._has_solar_forecast = (
            scenario.solar is None or scenario.solar_forecast is not None
        )

    @override
    def _prices_until(self, now: datetime) -> datetime:
        zone = self._scenario.zone
        local = now.astimezone(zone)
        days = 2 if local.time() >= PUBLISHED_AT else 1
        return local_instant(local.date() + days * DAY, time.min, zone)

    @override
    def _load_kw(self, index: int) -> list[float]:
        scenario = self._scenario
        first = max(index - base_load.HISTORY // SLICE, 0)
        past = np.array(scenario.load_kw[first:index])
        ahead = base_load.forecast(scenario.start + first * SLICE, past, scenario.zone)
        return [0.0] * REACH if ahead is None else ahead[:REACH].tolist()

    @override
    def _solar_kw(self, now: datetime, index: int) -> list[float]:
        scenario = self._scenario
        forecast = scenario.expected.solar_kw if self._has_solar_forecast else None
        for past in range(self._solar_learned, index):
            self._solar.record(
                scenario.start + past * SLICE,
                scenario.actual.solar_kw[past],
                forecast[past] if forecast else None,
            )
        self._solar_learned = index
        if forecast:
            return self._solar.corrected(now, forecast[index : index + REACH])
        return self._solar.from_recent_days(now) or [0.0] * REACH

    @override
    def _weather(self, now: datetime, index: int) -> tuple[Series, Series]:
        scenario, start = self._scenario, slice_start(now)
        hourly = [
            (start + ahead * SLICE, scenario.expected.outdoor[index + ahead])
            for ahead in range(0, REACH, HOUR // SLICE)
        ]
        return (
            outdoor_ahead(now, scenario.actual.outdoor[index], hourly, Series()),
            by_slice(now, scenario.expected.sun[index : index + REACH]),
        )


class Foresight(Knowledge):
    """The true prices, load, solar power and weather, as far as any plan reaches."""

    @override
    def _prices_until(self, now: datetime) -> datetime:
        zone = self._scenario.zone
        return local_instant(now.astimezone(zone).date() + 4 * DAY, time.min, zone)

    @override
    def _load_kw(self, index: int) -> list[float]:
        return self._scenario.load_kw[index : index + REACH]

    @override
    def _solar_kw(self, now: datetime, index: int) -> list[float]:
        return self._scenario.actual.solar_kw[index : index + REACH]

    @override
    def _weather(self, now: datetime, index: int) -> tuple[Series, Series]:
        actual, ahead = self._scenario.actual, slice(index, index + REACH)
        return by_slice(now, actual.outdoor[ahead]), by_slice(now, actual.sun[ahead])
