"""The limits that are numbers."""

from datetime import timedelta
from math import isfinite
from typing import Final, override

from homeassistant.components.number import (
    NumberEntity,
    NumberMode,
)
from homeassistant.const import EntityCategory, UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util.unit_conversion import TemperatureDeltaConverter

from .coordinator import LoadFlexConfigEntry
from .descriptions import LoadFlexNumberDescription, Measure
from .engine.model.slices import MINUTE
from .entity import LoadFlexLimitEntity, async_add_device_entities
from .text import refusal

PARALLEL_UPDATES: Final = 0


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the numbers."""
    await async_add_device_entities(
        entry, async_add_entities, LoadFlexNumber, LoadFlexNumberDescription
    )


class LoadFlexNumber(LoadFlexLimitEntity, NumberEntity):
    """A limit that is a duration or an amount."""

    _attr_entity_category = EntityCategory.CONFIG
    _attr_mode = NumberMode.BOX

    entity_description: LoadFlexNumberDescription

    @property
    def _scale(self) -> float:
        """What the engine's number is multiplied by to be shown."""
        measure = self.entity_description.measure
        if measure is Measure.DEGREES_APART:
            unit = self.hass.config.units.temperature_unit
            return TemperatureDeltaConverter.convert(1, UnitOfTemperature.CELSIUS, unit)
        return 100 if measure is Measure.SHARE else 1

    @property
    @override
    def native_unit_of_measurement(self) -> str | None:
        match self.entity_description.measure:
            case Measure.DEGREES_APART:
                return self.hass.config.units.temperature_unit
            case Measure.PRICE:
                return f"{self.hass.config.currency}/kWh"
            case _:
                return super().native_unit_of_measurement

    @property
    @override
    def native_max_value(self) -> float:
        apart = self.entity_description.measure is Measure.DEGREES_APART
        return super().native_max_value * (self._scale if apart else 1)

    @property
    @override
    def native_value(self) -> float:
        limit = self.limit
        value: float = limit / MINUTE if isinstance(limit, timedelta) else limit
        value = round(value * self._scale, 4)
        return int(value) if value.is_integer() else value

    @override
    async def async_set_native_value(self, value: float) -> None:
        if not isfinite(value):
            raise refusal("not_a_number", value=value)
        if self.entity_description.measure is Measure.MINUTES:
            await self.async_set_limit(value * MINUTE)
        elif isinstance(self.limit, int) and self.native_step == self._scale == 1:
            await self.async_set_limit(int(value))
        else:
            await self.async_set_limit(value / self._scale)
