"""Each device's Run now."""

from typing import Final, override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import LoadFlexConfigEntry
from .entity import LoadFlexDeviceEntity, async_add_device_entities

PARALLEL_UPDATES: Final = 0
BUTTONS: Final = (ButtonEntityDescription(key="run_now"),)


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the buttons."""
    await async_add_device_entities(
        entry,
        async_add_entities,
        LoadFlexRunNowButton,
        ButtonEntityDescription,
        BUTTONS,
    )


class LoadFlexRunNowButton(LoadFlexDeviceEntity, ButtonEntity):
    """Overrules whoever schedules the device."""

    @override
    async def async_press(self) -> None:
        with self.coordinator.acting() as now:
            self.coordinator.supervisor.trust_person()
            self.coordinator.device.run_now(now)
