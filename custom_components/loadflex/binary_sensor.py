"""Whether each link is connected."""

from typing import Final, override

from homeassistant.components.binary_sensor import (
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.components.binary_sensor.const import BinarySensorDeviceClass
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import LoadFlexConfigEntry
from .entity import LoadFlexEntity, add_link_entities
from .links import Link

PARALLEL_UPDATES: Final = 0

CONNECTION: Final = BinarySensorEntityDescription(
    key="connection",
    device_class=BinarySensorDeviceClass.CONNECTIVITY,
    entity_category=EntityCategory.DIAGNOSTIC,
)


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the binary sensors."""
    add_link_entities(
        entry, async_add_entities, lambda link: [LoadFlexConnection(link, CONNECTION)]
    )


class LoadFlexConnection(BinarySensorEntity, LoadFlexEntity[Link]):
    """On while all of a link's connections are up."""

    @property
    @override
    def is_on(self) -> bool:
        return self.coordinator.data.connected
