"""The mode of the battery's inverter."""

from typing import Final, override

from homeassistant.components.select import SelectEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from loadflex_cli.simulation.battery import Battery, BatteryMode

from .coordinator import SimulatedHomeConfigEntry
from .entity import TwinEntity, async_add_for_each

OPTIONS: Final = {mode: mode.replace("_", " ").capitalize() for mode in BatteryMode}


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the select."""
    async_add_for_each(entry.runtime_data, add_entities, Battery, ModeSelect)


class ModeSelect(TwinEntity[Battery], SelectEntity):
    """Follows the home, or forces a direction."""

    role = "inverter_mode"
    _attr_icon = "mdi:home-battery-outline"
    _attr_options = list(OPTIONS.values())  # noqa: RUF012

    @property
    @override
    def current_option(self) -> str:
        return OPTIONS[self.twin.mode]

    @override
    async def async_select_option(self, option: str) -> None:
        self.twin.mode = next(mode for mode in OPTIONS if OPTIONS[mode] == option)
        await self.coordinator.async_changed()
