"""What an appliance does for a Load Control Event."""

from typing import override

from ...model.load_control import DeviceClass
from ..load_control import LoadControlRules
from .device import Appliance


class ApplianceRules(LoadControlRules[Appliance]):
    """Its start is moved, or its run is paused."""

    @override
    def classes(self, *, is_light: bool) -> DeviceClass:
        return DeviceClass.SMART_APPLIANCE

    @property
    @override
    def has_work(self) -> bool:
        return self.device.open_offer is not None
