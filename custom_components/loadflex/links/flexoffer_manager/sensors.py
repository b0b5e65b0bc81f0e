"""What the manager asked for, what it pays and what it has billed."""

from typing import Any, Final

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import EntityCategory

from ...descriptions import LoadFlexSensorDescription

CURRENCY: Final = "EUR"


def _sensor(key: str, state: str, **options: Any) -> LoadFlexSensorDescription:  # noqa: ANN401
    """Return a sensor with one of some values as its state, and the rest beside it."""
    return LoadFlexSensorDescription(
        key=key,
        value_fn=lambda link: (link.data.values.get(key) or {}).get(state),
        attributes_fn=lambda link: {
            name: value
            for name, value in (link.data.values.get(key) or {}).items()
            if name != state
        },
        **options,
    )


SENSORS: Final = (
    _sensor(
        "last_request",
        "outcome",
        device_class=SensorDeviceClass.ENUM,
        options=["accepted", "refused", "rejected"],
    ),
    _sensor(
        "contract",
        "state",
        device_class=SensorDeviceClass.ENUM,
        options=["active", "none"],
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
    _sensor(
        "manager_bill",
        "total",
        device_class=SensorDeviceClass.MONETARY,
        native_unit_of_measurement=CURRENCY,
        suggested_display_precision=2,
    ),
)
