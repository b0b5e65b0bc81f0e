"""The wallbox's current and the battery's powers."""

from typing import override

from homeassistant.components.number import NumberEntity
from homeassistant.components.number.const import NumberDeviceClass
from homeassistant.const import UnitOfElectricCurrent, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from loadflex_cli.simulation.battery import Battery
from loadflex_cli.simulation.car import Car

from .coordinator import SimulatedHomeConfigEntry
from .entity import TwinEntity, async_add_for_each


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the numbers."""
    async_add_for_each(entry.runtime_data, add_entities, Car, Current)
    async_add_for_each(entry.runtime_data, add_entities, Battery, ChargeLimit)
    async_add_for_each(entry.runtime_data, add_entities, Battery, DischargeLimit)


class Current(TwinEntity[Car], NumberEntity):
    """What the wallbox lets the car take on each phase."""

    role = "charging_current"
    _attr_device_class = NumberDeviceClass.CURRENT
    _attr_native_max_value = 16
    _attr_native_min_value = 6
    _attr_native_step = 1
    _attr_native_unit_of_measurement = UnitOfElectricCurrent.AMPERE

    @property
    @override
    def native_value(self) -> float:
        return self.twin.amps

    @override
    async def async_set_native_value(self, value: float) -> None:
        self.twin.amps = round(value)
        await self.coordinator.async_changed()


class _Limit(TwinEntity[Battery], NumberEntity):
    _attr_device_class = NumberDeviceClass.POWER
    _attr_native_min_value = 0
    _attr_native_step = 50
    _attr_native_unit_of_measurement = UnitOfPower.WATT

    @property
    @override
    def native_max_value(self) -> float:
        return self.twin.rated_kw * 1000


class ChargeLimit(_Limit):
    """The most that the battery takes, and the power of a forced charge."""

    role = "charge_limit"

    @property
    @override
    def native_value(self) -> float:
        return round(self.twin.charge_limit_kw * 1000)

    @override
    async def async_set_native_value(self, value: float) -> None:
        self.twin.charge_limit_kw = value / 1000
        await self.coordinator.async_changed()


class DischargeLimit(_Limit):
    """The most that the battery gives, and the power of a forced discharge."""

    role = "discharge_limit"

    @property
    @override
    def native_value(self) -> float:
        return round(self.twin.discharge_limit_kw * 1000)

    @override
    async def async_set_native_value(self, value: float) -> None:
        self.twin.discharge_limit_kw = value / 1000
        await self.coordinator.async_changed()
