"""The limits that are times of day."""

from datetime import time
from typing import Final, override

from homeassistant.components.time import TimeEntity
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import LoadFlexConfigEntry
from .descriptions import LoadFlexTimeDescription, time_of_day
from .entity import LoadFlexLimitEntity, async_add_device_entities

PARALLEL_UPDATES: Final = 0
TIMES: Final = (time_of_day("window_start"), time_of_day("window_end"))


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the times."""
    await async_add_device_entities(
        entry, async_add_entities, LoadFlexTime, LoadFlexTimeDescription, TIMES
    )


class LoadFlexTime(LoadFlexLimitEntity, TimeEntity):
    """A limit that is a local time of day."""

    _attr_entity_category = EntityCategory.CONFIG

    @property
    @override
    def native_value(self) -> time:
        value: time = self.limit
        return value

    @override
    async def async_set_value(self, value: time) -> None:
        await self.async_set_limit(value.replace(microsecond=0, tzinfo=None))
