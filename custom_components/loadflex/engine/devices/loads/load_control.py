"""What pumps, curtailable loads and generators do for a Load Control Event."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import override

from ...model.load_control import EMERGENCIES, DeviceClass, LoadControlEvent
from ...model.schedule import Schedule
from ..load_control import LoadControlRules, steady_until
from .curtailable import Curtailable
from .curtailment import spell_from
from .generator import Generator
from .load_runs import SLACK
from .runtime import RuntimeDevice


class RuntimeRules(LoadControlRules[RuntimeDevice]):
    """It stays off for as long as it can still get the day's minutes."""

    runs_for_more_load = True

    @override
    def classes(self, *, is_light: bool) -> DeviceClass:
        pumps = DeviceClass.POOL_PUMP | DeviceClass.IRRIGATION_PUMP
        return pumps | DeviceClass.SIMPLE_LOAD

    @property
    @override
    def shortest_on(self) -> timedelta:
        return self.device.shortest_run

    @override
    def off_limit(self, now: datetime) -> datetime | None:
        device = self.device
        if (day := device.state.day) and device.remaining > SLACK:
            return day.opening.end - max(device.remaining, device.shortest_run)
        return now


class CurtailableRules(LoadControlRules[Curtailable]):
    """It is curtailed for its longest time, and then rests."""

    @override
    def classes(self, *, is_light: bool) -> DeviceClass:
        lights = DeviceClass.INDOOR_LIGHTING | DeviceClass.OUTDOOR_LIGHTING
        return lights if is_light else DeviceClass.SIMPLE_LOAD

    @property
    @override
    def shortest_on(self) -> timedelta:
        return self.device.state.limits.min_rest_time

    @override
    def off_limit(self, now: datetime) -> datetime | None:
        if not self.device.owners_level:
            return now
        state = self.device.state
        spell = spell_from(state.spell, now, state.limits.min_rest_time)
        return spell.start + state.limits.max_curtailment


class GeneratorRules(LoadControlRules[Generator]):
    """It runs in an emergency only."""

    @override
    def classes(self, *, is_light: bool) -> DeviceClass:
        return DeviceClass.GENERATION

    @override
    def serves(self, event: LoadControlEvent) -> bool:
        return event.criticality in EMERGENCIES

    @override
    def schedules(
        self,
        now: datetime,
        event: LoadControlEvent,
        off_until: datetime | None,
        end: datetime,
    ) -> Iterator[Schedule]:
        if self.serves(event):
            yield steady_until(now, end, -self.device.full_kw)
