"""What the manager asked for, what it pays and what it has billed."""

from typing import Final

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import EntityCategory

from ..sensors import link_sensor

CURRENCY: Final = "EUR"

SENSORS: Final = (
    link_sensor(
        "last_request",
        "outcome",
        device_class=SensorDeviceClass.ENUM,
        options=["accepted", "refused", "rejected"],
    ),
    link_sensor(
        "contract",
        "state",
        device_class=SensorDeviceClass.ENUM,
        options=["active", "none"],
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
    link_sensor(
        "manager_bill",
        "total",
        device_class=SensorDeviceClass.MONETARY,
        native_unit_of_measurement=CURRENCY,
        suggested_display_precision=2,
    ),
)
