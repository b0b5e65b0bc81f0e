"""A home: its devices, its prices, and the planner between them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import pairwise
from math import inf
from typing import Any, Final

from mashumaro import DataClassDictMixin

from .cost_profiles.members import Members
from .devices.base import Device, Role
from .model.agenda import Appointment, continued
from .model.connection import Connection, PowerLimit
from .model.errors import RefusedError
from .model.meter import Meter
from .model.series import Series
from .model.slices import SLICE, slice_start
from .model.stepwise import Clock, Steps, at_once
from .money.prices import PriceBook
from .money.savings import Books
from .planning.needs import (
    GeneratorNeed,
    InterruptionNeed,
    Need,
    StoreNeed,
    ThermalNeed,
)
from .planning.outlook import Outlook
from .planning.problem import Problem
from .planning.round import Answers, Round
from .standstill import Standstill

PLAN_SLICES: Final = 192


@dataclass(kw_only=True)
class HomeState(DataClassDictMixin):
    """What a home remembers beside its devices."""

    enabled: bool = True
    prices: PriceBook = field(default_factory=PriceBook)
    price_source: str | None = None
    """Where the published prices came from."""
    power_limit: PowerLimit | None = None
    savings: float = 0.0
    """Kept apart from the devices' own, so that it outlives a removed device."""


class Home:
    """Plans the devices that leave it to LoadFlex, and prices what they moved."""

    def __init__(self, state: HomeState, devices: Mapping[str, Device[Any]]) -> None:
        self.state = state
        self.devices = devices
        self.connection = Connection()
        self.peak_kw = 0.0
        """The month's highest quarter hour so far."""
        self.grid_kw: float | None = None
        """What the meter shows, if that is known."""
        self.meter: Meter | None = None
        self.has_battery = any(each.role is Role.STORAGE for each in devices.values())
        self.answers: Answers | None = None
        """The latest plan."""
        self.base_load = Series()
        self.solar = Series()
        self.outdoor = Series()
        self.sun = Series()
        self.standstill = Standstill()
        self.members = Members(self)
        """The devices that plan for themselves, against cost profiles."""
        self.planned_kw = 0.0
        """What the devices expect to draw in the present slice."""
        self.agenda: Mapping[str, list[Appointment]] = {}
        """What each device that LoadFlex may steer is still to do."""

    @property
    def books(self) -> Books:
        """The known prices and the metered slices, with which savings are counted."""
        prices, meter = self.state.prices, self.meter
        return Books(
            buy=prices.known,
            sell=prices.known_export,
            grid_kw=meter.grid_by_slice if meter else Series(),
            has_battery=self.has_battery,
        )

    def outlook(self, now: datetime) -> Outlook | None:
        """Return what is expected from now on, or None if no price is known."""
        if (prices := self.state.prices.forecast(now, PLAN_SLICES)) is None:
            return None
        return replace(
            self.unpriced(now),
            buy=prices.buy,
            sell=prices.sell,
            estimated=prices.estimated,
        )

    def without(self, now: datetime, device: Device[Any]) -> Problem:
        """Return the problem of a device that plans alone, even with no prices."""
        outlook = self.outlook(now) or self.unpriced(now)
        outlook = at_once(self._seen_by(device, outlook))
        given = [[0.0] * len(outlook)]
        cap = self._cap(outlook)
        # Other devices only matter against a limit. A battery's outlook has them.
        limited = cap or self.connection.import_limit_kw < inf or self.solar
        if limited and not (
            device.role is Role.STORAGE and (self.base_load or self.solar)
        ):
            others = (each for each in self.devices.values() if each is not device)
            given += (outlook.power_of(each.expected) for each in others)
        return Problem(
            outlook=outlook,
            needs={},
            given_kw=[sum(each) for each in zip(*given, strict=True)],
            import_cap_kw=cap,
        )

    def unpriced(self, now: datetime) -> Outlook:
        """Return what is expected from now on, with every price at zero."""
        return Outlook(
            now=now,
            buy=[0.0] * PLAN_SLICES,
            sell=[0.0] * PLAN_SLICES,
            estimated=[True] * PLAN_SLICES,
            base_load_kw=_by_slice(self.base_load, now) or [0.0] * PLAN_SLICES,
            solar_kw=_by_slice(self.solar, now, gap=0.0) or [0.0] * PLAN_SLICES,
            connection=self.connection,
            peak_kw=self.peak_kw,
            outdoor=_by_slice(self.outdoor, now),
            sun=_by_slice(self.sun, now),
        )

    def plan(self, now: datetime) -> None:
        """Plan in one call. A host that must not block calls the steps itself."""
        for key in self.members.in_turn(now):
            if turn := self.members.ask(now, key):
                self.members.adopt(now, key, turn, turn.answer())
        if asked := self.ask(now):
            self.adopt(now, asked.answer())

    def ask(self, now: datetime) -> Round | None:
        """Return what there is to plan, or None if no price is known."""
        return at_once(self.asking(lambda: now))

    def adopt(self, now: datetime, answers: Answers) -> None:
        """Give the devices their parts of a plan."""
        at_once(self.adopting(lambda: now, answers, lambda _key: False))

    def asking(self, clock: Clock) -> Steps[Round | None]:
        """Collect the needs, one device a step, yielding its key once it answers."""
        for key, device in self.devices.items():
            device.advance(now := clock())
            self._book_savings(now, device)
            yield key
        if (outlook := self.outlook(now := clock())) is None:
            self.answers = None
            for key, device in self.devices.items():
                if not device.plans_itself:
                    device.go_unplanned(clock())
                    yield key
            return None
        yield None
        needs: dict[str, Need] = {}
        observed: dict[str, Need] = {}
        given = [[0.0] * len(outlook)]
        for key, device in self.devices.items():
            seen = yield from self._seen_by(device, outlook)
            fixed = device.plans_itself or self.standstill.keeps(now, device)
            if not fixed and (need := device.need(seen)):
                (observed if device.hands_off else needs)[key] = need
            if key not in needs:
                given.append(outlook.power_of(device.expected))
            yield key
        problem = Problem(
            outlook=outlook,
            needs=needs,
            given_kw=[sum(each) for each in zip(*given, strict=True)],
            import_cap_kw=self._cap(outlook),
            previous_kw=self._previous(now, needs),
        )
        return Round(problem, observed)

    def adopting(
        self, clock: Clock, answers: Answers, has_changed: Callable[[str], bool]
    ) -> Steps[None]:
        """Give one device at a time its part of a plan, unless it has changed."""
        self.answers = answers
        # A battery follows last, so that it sees the others' new plans.
        for key, device in sorted(
            self.devices.items(), key=lambda x: x[1].role is Role.STORAGE
        ):
            if allocation := answers.allocations.get(key):
                outlook = yield from self._seen_by(device, answers.problem.outlook)
                if not has_changed(key):
                    device.cheapest_because = answers.reasons[key]
                    # A start that has passed during a slow round is planned again.
                    with suppress(RefusedError):
                        device.follow(clock(), outlook, allocation)
                    yield key

    def summing_up(self, now: datetime) -> Steps[None]:
        """Bring `planned_kw` and `agenda` up to date, one device at a time."""
        none = [0.0]
        present = Outlook(
            now=now, buy=none, sell=none, estimated=[], base_load_kw=none, solar_kw=none
        )
        planned_kw, agenda = 0.0, {}
        for key, device in self.devices.items():
            planned_kw += present.power_of(device.expected)[0]
            if not device.hands_off:
                agenda[key] = continued(self.agenda.get(key, []), device.agenda(), now)
            yield None
        self.planned_kw, self.agenda = planned_kw, agenda

    def _seen_by(self, device: Device[Any], outlook: Outlook) -> Steps[Outlook]:
        """Return an outlook. For a battery, the other devices are part of the load."""
        if device.role is not Role.STORAGE or not (self.base_load or self.solar):
            return outlook
        loads = [outlook.base_load_kw]
        for each in self.devices.values():
            if each is not device:
                loads.append(outlook.power_of(each.expected))
                yield None
        by_slice = zip(*loads, strict=True)
        return replace(outlook, base_load_kw=[sum(each) for each in by_slice])

    def _cap(self, outlook: Outlook) -> list[float] | None:
        limit, asked = self.state.power_limit, None
        if limit and limit.touches(outlook.now, outlook.edges[-1]):
            asked = [
                limit.limit_kw if limit.touches(start, end) else inf
                for start, end in pairwise(outlook.edges)
            ]
        return self.standstill.capped(outlook, self.devices.values(), asked)

    def _previous(
        self, now: datetime, needs: Mapping[str, Need]
    ) -> dict[str, list[float]]:
        """Return the plan in force, moved on to the present slice."""
        if (answers := self.answers) is None or now < answers.problem.outlook.now:
            return {}
        passed = answers.problem.outlook.index(now)
        # These drift from any plan, so don't steer them towards the previous one.
        drifting: tuple[type, ...] = InterruptionNeed, ThermalNeed
        if not (self.base_load or self.solar):
            drifting += (StoreNeed,)
        return {
            key: [*each.power_kw[passed:], *[0.0] * passed]
            for key, each in answers.plan.allocations.items()
            if _asks_alike(needs.get(key), answers.problem.needs[key])
            and not isinstance(needs[key], drifting)
        }

    def _book_savings(self, now: datetime, device: Device[Any]) -> None:
        if not device.shifts:
            return
        if self.meter:
            self.meter.advance(now)
        books = self.books
        while device.shifts:
            amount = books.saving(device.shifts.pop()) or 0.0
            device.state.savings += amount
            self.state.savings += amount


def _by_slice(
    series: Series, now: datetime, gap: float | None = None
) -> list[float] | None:
    """Return a value for each slice. A gap takes the value before it, unless told."""
    if not series:
        return None
    last, values, start = series.intervals[0].value, [], slice_start(now)
    for index in range(PLAN_SLICES):
        value = series.value_at(start + (index + 0.5) * SLICE)
        if value is None:
            value = last if gap is None else gap
        values.append(last := value)
    return values


def _asks_alike(need: Need | None, earlier: Need) -> bool:
    """Return whether the answer to an earlier need is worth keeping to."""
    if isinstance(need, GeneratorNeed) and isinstance(earlier, GeneratorNeed):
        return need.fuel_cost == earlier.fuel_cost
    return type(need) is type(earlier)
