"""The limits that are numbers."""

from datetime import timedelta
from math import isfinite
from typing import Final, override

from homeassistant.components.number import (
    NumberDeviceClass,
    NumberEntity,
    NumberEntityDescription,
    NumberMode,
)
from homeassistant.const import EntityCategory, UnitOfTime
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import LoadFlexConfigEntry
from .engine.grid import MINUTE
from .entity import LoadFlexLimitEntity, add_device_entities
from .text import refusal

PARALLEL_UPDATES: Final = 0


def _minutes(key: str, least: int, most: int) -> NumberEntityDescription:
    return NumberEntityDescription(
        key=key,
        device_class=NumberDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.MINUTES,
        native_min_value=least,
        native_max_value=most,
        native_step=1,
    )


NUMBERS: Final = (
    _minutes("max_start_delay", 0, 24 * 60),
    _minutes("latest_notification", 0, 24 * 60),
)


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the numbers."""
    add_device_entities(entry, async_add_entities, LoadFlexNumber, NUMBERS)


class LoadFlexNumber(LoadFlexLimitEntity, NumberEntity):
    """A limit that is a duration or an amount."""

    _attr_entity_category = EntityCategory.CONFIG
    _attr_mode = NumberMode.BOX

    @property
    @override
    def native_value(self) -> float:
        limit = self.limit
        value: float = limit / MINUTE if isinstance(limit, timedelta) else limit
        return int(value) if value.is_integer() else value

    @override
    async def async_set_native_value(self, value: float) -> None:
        if not isfinite(value):
            raise refusal("not_a_number", value=value)
        if isinstance(self.limit, timedelta):
            await self.async_set_limit(value * MINUTE)
        else:
            await self.async_set_limit(value)
