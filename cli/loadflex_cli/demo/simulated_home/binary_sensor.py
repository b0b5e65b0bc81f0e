"""Whether the car is at the wallbox."""

from typing import override

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.components.binary_sensor.const import BinarySensorDeviceClass
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from loadflex_cli.simulation.car import Car

from .coordinator import SimulatedHomeConfigEntry
from .entity import TwinEntity, async_add_for_each


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: SimulatedHomeConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the sensor."""
    async_add_for_each(entry.runtime_data, add_entities, Car, PluggedIn)


class PluggedIn(TwinEntity[Car], BinarySensorEntity):
    """On while the cable is in the car."""

    role = "plugged_in"
    _attr_device_class = BinarySensorDeviceClass.PLUG

    @property
    @override
    def is_on(self) -> bool:
        return self.twin.plugged_in
