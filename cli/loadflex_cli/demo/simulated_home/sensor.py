"""What each twin and the home measure, and the price."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from typing import Final, override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorStateClass,
)
from homeassistant.const import PERCENTAGE, UnitOfEnergy, UnitOfPower, UnitOfTemperature
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_track_utc_time_change
from homeassistant.helpers.update_coordinator import CoordinatorEntity
from homeassistant.util import dt as dt_util

from custom_components.loadflex.engine.model.slices import DAY, HOUR, slice_start
from loadflex_cli.simulation.battery import Battery
from loadflex_cli.simulation.car import Car
from loadflex_cli.simulation.home import Home
from loadflex_cli.simulation.tariff import Tariff
from loadflex_cli.simulation.thermal import Fridge
from loadflex_cli.simulation.twin import Twin

from .coordinator import SimulatedHomeConfigEntry, SimulatedHomeCoordinator
from .entity import TwinEntity, async_add_for_each

_DAYS: Final = ("raw_today", "raw_tomorrow")


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the sensors."""
    coordinator = entry.runtime_data
    add_entities(
        [
            PriceSensor(coordinator.data.tariff),
            HomePowerSensor(coordinator, "grid", lambda home: home.grid_kw),
            HomePowerSensor(coordinator, "solar", lambda home: home.solar_kw),
            Counter(coordinator, "grid import", lambda home: home.grid_kw),
            Counter(coordinator, "grid export", lambda home: -home.grid_kw),
            Counter(coordinator, "solar energy", lambda home: home.solar_kw),
            Counter(coordinator, "battery energy in", _charging_kw),
            Counter(coordinator, "battery energy out", lambda x: -_charging_kw(x)),
        ]
    )
    async_add_for_each(coordinator, add_entities, Twin, PowerSensor)  # type: ignore[type-abstract]
    async_add_for_each(coordinator, add_entities, Fridge, Thermometer)
    async_add_for_each(coordinator, add_entities, Car, ChargeSensor)
    async_add_for_each(coordinator, add_entities, Battery, ChargeSensor)


def _charging_kw(home: Home) -> float:
    return sum(x.power_kw for x in home.twins.values() if isinstance(x, Battery))


class _Watts(SensorEntity):
    _attr_device_class = SensorDeviceClass.POWER
    _attr_native_unit_of_measurement = UnitOfPower.WATT
    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_suggested_display_precision = 0


class PowerSensor(TwinEntity[Twin], _Watts):
    """What a twin draws. As on the Energy dashboard, a battery shows what it gives."""

    role = "power"

    @property
    @override
    def native_value(self) -> float:
        sign = -1 if isinstance(self.twin, Battery) else 1
        return round(sign * self.twin.power_kw * 1000, 1) or 0.0


class HomePowerSensor(CoordinatorEntity[SimulatedHomeCoordinator], _Watts):
    """A power of the whole home."""

    def __init__(
        self,
        coordinator: SimulatedHomeCoordinator,
        key: str,
        read_kw: Callable[[Home], float],
    ) -> None:
        super().__init__(coordinator)
        self._read_kw = read_kw
        self._attr_name = f"Simulated {key} power"
        self._attr_unique_id = key

    @property
    @override
    def native_value(self) -> int:
        return round(self._read_kw(self.coordinator.data) * 1000)


class Counter(CoordinatorEntity[SimulatedHomeCoordinator], SensorEntity):
    """The energy that has flowed one way since Home Assistant started."""

    _attr_device_class = SensorDeviceClass.ENERGY
    _attr_native_unit_of_measurement = UnitOfEnergy.KILO_WATT_HOUR
    _attr_state_class = SensorStateClass.TOTAL_INCREASING

    def __init__(
        self,
        coordinator: SimulatedHomeCoordinator,
        name: str,
        read_kw: Callable[[Home], float],
    ) -> None:
        super().__init__(coordinator)
        self._read_kw = read_kw
        self._kwh, self._counted_until = 0.0, coordinator.data.clock
        self._attr_name = f"Simulated {name}"
        self._attr_unique_id = name

    @property
    @override
    def native_value(self) -> float:
        return round(self._kwh, 2)

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        home = self.coordinator.data
        hours = (home.clock - self._counted_until) / HOUR
        self._kwh += max(self._read_kw(home) * hours, 0.0)
        self._counted_until = home.clock
        super()._handle_coordinator_update()


class Thermometer(TwinEntity[Fridge], SensorEntity):
    """The air in a fridge or a freezer."""

    role = "temperature"
    _attr_device_class = SensorDeviceClass.TEMPERATURE
    _attr_native_unit_of_measurement = UnitOfTemperature.CELSIUS
    _attr_state_class = SensorStateClass.MEASUREMENT

    @property
    @override
    def native_value(self) -> float:
        return self.twin.temperature


class ChargeSensor(TwinEntity[Battery | Car], SensorEntity):
    """How full a battery is."""

    role = "state_of_charge"
    _attr_device_class = SensorDeviceClass.BATTERY
    _attr_native_unit_of_measurement = PERCENTAGE
    _attr_state_class = SensorStateClass.MEASUREMENT

    @property
    @override
    def native_value(self) -> float:
        return round(self.twin.soc * 100, 1)


class PriceSensor(SensorEntity):
    """The price now, with today's and tomorrow's in the form that Nord Pool's has."""

    _attr_icon = "mdi:currency-eur"
    _attr_name = "Simulated price"
    _attr_native_unit_of_measurement = "EUR/kWh"
    _attr_should_poll = False
    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_suggested_display_precision = 3
    _attr_unique_id = "price"
    _unrecorded_attributes = frozenset(_DAYS)

    def __init__(self, tariff: Tariff) -> None:
        self._tariff = tariff

    @override
    async def async_added_to_hass(self) -> None:
        self._show(dt_util.utcnow())
        self.async_on_remove(
            async_track_utc_time_change(self.hass, self._show, minute="/15", second=0)
        )

    @callback
    def _show(self, now: datetime) -> None:
        zone = dt_util.get_default_time_zone()
        today = now.astimezone(zone).date()
        self._attr_native_value = self._tariff.price(slice_start(now), zone)
        self._attr_extra_state_attributes = {
            name: [asdict(each) for each in self._tariff.day(today + ahead * DAY, zone)]
            for ahead, name in enumerate(_DAYS)
        }
        self.async_write_ha_state()
