"""The smart plug of each machine."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity
from homeassistant.components.switch.const import SwitchDeviceClass
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from loadflex_cli.simulation.appliance import Appliance

from .coordinator import SimulatedHomeConfigEntry
from .entity import TwinEntity, async_add_for_each


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the plugs."""
    async_add_for_each(entry.runtime_data, add_entities, Appliance, Plug)


class Plug(TwinEntity[Appliance], SwitchEntity):
    """Gives a machine its power, or takes it away."""

    role = "plug"
    _attr_device_class = SwitchDeviceClass.OUTLET

    @property
    @override
    def is_on(self) -> bool:
        return self.twin.plug_on

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self.twin.plug_on = True
        await self.coordinator.async_changed()

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self.twin.plug_on = False
        await self.coordinator.async_changed()
