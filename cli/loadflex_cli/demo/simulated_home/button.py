"""The Start button on each machine."""

from typing import override

from homeassistant.components.button import ButtonEntity
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from loadflex_cli.simulation.appliance import Appliance

from .coordinator import SimulatedHomeConfigEntry
from .entity import TwinEntity, async_add_for_each


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the buttons."""
    async_add_for_each(entry.runtime_data, add_entities, Appliance, StartButton)


class StartButton(TwinEntity[Appliance], ButtonEntity):
    """Begins the programme, as the button on the machine's own front does."""

    role = "start"
    _attr_icon = "mdi:play-circle-outline"

    @override
    async def async_press(self) -> None:
        if self.twin.position is not None:
            raise ServiceValidationError(f"{self.twin.name} has already been started.")
        if not self.twin.plug_on:
            raise ServiceValidationError(f"{self.twin.name} has no power.")
        self.twin.press_start()
        await self.coordinator.async_changed()
