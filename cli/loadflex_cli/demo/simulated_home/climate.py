"""The room's thermostat."""

from typing import Any, override

from homeassistant.components.climate import ClimateEntity
from homeassistant.components.climate.const import (
    ATTR_HVAC_MODE,
    ClimateEntityFeature,
    HVACAction,
    HVACMode,
)
from homeassistant.const import ATTR_TEMPERATURE
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from loadflex_cli.simulation.thermal import Room

from .coordinator import SimulatedHomeConfigEntry
from .entity import ThermostatEntity, async_add_for_each


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the thermostat."""
    async_add_for_each(entry.runtime_data, add_entities, Room, Thermostat)


class Thermostat(ThermostatEntity[Room], ClimateEntity):
    """Heats to a setpoint, in steps of half a degree."""

    _attr_hvac_modes = [HVACMode.HEAT, HVACMode.OFF]  # noqa: RUF012
    _attr_supported_features = (
        ClimateEntityFeature.TARGET_TEMPERATURE
        | ClimateEntityFeature.TURN_OFF
        | ClimateEntityFeature.TURN_ON
    )
    _attr_target_temperature_step = 0.5

    @property
    @override
    def hvac_mode(self) -> HVACMode:
        return HVACMode.HEAT if self.twin.plug_on else HVACMode.OFF

    @property
    @override
    def hvac_action(self) -> HVACAction:
        if not self.twin.plug_on:
            return HVACAction.OFF
        return HVACAction.HEATING if self.twin.working else HVACAction.IDLE

    @override
    async def async_set_hvac_mode(self, hvac_mode: HVACMode) -> None:
        self.twin.plug_on = hvac_mode == HVACMode.HEAT
        await self.coordinator.async_changed()

    @override
    async def async_set_temperature(self, **kwargs: Any) -> None:
        self.twin.setpoint = round(kwargs[ATTR_TEMPERATURE] * 2) / 2
        if mode := kwargs.get(ATTR_HVAC_MODE):
            await self.async_handle_set_hvac_mode_service(mode)
        await self.coordinator.async_changed()
