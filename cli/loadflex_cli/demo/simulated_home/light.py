"""The garden lights."""

from typing import Any, override

from homeassistant.components.light import LightEntity
from homeassistant.components.light.const import ATTR_BRIGHTNESS, ColorMode
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from loadflex_cli.simulation.loads import Lamp

from .coordinator import SimulatedHomeConfigEntry
from .entity import TwinEntity, async_add_for_each


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the light."""
    async_add_for_each(entry.runtime_data, add_entities, Lamp, Light)


class Light(TwinEntity[Lamp], LightEntity):
    """Dims, and comes back on at the level that it had."""

    role = "light"
    is_the_device = True
    _attr_color_mode = ColorMode.BRIGHTNESS
    _attr_supported_color_modes = {ColorMode.BRIGHTNESS}  # noqa: RUF012
    _last_level = 1.0

    @property
    @override
    def is_on(self) -> bool:
        return self.twin.level > 0

    @property
    @override
    def brightness(self) -> int:
        return round(self.twin.level * 255)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        asked = kwargs.get(ATTR_BRIGHTNESS, 0) / 255
        self.twin.level = asked or self.twin.level or self._last_level
        await self.coordinator.async_changed()

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._last_level = self.twin.level or self._last_level
        self.twin.level = 0.0
        await self.coordinator.async_changed()
