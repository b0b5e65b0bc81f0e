"""What the home and each device are doing, and what that has saved."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any, Final, override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorStateClass,
)
from homeassistant.const import UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.typing import StateType

from .coordinator import LoadFlexConfigEntry, LoadFlexCoordinator
from .descriptions import LoadFlexSensorDescription
from .engine.model.status import Status
from .entity import LoadFlexEntity, add_link_entities, async_add_device_entities

PARALLEL_UPDATES: Final = 0


SAVINGS: Final = LoadFlexSensorDescription(
    key="savings",
    device_class=SensorDeviceClass.MONETARY,
    state_class=SensorStateClass.TOTAL,
    suggested_display_precision=2,
    money_unit="{}",
    value_fn=lambda source: round(source.data.savings, 4),
)


def _from_feed(key: str) -> Callable[[LoadFlexCoordinator], float | None]:
    return lambda home: home.data.from_feeds.get(key)


HOME_SENSORS: Final = (
    LoadFlexSensorDescription(
        key="price",
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=3,
        money_unit="{}/kWh",
        value_fn=lambda home: home.data.price,
        attributes_fn=lambda home: {"estimated": home.data.price_estimated},
    ),
    LoadFlexSensorDescription(
        key="planned_power",
        device_class=SensorDeviceClass.POWER,
        state_class=SensorStateClass.MEASUREMENT,
        native_unit_of_measurement=UnitOfPower.KILO_WATT,
        suggested_display_precision=2,
        value_fn=lambda home: home.data.planned_power_kw,
    ),
    SAVINGS,
    *(
        LoadFlexSensorDescription(
            key=key,
            device_class=SensorDeviceClass.POWER,
            state_class=SensorStateClass.MEASUREMENT,
            native_unit_of_measurement=UnitOfPower.KILO_WATT,
            suggested_display_precision=1,
            value_fn=_from_feed(key),
        )
        for key in ("flexibility_up", "flexibility_down")
    ),
    # No device class: this is not energy that the Energy dashboard should count.
    *(
        LoadFlexSensorDescription(
            key=key,
            state_class=SensorStateClass.TOTAL,
            native_unit_of_measurement=UnitOfEnergy.KILO_WATT_HOUR,
            suggested_display_precision=1,
            value_fn=_from_feed(key),
        )
        for key in ("offered_flexibility", "activated_flexibility")
    ),
    replace(SAVINGS, key="reward", value_fn=_from_feed("reward")),
)
DEVICE_SENSORS: Final = (
    LoadFlexSensorDescription(
        key="status",
        device_class=SensorDeviceClass.ENUM,
        options=[*map(str, Status)],
        value_fn=lambda runner: str(runner.data.status),
        attributes_fn=lambda runner: runner.status_attributes,
    ),
    LoadFlexSensorDescription(
        key="next_start",
        device_class=SensorDeviceClass.TIMESTAMP,
        value_fn=lambda runner: runner.data.next_start,
    ),
    SAVINGS,
)


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the sensors."""
    async_add_entities(
        LoadFlexSensor(entry.runtime_data, each) for each in HOME_SENSORS
    )
    await async_add_device_entities(
        entry,
        async_add_entities,
        LoadFlexSensor,
        LoadFlexSensorDescription,
        DEVICE_SENSORS,
    )
    add_link_entities(
        entry,
        async_add_entities,
        lambda link: [LoadFlexSensor(link, each) for each in link.entities],
    )


class LoadFlexSensor(SensorEntity, LoadFlexEntity[Any]):
    """Shows what its description reads."""

    entity_description: LoadFlexSensorDescription

    @property
    @override
    def native_value(self) -> StateType | datetime:
        return self.entity_description.value_fn(self.coordinator)

    @property
    @override
    def native_unit_of_measurement(self) -> str | None:
        if unit := self.entity_description.money_unit:
            return unit.format(self.hass.config.currency)
        return super().native_unit_of_measurement

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any] | None:
        read = self.entity_description.attributes_fn
        return read(self.coordinator) if read else None
