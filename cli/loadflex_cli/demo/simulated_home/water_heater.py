"""The hot-water tank's thermostat."""

from typing import Any, override

from homeassistant.components.water_heater import (
    STATE_ELECTRIC,
    WaterHeaterEntity,
)
from homeassistant.components.water_heater.const import WaterHeaterEntityFeature
from homeassistant.const import ATTR_TEMPERATURE, STATE_OFF
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from loadflex_cli.simulation.thermal import Tank

from .coordinator import SimulatedHomeConfigEntry
from .entity import ThermostatEntity, async_add_for_each


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the water heater."""
    async_add_for_each(entry.runtime_data, add_entities, Tank, WaterHeater)


class WaterHeater(ThermostatEntity[Tank], WaterHeaterEntity):
    """Heats to a setpoint, in whole degrees."""

    _attr_max_temp = 75
    _attr_min_temp = 35
    _attr_operation_list = [STATE_ELECTRIC, STATE_OFF]  # noqa: RUF012
    _attr_supported_features = (
        WaterHeaterEntityFeature.TARGET_TEMPERATURE
        | WaterHeaterEntityFeature.OPERATION_MODE
    )
    _attr_target_temperature_step = 1

    @property
    @override
    def current_operation(self) -> str:
        return STATE_ELECTRIC if self.twin.plug_on else STATE_OFF

    @override
    async def async_set_operation_mode(self, operation_mode: str) -> None:
        self.twin.plug_on = operation_mode == STATE_ELECTRIC
        await self.coordinator.async_changed()

    @override
    async def async_set_temperature(self, **kwargs: Any) -> None:
        wanted = round(kwargs[ATTR_TEMPERATURE])
        self.twin.setpoint = min(max(wanted, self.min_temp), self.max_temp)
        await self.coordinator.async_changed()
