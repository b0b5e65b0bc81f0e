"""One wrapped entity: passes its states to its `Ownership`, and sends what is due."""

import asyncio
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from math import inf
import time
from typing import Final, Protocol

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import (
    CALLBACK_TYPE,
    Event,
    EventStateChangedData,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.helpers.event import async_track_state_change_event

from ..const import LOGGER
from ..engine.control.claim import Claim, Leftover, Value
from ..engine.control.doubts import advance, take_power
from ..engine.control.leftovers import Leftovers
from ..engine.control.ownership import SOON, STRIKES, Cause, Ownership, Phase
from ..engine.control.rules import take_order, take_report
from ..issues import async_clear_issue, async_raise_issue
from .adapter import Adapter, Call
from .adapters import ADAPTERS
from .callers import Callers
from .sender import Countdown, async_call

ATTEMPTS: Final = 3
LONGEST_RETRY: Final = timedelta(minutes=5)
BRIEFLY: Final = timedelta(minutes=2)
"""An entity may be away for this long, as while its integration loads, at no cost."""
LEFT_ALONE: Final = timedelta(hours=6)
"""How long a device that does not obey is asked nothing more."""
_ISSUES: Final = ("command_failed", "give_back_failed", "not_obeyed")


class ControlUser(Protocol):
    """The device that a control works for."""

    patience: tuple[timedelta, timedelta]
    """How long a command is given to show, at least and at most."""

    def async_control_changed(self) -> None:
        """Take the entity's new state."""

    def async_control_failed(self) -> None:
        """Carry on without a command that did not get through."""

    async def async_save(self) -> None:
        """Store the decision that a command follows from."""


class Ledger(Protocol):
    """What all controls share."""

    hass: HomeAssistant
    callers: Callers

    async def async_save(self) -> bool:
        """Store the claims, and return whether they are on disk."""

    def async_give_back_soon(self) -> None:
        """Restore the entities that no device takes over in a short while."""

    def async_drop_if_gone(self, control: Control) -> bool:
        """Give up on an entity that was deleted, and return whether it was."""


class Control:
    """Drives an entity to a value, and back to its owner's."""

    def __init__(
        self,
        ledger: Ledger,
        entity_id: str,
        adapter: str,
        claim: Claim | None = None,
        leftovers: Iterable[Leftover] = (),
    ) -> None:
        self.hass = hass = ledger.hass
        self.entity_id = entity_id
        self.adapter_name = adapter
        self.user: ControlUser | None = None
        self.shown: Adapter | None = None
        """The entity's state, if it is there. It stays through a short dropout."""
        self.causes: list[Cause] = []
        """Why it has changed, until its user has taken that in."""
        self.changed_at: float | None = None
        """When it was last seen to change, on a clock that is never stepped."""
        self._ledger = ledger
        self._kind = kind = ADAPTERS[adapter]
        self._ownership = Ownership(
            adapter,
            kind.latest_report.total_seconds(),
            claim,
            Leftovers(leftovers) if kind.has_programmes else None,
        )
        self._epoch = time.time() - hass.loop.time()
        self._unit = claim.unit if claim else None
        self._reachable: Adapter | None = None
        self._was_away = self._stuck = False
        self._wanted_at = self._disobeyed_at = -inf
        self._order: tuple[Value | None, float] = None, -inf
        """What someone else last asked of it, and until when that may show."""
        self._attempts = 0
        self._stored = repr(claim), len(self.leftovers)
        self._sending = asyncio.Lock()
        self._retry = Countdown(hass, self._time_is_up)
        self._wake = Countdown(hass, self._advance)
        self._dropout = Countdown(hass, self._is_away)
        self._unsubscribe: CALLBACK_TYPE | None = None

    @property
    def claim(self) -> Claim | None:
        """What the entity is owed, unless LoadFlex has yielded."""
        return self._ownership.owed

    @property
    def stored_claim(self) -> Claim | None:
        """What must outlast a crash, which includes a claim that is in doubt."""
        claim = self._ownership.claim if self.in_doubt else self.claim
        return claim and self._kind.as_stored(
            self.hass, replace(claim, unit=self._unit)
        )

    @property
    def leftovers(self) -> list[Leftover]:
        """The values of LoadFlex's that it may show again."""
        leftovers = self._ownership.leftovers
        return leftovers.standing(self._now) if leftovers else []

    @property
    def in_doubt(self) -> bool:
        """Whether the last change may yet turn out to be a stale report."""
        return self._ownership.phase is Phase.DOUBTED

    @property
    def touched(self) -> bool:
        """Whether a person has changed it, until its user has taken that in."""
        return Cause.PERSON in self.causes or Cause.HAND in self.causes

    @property
    def state(self) -> State | None:
        """The entity's state, if it shows a value."""
        shown = self.shown
        return shown.state if shown and shown.value is not None else None

    @property
    def value(self) -> Value | None:
        """What the entity is at, if that is known."""
        if self._ownership.phase is Phase.DISBELIEVED and (claim := self.claim):
            return claim.goal
        return self.shown.value if self.shown else None

    @property
    def owners_value(self) -> Value | None:
        """What the entity would show without LoadFlex."""
        known = self.claim or self.value is not None
        return self._ownership.owners_value if known else None

    @property
    def in_force(self) -> bool:
        """Whether LoadFlex is asking something of the entity."""
        return self.claim is not None and self.claim.target is not None

    @property
    def confirmed(self) -> bool:
        """Whether the entity has shown all that is asked of it."""
        return self._ownership.phase is not Phase.SENT

    def shows(self, value: Value) -> bool:
        """Return whether the entity is at a value, or at what it made of it."""
        answered = self.confirmed and self.claim and self.claim.goal == value
        return bool(self.shown and (answered or self.shown.shows(value)))

    @callback
    def async_watch(self) -> None:
        """Begin to follow the entity, under its present id."""
        if self._unsubscribe:
            self._unsubscribe()
        self._unsubscribe = async_track_state_change_event(
            self.hass, self.entity_id, self._state_changed
        )
        self._take_state(self.hass.states.get(self.entity_id))

    @callback
    def async_close(self) -> None:
        """Stop following an entity that is owed nothing."""
        for timer in (self._retry, self._wake, self._dropout):
            timer.stop()
        if self._unsubscribe:
            self._unsubscribe()
            self._unsubscribe = None
        for issue in _ISSUES:
            if issue != "give_back_failed" or self.claim is None:
                async_clear_issue(self.hass, issue, self.entity_id)

    @callback
    def async_want(self, target: Value | None, *, owed: Value | None = None) -> None:
        """Ask for a value, or with None give back: what is owed, or what was found."""
        now, ownership = self._now, self._ownership
        if now - self._disobeyed_at < LEFT_ALONE.total_seconds() and (
            target is not None and target is not True
        ):
            self.hass.loop.call_soon(self._tell_failure)
            return
        # A press is sent whatever the button shows, and there is no unpressing.
        pressed = self._kind.momentary and self.claim and self.claim.original
        resend = bool(pressed if target is None else self._kind.momentary and target)
        if ownership.want(now, target, owed, resend=resend):
            self._attempts, self._wanted_at = 0, now
            self._drive(send=True)

    @callback
    def async_assume_cut(self) -> None:
        """Switch on an entity that LoadFlex may have switched off, and cannot tell."""
        if self.adapter_name == "on_off" and self.claim is None:
            self._ownership.want(self._now, target=False, owed=True, resend=False)
            self.async_want(None)

    @callback
    def async_forget(self) -> None:
        """Leave the entity as it is, and owe it nothing."""
        if self._ownership.claim:
            self._ownership.forget(self._now)
            self._drive()

    @callback
    def async_called(self, call: Call, *, by_user: bool) -> None:
        """Take someone else's action on the entity, which may be slow to show."""
        value = self.shown.asked(call) if self.shown else None
        self._order = value, self._now + SOON
        # A scene that an automation restores may hold LoadFlex's own value.
        if by_user and value is not None and not self._kind.momentary:
            self._follow(take_order(self._ownership, self._now, value))

    @callback
    def async_read_power(self, power_kw: float | None) -> None:
        """Take the power that flows through the entity, if it is a switch."""
        phase = self._ownership.phase
        cause = take_power(self._ownership, self._now, power_kw)
        if self._ownership.phase is not phase:
            self._follow(cause)

    @callback
    def async_take_stuck(self) -> bool:
        """Return whether giving it back had failed before it had a user."""
        stuck, self._stuck = self._stuck, False
        return stuck

    async def async_settle(self) -> None:
        """Wait until the commands that were decided have been sent."""
        async with self._sending:
            pass

    @property
    def _now(self) -> float:
        return self._epoch + self.hass.loop.time()

    @callback
    def _state_changed(self, event: Event[EventStateChangedData]) -> None:
        self._take_state(event.data["new_state"])

    def _take_state(self, state: State | None) -> None:
        there = state is not None and state.state != STATE_UNAVAILABLE
        shown = self._kind(self.hass, state) if state and there else None
        was_reachable = self._reachable is not None
        self._reachable = shown if shown and shown.takes_commands else None
        back = self._reachable is not None and not was_reachable
        if shown is None or (
            shown.value is None and shown.state.state == STATE_UNKNOWN
        ):
            if not self._was_away:
                self._was_away = True
                self._dropout.start(BRIEFLY)
            if back:
                self._drive(send=True)
            return
        self._dropout.stop()
        self.shown, came_back, self._was_away = shown, self._was_away, False
        cause = None if shown.value is None else self._judge(shown, came_back=came_back)
        self._follow(cause, resend=back or came_back)
        if back and self._now - self._wanted_at > BRIEFLY.total_seconds():
            self._note_not_given_back()

    def _judge(self, shown: Adapter, *, came_back: bool) -> Cause | None:
        ownership, now = self._ownership, self._now
        if shown.unit != self._unit:
            unit, self._unit = self._unit, shown.unit
            ownership.convert(lambda value: shown.converted(value, unit))
        before = ownership.report
        if before is None and shown.momentary:
            # After a restart, forget a button press that needs no undoing.
            claim = self.claim
            if claim and not claim.original and not self._attempts:
                ownership.forget(now)
        changed = isinstance(before, Adapter) and shown.differs(before)
        if changed:
            self.changed_at = self.hass.loop.time()
        switched = before is not None and shown.programme != before.programme
        by_person = (changed or switched) and (
            shown.momentary
            or self._ledger.callers.by_person(shown.state)
            or self._is_ordered(shown, switched=switched)
        )
        return take_report(
            ownership, now, shown, by_person=by_person, came_back=came_back
        )

    def _is_ordered(self, shown: Adapter, *, switched: bool) -> bool:
        value, until = self._order
        if value is None:
            fits = switched or not shown.has_programmes
        else:
            fits = shown.shows(value) or shown.answers(value, 0.0)
        if fits:
            self._order = None, -inf
        return fits and self._now <= until

    def _is_away(self) -> None:
        self.shown = None
        self._follow(None)

    def _advance(self) -> None:
        # A doubt cannot be settled while nothing is shown.
        if not (self._was_away and self.in_doubt):
            self._follow(advance(self._ownership, self._now))

    def _follow(self, cause: Cause | None, *, resend: bool = False) -> None:
        """Act on what the state machine made of an input, and tell the user."""
        ownership = self._ownership
        if cause:
            self.causes.append(cause)
        # With no command on its way, one that is due must be a new one.
        self._drive(send=resend or not ownership.in_flight)
        if ownership.strikes < STRIKES:
            if self._disobeyed_at > -inf and not ownership.strikes:
                self._disobeyed_at = -inf
                async_clear_issue(self.hass, "not_obeyed", self.entity_id)
        elif ownership.struck_at > self._disobeyed_at:
            self._disobeyed_at = ownership.struck_at
            self._report("not_obeyed")
        if self.user:
            self.user.async_control_changed()
        elif cause is Cause.STALE:
            self._ledger.async_give_back_soon()

    def _drive(self, *, send: bool = False) -> None:
        """Bring commands, timers, issues and the stored claims in line."""
        ownership = self._ownership
        if send and self.claim and ownership.phase is Phase.SENT:
            self._fit_range(self.claim)
        if ownership.phase is not Phase.SENT:
            self._retry.stop()
            if self._attempts:
                async_clear_issue(self.hass, "give_back_failed", self.entity_id)
                if self.in_force:
                    async_clear_issue(self.hass, "command_failed", self.entity_id)
            self._attempts = 0
        elif send and ownership.claim:
            self._send(ownership.claim)
        if (due := ownership.wake_at) is None:
            self._wake.stop()
        else:
            self._wake.start(max(due - self._now, 0.0) + 0.001)
        if (stored := (repr(self.stored_claim), len(self.leftovers))) != self._stored:
            self._stored = stored
            self.hass.async_create_task(self._ledger.async_save(), eager_start=False)

    def _fit_range(self, claim: Claim) -> None:
        """Give back no value that the entity has ceased to take."""
        if claim.target is not None or (shown := self._reachable) is None:
            return
        if (value := shown.in_range(claim.original)) is None:
            self._ownership.forget(self._now)
        elif value != claim.original:
            claim.original = value
            self._ownership.confirm(self._now)

    def _patience(self, claim: Claim) -> timedelta:
        patience: timedelta = self._kind.patience
        if self._must_get_through(claim):
            doublings = min(max(self._attempts + 1 - ATTEMPTS, 0), 10)
            return min(patience * (1 << doublings), max(LONGEST_RETRY, patience))
        least, most = self.user.patience if self.user else (patience, patience)
        learned = min(1.5 * self._ownership.lag, most.total_seconds())
        return max(patience, least, timedelta(seconds=learned))

    def _send(self, claim: Claim) -> None:
        self._retry.start(self._patience(claim))
        self._attempts += 1
        self._order = None, -inf
        if self._reachable:
            self._ownership.in_flight.add(self._now, claim.goal)
            self.hass.async_create_task(self._async_call(claim, claim.goal))

    async def _async_call(self, claim: Claim, goal: Value) -> None:
        async with self._sending:
            await asyncio.sleep(0)  # the device finishes its step
            # Whatever is switched must be on disk first, or a crash would strand it.
            if self.user:
                await self.user.async_save()
            stored = await self._ledger.async_save()
            wanted = self._ownership.claim is claim and claim.goal == goal
            # A second setpoint would take a valve off its timetable again.
            done = self._kind.has_programmes and self.claim is None
            if not wanted or done or self.in_doubt or self._reachable is None:
                return
            if not (stored or self._must_get_through(claim)):
                self._ownership.in_flight.drop(unless=lambda each: each != goal)
                self._give_up()
                return
            for call in self._reachable.calls(claim):
                context = self._ledger.callers.async_own_context(self.entity_id)
                await async_call(self.hass, self.entity_id, call, context)

    def _time_is_up(self) -> None:
        if self._reachable and not self._was_away:
            self._ownership.confirm(self._now)
        if (claim := self.claim) is None or self.confirmed or self._attempts < ATTEMPTS:
            self._drive(send=True)
        elif self._ledger.async_drop_if_gone(self):
            return
        elif self._must_get_through(claim):
            if self._attempts == ATTEMPTS:
                self._report("give_back_failed")
            self._drive(send=True)
            self._note_not_given_back()
        else:
            self._report("command_failed")
            # It may only be slow, so the next command gets longer.
            self._ownership.lag = max(self._ownership.lag, self._now - self._wanted_at)
            self._give_up()

    def _note_not_given_back(self) -> None:
        """Don't count time stuck off as a device's rest."""
        if self.claim and self.claim.target is None and not self.confirmed:
            self._stuck = self.user is None
            self._tell_failure()

    def _must_get_through(self, claim: Claim) -> bool:
        return claim.target is None or claim.goal is True

    def _give_up(self) -> None:
        self.async_want(None)
        self._tell_failure()

    def _tell_failure(self) -> None:
        if self.user:
            self.user.async_control_failed()

    def _report(self, problem: str) -> None:
        LOGGER.warning("%s has not followed its commands", self.entity_id)
        async_raise_issue(self.hass, problem, self.entity_id, entity=self.entity_id)
