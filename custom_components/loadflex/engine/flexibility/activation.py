"""Carries out activations, and measures them against their promise."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Final

from mashumaro import DataClassDictMixin

from ..devices.base import Device
from ..devices.kinds import rules_of
from ..devices.rank import AWAY, OVERRULED
from ..devices.resource import NOTHING_KW, Direction, Event, takes_part
from ..devices.steered import SteeredDevice
from ..home import Home
from ..model.daily import Period
from ..model.errors import RefusedError
from ..model.schedule import Schedule
from ..model.slices import DAY, EPOCH, HOUR, MINUTE, SLICE
from ..model.status import Reason, Status
from ..model.validation import LATE_ARRIVAL
from .survey import LONGEST_TAIL, STAGGER, Choice

KEPT: Final = 10
FURTHEST_START: Final = DAY + SLICE
LONGEST: Final = DAY
_HALF: Final = MINUTE / 2
_COMES_BACK_IN: Final = 5 * MINUTE


@dataclass(kw_only=True)
class Part(DataClassDictMixin):
    """One device's part in an activation."""

    firm_kw: float
    since: datetime
    usual_kw: list[float]
    """What it would have drawn in each minute from then."""
    held_until: datetime | None
    """None once it is handed back, and if it was never held."""
    paused: bool = False
    pending: Schedule | None = None
    """Its hold, while it follows an action's schedule until the event."""
    displaced: Schedule | None = None
    """The schedule from an action that it follows once it is handed back."""


@dataclass(frozen=True)
class Order(DataClassDictMixin):
    """A link's request for an activation, and the only devices that it may hold."""

    sender: str
    id: str
    device_ids: tuple[str, ...]


@dataclass(kw_only=True)
class Activation(DataClassDictMixin):
    """An event that was promised, and what has come of it."""

    event: Event
    promised_kw: float
    order: Order | None = None
    parts: dict[str, Part] = field(default_factory=dict)
    counted_until: datetime
    measured_hours: float = 0.0
    delivered_kwh: float = 0.0
    least_kw: float | None = None
    short: bool = False
    """A device has dropped out, and no others have been sought yet."""
    over: bool = False

    @property
    def measured_kw(self) -> float | None:
        """The mean change so far, once any of it has been measured."""
        hours = self.measured_hours
        return self.delivered_kwh / hours if hours else None

    @property
    def lacking_kw(self) -> float:
        """The promised power that the remaining devices cannot guarantee."""
        return self.promised_kw - sum(each.firm_kw for each in self.parts.values())

    def reaches(self, key: str) -> bool:
        """Return whether it may hold a device."""
        return self.order is None or key in self.order.device_ids


@dataclass(kw_only=True)
class ActivationsState(DataClassDictMixin):
    """The open activations, and the last few that have ended."""

    activations: list[Activation] = field(default_factory=list)


class Activations:
    """Call `advance` at `wake_at` and when a device changes."""

    def __init__(self, home: Home, state: ActivationsState) -> None:
        self.state = state
        self.ended: list[Activation] = []
        """Ended activations that the host has not collected yet."""
        self._home = home
        self._patient_until = EPOCH
        self._stand_still()

    @property
    def open(self) -> list[Activation]:
        """Those that have not ended."""
        return [each for each in self.state.activations if not each.over]

    @property
    def wake_at(self) -> datetime | None:
        """When `advance` must next be called."""
        due = [part.held_until for _, _, part in self._held()]
        due += [part.since for _, _, part in self._held() if part.pending]
        due += [min(x.counted_until + _HALF, x.event.end) for x in self.open]
        return min(filter(None, due), default=None)

    def resume(self, now: datetime) -> None:
        """Note a restart, after which the devices' entities take a while to appear."""
        self._patient_until = now + _COMES_BACK_IN

    def checked(self, now: datetime, event: Event) -> Event:
        """Return an event that begins no sooner than now, or refuse it."""
        if event.start < now - LATE_ARRIVAL or event.end <= now:
            raise RefusedError("activation_has_passed", start=event.start)
        if event.start > now + FURTHEST_START:
            raise RefusedError("activation_too_far", limit=now + FURTHEST_START)
        if event.end - event.start > LONGEST:
            raise RefusedError("activation_too_long", limit=LONGEST / HOUR)
        if len(self.open) >= KEPT:
            raise RefusedError("too_many_activations", limit=KEPT)
        for other in (each.event for each in self.open):
            overlaps = other.start < event.end and event.start < other.end
            if overlaps and other.direction is not event.direction:
                raise RefusedError(
                    "activation_opposed", start=other.start, end=other.end
                )
        return replace(event, start=max(event.start, now))

    def begin(
        self,
        now: datetime,
        event: Event,
        choice: Choice,
        power_kw: float | None,
        order: Order | None = None,
    ) -> Activation:
        """Promise a power, or with None all that is firm, and hold the devices."""
        held = any(
            each.hold.schedule or each.hold.first_kw > NOTHING_KW
            for each in choice.shares.values()
        )
        if power_kw is None and not held:
            raise RefusedError("no_flexibility", start=event.start)
        if power_kw is not None and power_kw > choice.firm_kw + 1e-9:
            raise RefusedError(
                "not_enough_flexibility", power=power_kw, available=choice.firm_kw
            )
        activation = Activation(
            event=event,
            promised_kw=choice.firm_kw if power_kw is None else power_kw,
            order=order,
            counted_until=event.start,
        )
        activations = self.state.activations
        if len(activations) >= KEPT and (old := [x for x in activations if x.over]):
            activations.remove(old[0])
        activations.append(activation)
        self.add(now, activation, event, choice)
        return activation

    def add(
        self, now: datetime, activation: Activation, event: Event, choice: Choice
    ) -> None:
        """Hold more devices for an activation, or for what is left of it."""
        for key, (hold, until, usual_kw) in choice.shares.items():
            device, known = self._home.devices[key], activation.parts.get(key)
            if known:
                known.firm_kw = min(known.firm_kw, known.firm_kw + hold.firm_kw)
                continue
            part = activation.parts[key] = Part(
                firm_kw=hold.firm_kw,
                since=event.start,
                usual_kw=usual_kw,
                held_until=None,
            )
            # An appliance's schedule is only a start, so it is not restored.
            before = (
                device.state.schedule if isinstance(device, SteeredDevice) else None
            )
            try:
                if hold.schedule:
                    # Some holds begin now, and include what the device was to do.
                    later = hold.schedule.start >= event.start
                    if not (
                        later
                        and before
                        and _lead(now, device, part, before, hold.schedule)
                    ):
                        device.accept(now, hold.schedule)
                    part.held_until = max(until, hold.schedule.end)
                    part.displaced = before
                elif run := device.pausable:
                    run.book_pause(now, event.start, until, Reason.FLEXIBILITY_EVENT)
                    part.held_until, part.paused = until, True
            except RefusedError:
                # The device has changed since it was chosen.
                part.firm_kw, activation.short = 0.0, True
        self._stand_still()

    def defer(
        self, now: datetime, key: str, schedule: Schedule, *, answering: bool
    ) -> Schedule | None:
        """Fit a schedule around a device's hold, and return the first part that runs.

        Return None if the device is not held. Refuse one with no part outside the hold.
        """
        device = self._home.devices[key]
        if not isinstance(device, SteeredDevice) or device.moves_whole:
            return None
        for activation, held, part in self._held():
            own = device.follows(activation.event.sender) and device.state.schedule
            if held != key or not (hold := part.pending or own):
                continue
            schedule = device.preview(now, schedule, answering=answering)
            rest = _rest_of(schedule, part.held_until or now)
            if rest and rest.start == hold.end and (left := _rest_of(hold, now)):
                # With no break between them, the two must keep the limits together.
                device.preview(now, replace(left, steps=left.steps + rest.steps))
            first = _lead(now, device, part, schedule, hold) or rest
            if first is None:
                raise RefusedError("activation_promised")
            if first is rest and part.pending:
                device.cancel_schedule(now)  # the earlier schedule's first part
            part.displaced = schedule
            return first
        return None

    def forget_schedule(self, key: str) -> None:
        """Let a device go back to no schedule, since a person has cancelled it."""
        for _, held, part in self._held():
            if held == key:
                part.displaced = None

    def end(self, now: datetime, only: Iterable[Activation] | None = None) -> None:
        """End some or all, and hand their devices back one after another."""
        for activation in self.open if only is None else only:
            event, turn = activation.event, 0
            for part in activation.parts.values():
                if part.held_until:
                    tail = min(turn * STAGGER, LONGEST_TAIL) * (event.start < now)
                    part.held_until, turn = min(part.held_until, now + tail), turn + 1
            activation.event = replace(
                event, start=min(event.start, now), end=min(event.end, now)
            )
        self.advance(now)

    def advance(self, now: datetime) -> None:
        """Measure, let go of what has dropped out, and hand back what is due."""
        for activation in self.open:
            self._measure(now, activation)
            if now >= activation.event.end:
                activation.over, activation.short = True, False
                self.ended.append(activation)
                for part in activation.parts.values():
                    part.usual_kw = []
                self._stand_still()
        for activation, key, part in list(self._held()):
            device = self._home.devices.get(key)
            if device and part.pending and part.since <= now:
                hold, part.pending = _rest_of(part.pending, now), None
                if hold:
                    with suppress(RefusedError):
                        device.accept(now, hold)
            if device is None or self._dropped_out(now, device, activation, part):
                part.firm_kw, activation.short = 0.0, not activation.over
            elif part.held_until and now < part.held_until:
                continue
            self._hand_back(now, device, activation, part)

    def _held(self) -> Iterator[tuple[Activation, str, Part]]:
        for activation in self.state.activations:
            for key, part in activation.parts.items():
                if part.held_until:
                    yield activation, key, part

    def _dropped_out(
        self, now: datetime, device: Device[Any], activation: Activation, part: Part
    ) -> bool:
        event = activation.event
        if part.paused and (run := device.pausable):
            ours = any(x.reason is Reason.FLEXIBILITY_EVENT for x in run.pauses)
        else:
            ours = part.pending is not None or device.follows(event.sender)
        if ours and device.reason in AWAY and device.state.limits.offer_flexibility:
            return now >= max(event.start, self._patient_until)
        overruled = now >= event.start and device.reason in OVERRULED
        return not ours or overruled or not takes_part(device)

    def _hand_back(
        self,
        now: datetime,
        device: Device[Any] | None,
        activation: Activation,
        part: Part,
    ) -> None:
        displaced, part.held_until, part.displaced = part.displaced, None, None
        pending, part.pending = part.pending, None
        if device is None:
            return
        if part.paused and (run := device.pausable):
            run.cancel_pause(now, Reason.FLEXIBILITY_EVENT)
            return
        if device.follows(activation.event.sender):
            device.cancel_schedule(now)
        elif pending:
            other = device.state.schedule and device.state.schedule.sender
            if other or device.status is Status.OVERRIDDEN:
                return
        elif device.state.schedule or now < activation.event.end:
            return  # it was replaced, or a person has cancelled it
        if displaced and (rest := _rest_of(displaced, now)):
            with suppress(RefusedError):
                device.accept(now, rest)

    def _measure(self, now: datetime, activation: Activation) -> None:
        """Sample the power once a minute, in the middle of the minute."""
        event = activation.event
        if not activation.counted_until + _HALF <= now < event.end:
            return
        since = max(activation.counted_until, now - _HALF)
        activation.counted_until = min(since + MINUTE, event.end)
        change_kw = 0.0
        for key, part in activation.parts.items():
            index = (now - part.since.replace(second=0, microsecond=0)) // MINUTE
            device = self._home.devices.get(key)
            power_kw = device.drawn_kw if device else None
            if power_kw is not None and 0 <= index < len(part.usual_kw):
                change_kw += event.direction.sign * (power_kw - part.usual_kw[index])
        hours = (activation.counted_until - since) / HOUR
        activation.measured_hours += hours
        activation.delivered_kwh += change_kw * hours
        least_kw = activation.least_kw
        activation.least_kw = (
            change_kw if least_kw is None else min(least_kw, change_kw)
        )

    def _stand_still(self) -> None:
        standstill, events = self._home.standstill, [each.event for each in self.open]
        standstill.events = [Period(each.start, each.end) for each in events]
        standstill.sheds = [
            Period(x.start, x.end) for x in events if x.direction is Direction.UP
        ]
        standstill.limits = {
            key: device.state.limits
            for key, device in self._home.devices.items()
            if any(each.reaches(key) for each in self.open)
        }


def _lead(
    now: datetime, device: Device[Any], part: Part, schedule: Schedule, hold: Schedule
) -> Schedule | None:
    """Have a device follow a schedule until it must rest for its hold, if it can."""
    until = part.since - rules_of(device).shortest_on
    if until <= max(schedule.start, now):
        return None
    lead = replace(schedule, steps=schedule.steps_until(until))
    before, device.state.schedule = device.state.schedule, None
    try:
        lead = device.accept(now, _rest_of(lead, now) or lead)
    except RefusedError:
        device.state.schedule = before
        device.advance(now)
        return None
    part.pending = hold
    return lead


def _rest_of(schedule: Schedule, since: datetime) -> Schedule | None:
    start, steps = max(schedule.start, since), schedule.steps_from(since)
    return replace(schedule, start=start, steps=steps) if steps else None
