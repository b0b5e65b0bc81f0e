"""A machine on a smart plug, whose start is seen only in its power."""

from bisect import bisect_right
from collections import deque
from datetime import datetime, timedelta
from itertools import accumulate
from typing import Final, override

from custom_components.loadflex.engine.devices.appliance.device import (
    ApplianceState,
    PlugAppliance,
)
from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from custom_components.loadflex.engine.model.commands import Switch
from custom_components.loadflex.engine.model.slices import MINUTE, next_boundary

from ...simulation import programmes
from ...simulation.appliance import Appliance
from ..habits import starts
from .base import Rig, Site

_PROGRAMMES: Final = {
    ApplianceType.DISHWASHER: programmes.DISHWASHER,
    ApplianceType.WASHING_MACHINE: programmes.WASHING_MACHINE,
    ApplianceType.TUMBLE_DRYER: programmes.TUMBLE_DRYER,
}
# The delay counts from the quarter hour after the start was seen, which takes a moment.
_SEEN_WITHIN: Final = MINUTE
_TICK: Final = timedelta(microseconds=1)


class ApplianceRig(Rig[PlugAppliance]):
    """Its deadline is the end of a run that began as late as it may."""

    def __init__(self, site: Site, machine: ApplianceType, busy: float) -> None:
        scenario, state = site.scenario, ApplianceState.new(machine)
        super().__init__(
            site, PlugAppliance(machine.value, scenario.zone, state, machine)
        )
        self._twin = Appliance(name=self.key, programme=_PROGRAMMES[machine])
        self._edges = list(accumulate(each.seconds for each in self._twin.programme))
        self._starts = deque(
            start
            for start in starts(machine, scenario.days, scenario.zone, busy)
            if self._deadline_of(start) < scenario.end
        )
        self._deadline: datetime | None = None

    @override
    def advance(self, step: timedelta, hours: float) -> float:
        return self._twin.advance(step)

    def _deadline_of(self, start: datetime) -> datetime:
        delay = self.device.state.limits.max_start_delay
        run = timedelta(seconds=self._edges[-1])
        return next_boundary(start + _SEEN_WITHIN) + delay + run

    @override
    def _live(self, now: datetime) -> None:
        twin = self._twin
        if self._deadline and (twin.position is None or now >= self._deadline):
            self._judge(self._deadline, kept=twin.position is None)
            self._deadline = None
        if self._starts and self._starts[0] <= now:
            self._starts.popleft()
            if twin.position is None and twin.plug_on:
                twin.press_start()
                self._deadline = self._deadline_of(now)
            else:
                self._judge(now, kept=False)

    @override
    def _report(self, now: datetime) -> None:
        twin, device = self._twin, self.device
        if self._changed("plug", twin.plug_on):
            device.read_control(now, on=twin.plug_on, by_person=False)
        if self._changed("power", power_kw := twin.power_kw):
            device.read_power(now, power_kw)

    @override
    def _obey(self) -> bool:
        offer = self.device.offer_to_plan
        if offer and self._changed("offer", offer.id):
            self.site.wants_plan = True
        command = self.device.command
        on = command.on if isinstance(command, Switch) else True
        changed, self._twin.plug_on = on != self._twin.plug_on, on
        return changed

    @override
    def _look_ahead(self, now: datetime) -> datetime:
        twin = self._twin
        self.power_kw = twin.power_kw
        self.busy = twin.plug_on and twin.position is not None
        due = self._starts[0] if self._starts else self.site.scenario.end
        if twin.plug_on and twin.position is not None:
            edge = self._edges[bisect_right(self._edges, twin.position)]
            due = min(due, now + max(timedelta(seconds=edge - twin.position), _TICK))
        return min(due, self._deadline or due)
