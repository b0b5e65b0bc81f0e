"""What the manager asked for, and what that has earned."""

from typing import Final

from homeassistant.components.sensor import SensorDeviceClass

from ...descriptions import LoadFlexSensorDescription

SENSORS: Final = (
    LoadFlexSensorDescription(
        key="last_instruction",
        device_class=SensorDeviceClass.ENUM,
        options=["accepted", "rejected", "started", "succeeded", "aborted", "revoked"],
        value_fn=lambda link: link.data.values.get("status"),
        attributes_fn=lambda link: link.data.values.get("instruction", {}),
    ),
    LoadFlexSensorDescription(
        key="monthly_reward",
        device_class=SensorDeviceClass.MONETARY,
        money_unit="{}",
        suggested_display_precision=2,
        value_fn=lambda link: link.data.values.get("reward"),
        attributes_fn=lambda link: link.data.values.get("counted", {}),
    ),
)
