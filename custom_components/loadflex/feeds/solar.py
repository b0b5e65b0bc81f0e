"""The generation ahead: forecasts summed, and corrected by what is measured."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Final

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import Event, EventStateChangedData, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util import dt as dt_util
from mashumaro import DataClassDictMixin

from ..engine.learning.solar import (
    ProductionMeter,
    SolarLearner,
    SolarMemory,
    may_be_curtailed,
)
from ..engine.model.forecasts import (
    by_slice,
    differs,
    slices_ahead,
    solar_ahead,
    wind_ahead,
)
from ..engine.model.series import Series
from ..engine.model.slices import DAY, HOUR, SLICE, slice_start
from ..settings import (
    EXPORT_LIMIT_KW,
    GENERATION_FORECAST_ENTITIES,
    SOLAR_FORECAST_ENTRIES,
    SOLAR_POWER_ENTITIES,
)
from ..sources.generation import (
    UnreadableForecast,
    day_sensors,
    names_solar,
    read_entity,
)
from ..sources.readings import power_kw
from ..sources.solar import async_hourly_power, async_read_entry
from ..sources.weather import sun_elevation
from .base import Feed, FeedHost

_SAVE_EVERY: Final = 6 * HOUR
# A forecast may end at sunset, and be renewed in the night.
_RUN_OUT: Final = DAY / 2
_FROZEN: Final = HOUR
_TOLERANCE_KW: Final = 0.05
# The sun's elevation in degrees.
_DARK: Final = -12
_BROAD_DAY: Final = 15


@dataclass(kw_only=True)
class SolarRecord(DataClassDictMixin):
    """The feed's file."""

    sources: list[str]
    """What was compared. Learning does not carry over to other panels or forecasts."""
    memory: SolarMemory = field(default_factory=SolarMemory)
    wind: list[str] = field(default_factory=list)
    """The forecasts that have shown generation in the dark."""


class SolarFeed(Feed):
    """Fills in `home.solar`."""

    store_name = "solar"

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self._entries, self._entities, self._sensors = (
            list(dict.fromkeys(self.settings.get(key) or ()))
            for key in (
                SOLAR_FORECAST_ENTRIES,
                GENERATION_FORECAST_ENTITIES,
                SOLAR_POWER_ENTITIES,
            )
        )
        self._record = SolarRecord(
            sources=sorted([*self._entries, *self._entities, *self._sensors])
        )
        self._saved_at = dt_util.utcnow()
        self._learner = SolarLearner(self._record.memory)
        self._meter = ProductionMeter(self._saved_at)
        self._forecasts: dict[str, Series] = {}
        self._uncorrected = Series()
        self._export_costs = self._recalled = self._unsaved = False

    async def async_load(self) -> None:
        """Restore what was learned."""
        record = await self._store.async_read(SolarRecord.from_dict)
        if record and record.sources == self._record.sources:
            self._record, self._learner = record, SolarLearner(record.memory)

    @callback
    def async_start(self) -> None:
        """Follow the sensors, and notice when a forecast arrives."""
        super().async_start()
        self._follow(self._sensors, self._power_changed)
        self._follow(self._entities, self._entity_changed)
        self._on_stop(
            async_dispatcher_connect(
                self.hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._entry_changed
            )
        )

    async def async_refresh(self, now: datetime) -> None:
        """Learn from the slice that ended, and make the forecast anew."""
        if not self._record.sources:
            return
        if self._sensors:
            prices = self.host.home.state.prices.forecast(now, 1)
            self._export_costs = bool(prices and prices.sell[0] < 0)
            self._measure(now)
            self._check_sensors(now)
            await self._async_recall(now)
        for entry_id in self._entries:
            entry = self.hass.config_entries.async_get_entry(entry_id)
            power = await async_read_entry(self.hass, entry) if entry else Series()
            self._take(now, entry_id, entry.title if entry else entry_id, power)
        entities = self._distinct_entities()
        for entity_id in entities:
            self._read_entity(now, entity_id)
        self._publish(now, [*self._entries, *entities])
        if now - self._saved_at >= _SAVE_EVERY:
            await self._async_save()

    async def async_stop(self) -> None:
        """Stop, and store what was learned."""
        await super().async_stop()
        await self._async_save()

    def diagnostics(self) -> dict[str, Any]:
        """Return how much is known."""
        return {
            "forecast_periods": [len(f.intervals) for f in self._forecasts.values()],
            "wind_forecasts": len(self._record.wind),
            "measured_slices": len(self._record.memory),
        }

    @callback
    def _power_changed(self, _event: Event[EventStateChangedData]) -> None:
        self._measure(dt_util.utcnow())

    @callback
    def _entity_changed(self, event: Event[EventStateChangedData]) -> None:
        old, new = event.data["old_state"], event.data["new_state"]
        if new and (old is None or old.attributes != new.attributes):
            self.async_spawn(self.async_refresh)

    @callback
    def _entry_changed(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.entry_id in self._entries and entry.state is ConfigEntryState.LOADED:
            self.async_spawn(self.async_refresh)

    def _power(self, entity_id: str, now: datetime) -> float | None:
        state = self.hass.states.get(entity_id)
        power = power_kw(state)
        if state and power and power > _TOLERANCE_KW:
            return power if now - state.last_reported <= _FROZEN else None
        return power

    def _measure(self, now: datetime) -> None:
        powers = [self._power(each, now) for each in self._sensors]
        total = None if None in powers else sum(each or 0.0 for each in powers)
        curtailed = may_be_curtailed(
            self.host.home.grid_kw,
            self.settings.get(EXPORT_LIMIT_KW),
            export_costs=self._export_costs,
        )
        for start, power, held in self._meter.read(now, total, curtailed=curtailed):
            forecast = self._uncorrected.value_at(start)
            self._learner.record(start, power, forecast, curtailed=held)
            self._unsaved = True

    def _check_sensors(self, now: datetime) -> None:
        for entity_id in self._sensors:
            state = self.hass.states.get(entity_id)
            if self._power(entity_id, now) is not None:
                self._works(entity_id)
            elif state is None or (
                # Many inverters sleep at night, and one at its limit may fall silent.
                sun_elevation(self.hass, now) > _BROAD_DAY
                and (power_kw(state) is None or now - state.last_reported > _RUN_OUT)
            ):
                self._fails(entity_id, "solar_sensor_failed")

    async def _async_recall(self, now: datetime) -> None:
        """Start from the recorder's last week, if nothing is known yet."""
        if self._recalled or self._record.memory:
            return
        self._recalled = True
        hours = await async_hourly_power(self.hass, self._sensors, now - 7 * DAY)
        for hour, power in hours.items():
            for index in range(HOUR // SLICE):
                self._learner.record(hour + index * SLICE, power)

    def _distinct_entities(self) -> list[str]:
        """Return the entities without those whose forecast is counted already."""
        registry = er.async_get(self.hass)
        distinct: list[str] = []
        counted: set[str] = set()
        for entity_id in self._entities:
            entry = registry.async_get(entity_id)
            if entity_id in counted or (
                entry and entry.config_entry_id in self._entries
            ):
                self._works(entity_id)
            else:
                distinct.append(entity_id)
                counted.update(day_sensors(self.hass, entity_id))
        return distinct

    def _read_entity(self, now: datetime, entity_id: str) -> None:
        try:
            power = read_entity(self.hass, entity_id)
        except UnreadableForecast:
            power = Series()
        self._take(now, entity_id, entity_id, power)
        if (
            entity_id not in self._record.wind
            and not names_solar(self.hass, entity_id)
            and self._runs_in_the_dark(
                (each.start + (each.end - each.start) / 2, each.value)
                for each in power.between(now - DAY, now + 2 * DAY)
            )
        ):
            self._record.wind.append(entity_id)
            self._unsaved = True

    def _take(self, now: datetime, source: str, name: str, power: Series) -> None:
        """Keep a forecast over the last one, which stands in while its source fails."""
        if power.since(now - _RUN_OUT):
            self._works(source)
        else:
            self._fails(source, "solar_forecast_failed", name=name)
        held = self._forecasts.get(source, Series()).overlaid(power)
        self._forecasts[source] = held.since(now - 2 * DAY)

    def _publish(self, now: datetime, sources: list[str]) -> None:
        solar: list[list[float]] = []
        wind: list[list[float]] = []
        complete = True
        for source in sources:
            power, is_wind = self._forecasts[source], source in self._record.wind
            if not power.since(now - _RUN_OUT):
                complete &= is_wind
            elif is_wind:
                wind.append(wind_ahead(power, now))
            else:
                solar.append(solar_ahead(power, now))
        if wind and self._measures_wind(now):
            solar, wind = solar + wind, []

        # Learn only while every array has a forecast, or the bias would be wrong.
        if solar and complete:
            total = _summed(solar)
            self._uncorrected = by_slice(now, total)
            solar = [self._learner.corrected(now, total)]
        else:
            self._uncorrected = Series()
            if recent := self._learner.from_recent_days(now):
                solar = [recent]

        home = self.host.home
        before = home.solar
        home.solar = by_slice(now, _summed(solar + wind)) if solar or wind else Series()
        if differs(before, home.solar, _TOLERANCE_KW):
            self.host.async_request_plan()

    def _measures_wind(self, now: datetime) -> bool:
        midnight = slice_start(now).replace(hour=0, minute=0)
        usual = self._learner.usual_day(now)
        return self._runs_in_the_dark(zip(slices_ahead(midnight), usual, strict=False))

    def _runs_in_the_dark(self, powers: Iterable[tuple[datetime, float]]) -> bool:
        return any(
            power > _TOLERANCE_KW and sun_elevation(self.hass, at) < _DARK
            for at, power in powers
        )

    async def _async_save(self) -> None:
        if self._unsaved:
            self._unsaved, self._saved_at = False, dt_util.utcnow()
            await self._store.async_save(self._record.to_dict())


def _summed(forecasts: list[list[float]]) -> list[float]:
    return [sum(each) for each in zip(*forecasts, strict=True)]
