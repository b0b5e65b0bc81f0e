"""What a battery asks of the planner, and how firmly it takes the answer."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from math import inf
from typing import Final

from ...daily import DailyWindow
from ...grid import HOUR, slice_start
from ...planning.needs import StoreNeed
from ...planning.outlook import Outlook
from ...schedule import Schedule, Source, Step
from .balance import NOISE_KW
from .model import Course, Grip
from .store import RELEASE, Store

_SAME_PRICE: Final = 0.05


def need_of(store: Store, window: DailyWindow, outlook: Outlook) -> StoreNeed | None:
    """Return its need. Before an outside schedule, that is to hold what it promised."""
    state, hardware = store.state, store.hardware
    limits = state.limits
    end = outlook.index(state.schedule.start) if state.schedule else None
    if end == 0:
        return None
    charge, discharge = hardware.forced_charge, hardware.forced_discharge
    return StoreNeed(
        stored_kwh=store.kwh,
        min_kwh=store.min_kwh,
        max_kwh=store.max_kwh,
        charge_kw=charge.most_kw if charge else hardware.charge_kw,
        discharge_kw=discharge.most_kw if discharge else hardware.discharge_kw,
        efficiency=hardware.efficiency,
        wear=limits.wear_cost,
        grid_charge=limits.allow_grid_charging and charge is not None,
        grid_export=limits.allow_grid_export and discharge is not None,
        end=end,
        final_kwh=None if end is None else min(state.promised_kwh, store.max_kwh),
        steered=None if window.all_day else outlook.open_slices(window),
    )


def own_course(store: Store, outlook: Outlook) -> Course:
    """Return what normal operation is expected to do."""
    powers, kwh = [], store.kwh
    for start, hours in zip(outlook.edges, outlook.hours, strict=False):
        powers.append(_own_kw(store, start, hours, kwh))
        kwh += store.hardware.stored(powers[-1] * hours)
    return Course(start=outlook.now, power_kw=powers, grip=[Grip.FREE] * len(powers))


def expected_of(course: Course | None, schedule: Schedule | None) -> Schedule | None:
    """Return a course, with an outside schedule in the place of its end."""
    if course is None or (schedule and schedule.start <= course.start):
        return schedule
    steps, reached = [], course.start
    for index, power_kw in enumerate(course.power_kw):
        end = course.edge(index + 1)
        if schedule and end > schedule.start:
            break
        steps.append(Step(end - reached, power_kw * ((end - reached) / HOUR)))
        reached = end
    if schedule:
        if reached < schedule.start:
            steps.append(Step(schedule.start - reached, 0.0))
        steps += schedule.steps
    return Schedule(course.start, tuple(steps), Source.PLANNER)


def forced_starts(store: Store, course: Course) -> list[datetime]:
    """Return when each later spell of forced charging or exporting begins."""
    exports = store.state.limits.allow_grid_export
    moving = [
        grip is not Grip.FREE and (power > 0 or (power < 0 and exports))
        for power, grip in zip(course.power_kw, course.grip, strict=True)
    ]
    return [
        course.edge(index)
        for index in range(1, len(moving))
        if moving[index] and not moving[index - 1]
    ]


class Helm:
    """Turns the planner's powers into a course that stays steady."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._grounds: object = None
        self._paid = -inf
        """The price of the charge that has just been made."""

    def course(self, outlook: Outlook, power_kw: Sequence[float]) -> Course:
        """Return the course. The present slice changes only with prices or limits."""
        store, state = self._store, self._store.state
        if state.schedule:
            power_kw = power_kw[: outlook.index(state.schedule.start)]
        powers, grips, kwh = [], [], store.kwh
        for index, power in enumerate(power_kw):
            powers.append(round(power, 3) if abs(power) > NOISE_KW / 2 else 0.0)
            grips.append(self._grip(outlook, index, powers[-1], kwh))
            kwh += store.hardware.stored(power * outlook.hours[index])
        course = Course(start=outlook.now, power_kw=powers, grip=grips)
        if not powers:
            return course

        start, price = slice_start(outlook.now), outlook.buy[0]
        grounds = start, tuple(outlook.buy), tuple(outlook.sell), state.limits
        if (old := state.course) and old.grip and grounds == self._grounds:
            powers[0], grips[0] = old.power_kw[0], old.grip[0]
            course = replace(course, start=old.start)
        self._grounds = grounds
        if powers[0] > 0 and grips[0] is not Grip.FREE:
            self._paid = price
        elif not self._as_cheap(price):
            self._paid = -inf
        return course

    def _as_cheap(self, price: float) -> bool:
        return price - abs(price) * _SAME_PRICE <= self._paid

    def _grip(self, outlook: Outlook, index: int, power_kw: float, kwh: float) -> Grip:
        store, start = self._store, outlook.edges[index]
        load_kw = store.balance.forecast_kw(start)
        if load_kw is None:
            # Blind, it holds only a full battery, while refilling would go on anyway.
            full = kwh >= store.max_kwh - RELEASE * store.hardware.capacity_kwh
            if not power_kw and not (full and self._as_cheap(outlook.buy[index])):
                return Grip.FREE
        elif store.hardware.follows_home and (
            abs(power_kw - _own_kw(store, start, outlook.hours[index], kwh)) <= NOISE_KW
        ):
            return Grip.FREE
        return Grip.AT_LEAST if power_kw >= max(-(load_kw or 0.0), 0) else Grip.EXACT


def _own_kw(store: Store, start: datetime, hours: float, kwh: float) -> float:
    load_kw = store.balance.forecast_kw(start) or 0.0
    return store.hardware.own_power(
        load_kw, hours, kwh - store.min_kwh, store.max_kwh - kwh
    )
