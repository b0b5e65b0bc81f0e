"""Integrations that give their prices only through an action, a day at a time."""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Mapping
from datetime import date, datetime, time, tzinfo
import re
from typing import Any, ClassVar, Final, override
from zoneinfo import ZoneInfo

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.util import dt as dt_util

from ...engine.model.daily import local_instant
from ...engine.model.series import Series
from ...engine.model.slices import DAY
from .attributes import PriceList, rows_in
from .entity import per_kwh
from .errors import UnreadablePrices
from .providers import Provider

MARKET_ZONE: Final = ZoneInfo("Europe/Brussels")
_TIMEOUT_SECONDS: Final = 30


class AskedSource(ABC):
    """The prices behind one sensor, on the footing on which it shows them."""

    shape: ClassVar[Provider]
    sensors: ClassVar[re.Pattern[str]]
    """Matches the unique ids of the integration's electricity price sensors."""

    def __init__(
        self, hass: HomeAssistant, sensor: er.RegistryEntry, entry: ConfigEntry
    ) -> None:
        self.hass = hass
        self.sensor = sensor
        self.entry = entry

    @classmethod
    def reads(cls, sensor: er.RegistryEntry) -> bool:
        """Return whether one of the integration's sensors shows a price."""
        return bool(cls.sensors.fullmatch(sensor.unique_id))

    @property
    def zone(self) -> tzinfo:
        """The zone whose days the action goes by."""
        return MARKET_ZONE

    @property
    def ready(self) -> bool:
        """Whether the integration can be asked."""
        return self.entry.state is ConfigEntryState.LOADED

    @property
    def is_export(self) -> bool:
        """Whether these are prices for export."""
        return False

    @property
    def is_current_price(self) -> bool:
        """Whether the sensor shows the present price, and not a mean or the like."""
        return "current_" in self.sensor.unique_id

    def span(self, day: date) -> tuple[datetime, datetime]:
        """Return the start and end of one of the action's days."""
        return (
            local_instant(day, time.min, self.zone),
            local_instant(day + DAY, time.min, self.zone),
        )

    async def async_day(self, day: date) -> Series:
        """Return a day's prices, if any are published. Raises UnreadablePrices."""
        entity_id = self.sensor.entity_id
        if not self.ready:
            raise UnreadablePrices("price_entity_unavailable", entity_id=entity_id)
        action, data = self._request(day)
        try:
            async with asyncio.timeout(_TIMEOUT_SECONDS):
                response = await self.hass.services.async_call(
                    self.entry.domain, action, data, blocking=True, return_response=True
                )
            items = self._items(response or {})
            rows = rows_in(items, self.shape, self.zone)
        # Some of these actions let their client library's own errors through.
        except Exception as error:
            raise self._failed(action, str(error) or type(error).__name__) from error
        if not rows and items != []:
            keys = f"{self.shape.start} and {self.shape.price}"
            raise self._failed(action, f"its answer has no list of {keys}")
        return per_kwh(PriceList(rows, self.shape.unit), entity_id)

    def _failed(self, action: str, cause: str) -> UnreadablePrices:
        return UnreadablePrices(
            "price_action_failed",
            entity_id=self.sensor.entity_id,
            action=f"{self.entry.domain}.{action}",
            cause=cause,
        )

    @abstractmethod
    def _request(self, day: date) -> tuple[str, dict[str, Any]]:
        """Return the action and its data."""

    def _items(self, response: Mapping[str, Any]) -> object:
        return response.get("prices")


class NordPool(AskedSource):
    """Home Assistant's own. The custom one shares its domain but not its ids."""

    # Only the scale of a unit matters: the currency is the integration's.
    shape = Provider(start="start", end="end", price="price", unit="EUR/MWh")
    sensors = re.compile(
        r".+-((current|last|next|lowest|highest)_price|daily_average)",
    )

    @property
    def _area(self) -> str:
        return self.sensor.unique_id.rpartition("-")[0]

    @override
    def _request(self, day: date) -> tuple[str, dict[str, Any]]:
        return "get_prices_for_date", {
            "config_entry": self.entry.entry_id,
            "date": day.isoformat(),
            "areas": [self._area],
        }

    @override
    def _items(self, response: Mapping[str, Any]) -> object:
        return response.get(self._area)


class Tibber(AskedSource):
    """It answers for all the homes of an account, by name."""

    shape = Provider(start="start_time", price="price", unit="EUR/kWh")

    @classmethod
    @override
    def reads(cls, sensor: er.RegistryEntry) -> bool:
        return sensor.translation_key == "electricity_price"

    @property
    @override
    def zone(self) -> tzinfo:
        return dt_util.get_default_time_zone()

    @property
    @override
    def is_current_price(self) -> bool:
        return True

    @override
    def _request(self, day: date) -> tuple[str, dict[str, Any]]:
        start, end = self.span(day)
        return "get_prices", {"start": start.isoformat(), "end": end.isoformat()}

    @override
    def _items(self, response: Mapping[str, Any]) -> object:
        homes = response.get("prices") or {}
        if len(homes) == 1:
            return next(iter(homes.values()))
        device = dr.async_get(self.hass).async_get(self.sensor.device_id or "")
        name = device.name if device else None
        if name not in homes:
            raise LookupError(f"its answer has no home named {name}")
        return homes[name]


class EnergyZero(AskedSource):
    """Market or all-in prices, with VAT, in the steps that its options choose."""

    shape = Provider(start="timestamp", end="end", price="price", unit="EUR/kWh")
    sensors = re.compile(r".+_today_energy_\w+_price")

    @property
    @override
    def zone(self) -> tzinfo:
        return dt_util.get_default_time_zone()

    @override
    def _request(self, day: date) -> tuple[str, dict[str, Any]]:
        step = self.entry.options.get("electricity_price_interval")
        return "get_energy_prices", {
            "config_entry": self.entry.entry_id,
            "incl_vat": True,
            "start": day.isoformat(),
            "end": day.isoformat(),
            "price_type": "all_in" if "_all_in_" in self.sensor.unique_id else "market",
            "interval": "quarter" if step == "quarter_hourly" else "hour",
        }


class EasyEnergy(AskedSource):
    """Hourly prices for usage, with VAT, or for return."""

    shape = Provider(start="timestamp", price="price", unit="EUR/kWh")
    sensors = re.compile(r".+_today_energy_(usage|return)_\w+_price")

    @property
    @override
    def is_export(self) -> bool:
        return "_today_energy_return_" in self.sensor.unique_id

    @override
    def _request(self, day: date) -> tuple[str, dict[str, Any]]:
        data = {
            "config_entry": self.entry.entry_id,
            "start": day.isoformat(),
            "end": day.isoformat(),
        }
        if self.is_export:
            return "get_energy_return_prices", data
        return "get_energy_usage_prices", {**data, "incl_vat": True}


_SOURCES: Final[dict[str, type[AskedSource]]] = {
    "nordpool": NordPool,
    "tibber": Tibber,
    "energyzero": EnergyZero,
    "easyenergy": EasyEnergy,
}


@callback
def asked_source(hass: HomeAssistant, entity_id: str) -> AskedSource | None:
    """Return the action behind a sensor, if its prices come through one."""
    sensor = er.async_get(hass).async_get(entity_id)
    if sensor is None or (source := _SOURCES.get(sensor.platform)) is None:
        return None
    entry = hass.config_entries.async_get_entry(sensor.config_entry_id or "")
    return source(hass, sensor, entry) if entry and source.reads(sensor) else None
