"""Loads with two levels: pumps, generators and what can be curtailed."""

from datetime import datetime
from typing import Any, override

import numpy as np

from ...model.schedule import Schedule, periods_of
from ...model.slices import HOUR
from ..resource import Direction, Event, Hold, Minutes, Powers, Resource, steady
from .curtailable import Curtailable
from .load import length
from .load_runs import StartedLoad
from .runtime import PAUSE, RuntimeDevice


class Started(Resource[StartedLoad[Any]]):
    """A pump or a generator, which is stopped or started."""

    def __init__(self, device: StartedLoad[Any], minutes: Minutes) -> None:
        super().__init__(device, minutes)
        self.harm = device.harm

    @override
    def expect_sun(self, spare_kw: Powers) -> None:
        if isinstance(device := self.device, RuntimeDevice):
            full_kw = device.full_kw
            missing_kwh = full_kw * (device.remaining / HOUR)
            self._may_run_early(
                np.where(spare_kw >= full_kw, full_kw, 0.0), missing_kwh
            )

    @override
    def _hold(self, event: Event, want_kw: float, until: datetime) -> Hold | None:
        device = self.device
        runs = device.sign == event.direction.sign
        level = device.sign * device.full_kw * runs
        if level == self.course.usual[self.minutes.index(event.start)]:
            return None
        if runs:
            until = max(until, event.start + device.shortest_run)
        schedule = self._after_plan(event, steady(level, until - event.start), self.now)
        if isinstance(device, RuntimeDevice) and not self._fits_day(device, schedule):
            return None
        return self._at(event, schedule, level)

    def _fits_day(self, device: RuntimeDevice, schedule: Schedule) -> bool:
        """Return whether the daily runtime would not override the schedule."""
        if (day := device.state.day) is None or schedule.end > day.end:
            return not schedule.steps[-1].energy_kwh or not (
                day and schedule.end - schedule.steps[-1].duration < day.end
            )
        left = device.remaining - length(periods_of(schedule))
        if schedule.steps[-1].energy_kwh:
            return left.total_seconds() >= 0
        return (
            left.total_seconds() <= 0 or schedule.end + left + PAUSE <= day.opening.end
        )


class Curtailed(Resource[Curtailable]):
    """A load that is curtailed, or kept from being curtailed, for an event."""

    @override
    def _hold(self, event: Event, want_kw: float, until: datetime) -> Hold | None:
        device = self.device
        if device.keep_on is not False or not device.owners_level:
            return None
        level = device.owners_level
        if event.direction is Direction.UP:
            level = min(device.floor, level)
        power_kw = device.full_kw * level
        step = steady(power_kw, until - event.start)
        schedule = Schedule(event.start, (step,), sender=event.sender)
        return self._at(event, schedule, power_kw)
