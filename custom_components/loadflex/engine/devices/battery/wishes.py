"""What each scheduler wants of a battery, in powers that its controls can set."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Final

from ...model.leeway import Harm, Leeway, Nudge
from ...model.schedule import Source
from ...model.slices import MINUTE, SLICE_HOURS
from ...model.status import Reason
from .model import Action, Grip, Hardware
from .store import Store, Wish

SHORTEST_RUN: Final = 2 * MINUTE
DEAD_BAND: Final = 0.1
"""The share of its rating by which a power must change to be worth a write."""


def outside_wish(store: Store, now: datetime) -> Wish | None:
    """Return what the outside schedule wants, if one is in force."""
    schedule = store.state.schedule
    if schedule is None or (found := schedule.step_at(now)) is None:
        return None
    if schedule.source is Source.DEVICE:
        return Wish(None, Reason.OUTSIDE_SCHEDULE)
    start, step = found
    wish = Wish(round(step.power_kw, 3), Reason.OUTSIDE_SCHEDULE)
    return _pulsed(store, wish, now - start, start, step.duration)


def planned_wish(store: Store, now: datetime) -> Wish:
    """Return what the plan wants. Without one, that is normal operation."""
    course = store.state.course
    index = course.index(now) if course else None
    if course is None or index is None or course.grip[index] is Grip.FREE:
        return Wish(None, Reason.SELF_CONSUMPTION)
    power_kw, start = course.power_kw[index], course.edge(index)
    reason = {
        Action.CHARGE: Reason.CHEAPEST_TIME,
        Action.DISCHARGE: Reason.DEAR_TIME,
        Action.HOLD: Reason.SAVING_FOR_LATER,
    }[Action.of(power_kw)]
    wish = Wish(
        _steady(store, power_kw), reason, None, course.grip[index] is Grip.AT_LEAST
    )
    wish = _pulsed(store, wish, now - start, start, course.edge(index + 1) - start)
    if power_kw < 0 and wish.power_kw == 0:
        return Wish(None, Reason.SELF_CONSUMPTION)
    return wish


def nudged_wish(store: Store, nudge: Nudge) -> Wish:
    """Return what a nudge wants. It never draws more than it was asked to."""
    hardware, power_kw = store.hardware, round(nudge.power_kw, 3)
    if nudge.reason is Reason.SOLAR_SURPLUS and hardware.follows_home:
        return Wish(None, nudge.reason)
    power_kw = min(power_kw, _steady(store, power_kw))
    if hardware.forced_charge and 0 < power_kw < hardware.forced_charge.least_kw:
        power_kw = 0.0
    return Wish(power_kw, nudge.reason)


def limited_wish(store: Store, now: datetime, wish: Wish, nudge: Nudge) -> Wish:
    """Return a wish capped by a power limit, which is a maximum and not a setpoint."""
    power_kw = store.guarded(now, wish).power_kw
    if power_kw is None and store.hardware.follows_home:
        return wish  # normal operation imports nothing, and reacts faster
    return wish if (power_kw or 0.0) < nudge.power_kw else nudged_wish(store, nudge)


def filling_leeway(leeway: Leeway, store: Store) -> Leeway:
    """Return the leeway under Run now: it may be slowed or paused, and no more."""
    powers = store.hardware.forced_charge
    stepless = powers and powers.least_kw < powers.most_kw
    return replace(
        leeway,
        planned_kw=leeway.most_kw,
        least_kw=0.0,
        stepless_from_kw=powers.least_kw if powers and stepless else None,
        urgent=True,
    )


def leeway_of(store: Store, now: datetime, power_kw: float | None) -> Leeway:
    """Return the powers that a nudge could bring about."""
    hardware = store.hardware
    own_kw = hardware.own_power(
        store.balance.load_kw or 0.0,
        SLICE_HOURS,
        store.kwh - store.min_kwh,
        store.max_kwh - store.kwh,
    )

    def reached(wish: Wish) -> float:
        forced_kw = store.guarded(now, wish).power_kw
        return own_kw if forced_kw is None else forced_kw

    least, most = sorted(
        reached(Wish(each, Reason.POWER_LIMIT))
        for each in (-hardware.discharge_kw, hardware.charge_kw)
    )
    stepless = all(
        each and each.least_kw < each.most_kw
        for each in (hardware.forced_charge, hardware.forced_discharge)
    )
    return Leeway(
        power_kw=own_kw if power_kw is None else power_kw,
        planned_kw=reached(outside_wish(store, now) or planned_wish(store, now)),
        least_kw=least,
        most_kw=most,
        harm=Harm.STORAGE,
        stepless_from_kw=least if stepless else None,
    )


def _steady(store: Store, power_kw: float) -> float:
    return kept_kw(store.hardware, store.state.forced_kw, power_kw)


def kept_kw(hardware: Hardware, forced: float | None, power_kw: float) -> float:
    """Return the power in force, if it is near enough to the one that is wanted."""
    powers = hardware.forcible(power_kw)
    if forced and powers and forced * power_kw > 0:
        near = abs(forced - power_kw) <= DEAD_BAND * powers.most_kw
        return forced if near else power_kw
    return power_kw


def _pulsed(
    store: Store, wish: Wish, passed: timedelta, start: datetime, length: timedelta
) -> Wish:
    """Deliver a power below the minimum by running at the minimum, then holding."""
    power_kw = wish.power_kw
    powers = store.hardware.forcible(power_kw) if power_kw else None
    if not power_kw or powers is None or abs(power_kw) >= powers.least_kw:
        return wish
    run = length * (abs(power_kw) / powers.least_kw)
    if run < SHORTEST_RUN or passed >= run:
        return wish._replace(power_kw=0.0)
    return wish._replace(until=start + run)
