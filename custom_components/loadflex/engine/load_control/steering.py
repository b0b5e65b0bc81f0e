"""Turns a Load Control Event into schedules for a device.

They are outside schedules, so the device has the last word on its limits.
"""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Final

from ..devices.base import Device, Role
from ..devices.kinds import rules_of
from ..devices.load_control import SENDER, SHORTEST_OFF, own_schedule
from ..devices.rank import Rank, may_replace
from ..devices.resource import is_offered, steady, takes_part
from ..model.errors import RefusedError
from ..model.load_control import LoadControlEvent
from ..model.schedule import Schedule, Step
from ..model.slices import MINUTE
from ..model.status import Reason, Status

CYCLE: Final = 30 * MINUTE
"""The shortest period of a duty cycle."""
_HANDOVER: Final = timedelta(seconds=5)
"""A device is held this much past the end, until the next event or the planner."""
_DRIFT: Final = 2 * MINUTE
"""A schedule is not made anew for an end that has moved by less."""


@dataclass(frozen=True, slots=True)
class TimedEvent:
    """An event in force or ahead, with its times for one device."""

    event: LoadControlEvent
    start: datetime
    end: datetime


def was_taken_back(device: Device[Any], now: datetime, held_until: datetime) -> bool:
    """Return whether a person has ended a schedule that was to last longer."""
    if now >= held_until or device.has_outside_schedule:
        return False
    # A schedule also goes with its car or its run, and the next one takes part.
    return rules_of(device).has_work


def joins(device: Device[Any], now: datetime, demand: TimedEvent) -> bool:
    """Return whether a device that has just been steered takes part in an event."""
    if not rules_of(device).serves(demand.event):
        return False
    if now < demand.start:
        return is_offered(device)
    if own_schedule(device) or _is_paused(device):
        return True
    running = device.role is Role.LOAD and device.status is Status.RUNNING
    return (
        takes_part(device)
        and device.window.is_open(now)
        and may_replace(Rank.YIELDING, device.state.schedule)
        and not (running and _phase(device, now, demand)[0])
    )


def steer(
    device: Device[Any], now: datetime, demand: TimedEvent | None
) -> datetime | None:
    """Bring a device in line with an event, or with none. Return when that changes."""
    own, wanted, changes = own_schedule(device), [], None
    off_until = None
    free = may_replace(Rank.YIELDING, device.state.schedule, SENDER)
    if demand and now < demand.start:
        changes = demand.start
        wanted = list(_run_clear_of(device, now, demand)) if free else []
    elif demand:
        off_until, changes = _phase(device, now, demand)
        if free:
            found = _wanted(device, now, demand, off_until, changes)
            wanted = list(_with_handover(found, (changes, demand.end)))
    _pause(device, now, off_until)
    for schedule in wanted:
        if own and _alike(own, schedule):
            return changes
        with suppress(RefusedError):
            device.accept(now, replace(schedule, sender=SENDER))
            return changes
    if own:
        device.cancel_schedule(now)
    return changes


def _with_handover(
    schedules: Iterable[Schedule], ends: Container[datetime]
) -> Iterator[Schedule]:
    """Yield each a little longer first, so that it cannot lapse before the next one."""
    for each in schedules:
        if each.steps and each.end in ends:
            (step,) = each.steps
            length = step.duration + _HANDOVER
            longer = replace(step, duration=length)
            if step.temperature is None:
                longer = steady(step.power_kw, length)
            yield replace(each, steps=(longer,))
        yield each


def _alike(own: Schedule, wanted: Schedule) -> bool:
    if not wanted.steps:
        return own.start == wanted.start
    same = own.steps[0].temperature == wanted.steps[0].temperature
    return same and abs(own.end - wanted.end) < min(_DRIFT, own.end - wanted.start)


def _phase(
    device: Device[Any], now: datetime, demand: TimedEvent
) -> tuple[datetime | None, datetime]:
    """Return until when it is to be off, if it is, and when that next changes."""
    rules = rules_of(device)
    held = rules.temperature(demand.event)
    share = demand.event.off_share(by_criticality=held is None)
    if share in (0, 1):
        return demand.end if share else None, demand.end
    # Cycles are as long as it takes for both parts to keep the device's limits.
    cycle = max(CYCLE, SHORTEST_OFF / share, rules.shortest_on / (1 - share))
    cycle = min(cycle, demand.event.duration)
    begun = now - (now - demand.start) % cycle
    if now < (until := min(begun + cycle * share, demand.end)):
        return until, until
    return None, min(begun + cycle, demand.end)


def _wanted(
    device: Device[Any],
    now: datetime,
    demand: TimedEvent,
    off_until: datetime | None,
    changes: datetime,
) -> Iterator[Schedule]:
    """Yield the schedules that would serve an event now, the best first."""
    event, closes = demand.event, device.window.closes_at(now) or demand.end
    end = min(demand.end, closes)
    rules = rules_of(device)
    if device.moves_whole:
        yield from _moved_run(device, now, demand)
    else:
        yield from rules.schedules(now, event, off_until, end)
    if (held := rules.temperature(event)) is not None:
        until = end if off_until else min(end, changes)
        yield Schedule(now, (Step(until - now, temperature=held),))


def _moved_run(
    device: Device[Any], now: datetime, demand: TimedEvent
) -> Iterator[Schedule]:
    """Yield a start for a waiting run: after the event, or in one that wants more."""
    offer, own = device.open_offer, own_schedule(device)
    if offer is None:
        # It has begun, and a schedule that is taken away would not stop it.
        yield from [own] if own else []
        return
    undecided = own or device.reason is Reason.PLANNING
    due = now if undecided else device.next_start or now
    if demand.event.wants_more:
        start = own.start if own and own.start < demand.end else offer.start_from(now)
        if start < demand.end:
            yield Schedule(start)
    elif demand.event.off_share() and due < demand.end:
        yield Schedule(offer.start_from(demand.end + _HANDOVER))


def _run_clear_of(
    device: Device[Any], now: datetime, demand: TimedEvent
) -> Iterator[Schedule]:
    """Yield a start for a run that would reach into a shed: after it, or before."""
    offer, own = device.open_offer, own_schedule(device)
    if offer is None:
        yield from [own] if own else []
        return
    length = offer.end_before - offer.latest_start
    after = offer.start_from(demand.end + _HANDOVER)
    clear = after if after >= demand.end else offer.start_until(demand.start - length)

    def reaches_in(start: datetime) -> bool:
        return demand.start - length < start < demand.end

    due = own.start if own else device.next_start
    if due is None or device.reason is Reason.PLANNING:
        due = offer.start_from(now)
    if (reaches_in(due) or (own and due == clear)) and not reaches_in(clear):
        yield Schedule(clear)


def _pause(device: Device[Any], now: datetime, until: datetime | None) -> None:
    """Pause a run that is under way, where its owner allows that."""
    if (run := device.pausable) is None:
        return
    if _is_paused(device):
        if until is None:
            run.cancel_pause(now, SENDER)
    elif until and device.status is Status.RUNNING:
        with suppress(RefusedError):
            run.book_pause(now, now, min(until, now + run.longest_pause), SENDER)


def _is_paused(device: Device[Any]) -> bool:
    run = device.pausable
    return run is not None and any(each.reason is SENDER for each in run.pauses)
