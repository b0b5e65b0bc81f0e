"""A pool pump, which without LoadFlex is on a timer."""

from datetime import datetime, time, timedelta
from typing import Final, override

from custom_components.loadflex.engine.devices.loads.runtime import (
    RuntimeDevice,
    RuntimeLimits,
    RuntimeState,
)
from custom_components.loadflex.engine.model.commands import Switch
from custom_components.loadflex.engine.model.daily import next_occurrence
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE

from ...simulation.loads import Pump
from .base import Rig, Site

_LIMITS: Final = RuntimeLimits(window_start=time(8), window_end=time(20))
_MAY_LACK: Final = MINUTE


class PumpRig(Rig[RuntimeDevice]):
    """Its deadline is the end of its window, by when it must have had its hours."""

    def __init__(self, site: Site) -> None:
        self._twin, zone = Pump(name="pump"), site.scenario.zone
        state = RuntimeState(limits=_LIMITS)
        super().__init__(site, RuntimeDevice("pump", zone, state, self._twin.rated_kw))
        self._begin_day(site.scenario.start)

    @override
    def advance(self, step: timedelta, hours: float) -> float:
        return self._twin.advance(step)

    def _begin_day(self, now: datetime) -> None:
        zone = self.site.scenario.zone
        self._opens = next_occurrence(now, _LIMITS.window_start, zone)
        self._closes = next_occurrence(self._opens, _LIMITS.window_end, zone)
        self._hours_before = self._twin.hours_run

    @override
    def _live(self, now: datetime) -> None:
        if now >= self._closes:
            run = (self._twin.hours_run - self._hours_before) * HOUR
            self._judge(self._closes, kept=run >= _LIMITS.daily_runtime - _MAY_LACK)
            self._begin_day(now)
        if not self.site.managed:
            self._twin.on = self._opens <= now < self._opens + _LIMITS.daily_runtime

    @override
    def _report(self, now: datetime) -> None:
        if self._changed("switch", self._twin.on):
            self.device.read_control(now, float(self._twin.on), 0.0)
        if self._changed("power", power_kw := round(self._twin.power_kw, 2)):
            self.device.read_power(now, power_kw)

    @override
    def _obey(self) -> bool:
        on = self.device.command == Switch(on=True)
        changed, self._twin.on = on != self._twin.on, on
        return changed

    @override
    def _look_ahead(self, now: datetime) -> datetime:
        twin = self._twin
        self.power_kw, self.busy = twin.power_kw, twin.on
        edges = [self._opens, self._opens + _LIMITS.daily_runtime, self._closes]
        if not twin.on:
            twin.advance(timedelta())  # so that it primes again
        elif twin.hours_on < twin.priming_hours:
            edges.append(now + MINUTE)
        return min(edge for edge in edges if edge > now)
