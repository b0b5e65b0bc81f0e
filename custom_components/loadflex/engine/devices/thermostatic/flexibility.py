"""A thermostatic device, whose model says how long it runs and how long it can rest."""

from array import array
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import accumulate
from typing import Final, override

import numpy as np

from ...learning.thermal.dynamics import Dynamics
from ...model.leeway import Harm
from ...model.schedule import Schedule, Step
from ...model.status import Mode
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
from . import SetpointThermostatic, Thermostatic
from .band import Band
from .cycling import CyclingThermostatic
from .heat_range import HeatRange
from .interruptions import is_off

_STEADY_DUTY: Final = 0.9
_ON_KWH: Final = 1.0
"""Any energy in a step means normal operation."""


class Heat(Resource[Thermostatic]):
    """Sheds by an interruption or by coasting, and adds load by boosting."""

    harm = Harm.TEMPERATURE

    def __init__(self, device: Thermostatic, minutes: Minutes) -> None:
        super().__init__(device, minutes)
        learner = device.learner
        self._band = device.band
        self._temperature = learner.readings.temperature_at(self.now)
        self._power_kw = learner.working_kw
        if learner.working:
            self._power_kw = learner.power_kw or 0.0
        self._temperatures = array("d")
        self._range: HeatRange | None = None
        self._sunny = np.zeros(minutes.count, bool)
        self._reach: dict[tuple[int, bool], tuple[int, int]] = {}

    @cached_property
    def _dynamics(self) -> Dynamics:
        learner, edges = self.device.learner, self.minutes.edges
        readings, count = learner.readings, self.minutes.count
        outdoor = None if readings.outdoor is None else [readings.outdoor] * count
        return learner.model.dynamics(edges, outdoor, None, readings.neighbours)

    def _next(self, index: int, temperature: float, *, on: bool) -> float:
        steps = self._dynamics
        duty = on * min(self._power_kw / self.device.learner.working_kw, 1.0)
        return (
            steps.keep[index] * temperature
            + steps.gain[index] * duty
            + steps.drift[index]
        )

    @cached_property
    def _steps(self) -> list[Step | None]:
        """What it is told in each minute."""
        state = self.device.state
        steps: list[Step | None] = [None] * self.minutes.count
        for schedule in filter(None, (state.plan, state.schedule)):
            for start, step in schedule.timed_steps():
                span = self.minutes.span(start, start + step.duration)
                steps[span] = [step] * len(steps[span])
        return steps

    @override
    def expect_sun(self, spare_kw: Powers) -> None:
        device = self.device
        if device.state.limits.mode is Mode.OPTIMIZE:
            self._sunny = (spare_kw >= device.learner.working_kw) | bool(device.nudged)

    @cached_property
    @override
    def course(self) -> Course:
        device, band, learner = self.device, self._band, self.device.learner
        if not device.owner_on:
            return Course(*np.zeros((3, self.minutes.count)))
        off = np.array([bool(each and is_off(each)) for each in self._steps])
        high = np.where(off & (not device.can_boost), 0.0, learner.working_kw)
        if band and self._temperature is not None:
            usual, sure = self._cycles(band, self._temperature)
            if device.plans_itself and device.plans_in_minutes:
                # It plans each cycle only as the one before ends.
                return Course(usual, usual * 0, np.full_like(usual, learner.working_kw))
            if device.can_boost or learner.model.trusted:
                low = np.where(sure, usual, 0.0)
                return Course(usual, low, np.where(sure, usual, high))
        # Its own thermostat's switching cannot be foreseen.
        usual = np.array([learner.usual_kw(each) for each in self.minutes.edges[:-1]])
        running = learner.working and self._power_kw
        low = np.where(usual >= _STEADY_DUTY * learner.working_kw, running, 0.0)
        low = np.minimum(low, usual)
        if learner.power_kw is not None:
            usual[0] = learner.power_kw
        return Course(usual * ~off, low * ~off, high)

    def _cycles(self, band: Band, first: float) -> tuple[Powers, list[bool]]:
        """Return a thermostat's power in each minute, and whether that is sure."""
        device, temperature, powers = self.device, first, []
        on, swing = device.learner.working, device.traits.swing
        targets = [self._target(band, step) for step in self._steps]
        rates = array("d"), array("d")
        for index, target in enumerate(targets):
            on = target is not None and (
                band.beyond(temperature, target) < (swing if on else -swing) / 2
            )
            if (committed := self._committed(index)) is not None:
                on = committed
            after = [self._next(index, temperature, on=x) for x in (False, True)]
            for rises, each in zip(rates, after, strict=True):
                rises.append(band.beyond(each, temperature))
            self._temperatures.append(temperature)
            temperature = after[on]
            powers.append(self._power_kw * on)
        self._range = HeatRange(device, band, first, rates)
        certain = [
            self._range.step(target, sunny=sunny)
            for target, sunny in zip(targets, self._sunny.tolist(), strict=True)
        ]
        sure = [x is bool(kw) for x, kw in zip(certain, powers, strict=True)]
        return np.array(powers), sure

    def _committed(self, index: int) -> bool | None:
        """Return whether its planned cycle has it on in a minute, or None if open."""
        device, at = self.device, self.minutes.edges[index]
        if not isinstance(device, CyclingThermostatic) or self._steps[index]:
            return None
        if (plan := device.service.plan) is None or at >= plan.stop:
            return None
        if at < plan.start:
            return False
        return True if device.can_boost else None

    def _target(self, band: Band, step: Step | None) -> float | None:
        """Return the temperature that it heads for in a step, or None with no power."""
        if step and is_off(step):
            return band.empty if isinstance(self.device, SetpointThermostatic) else None
        if step is None or step.temperature is None:
            return band.usual
        fuller = band.beyond(step.temperature, band.usual) > 0
        if fuller and not self.device.can_boost:
            return band.usual
        return band.clip(step.temperature)

    def _lasts(
        self, start: datetime, until: datetime, *, on: bool
    ) -> tuple[bool, bool]:
        """Return whether it stays inside its band: as expected, and for certain."""
        band, span = self._band, self.minutes.span(start, until)
        if band is None or self._range is None:
            return not on, not on
        if (span.start, on) not in self._reach:
            first = self._temperatures[span.start]
            path = np.array(
                list(
                    accumulate(
                        range(span.start, self.minutes.count),
                        lambda value, index: self._next(index, value, on=on),
                        initial=first,
                    )
                )
            )
            end, sign = (band.full, -1) if on else (band.empty, 1)
            # A thermostat switches at once only if it is far enough from its setpoint.
            clear = sign * band.beyond(first, end) > on * self.device.traits.swing / 2
            room = sign * band.beyond(first, end) * clear
            used = sign * (1 - 2 * band.cools) * (first - path)
            # An event's schedule drops earlier interruptions, so it may start fuller.
            topped_up = any(x and is_off(x) for x in self._steps[: span.start])
            self._reach[span.start, on] = (
                _minutes_until(used >= room),
                self._range.lasts(span.start, on=on, topped_up=topped_up),
            )
        expected, sure = self._reach[span.start, on]
        return span.stop - span.start < expected, span.stop - span.start <= sure

    @override
    def _hold(self, event: Event, want_kw: float, until: datetime) -> Hold | None:
        device, band = self.device, self._band
        on, length = event.direction is Direction.DOWN, until - event.start
        if on == bool(self.course.usual[self.minutes.index(event.start)]):
            return None
        lasts, sure = self._lasts(event.start, until, on=on)
        if not lasts or (device.state.spent and not on):
            return None
        if on:
            if not (band and device.can_boost):
                return None
            schedule = self._schedule(event, Step(length, temperature=band.full))
        else:
            schedule = self._schedule(event, steady(0.0, length))
            coasts = band and self._temperatures and device.learner.model.trusted
            if band and coasts and not device.allows(self.now, schedule):
                schedule = self._schedule(event, Step(length, temperature=band.empty))
        hold = self._at(event, schedule, device.learner.working_kw * on)
        if (hot_cycle := device.state.hot_cycle.wake_at) and hot_cycle < until:
            sure = False
        return hold if sure else hold._replace(firm_kw=0.0)

    def _schedule(self, event: Event, last: Step) -> Schedule:
        """Return its planned temperatures, without interruptions, and then `last`."""
        state, steps, at = self.device.state, [], self.now
        plan = state.schedule or state.plan

        def add(until: datetime, temperature: float | None) -> None:
            nonlocal at
            if (length := min(until, event.start) - at) > NO_TIME:
                step = Step(length, temperature=temperature)
                if temperature is None:
                    step = replace(step, energy_kwh=_ON_KWH)
                steps.append(step)
                at += length

        for start, step in plan.timed_steps() if plan else ():
            if step.temperature is not None and start < event.start:
                add(start, None)
                add(start + step.duration, step.temperature)
        if not steps:
            return Schedule(event.start, (last,), sender=event.sender)
        add(event.start, None)
        return Schedule(self.now, (*steps, last), sender=event.sender)


def _minutes_until(reached: np.ndarray) -> int:
    return int(reached.argmax()) if reached.any() else len(reached)
