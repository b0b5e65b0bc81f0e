"""The home's master switch, and the limits that are on or off."""

from typing import Any, Final, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import LoadFlexConfigEntry
from .descriptions import LoadFlexSwitchDescription, flag
from .entity import LoadFlexHomeEntity, LoadFlexLimitEntity, async_add_device_entities

PARALLEL_UPDATES: Final = 0
ENABLED: Final = SwitchEntityDescription(key="enabled")


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the switches."""
    async_add_entities([LoadFlexMasterSwitch(entry.runtime_data, ENABLED)])
    await async_add_device_entities(
        entry,
        async_add_entities,
        LoadFlexLimitSwitch,
        LoadFlexSwitchDescription,
        [flag("offer_flexibility")],
    )


class LoadFlexMasterSwitch(LoadFlexHomeEntity, SwitchEntity):
    """While it is off, every device is given back and left alone."""

    @property
    @override
    def is_on(self) -> bool:
        return self.coordinator.data.enabled

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.coordinator.async_set_enabled(enabled=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.coordinator.async_set_enabled(enabled=False)


class LoadFlexLimitSwitch(LoadFlexLimitEntity, SwitchEntity):
    """A limit that is on or off."""

    _attr_entity_category = EntityCategory.CONFIG

    @property
    @override
    def is_on(self) -> bool:
        return bool(self.limit)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_set_limit(value=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_set_limit(value=False)
