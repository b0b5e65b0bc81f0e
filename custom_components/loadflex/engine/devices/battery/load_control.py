"""What a battery does for a Load Control Event."""

from collections.abc import Iterator
from datetime import datetime
from typing import override

from ...model.load_control import DeviceClass
from ...model.schedule import Schedule
from ...model.slices import HOUR
from ..load_control import LoadControlRules, own_schedule, steady_until
from .device import Battery


class BatteryRules(LoadControlRules[Battery]):
    """It stops charging, and covers the home if it can."""

    @override
    def classes(self, *, is_light: bool) -> DeviceClass:
        return DeviceClass.GENERATION

    @override
    def off_limit(self, now: datetime) -> datetime | None:
        if own_schedule(self.device):
            return None
        # Left to itself, or told to discharge, it already covers the home.
        forced_kw = self.device.state.forced_kw
        return now if forced_kw is None or forced_kw < 0 else None

    @override
    def _shedding(self, now: datetime, until: datetime) -> Iterator[Schedule]:
        store = self.device.store
        spare_kwh = (store.kwh - store.min_kwh) * store.hardware.efficiency
        power_kw = min(store.balance.load_kw or 0.0, spare_kwh / ((until - now) / HOUR))
        if power_kw > 0 and (powers := store.hardware.forcible(-power_kw)):
            yield steady_until(now, until, -min(power_kw, powers.most_kw))
        yield from super()._shedding(now, until)
