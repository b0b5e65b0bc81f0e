"""What a Load Control Event has each kind of device do.

It is asked for as outside schedules, so the device has the last word on its limits.
"""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Final

from ..devices.appliance.job import JobDevice
from ..devices.base import Device
from ..devices.battery import Battery
from ..devices.charger import Charger
from ..devices.charger.split import reserve
from ..devices.loads.curtailable import Curtailable
from ..devices.loads.curtailment import spell_from
from ..devices.loads.generator import Generator
from ..devices.loads.load_runs import SLACK
from ..devices.loads.runtime import RuntimeDevice
from ..devices.resource import steady
from ..devices.thermostatic import Thermostatic
from ..model.errors import RefusedError
from ..model.schedule import Schedule, Step
from ..model.slices import HOUR, MINUTE
from ..model.status import Reason, Status
from .events import EMERGENCIES, GREEN, DeviceClass, LoadControlEvent

SENDER: Final = Reason.LOAD_CONTROL_EVENT
CYCLE: Final = 30 * MINUTE
"""The shortest period of a duty cycle."""
SHORTEST_OFF: Final = 5 * MINUTE
_HANDOVER: Final = timedelta(seconds=5)
"""A device is held this much past the end, until the next event or the planner."""
_DRIFT: Final = 2 * MINUTE
"""A schedule is not made anew for an end that has moved by less."""


@dataclass(frozen=True, slots=True)
class Demand:
    """An event in force or ahead, with its times for one device."""

    event: LoadControlEvent
    start: datetime
    end: datetime


def classes_of(device: Device[Any], *, is_light: bool) -> DeviceClass:  # noqa: PLR0911
    """Return the classes that a device answers to."""
    match device:
        case Thermostatic() if device.is_tank:
            return DeviceClass.WATER_HEATER
        case Thermostatic() if device.traits.holds_food:
            return DeviceClass.SMART_APPLIANCE
        case Thermostatic() if device.traits.cools or device.hardware.heat_pump:
            return DeviceClass.HVAC
        case Thermostatic():
            return DeviceClass.HVAC | DeviceClass.STRIP_HEATER
        case Charger():
            return DeviceClass.ELECTRIC_VEHICLE
        case Battery() | Generator():
            return DeviceClass.GENERATION
        case RuntimeDevice():
            pumps = DeviceClass.POOL_PUMP | DeviceClass.IRRIGATION_PUMP
            return pumps | DeviceClass.SIMPLE_LOAD
        case Curtailable() if is_light:
            return DeviceClass.INDOOR_LIGHTING | DeviceClass.OUTDOOR_LIGHTING
        case Curtailable():
            return DeviceClass.SIMPLE_LOAD
    return DeviceClass.SMART_APPLIANCE


def own_schedule(device: Device[Any]) -> Schedule | None:
    """Return the schedule that an event gave a device, if it has one."""
    schedule: Schedule | None = device.state.schedule
    return schedule if schedule and schedule.sender == SENDER else None


def was_taken_back(device: Device[Any], now: datetime, held_until: datetime) -> bool:
    """Return whether a person has ended a schedule that was to last longer."""
    if now >= held_until or device.has_outside_schedule:
        return False
    # A schedule also goes with its car or its run, and the next one takes part.
    if isinstance(device, Charger):
        visit = device.state.visit
        return bool(visit and not visit.finished and not visit.stalled_at)
    return not isinstance(device, JobDevice) or device.open_offer is not None


def steer(device: Device[Any], now: datetime, demand: Demand | None) -> datetime | None:
    """Bring a device in line with an event, or with none. Return when that changes."""
    own, wanted, changes = own_schedule(device), [], None
    off_until = None
    free = own or not device.has_outside_schedule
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
    device: Device[Any], now: datetime, demand: Demand
) -> tuple[datetime | None, datetime]:
    """Return until when it is to be off, if it is, and when that next changes."""
    held = _target(device, demand.event) if isinstance(device, Thermostatic) else None
    share = demand.event.off_share(by_criticality=held is None)
    if share in (0, 1):
        return demand.end if share else None, demand.end
    # Cycles are as long as it takes for both parts to keep the device's limits.
    cycle = max(CYCLE, SHORTEST_OFF / share, _shortest_on(device) / (1 - share))
    cycle = min(cycle, demand.event.duration)
    begun = now - (now - demand.start) % cycle
    if now < (until := min(begun + cycle * share, demand.end)):
        return until, until
    return None, min(begun + cycle, demand.end)


def _shortest_on(device: Device[Any]) -> timedelta:
    match device:
        case Thermostatic():
            return device.state.limits.min_interruption_distance
        case Curtailable():
            return device.state.limits.min_rest_time
        case RuntimeDevice():
            return device.shortest_run
    return timedelta()


def _wanted(
    device: Device[Any],
    now: datetime,
    demand: Demand,
    off_until: datetime | None,
    changes: datetime,
) -> Iterator[Schedule]:
    """Yield the schedules that would serve an event now, the best first."""
    event, closes = demand.event, device.window.closes_at(now) or demand.end
    end = min(demand.end, closes)
    if device.moves_whole:
        yield from _moved_run(device, now, demand)
    elif isinstance(device, Generator):
        if event.criticality in EMERGENCIES:
            yield _steady(now, end, -device.full_kw)
    elif off_until:
        until = min(off_until, end, _off_limit(device, now) or end)
        if until - now >= SHORTEST_OFF or (until > now and own_schedule(device)):
            if isinstance(device, Battery):
                yield from _discharge(device, now, until)
            yield _steady(now, until, 0.0)
    elif event.wants_more and isinstance(device, Charger | RuntimeDevice):
        own = own_schedule(device)
        yield Schedule(own.start if own and own.energy_kwh else now)
    if (
        isinstance(device, Thermostatic)
        and (held := _target(device, event)) is not None
    ):
        until = end if off_until else min(end, changes)
        yield Schedule(now, (Step(until - now, temperature=held),))


def _steady(now: datetime, end: datetime, power_kw: float) -> Schedule:
    return Schedule(now, (steady(power_kw, end - now),))


def _off_limit(device: Device[Any], now: datetime) -> datetime | None:
    """Return how long its limits let it stay off. Now, if there is nothing to shed."""
    match device:
        case Thermostatic():
            log = device.state.interruptions
            since = log.started if log.running and log.started else now
            return since + device.state.limits.max_interruption_duration
        case Curtailable() if device.owners_level:
            limits = device.state.limits
            spell = spell_from(device.state.spell, now, limits.min_rest_time)
            return spell.start + limits.max_curtailment
        case Charger() if visit := device.state.visit:
            needed = device.demand(visit)
            return visit.deadline - needed.duration - reserve(needed)
        case RuntimeDevice() if (day := device.state.day) and device.remaining > SLACK:
            return day.opening.end - max(device.remaining, device.shortest_run)
        # Left to itself, a battery already covers the home.
        case Battery() if own_schedule(device) or device.state.forced_kw is not None:
            discharging = (device.state.forced_kw or 0.0) < 0
            return now if discharging and not own_schedule(device) else None
    return now


def _discharge(battery: Battery, now: datetime, end: datetime) -> Iterator[Schedule]:
    store = battery.store
    spare_kwh = (store.kwh - store.min_kwh) * store.hardware.efficiency
    power_kw = min(store.balance.load_kw or 0.0, spare_kwh / ((end - now) / HOUR))
    if power_kw > 0 and (powers := store.hardware.forcible(-power_kw)):
        yield _steady(now, end, -min(power_kw, powers.most_kw))


def _target(device: Thermostatic, event: LoadControlEvent) -> float | None:
    """Return the temperature to hold: inside its band, and the thriftier of two."""
    if (band := device.band) is None:
        return None
    if band.cools:
        offset, setpoint, sign = event.cooling_offset, event.cooling_setpoint, 1
    else:
        offset, setpoint, sign = event.heating_offset, event.heating_setpoint, -1
    asked = [] if offset is None else [band.usual + sign * offset]
    asked += [] if setpoint is None else [setpoint]
    if not (event.wants_more or event.criticality == GREEN):
        # An event that sheds must not undo a setback that goes further.
        asked += [band.usual] if asked else []
    elif event.wants_more and device.can_boost and not asked:
        asked = [band.full]
    if not asked:
        return None
    return round(band.clip(max(asked) if band.cools else min(asked)), 2)


def _moved_run(
    device: Device[Any], now: datetime, demand: Demand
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
    device: Device[Any], now: datetime, demand: Demand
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
    if any(each.reason is SENDER for each in run.pauses):
        if until is None:
            run.cancel_pause(now, SENDER)
    elif until and device.status is Status.RUNNING:
        with suppress(RefusedError):
            run.book_pause(now, now, min(until, now + run.longest_pause), SENDER)
