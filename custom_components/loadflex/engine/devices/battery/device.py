"""The battery's state machine."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, tzinfo
from math import copysign
from typing import Final, override

from ...control.effect import STANDBY_KW, Expectation
from ...model.agenda import Doing
from ...model.errors import RefusedError
from ...model.leeway import Leeway
from ...model.offer import OfferState
from ...model.schedule import Schedule, Step
from ...model.slices import HOUR, SLICE, next_boundary
from ...model.status import ActivityType, Reason, Status
from ...model.validation import validated
from ...planning.needs import Allocation, Need
from ...planning.outlook import Outlook
from ..base import Limits, Role
from ..steered import Decision, SteeredDevice
from .balance import NOISE_KW
from .model import Action, BatteryState, Force, Hardware
from .offers import check_schedule, make_offer, offer_slices, outside_window
from .planning import PlanSmoother, expected_of, forced_starts, need_of, own_course
from .shadow import count_against_shadow
from .store import Store, Wish
from .wishes import (
    filling_leeway,
    leeway_of,
    limited_wish,
    nudged_wish,
    outside_wish,
    planned_wish,
)

PAUSE: Final = 2 * HOUR
_CLEAR_KW: Final = 0.2
_NEARLY_EMPTY: Final = 0.35
_NEARLY_FULL: Final = 0.85

_STATUS: Final = {
    Action.CHARGE: Status.BOOSTING,
    Action.DISCHARGE: Status.RUNNING,
    Action.HOLD: Status.INTERRUPTED,
    Action.NORMAL: Status.IDLE,
}
_MOVING: Final = (Status.BOOSTING, Status.RUNNING)


class Battery(SteeredDevice[BatteryState]):
    """Is forced to a power only where that beats its own self-consumption."""

    role = Role.STORAGE
    doings = Doing.CHARGES, Doing.DISCHARGES

    def __init__(
        self, device_id: str, zone: tzinfo, state: BatteryState, hardware: Hardware
    ) -> None:
        super().__init__(device_id, zone, state)
        self.store = Store(hardware, state)
        self.grid_kw: float | None = None
        self.action = Action.NORMAL
        """The action commanded, or while it only observes, the one it would command."""
        self._smoother = PlanSmoother(self.store)
        self._reachable = False
        self._owners_mode = False
        self._has_prices = True
        self._starts: list[datetime] = []
        self._offered_on: object = None

    @property
    def counts_savings(self) -> bool:
        """Whether all that the savings need is being measured."""
        return None not in (self.grid_kw, self.power_kw, self.store.soc)

    @property
    @override
    def expected(self) -> Schedule | None:
        state, store = self.state, self.store
        if state.filling_until and state.forced_kw and (now := state.counted_until):
            hours = (store.max_kwh - store.kwh) / store.hardware.stored(state.forced_kw)
            return Schedule(now, (Step(hours * HOUR, hours * state.forced_kw),))
        return expected_of(state.course, state.schedule)

    @property
    @override
    def plan_in_force(self) -> object | None:
        return self.state.course

    @property
    @override
    def follows_home(self) -> bool:
        return self.store.hardware.follows_home

    @property
    @override
    def commanded_power(self) -> Expectation | None:
        forced_kw, soc = self.state.forced_kw, self.store.soc
        if forced_kw is None or soc is None:
            return None
        if abs(forced_kw) < _CLEAR_KW:
            # Many inverters go on charging from the sun while they hold.
            return Expectation(least_kw=-2 * _CLEAR_KW)
        # Near full or empty, a battery may stop at limits of its own.
        if forced_kw > 0:
            return Expectation(least_kw=STANDBY_KW) if soc < _NEARLY_FULL else None
        return Expectation(most_kw=-STANDBY_KW) if soc > _NEARLY_EMPTY else None

    def read_soc(self, now: datetime, soc: float | None) -> None:
        """Take the state of charge, from 0 to 1, or None if it is not known."""
        with self.taking(now):
            self.store.read(soc)

    @override
    def read_grid(self, now: datetime, grid_kw: float | None) -> None:
        """Take the home's meter, with import positive, or None if it is not known."""
        with self.taking(now):
            self.grid_kw, forced_kw = grid_kw, self.state.forced_kw
            if (
                grid_kw is not None
                and forced_kw
                and grid_kw * copysign(1, forced_kw) > NOISE_KW
                and not self.store.may_use_grid(charging=forced_kw > 0)
            ):
                # The meter alone proves that the forced power causes import or export.
                self.store.balance.correct(grid_kw - forced_kw)

    def read_controls(
        self,
        now: datetime,
        hardware: Hardware | None,
        *,
        owners_mode: bool = False,
        by_person: bool = False,
    ) -> None:
        """Take what the controls can do, or None if they are out of reach.

        A mode that its owner chose, such as backup, stays until they end it.
        """
        with self.taking(now) as now:  # noqa: PLR1704
            state = self.state
            if by_person:
                handed_back = self._owners_mode and not owners_mode
                state.paused_until = None if handed_back else now + PAUSE
                state.filling_until = None
            self._reachable = hardware is not None
            if hardware:
                self.store.hardware, self._owners_mode = hardware, owners_mode

    @override
    def need(self, outlook: Outlook) -> Need | None:
        store, state = self.store, self.state
        store.balance.expect(outlook)
        self._has_prices = True
        need = None
        if self.planned_for and not (self._unable(outlook.now) or state.filling_until):
            need = need_of(store, self.window, outlook)
        if need is None:
            known = store.balance.forecast_kw(outlook.now) is not None
            state.course = own_course(store, outlook) if known else None
            self._starts = []
            self.advance(outlook.now)
        return need

    @override
    def follow(self, now: datetime, outlook: Outlook, allocation: Allocation) -> None:
        with self.taking(now):
            if not self.planned_for:
                return
            self.store.balance.expect(outlook)
            course = self.state.course = self._smoother.course(
                outlook, allocation.power_kw
            )
            self._starts = forced_starts(self.store, course)

    @override
    def go_unplanned(self, now: datetime) -> None:
        with self.taking(now):
            self.state.course, self._starts, self._has_prices = None, [], False

    @override
    def run_now(self, now: datetime) -> None:
        with self.taking(now) as now:  # noqa: PLR1704
            state, store = self.state, self.store
            self._require_control()
            self._require_charge_known()
            if (powers := store.hardware.forced_charge) is None:
                raise RefusedError("battery_cannot_charge")
            if not state.limits.allow_grid_charging:
                raise RefusedError("battery_no_grid_charging")
            if self._owners_mode:
                raise RefusedError("battery_by_hand")
            if not self.window.is_open(now):
                raise outside_window(self.window)
            hours = max(store.max_kwh - store.kwh, 0.0) / powers.most_kw
            state.filling_until = now + (hours + 1) * HOUR
            state.paused_until = state.resting_until = state.schedule = None

    @override
    def cancel_schedule(self, now: datetime) -> None:
        self.state.filling_until = None
        super().cancel_schedule(now)

    @override
    def leeway(self, now: datetime) -> Leeway | None:
        if self.barred(now) or self._unable(now):
            return None
        leeway = leeway_of(self.store, now, self._flowing_kw)
        filling = self.state.filling_until
        return filling_leeway(leeway, self.store) if filling else leeway

    @property
    def _flowing_kw(self) -> float | None:
        return self.state.forced_kw if self.power_kw is None else self.power_kw

    @override
    def _count(self, since: datetime, until: datetime) -> None:
        self._close_tally(since)
        if self.state.filling_until and self.reason is Reason.POWER_LIMIT:
            self.state.filling_until += until - since
        power_kw, grid_kw = self.power_kw, self.grid_kw
        if power_kw is not None and grid_kw is not None and self.store.soc is not None:
            count_against_shadow(self.store, since, until, power_kw, grid_kw)
        flow_kw, forced_kw = power_kw or 0.0, self.state.forced_kw
        if forced_kw and flow_kw * copysign(1, forced_kw) < NOISE_KW:
            # Count the forced power, or frozen sensors would let it run for ever.
            flow_kw = forced_kw
        self.store.flow(flow_kw * ((until - since) / HOUR))
        self._close_tally(until)

    def _close_tally(self, now: datetime) -> None:
        tally = self.state.tally
        if tally and not tally.slice_start <= now < tally.slice_start + SLICE:
            self.shifts.append([tally])
            self.state.tally = None

    @override
    def _decide(self, now: datetime) -> Decision:
        state, store = self.state, self.store
        store.note_limits()
        grid_kw, own_kw = self.grid_kw, self._flowing_kw
        store.balance.measure(
            now, None if grid_kw is None or own_kw is None else grid_kw - own_kw
        )
        if state.filling_until and (state.full or now >= state.filling_until):
            state.filling_until = None
        if state.paused_until and not now < state.paused_until <= now + PAUSE:
            state.paused_until = None

        unable, barred = self._unable(now), self.barred(now)
        wish = Wish(None, unable) if unable else store.guarded(now, self._wish(now))
        self.action = Action.of(wish.power_kw)
        if barred:
            wish = Wish(None, barred, wish.until)
            if barred is not Reason.OBSERVING:
                self.action = Action.NORMAL
        if (power_kw := wish.power_kw) != state.forced_kw:
            state.forced_kw = power_kw
            store.balance.disturb(now)

        due = [wish.until, state.paused_until, state.filling_until]
        due.append(store.balance.settled_at)
        free = power_kw is None and not (barred or unable)
        flow_kw = self.power_kw if free else power_kw
        if flow_kw and not (state.full if flow_kw > 0 else state.empty):
            due.append(store.limit_reached_at(now, flow_kw))
        status, next_start = _STATUS[Action.of(power_kw)], self._next_start(now)
        if wish.reason is Reason.CHANGED_BY_HAND:
            status = Status.OVERRIDDEN
        elif status is Status.IDLE and next_start and not barred:
            status = Status.SCHEDULED
        return Decision(
            None if power_kw is None else Force(power_kw),
            status,
            wish.reason,
            min((each for each in due if each and each > now), default=None),
            next_start,
        )

    def _unable(self, now: datetime) -> Reason | None:
        """Return why nothing may be forced, whoever asks."""
        paused_until = self.state.paused_until
        if self._owners_mode or (paused_until and now < paused_until):
            return Reason.CHANGED_BY_HAND
        if self.store.soc is None:
            return Reason.SENSOR_UNAVAILABLE
        # Keep a command through a missed poll: ending it would cost two writes.
        if not self._reachable and self.state.forced_kw is None:
            return Reason.CONTROL_UNAVAILABLE
        return None

    def _wish(self, now: datetime) -> Wish:
        store, nudge = self.store, self.nudged
        if self.state.filling_until:
            if nudge and nudge.for_fuse:
                most_kw = max(nudge.power_kw, 0.0)
                return nudged_wish(store, replace(nudge, power_kw=most_kw))
            return Wish(store.hardware.charge_kw, Reason.RUN_NOW)
        outside = outside_wish(store, now)
        if nudge and nudge.reason is Reason.POWER_LIMIT:
            return limited_wish(store, now, outside or self._planned(now), nudge)
        return outside or (nudged_wish(store, nudge) if nudge else self._planned(now))

    def _planned(self, now: datetime) -> Wish:
        if self.planned_for and not self._has_prices:
            return Wish(None, Reason.NO_PRICES)
        return planned_wish(self.store, now)

    def _next_start(self, now: datetime) -> datetime | None:
        schedule = self.state.schedule
        starts = [*self._starts, schedule.start] if schedule else self._starts
        return None if self.hands_off else next((x for x in starts if x > now), None)

    @override
    def _answer(self, now: datetime, schedule: Schedule) -> Schedule:
        filled = super()._answer(now, schedule)
        return filled if schedule.steps else schedule

    @override
    def _check(self, now: datetime, schedule: Schedule) -> Schedule:
        self._require_charge_known()
        if self._unable(now) is Reason.CHANGED_BY_HAND and (
            self._owners_mode or schedule.end <= (self.state.paused_until or now)
        ):
            raise RefusedError("battery_by_hand")
        offer, offered = self.open_offer, False
        if offer:
            # A schedule within the offer is valid, even if the charge has changed.
            with suppress(RefusedError):
                validated(offer, schedule, now)
                offered = True
        if not offered:
            check_schedule(self.store, self.window, schedule)
        elif offer and not schedule.steps:
            schedule = replace(
                offer.baseline, start=schedule.start, sender=schedule.sender
            )
        self.state.promised_kwh = self.store.kwh
        return schedule

    def _require_charge_known(self) -> None:
        if self.store.soc is None:
            raise RefusedError("battery_charge_unknown")

    @override
    def _update_offer(self, now: datetime) -> None:
        state, store = self.state, self.store
        offer, schedule = state.offer, state.schedule
        able = not (self.hands_off or self._unable(now) or state.filling_until)
        known = store.balance.load_kw is not None
        grounds = next_boundary(now), able, known, state.limits, store.hardware
        if offer and offer.state in (OfferState.ASSIGNED, OfferState.RUNNING):
            if schedule is None:
                ran = offer.state is OfferState.RUNNING
                self._mark_offer(OfferState.DONE if ran else OfferState.CANCELLED)
                self._offered_on = None
            else:
                if offer.is_open and now >= offer.latest_start:
                    self._mark_offer(OfferState.RUNNING)
                return
        if grounds == self._offered_on:
            return
        self._offered_on = grounds
        if (offer := state.offer) and offer.state is OfferState.OFFERED:
            late = now >= offer.respond_by
            self._mark_offer(OfferState.EXPIRED if late else OfferState.CANCELLED)
        elif offer and offer.state is OfferState.REJECTED and now < offer.respond_by:
            return
        if schedule:
            self._offered_on = None
        elif able and (slices := offer_slices(store, self.window, now)):
            offer_id = self._next_offer_id(now)
            state.offer = make_offer(store, now, slices, offer_id, self.id)

    @override
    def _reconsider(self, now: datetime, before: Limits) -> None:
        state = self.state
        if not self.planned_for:
            state.course, self._starts = None, []
        if self.hands_off or not state.limits.allow_grid_charging:
            state.filling_until = None
        super()._reconsider(now, before)

    @override
    def _report_change(self, before: Status, after: Status) -> None:
        if before in _MOVING:
            self._report(ActivityType.FINISHED)
        super()._report_change(before, after)
        if after in _MOVING:
            self._report(ActivityType.STARTED)
