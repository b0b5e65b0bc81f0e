"""Follows a device through its cycles: learning, planning and the fail-safe."""

from dataclasses import dataclass
from datetime import datetime
from typing import Final

from ...model.slices import MINUTE
from .controller import (
    FAIL_SAFE_DEGREES,
    Bounds,
    Controller,
    Cost,
    CyclePlan,
    Errors,
    Rest,
    integrate,
)
from .cycles import Cycle, CycleMemory

_CLEAR_RISE: Final = 0.15
"""More than one step of a common sensor, whose last digit flickers."""
_RECOVERY_CYCLES: Final = 12
_USUAL_WITHIN: Final = 0.15


@dataclass(slots=True, kw_only=True)
class _UnderWay:
    """The cycle since the last switch-off."""

    since: datetime
    trough: float
    last_peak: float | None
    rising: tuple[datetime, float] | None = None
    started: tuple[datetime, float] | None = None
    peak: float = 0.0
    errors: Errors = Errors(0.0, 0.0)  # noqa: RUF009
    steered: bool = False
    wants_plan: bool = False


class ThermalService:
    """Has a plan once it has learned. Without one, bang-bang control is in charge."""

    def __init__(self, memory: CycleMemory) -> None:
        self.memory = memory
        self.plan: CyclePlan | None = None
        self.tripped = 0
        """Positive from a fail-safe at the ceiling until it is over, and negative
        from one at the floor."""
        self._cycle: _UnderWay | None = None
        self._working: bool | None = None
        self._recovering = 0

    @property
    def ready(self) -> bool:
        """Whether it knows the usual cycle, and is not working off a fail-safe."""
        return self.memory.learned and not self._recovering

    @property
    def resting(self) -> bool:
        """Whether it is in an off phase whose beginning was seen."""
        return self._cycle is not None and not self._cycle.started

    @property
    def wants_plan(self) -> bool:
        """Whether the moment to plan this cycle has come, and not yet passed."""
        return bool(self._cycle and self._cycle.wants_plan) and self.resting

    def disturb(self) -> None:
        """Drop the plan and the cycle under way, as something else is in charge."""
        self.plan = self._cycle = self._working = None
        self.tripped = 0

    def release(self) -> None:
        """Break the commitment, if the device has not been switched on yet."""
        cycle = self._cycle
        if self.plan and cycle and not cycle.started:
            cycle.wants_plan = True

    def observe(
        self, now: datetime, level: float, bounds: Bounds, *, working: bool
    ) -> None:
        """Take the level, and whether the device heats or cools."""
        memory, cycle = self.memory, self._cycle
        setting = bounds.thermostat and sum(bounds.thermostat) / 2
        if setting != memory.setting:
            memory.forget()
            memory.setting = setting
            self.disturb()
        elif self._working and not working:
            self._switched_off(now, level)
        elif cycle and cycle.started:
            cycle.peak = max(cycle.peak, level)
        elif cycle and working:
            cycle.started, cycle.peak = (now, level), level
        elif cycle and not cycle.rising:
            cycle.trough = min(cycle.trough, level)
            if level > cycle.trough + _CLEAR_RISE:
                cycle.rising = now, level
                self._take_errors(cycle, bounds)
        self._working = working

    def guard(self, level: float, bounds: Bounds) -> None:
        """Hand over to bang-bang control if the level is too far out, and back."""
        usual = bounds.thermostat
        if usual is None and self.memory.learned:
            usual = self.memory.thermostat
        lower, upper = usual or (bounds.floor, bounds.ceiling)
        floor, ceiling = bounds.fail_safe(lower, upper)
        if level >= ceiling or (bounds.thermostat and level <= floor):
            self.disturb()
            self.tripped = 1 if level >= ceiling else -1
            self._recovering = _RECOVERY_CYCLES
        elif level < upper if self.tripped > 0 else level > lower:
            self.tripped = 0

    def make_plan(
        self,
        now: datetime,
        level: float,
        bounds: Bounds,
        cost: Cost,
        *,
        stop_by: datetime | None = None,
    ) -> None:
        """Commit to a plan, or to none if it would run past an instant."""
        if (cycle := self._cycle) is None:
            return
        rest = Rest(cycle.since, (now - cycle.since) / MINUTE, level)
        plan = Controller(self.memory, bounds, cost).plan(rest, cycle.errors)
        cycle.wants_plan = False
        self.plan = None if stop_by and stop_by < plan.stop else plan
        if self.plan and (bounds.thermostat or plan.start > plan.due):
            cycle.steered = True

    def _take_errors(self, cycle: _UnderWay, bounds: Bounds) -> None:
        memory = self.memory
        if not self.ready:
            return
        if cycle.last_peak is not None:
            normal = memory.normal
            errors = normal.peak - cycle.last_peak, cycle.trough - normal.trough
            most = FAIL_SAFE_DEGREES
            cycle.errors = Errors(*(min(max(each, -most), most) for each in errors))
            # A thermostat of its own leaves no lasting error to sum up.
            if bounds.thermostat and not integrate(memory, cycle.errors):
                # The season has changed, and the usual cycle with it.
                memory.forget()
                return
        cycle.wants_plan = True

    def _switched_off(self, now: datetime, level: float) -> None:
        cycle, peak = self._cycle, None
        if cycle and cycle.started:
            (started, upper), peak = cycle.started, cycle.peak
            rising, risen = cycle.rising or cycle.started
            if upper > risen and rising < started < now:
                seen = Cycle(
                    off=(started - cycle.since) / MINUTE,
                    on=(now - started) / MINUTE,
                    upper=upper,
                    lower=level,
                    peak=peak,
                    trough=cycle.trough,
                    rise=(upper - risen) / ((started - rising) / MINUTE),
                )
                # The cycle after a planned one does not start where it usually does.
                self._learn(seen, planned=cycle.steered or cycle.last_peak is not None)
        steered = cycle is not None and cycle.steered
        self.plan = None
        self._cycle = _UnderWay(
            since=now.replace(microsecond=0),
            trough=level,
            last_peak=peak if steered else None,
        )

    def _learn(self, cycle: Cycle, *, planned: bool) -> None:
        """Keep a cycle, unless it still works off what tripped the fail-safe."""
        memory = self.memory
        if self._recovering and memory.learned:
            if abs(cycle.duty / memory.normal.duty - 1) > _USUAL_WITHIN:
                self._recovering -= 1
                if not self._recovering:
                    memory.forget()
                return
            memory.upper_sum = memory.lower_sum = 0.0
        self._recovering = 0
        memory.add(cycle, planned=planned)
