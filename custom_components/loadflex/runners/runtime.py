"""A pool pump, a dehumidifier or a mower."""

from typing import override

from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass
from homeassistant.const import UnitOfTime

from ..descriptions import LoadFlexSensorDescription, minutes
from ..engine.devices.loads.runtime import RuntimeDevice, RuntimeState
from .load import LoadRunner


class RuntimeRunner(LoadRunner[RuntimeDevice]):
    """Runs a device for so many minutes a day."""

    device_type = RuntimeDevice
    state_type = RuntimeState
    entities = (
        minutes("daily_runtime", 0, 24 * 60),
        minutes("min_run_time", 1, 12 * 60),
        LoadFlexSensorDescription(
            key="runtime_today",
            device_class=SensorDeviceClass.DURATION,
            state_class=SensorStateClass.TOTAL_INCREASING,
            native_unit_of_measurement=UnitOfTime.MINUTES,
            suggested_display_precision=0,
            value_fn=lambda runner: runner.device.minutes_today,
        ),
    )

    @override
    def _new_state(self) -> RuntimeState:
        return RuntimeState()

    @override
    def _details(self) -> tuple[object, ...]:
        return (self.device.minutes_today,)
