"""The Start button on each machine, and a drive in the car."""

from datetime import datetime
from typing import Final, override

from homeassistant.components.button import ButtonEntity
from homeassistant.core import HassJob, HomeAssistant
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_call_later

from loadflex_cli.simulation.appliance import Appliance
from loadflex_cli.simulation.car import Car

from .coordinator import SimulatedHomeConfigEntry
from .entity import TwinEntity, async_add_for_each

_DRIVE_KWH: Final = 10.0
_DRIVE_SECONDS: Final = 20


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the buttons."""
    async_add_for_each(entry.runtime_data, add_entities, Appliance, StartButton)
    async_add_for_each(entry.runtime_data, add_entities, Car, DriveButton)


class StartButton(TwinEntity[Appliance], ButtonEntity):
    """Begins the programme, as the button on the machine's own front does."""

    role = "start"
    _attr_icon = "mdi:play-circle-outline"

    @override
    async def async_press(self) -> None:
        if self.twin.position is not None:
            raise ServiceValidationError(f"{self.twin.name} has already been started.")
        if not self.twin.plug_on:
            raise ServiceValidationError(f"{self.twin.name} has no power.")
        self.twin.press_start()
        await self.coordinator.async_changed()


class DriveButton(TwinEntity[Car], ButtonEntity):
    """Unplugs the car, and brings it back emptier."""

    role = "drive"
    _attr_icon = "mdi:car-arrow-right"

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if not self.twin.plugged_in:
            self._come_back_soon()

    @override
    async def async_press(self) -> None:
        if not self.twin.plugged_in:
            raise ServiceValidationError(f"{self.twin.name} is already on the road.")
        self.twin.drive(_DRIVE_KWH)
        self._come_back_soon()
        await self.coordinator.async_changed()

    def _come_back_soon(self) -> None:
        job = HassJob(self._async_come_back, cancel_on_shutdown=True)
        self.async_on_remove(async_call_later(self.hass, _DRIVE_SECONDS, job))

    async def _async_come_back(self, _now: datetime) -> None:
        self.twin.plug_in()
        await self.coordinator.async_changed()
