"""The devices in cost profile mode, as members of their home's unit."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from itertools import groupby, pairwise
from typing import Any, Final, Protocol

import numpy as np

from ..devices.appliance.job import JobDevice
from ..devices.base import Device, Role
from ..devices.battery import Battery
from ..devices.charger import Charger
from ..devices.charger.split import reserve
from ..devices.kinds import Commitment, kind_of
from ..devices.loads.curtailable import Curtailable
from ..model.connection import PowerLimit
from ..model.errors import RefusedError
from ..model.schedule import Schedule, Source, Step, energy_steps, periods_of
from ..model.slices import HOUR, slice_start
from ..model.status import Mode, Reason, Status
from ..money.prices import PriceBook
from ..planning.needs import Allocation, ChargeNeed
from ..planning.problem import Problem
from ..smartcode.profiles import CostProfile, LoadPlan
from ..smartcode.unit import Unit
from ..standstill import Standstill
from .turn import Turn, at_dear_levels, at_levels, without_money

_COMMITTED: Final = HOUR
"""How far ahead a device commits if its work has no end, as with heating."""


class _HomeState(Protocol):
    prices: PriceBook
    power_limit: PowerLimit | None


class Home(Protocol):
    """What the members need of their home."""

    devices: Mapping[str, Device[Any]]
    standstill: Standstill

    @property
    def state(self) -> _HomeState:
        """Its prices and its power limit."""

    def without(self, now: datetime, device: Device[Any]) -> Problem:
        """Return the planning problem of a device that plans alone."""


class Members:
    """The devices that plan for themselves, in turn, each seeing the earlier plans."""

    def __init__(self, home: Home) -> None:
        self.unit = Unit()
        self._home = home
        for device in home.devices.values():
            device.unit = self.unit

    def in_turn(self, now: datetime) -> list[str]:
        """Bring the plans up to date, and return who may plan. A battery is last."""
        linked = self.unit.linked
        self.unit.linked = {key: each for key, each in linked.items() if now < each.end}
        for device in self._home.devices.values():
            if device.plans_itself:
                device.advance(now)
                self._publish(now, device)
            elif device.state.limits.mode is Mode.COST_PROFILE:
                self.unit.withdraw(device.id)  # the master switch is off
            else:
                self.unit.leave(device.id)
        keys = [key for key, each in self._home.devices.items() if each.plans_itself]
        return sorted(
            keys, key=lambda key: self._home.devices[key].role is Role.STORAGE
        )

    def ask(self, now: datetime, key: str) -> Turn | None:
        """Return what a device has to plan, if anything."""
        device, state = self._home.devices[key], self.unit.state
        if not device.plans_itself or self._home.standstill.keeps(now, device):
            return None
        if self._is_committed(now, device):
            if isinstance(device, Battery):
                device.store.balance.expect(self._home.without(now, device).outlook)
            return None
        state.grounds.pop(device.id, None)
        base = self.unit.base_for(device.id, now)
        device.lacks = None if base else Reason.NO_COST_PROFILE
        turn = None
        if base is None or device.plans_in_minutes:
            device.go_unplanned(now)
        elif isinstance(device, Curtailable):
            # Use the plain profile: others' plans are no reason to dim a light.
            outlook = self._home.without(now, device).outlook
            device.need(at_dear_levels(outlook, base, device.state.limits.price_limit))
            self._commit(now, device)
        else:
            turn = self._turn(now, device, base)
        self._publish(now, device)
        return turn

    def adopt(self, now: datetime, key: str, turn: Turn, answer: Allocation) -> None:
        """Have a device follow the answer to its turn, and commit to it."""
        device = self._home.devices[key]
        try:
            device.follow(now, turn.problem.outlook, answer)
        except RefusedError:
            return  # its start passed meanwhile, and it plans again
        if self.unit.base_for(device.id, now) is turn.base:
            self._commit(now, device)
        else:
            self._publish(now, device)

    def _turn(
        self, now: datetime, device: Device[Any], base: CostProfile
    ) -> Turn | None:
        problem = self._home.without(now, device)
        has_prices = self._home.state.prices.forecast(now, 1) is not None
        outlook, profile = problem.outlook, base
        priced = outlook if has_prices else None
        if device.role is not Role.GENERATOR:
            peak = _peak_kw(device.expected)
            profile = self.unit.profile_for(device.id, now, peak) or base
            outlook = at_levels(outlook, profile)
        elif not has_prices:
            device.lacks = Reason.NO_PRICES
            device.go_unplanned(now)
            return None
        if (need := device.need(outlook)) is None:
            return None
        need = without_money(need, priced, base)
        problem = replace(problem, outlook=outlook, needs={device.id: need})
        if isinstance(need, ChargeNeed) and device.id not in self.unit.state.own:
            problem = self._within_target(device, problem)
        return Turn(problem, profile, base, device.movable_run(now))

    def _within_target(self, device: Device[Any], problem: Problem) -> Problem:
        """Return a problem in which a charger is turned down to meet the target."""
        outlook = problem.outlook
        middles = [a + (b - a) / 2 for a, b in pairwise(outlook.edges)]
        cap = np.maximum(self.unit.room_for(device.id, middles), 0.0)
        cap += np.subtract(outlook.base_load_kw, outlook.solar_kw)
        cap = np.minimum(
            cap + (problem.given_kw or 0.0), problem.import_cap_kw or np.inf
        )
        return replace(problem, import_cap_kw=cap.tolist())

    def _is_committed(self, now: datetime, device: Device[Any]) -> bool:
        state = self.unit.state
        plan = state.plans.get(device.id)
        return (
            state.committing
            and plan is not None
            and now < plan.committed_until
            and not (isinstance(device, Charger) and _falls_short(now, device, plan))
            and state.grounds.get(device.id)
            == _grounds(device, self._home.state.power_limit)
        )

    def _commit(self, now: datetime, device: Device[Any]) -> None:
        """Publish a new plan, committed at most until its profile ends."""
        state, base = self.unit.state, self.unit.base_for(device.id, now)
        until, runs = slice_start(now) + _COMMITTED, periods_of(_load_of(device))
        commitment = kind_of(device).commitment
        if runs and commitment is not Commitment.HOUR:
            until = runs[0 if commitment is Commitment.NEXT_RUN else -1].end
        if state.committing and base:
            state.grounds[device.id] = _grounds(device, self._home.state.power_limit)
            self._publish(now, device, min(until, base.end))
        else:
            self._publish(now, device)

    def _publish(
        self, now: datetime, device: Device[Any], until: datetime | None = None
    ) -> None:
        """Publish what a device expects, also where a person or a limit moved it."""
        if device.plans_in_minutes:
            return
        state, load = self.unit.state, _load_of(device)
        # Publish nothing before its turn, or it would take room from earlier ones.
        if load is None or load.end <= now or device.reason is Reason.PLANNING:
            self.unit.publish(device.id, None)
            return
        before = state.plans.get(device.id)
        if before and _goes_on_after_event(device):
            load = replace(
                load, steps=load.steps + before.schedule.steps_from(load.end)
            )
        if isinstance(device, JobDevice) and device.next_start is None:
            until = load.end  # a run under way is not stopped
        elif until is None and before and device.id in state.grounds:
            until = before.committed_until
        plan = LoadPlan(load, until or min(load.start, slice_start(now)))
        if plan != before:
            self.unit.publish(device.id, plan)


def _goes_on_after_event(device: Device[Any]) -> bool:
    """Return whether an activation holds a device for only a part of its work."""
    schedule = device.state.schedule
    return (
        schedule is not None
        and schedule.sender == Reason.FLEXIBILITY_EVENT
        and not device.moves_whole
    )


def _falls_short(now: datetime, charger: Charger, plan: LoadPlan) -> bool:
    """Return whether a car needs clearly more than is left of its plan."""
    if (visit := charger.state.visit) is None or charger.state.plan is None:
        return False
    demand = charger.demand(visit)
    left_kwh = sum(plan.schedule.energy_by_slice(now))
    # The plan's time reserve before the deadline covers a smaller shortfall.
    return (
        demand.missing_kwh - left_kwh > demand.power_kw * (reserve(demand) / HOUR) / 2
    )


def _grounds(device: Device[Any], limit: object) -> str:
    """Return what a commitment rests on. If any of it changes, it plans again."""
    state = device.state
    has_plan = device.plan_in_force is not None
    overridden = device.status is Status.OVERRIDDEN
    return repr(
        (state.limits, limit, has_plan, overridden, device.has_outside_schedule)
    )


def _load_of(device: Device[Any]) -> Schedule | None:
    """Return a device's expected load in few steps. For a held run, the high case."""
    if (expected := device.expected) is None:
        return None
    if isinstance(device, JobDevice):
        if device.status in (Status.WAITING, Status.SCHEDULED):
            return replace(expected, steps=energy_steps(device.profile.high_kwh))
        return expected
    steps = []
    for power, same in groupby(expected.steps, lambda step: round(step.power_kw, 4)):
        duration = Schedule(expected.start, tuple(same)).duration
        steps.append(Step(duration, power * (duration / HOUR)))
    return Schedule(expected.start, tuple(steps), Source.DEVICE)


def _peak_kw(schedule: Schedule | None) -> float:
    return max((abs(x.power_kw) for x in schedule.steps), default=0) if schedule else 0
