"""A battery's need for the planner, and the smoothing of the resulting plan."""

from collections.abc import Sequence
from datetime import datetime
from typing import Final, NamedTuple

from ...model.connection import Connection
from ...model.daily import DailyWindow
from ...model.schedule import Schedule, Source, Step
from ...model.slices import HOUR, slice_start
from ...planning.needs import StoreNeed
from ...planning.outlook import Outlook
from .balance import NOISE_KW
from .model import Action, Course, Grip
from .store import RELEASE, Store
from .wishes import DEAD_BAND

_ORDERED_SLICES: Final = 16
_TOP_UP: Final = 0.1


class _Move(NamedTuple):
    power_kw: float
    grip: Grip

    @property
    def forced_kw(self) -> float | None:
        return None if self.grip is Grip.FREE else self.power_kw


def need_of(store: Store, window: DailyWindow, outlook: Outlook) -> StoreNeed | None:
    """Return its need. An outside schedule must find the charge it was accepted at."""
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
    """Return the planned course up to an outside schedule, and then that schedule."""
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


class PlanSmoother:
    """Turns the planner's powers into a course that needs few writes."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._grounds: object = None

    def course(self, outlook: Outlook, power_kw: Sequence[float]) -> Course:
        """Return the course. The present slice changes only with prices or limits."""
        store, state = self._store, self._store.state
        if state.schedule:
            power_kw = power_kw[: outlook.index(state.schedule.start)]
        moves, kwh, before = [], store.kwh, state.forced_kw
        for index, planned in enumerate(power_kw):
            power = round(planned, 3) if abs(planned) > NOISE_KW / 2 else 0.0
            grip = self._grip(outlook, index, power, kwh, before)
            kwh += store.hardware.stored(planned * outlook.hours[index])
            if power > 0 and grip is not Grip.FREE and self._tops_up(outlook, kwh):
                charge = store.hardware.forced_charge
                power = charge.most_kw if charge else power
            moves.append(_Move(power, grip))
            before = moves[-1].forced_kw

        start, old = outlook.now, state.course
        grounds = slice_start(start), [*outlook.buy, *outlook.sell], state.limits
        if moves and old and old.grip and grounds == self._grounds:
            start, moves[0] = old.start, _Move(old.power_kw[0], old.grip[0])
        elif moves:
            self._carry_on(outlook, moves, 0, state.forced_kw)
        self._grounds = grounds
        for index in range(1, min(len(moves), _ORDERED_SLICES)):
            self._carry_on(outlook, moves, index, moves[index - 1].forced_kw)
        return Course(
            start=start,
            power_kw=[each.power_kw for each in moves],
            grip=[each.grip for each in moves],
        )

    def _tops_up(self, outlook: Outlook, kwh_after: float) -> bool:
        """Return whether to charge at full power, as it stops by itself when full.

        That saves two writes, if no forecast or grid limit calls for a lower power.
        """
        store = self._store
        return (
            store.max_kwh - kwh_after < RELEASE * store.hardware.capacity_kwh
            and store.balance.forecast_kw(outlook.now) is None
            and outlook.connection == Connection()
        )

    def _carry_on(
        self, outlook: Outlook, moves: list[_Move], first: int, before: float | None
    ) -> None:
        """Swap into `first` the equally priced move most like the one before it.

        Their order does not change the bill, so a planner may have scattered them.
        """
        if moves[first].power_kw > 0 and not before:
            return  # a postponed charge might not finish in time
        changes = []
        for index, move in enumerate(moves[first:], first):
            load_kw = self._store.balance.forecast_kw(outlook.edges[index]) or 0.0
            buys = min(load_kw, load_kw + move.power_kw + NOISE_KW) >= 0
            if not buys or outlook.buy[index] != outlook.buy[first]:
                break
            if Action.of(move.forced_kw) is Action.of(before):
                changes.append((abs((move.forced_kw or 0.0) - (before or 0.0)), index))
        if changes:
            _, index = min(changes)
            moves[first], moves[index] = moves[index], moves[first]

    def _grip(
        self,
        outlook: Outlook,
        index: int,
        power_kw: float,
        kwh: float,
        before: float | None,
    ) -> Grip:
        store, start = self._store, outlook.edges[index]
        hardware, load_kw = store.hardware, store.balance.forecast_kw(start)
        room = (store.max_kwh - kwh) / hardware.capacity_kwh
        if load_kw is None:
            # With no load forecast, don't hold: that might block solar charging.
            # It then drains a little, so skip small top-ups, which would never end.
            if not power_kw or (power_kw > 0 and not before and room < _TOP_UP):
                return Grip.FREE
        elif hardware.follows_home:
            own_kw = _own_kw(store, start, outlook.hours[index], kwh)
            near = DEAD_BAND * hardware.discharge_kw if power_kw < 0 else NOISE_KW
            filled_by_sun = room <= RELEASE and load_kw < 0 <= power_kw
            if abs(power_kw - own_kw) <= near or filled_by_sun:
                return Grip.FREE
        return Grip.AT_LEAST if power_kw >= max(-(load_kw or 0.0), 0) else Grip.EXACT


def _own_kw(store: Store, start: datetime, hours: float, kwh: float) -> float:
    load_kw = store.balance.forecast_kw(start) or 0.0
    return store.hardware.own_power(
        load_kw, hours, kwh - store.min_kwh, store.max_kwh - kwh
    )
