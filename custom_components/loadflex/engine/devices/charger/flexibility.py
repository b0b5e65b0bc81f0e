"""A charge with Ready by, which follows the battery's curve."""

from datetime import datetime
from functools import cached_property
from itertools import groupby
from math import ceil, floor, inf
from typing import Any, Final, override

import numpy as np

from ...model.leeway import Harm
from ...model.schedule import Schedule, Source, Step
from ...model.slices import HOUR
from ..movable import Movable
from ..resource import (
    NO_TIME,
    Course,
    Direction,
    Event,
    Hold,
    Minutes,
    Powers,
    Resource,
    steady,
)
from . import Charger
from .curve import EFFICIENCY, NOTHING_KWH, Demand
from .split import reserve
from .state import Visit

_SOC_STEP: Final = 0.01


class Charging(Resource[Charger]):
    """Is paused or slowed while there is time to catch up, or charges early."""

    harm = Harm.CHARGING

    def __init__(self, device: Charger, minutes: Minutes, visit: Visit) -> None:
        super().__init__(device, minutes)
        self._visit = visit
        self._demands = [device.demand(visit)]
        """What is left at each minute's edge."""
        self._doubt_kwh = (device.whole_kwh or 0.0) * _SOC_STEP + NOTHING_KWH
        """It may reach its target this much sooner, as the sensor rounds."""
        self._settings: list[float] = []
        self._lead_ins: dict[datetime, tuple[datetime, list[Step]]] = {}
        self._follow_plan()

    def _follow_plan(self) -> None:
        device, minutes, expected = self.device, self.minutes, self.device.expected
        planned, demand = minutes.sample(expected).tolist(), self._demands[0]
        source = expected.source if expected else None
        for index, power in enumerate(planned):
            at, setting = minutes.edges[index], power
            hours = (minutes.edges[index + 1] - at) / HOUR
            if expected is None or demand.missing_kwh <= NOTHING_KWH:
                setting = min(power, 0.0)
            elif (
                (source is Source.DEVICE and at >= expected.start)
                or at + demand.duration >= self._visit.deadline
                or not device.window.is_open(at)
            ):
                setting = demand.rated_kw
            elif source is Source.PLANNER and power > 0:
                setting = device.setting_kw(power, demand)
            if setting:
                energy = setting * hours / (1 if setting > 0 else EFFICIENCY**2)
                demand = demand.after(min(energy, demand.taken_in(hours)))
            self._settings.append(setting)
            self._demands.append(demand)

    @cached_property
    @override
    def course(self) -> Course:
        device, settings = self.device, np.array(self._settings)
        most = np.array([each.power_kw for each in self._demands])
        usual = np.minimum(settings, most[:-1])
        ending = np.array([x.missing_kwh <= self._doubt_kwh for x in self._demands[1:]])
        low = np.where(ending, np.minimum(usual, 0), np.minimum(settings, most[1:]))
        # Below its least power it charges in bursts.
        pulsed = (settings > 0) & (settings < (device.hardware.min_kw or most[:-1] / 2))
        low, high = np.where(pulsed, 0.0, low), np.where(pulsed, most[:-1], usual)
        if device.share is None:
            # With no state of charge, it may be full early: doubt the second half.
            half = self._demands[0].missing_kwh / 2
            low[[each.missing_kwh < half for each in self._demands[1:]]] = 0.0
        return Course(usual, low, high)

    @override
    def expect_sun(self, spare_kw: Powers) -> None:
        demand = self._demands[0]
        usable = spare_kw >= (self.device.hardware.min_kw or demand.power_kw)
        sunny = np.minimum(spare_kw, demand.power_kw) * usable
        self._may_run_early(sunny, demand.missing_kwh - self._doubt_kwh)

    @override
    def _hold(self, event: Event, want_kw: float, until: datetime) -> Hold | None:
        span, hardware = self.minutes.span(event.start, event.end), self.device.hardware
        demand, step = self._demands[span.start], hardware.step_kw
        least, hours = hardware.min_kw or inf, (until - event.start) / HOUR
        if event.direction is Direction.UP:
            if self.course.usual[span.start] <= 0:
                return None
            level = max(self.course.low[span].min() - want_kw, 0.0)
            level = floor(level / step + 1e-6) * step
            level *= level >= least
            left = demand.after(level * hours)
            if until + left.duration + reserve(left) / 2 > self._visit.deadline:
                return None
            return self._at(event, self._schedule(event, level, until), level)
        level, sure_kwh = demand.power_kw, demand.missing_kwh - self._doubt_kwh
        wanted = ceil(min(self.course.high[span].max() + want_kw, level) / step) * step
        lasting = floor(sure_kwh / hours / step) * step
        if demand.taken_in(hours) < sure_kwh:
            lasting = inf
        if least <= (lower := min(max(wanted, least), lasting)) < level:
            level = lower
        elif lasting < level:
            return None
        taken = min(level * hours, demand.taken_in(hours))
        drawn = min(level, demand.after(taken).power_kw)
        schedule = self._schedule(event, level, until)
        firm_kw = self._at(event, schedule, drawn).firm_kw
        return self._at(event, schedule, level)._replace(firm_kw=firm_kw)

    def _schedule(self, event: Event, level: float, until: datetime) -> Schedule:
        if event.start not in self._lead_ins:
            self._lead_ins[event.start] = self._lead_in(event.start)
        since, steps = self._lead_ins[event.start]
        step = steady(float(level), until - event.start)
        return Schedule(since, (*steps, step), sender=event.sender)

    def _lead_in(self, start: datetime) -> tuple[datetime, list[Step]]:
        """Return the plan until a start, from now or from when the window opens."""
        window, minutes, since = self.device.window, self.minutes, self.now
        if not window.all_day:
            opened = next((each.start for each in window.periods(start, start)), start)
            since = max(since, opened)
        first, steps, at = minutes.index(since), [], since

        def piece(index: int) -> tuple[float, int]:
            tapers = self._demands[index].power_kw < self._settings[index]
            return self._settings[index], index // 5 * tapers

        indexes = range(first, minutes.span(since, start).stop)
        for (setting, _), same in groupby(indexes, piece):
            run = list(same)
            if (length := min(minutes.edges[run[-1] + 1], start) - at) > NO_TIME:
                demand: Demand = self._demands[run[0]]
                energy = min(setting * (length / HOUR), demand.taken_in(length / HOUR))
                steps.append(Step(length, energy))
                at += length
        return since, steps


def charger_resource(device: Charger, minutes: Minutes) -> Resource[Any]:
    """Return a charger's flexibility."""
    if device.moves_whole:
        return Movable(device, minutes)
    visit = device.state.visit
    return Charging(device, minutes, visit) if visit else Resource(device, minutes)
