"""Each device's mode."""

from typing import Final, override

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import LoadFlexConfigEntry
from .engine.model.status import Mode
from .entity import LoadFlexLimitEntity, async_add_device_entities

PARALLEL_UPDATES: Final = 0
SELECTS: Final = (SelectEntityDescription(key="mode", options=[*map(str, Mode)]),)


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the selects."""
    await async_add_device_entities(
        entry, async_add_entities, LoadFlexModeSelect, SelectEntityDescription, SELECTS
    )


class LoadFlexModeSelect(LoadFlexLimitEntity, SelectEntity):
    """Says who schedules the device."""

    @property
    @override
    def current_option(self) -> str:
        return str(self.limit)

    @override
    async def async_select_option(self, option: str) -> None:
        await self.async_set_limit(Mode(option))
