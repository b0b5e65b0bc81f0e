"""What a charger does for a Load Control Event."""

from datetime import datetime
from typing import override

from ...model.load_control import DeviceClass
from ..load_control import LoadControlRules
from .device import Charger
from .split import reserve


class ChargerRules(LoadControlRules[Charger]):
    """It waits for as long as its deadline allows."""

    runs_for_more_load = True

    @override
    def classes(self, *, is_light: bool) -> DeviceClass:
        return DeviceClass.ELECTRIC_VEHICLE

    @property
    @override
    def has_work(self) -> bool:
        visit = self.device.state.visit
        return bool(visit and not visit.finished and not visit.stalled_at)

    @override
    def off_limit(self, now: datetime) -> datetime | None:
        if (visit := self.device.state.visit) is None:
            return now
        needed = self.device.demand(visit)
        return visit.deadline - needed.duration - reserve(needed)
