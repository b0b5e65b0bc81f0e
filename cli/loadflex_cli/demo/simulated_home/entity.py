"""What the entities of all twins share."""

from collections.abc import Callable

from homeassistant.const import UnitOfTemperature
from homeassistant.core import callback
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from loadflex_cli.simulation.thermal import Room, Tank
from loadflex_cli.simulation.twin import Twin

from .const import DOMAIN
from .coordinator import SimulatedHomeCoordinator


class TwinEntity[TwinT: Twin](CoordinatorEntity[SimulatedHomeCoordinator]):
    """An entity on a twin's device. Its unique id is the twin's key and its role."""

    _attr_has_entity_name = True
    role: str
    is_the_device = False
    """Whether it goes by the device's name alone, as a thermostat or a light does."""

    def __init__(
        self, coordinator: SimulatedHomeCoordinator, key: str, twin: TwinT
    ) -> None:
        super().__init__(coordinator)
        self.twin = twin
        name = self.role.replace("_", " ").capitalize()
        self._attr_name = None if self.is_the_device else name
        self._attr_unique_id = f"{key}_{self.role}"
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, key)},
            name=f"Simulated {twin.name[:1].lower()}{twin.name[1:]}",
            manufacturer="LoadFlex demo",
        )


class ThermostatEntity[TwinT: Room | Tank](TwinEntity[TwinT]):
    """A twin's temperatures, by their names before and since Home Assistant 2026.12."""

    role = "thermostat"
    is_the_device = True
    _attr_native_temperature_unit: str = UnitOfTemperature.CELSIUS
    _attr_temperature_unit: str = UnitOfTemperature.CELSIUS

    @property
    def native_current_temperature(self) -> float:
        """The temperature that it measures."""
        return self.twin.temperature

    @property
    def native_target_temperature(self) -> float:
        """Its setpoint."""
        return self.twin.setpoint

    current_temperature = native_current_temperature
    target_temperature = native_target_temperature


@callback
def async_add_for_each[TwinT: Twin](
    coordinator: SimulatedHomeCoordinator,
    add_entities: AddConfigEntryEntitiesCallback,
    twin_type: type[TwinT],
    entity_type: Callable[[SimulatedHomeCoordinator, str, TwinT], Entity],
) -> None:
    """Add an entity for each twin of a type, and for those that are added later."""
    known: set[str] = set()

    @callback
    def add_new() -> None:
        for key, twin in coordinator.data.twins.items():
            if key not in known and isinstance(twin, twin_type):
                known.add(key)
                add_entities([entity_type(coordinator, key, twin)])

    add_new()
    coordinator.config_entry.async_on_unload(coordinator.async_add_listener(add_new))
