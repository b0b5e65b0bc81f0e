"""What LoadFlex's entities have in common."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, override

from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity, EntityDescription
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import LoadFlexConfigEntry, LoadFlexCoordinator
from .links import Link
from .runners import DeviceRunner


class LoadFlexEntity[T: LoadFlexCoordinator | DeviceRunner[Any] | Link](
    CoordinatorEntity[T]
):
    """An entity of the home, a device or a link, which is named by its key."""

    _attr_has_entity_name = True

    def __init__(self, coordinator: T, description: EntityDescription) -> None:
        super().__init__(coordinator)
        owner_id = (
            coordinator.config_entry.entry_id
            if isinstance(coordinator, LoadFlexCoordinator)
            else coordinator.subentry.subentry_id
        )
        self.entity_description = description
        self._attr_translation_key = description.key
        self._attr_unique_id = f"{owner_id}_{description.key}"
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, owner_id)})

    @override
    async def async_will_remove_from_hass(self) -> None:
        await super().async_will_remove_from_hass()
        await asyncio.sleep(0)  # or Home Assistant removes them all in one go


LoadFlexHomeEntity = LoadFlexEntity[LoadFlexCoordinator]
LoadFlexDeviceEntity = LoadFlexEntity[DeviceRunner[Any]]


class LoadFlexLimitEntity(LoadFlexDeviceEntity):
    """One of a device's limits, which has the same name as the entity's key."""

    @property
    def limit(self) -> Any:  # noqa: ANN401
        """The limit's value."""
        return getattr(self.coordinator.data.limits, self.entity_description.key)

    async def async_set_limit(self, value: object) -> None:
        """Change the limit, with effect at once."""
        with self.coordinator.acting() as now:
            self.coordinator.device.set_limits(
                now, **{self.entity_description.key: value}
            )


async def async_add_device_entities[T: EntityDescription](
    entry: LoadFlexConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
    make: Callable[[DeviceRunner[Any], T], Entity],
    row: type[T],
    common: Sequence[T] = (),
) -> None:
    """Give each device a platform's common entities, and its kind's own."""
    for subentry_id, runner in entry.runtime_data.runners.items():
        await asyncio.sleep(0)  # Home Assistant adds a device's entities in one go
        if subentry_id not in entry.subentries:
            continue  # removed during set-up, which another reload follows
        own = [each for each in runner.descriptions if isinstance(each, row)]
        add_entities(
            [make(runner, each) for each in (*common, *own)],
            config_subentry_id=subentry_id,
        )


def add_link_entities(
    entry: LoadFlexConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
    make: Callable[[Link], list[Entity]],
) -> None:
    """Give each link its entities of a platform."""
    for subentry_id, link in entry.runtime_data.links.items():
        if subentry_id in entry.subentries:
            add_entities(make(link), config_subentry_id=subentry_id)
