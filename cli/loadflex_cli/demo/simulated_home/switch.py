"""The plugs, and the switches of the wallbox, the pump and the generator."""

from abc import abstractmethod
from typing import Any, override

from homeassistant.components.switch import SwitchEntity
from homeassistant.components.switch.const import SwitchDeviceClass
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from loadflex_cli.simulation.appliance import Appliance
from loadflex_cli.simulation.car import Car
from loadflex_cli.simulation.loads import Genset, Pump
from loadflex_cli.simulation.thermal import Fridge
from loadflex_cli.simulation.twin import Twin

from .coordinator import SimulatedHomeConfigEntry
from .entity import TwinEntity, async_add_for_each


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the switches."""
    async_add_for_each(entry.runtime_data, add_entities, Appliance, Plug)
    async_add_for_each(entry.runtime_data, add_entities, Fridge, Plug)
    async_add_for_each(entry.runtime_data, add_entities, Car, Wallbox)
    async_add_for_each(entry.runtime_data, add_entities, Pump, Motor)
    async_add_for_each(entry.runtime_data, add_entities, Genset, Motor)


class _Switch[TwinT: Twin](TwinEntity[TwinT], SwitchEntity):
    @abstractmethod
    def _throw(self, *, on: bool) -> None:
        """Switch the twin."""

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self._throw(on=True)
        await self.coordinator.async_changed()

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._throw(on=False)
        await self.coordinator.async_changed()


class Plug(_Switch[Appliance | Fridge]):
    """Gives a machine its power, or takes it away."""

    role = "plug"
    _attr_device_class = SwitchDeviceClass.OUTLET

    @property
    @override
    def is_on(self) -> bool:
        return self.twin.plug_on

    @override
    def _throw(self, *, on: bool) -> None:
        self.twin.plug_on = on


class Wallbox(_Switch[Car]):
    """Lets the car charge."""

    role = "charging"
    _attr_icon = "mdi:ev-station"

    @property
    @override
    def is_on(self) -> bool:
        return self.twin.switch_on

    @override
    def _throw(self, *, on: bool) -> None:
        self.twin.switch(on=on)


class Motor(_Switch[Pump | Genset]):
    """Starts and stops a pump or a generator."""

    role = "switch"
    is_the_device = True

    @property
    @override
    def is_on(self) -> bool:
        return self.twin.on

    @override
    def _throw(self, *, on: bool) -> None:
        self.twin.on = on
