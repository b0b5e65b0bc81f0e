"""One wrapped entity: what is asked of it, whether it obeyed, and who changed it."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import inf
from typing import Any, Final, Protocol

from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_NAME,
    EVENT_LOGBOOK_ENTRY,
    STATE_UNAVAILABLE,
)
from homeassistant.core import (
    CALLBACK_TYPE,
    Context,
    Event,
    EventStateChangedData,
    HassJob,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.helpers.event import async_call_later, async_track_state_change_event
from mashumaro import DataClassDictMixin

from ..const import DOMAIN, LOGGER
from ..issues import async_clear_issue, async_raise_issue
from ..text import translated
from .adapter import Value
from .adapters import ADAPTERS

ATTEMPTS: Final = 3
LONGEST_RETRY: Final = timedelta(minutes=5)
LATE_REPORT: Final = timedelta(minutes=5)
"""How long a command may be under way and still be known for LoadFlex's own."""
BRIEFLY: Final = timedelta(minutes=2)
"""An entity may be away for this long, as while its integration loads, at no cost."""
CALL_TIMEOUT: Final = 20


@dataclass(kw_only=True)
class Claim(DataClassDictMixin):
    """What LoadFlex has changed on an entity. It is stored before the change."""

    adapter: str
    original: Any
    target: Any = None
    """None while the original is being given back."""
    earlier: list[Any] = field(default_factory=list)
    """Former targets that the entity may still show."""

    @property
    def goal(self) -> Value:
        """What the entity should show."""
        goal: Value = self.original if self.target is None else self.target
        return goal


class ControlUser(Protocol):
    """The device that a control works for."""

    def async_control_changed(self) -> None:
        """Take the entity's new state."""

    def async_control_failed(self) -> None:
        """Carry on without a command that did not get through."""

    async def async_save(self) -> None:
        """Store the decision that a command follows from."""


class Control:
    """Drives an entity to a value, and back to its owner's."""

    def __init__(
        self,
        hass: HomeAssistant,
        entity_id: str,
        adapter: str,
        save_claims: Callable[[], Coroutine[Any, Any, bool]],
        claim: Claim | None = None,
    ) -> None:
        self.hass = hass
        self.entity_id = entity_id
        self.adapter_name = adapter
        self.claim = claim
        self.user: ControlUser | None = None
        self.state: State | None = None
        """The entity's state, if it shows a value."""
        self.touched = False
        """Whether a person has changed it, until its user has taken that in."""
        self.changed_at: float | None = None
        """When it was last seen to change, on a clock that is never stepped."""
        self._adapter = ADAPTERS[adapter]
        self._save_claims = save_claims
        self._seen: State | None = None
        self._under_way: list[tuple[Value, float]] = []
        """The commands whose report may yet come, each with the loop's time."""
        self._stuck = False
        self._wanted_at = -inf
        self._attempts = 0
        self._sending = asyncio.Lock()
        self._cancel_timer: CALLBACK_TYPE | None = None
        self._unsubscribe: CALLBACK_TYPE | None = None

    @property
    def value(self) -> Value | None:
        """What the entity shows, if that is known."""
        return self._adapter.read(self.state) if self.state else None

    @property
    def owners_value(self) -> Value | None:
        """What the entity would show without LoadFlex."""
        value: Value | None = self.claim.original if self.claim else self.value
        return value

    @property
    def in_force(self) -> bool:
        """Whether LoadFlex is asking something of the entity."""
        return self.claim is not None and self.claim.target is not None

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
        self._stop_timer()
        if self._unsubscribe:
            self._unsubscribe()
            self._unsubscribe = None
        async_clear_issue(self.hass, "command_failed", self.entity_id)

    @callback
    def async_want(self, target: Value | None, *, owed: Value | None = None) -> None:
        """Ask for a value, or with None give back: what is owed, or what was found."""
        if (claim := self.claim) is None:
            original = self.value if owed is None else owed
            if target is None or original is None:
                return
            claim = self.claim = Claim(adapter=self.adapter_name, original=original)
        elif claim.target == target:
            return
        if claim.goal not in claim.earlier:
            claim.earlier = [*claim.earlier[-ATTEMPTS:], claim.goal]
        claim.target, self._attempts = target, 0
        self._wanted_at = self.hass.loop.time()
        if self._adapter.momentary:
            self._drive(overtake=bool(claim.goal))
        else:
            self._drive(overtake=bool(self._under_way))
        self._store_claims()

    @callback
    def async_assume_cut(self) -> None:
        """Switch on an entity that LoadFlex may have switched off, and cannot tell."""
        if self.adapter_name == "on_off" and self.claim is None:
            self.claim = Claim(adapter="on_off", original=True, earlier=[False])
            self._drive()
            self._store_claims()

    @callback
    def async_forget(self) -> None:
        """Leave the entity as it is, and owe it nothing."""
        if self.claim:
            self.claim, self._attempts = None, 0
            self._under_way.clear()
            self._stop_timer()
            async_clear_issue(self.hass, "give_back_failed", self.entity_id)
            self._store_claims()

    @callback
    def async_take_stuck(self) -> bool:
        """Return whether giving it back had failed before it had a user."""
        stuck, self._stuck = self._stuck, False
        return stuck

    async def async_settle(self) -> None:
        """Wait until the commands that were decided have been sent."""
        async with self._sending:
            pass

    @callback
    def _state_changed(self, event: Event[EventStateChangedData]) -> None:
        self._take_state(event.data["new_state"])

    def _take_state(self, state: State | None) -> None:
        if state and (
            state.state == STATE_UNAVAILABLE or self._adapter.read(state) is None
        ):
            state = None
        returned = self.state is None
        self.state = state
        if state:
            self._drop_old_press()
            own = self._own_report(state)
            by_person = not own and self._changed_by_another(state)
            if self._seen and self._adapter.changed(self._seen, state):
                self.changed_at = self.hass.loop.time()
            self._seen = state
            if by_person:
                self.touched = True
                self.async_forget()
            elif self.claim and (own or returned or self._shows(self.claim.goal)):
                self._drive(resend=returned or not self._under_way)
                waited = self.hass.loop.time() - self._wanted_at
                if returned and waited > BRIEFLY.total_seconds():
                    self._note_not_given_back()
        if self.user:
            self.user.async_control_changed()

    def _drop_old_press(self) -> None:
        """After a restart, a press that is owed nothing is over, and was nobody's."""
        first_sight = self._seen is None and not self._attempts
        claim = self.claim
        if first_sight and self._adapter.momentary and claim and not claim.original:
            self.async_forget()

    def _own_report(self, state: State) -> bool:
        """Tick off the command that a state reports, and those sent before it."""
        self._drop_overdue_reports()
        if self._seen and not self._adapter.changed(self._seen, state):
            return False
        for index, (value, _) in enumerate(self._under_way):
            if self._adapter.shows(state, value):
                del self._under_way[: index + 1]
                return True
        return False

    def _changed_by_another(self, state: State) -> bool:
        if self._seen and not self._adapter.changed(self._seen, state):
            return False
        if (claim := self.claim) is None:
            return self._seen is not None
        if self._seen:
            return self._attempts == 0 or not self._shows(claim.goal)
        # After a restart. A first command that was lost is too old to send again.
        former = [each for each in claim.earlier if each != claim.original]
        return not any(self._shows(each) for each in (claim.goal, *former))

    def _shows(self, value: Value) -> bool:
        return self.state is not None and self._adapter.shows(self.state, value)

    def _would_change(self, value: Value) -> bool:
        return self.state is None or self._adapter.would_change(self.state, value)

    def _drop_overdue_reports(self) -> float:
        """Stop waiting for old commands' reports, and return how old that is."""
        longest = max(LATE_REPORT, ATTEMPTS * self._adapter.patience)
        oldest = self.hass.loop.time() - longest.total_seconds()
        self._under_way = [each for each in self._under_way if each[1] > oldest]
        return oldest

    def _drive(self, *, resend: bool = True, overtake: bool = False) -> None:
        """Settle the claim if the entity shows its goal, or else send the goal."""
        if (claim := self.claim) is None:
            return
        shown = self._shows(claim.goal)
        if overtake or (resend and not shown):
            self._send(claim)
        elif shown:
            self._confirm(claim)

    def _confirm(self, claim: Claim) -> None:
        self._stop_timer()
        if self._attempts:
            async_clear_issue(self.hass, "give_back_failed", self.entity_id)
            if claim.target is not None:
                async_clear_issue(self.hass, "command_failed", self.entity_id)
        self._attempts = 0
        oldest = self._drop_overdue_reports()
        others = [sent for value, sent in self._under_way if self._would_change(value)]
        if others:
            # An earlier command may yet arrive and undo this one.
            self._start_timer(timedelta(seconds=max(others) - oldest + 1))
            return
        self._under_way.clear()
        claim.earlier = []
        if claim.target is None:
            self.async_forget()

    def _send(self, claim: Claim) -> None:
        patience = self._adapter.patience
        doublings = min(max(self._attempts + 1 - ATTEMPTS, 0), 10)
        self._start_timer(min(patience * 2**doublings, max(LONGEST_RETRY, patience)))
        self._attempts += 1
        if self.state:
            self._drop_overdue_reports()
            # A repeat has no report of its own, unless another value came between.
            if self._under_way and self._under_way[-1][0] == claim.goal:
                self._under_way.pop()
            self._under_way.append((claim.goal, self.hass.loop.time()))
            self.hass.async_create_task(self._async_call(claim, claim.goal))

    async def _async_call(self, claim: Claim, goal: Value) -> None:
        async with self._sending:
            await asyncio.sleep(0)  # the device finishes its step
            # Whatever is switched must be on disk first, or a crash would strand it.
            if self.user:
                await self.user.async_save()
            stored = await self._save_claims()
            if self.claim is not claim or claim.goal != goal or self.state is None:
                return
            if not (stored or self._must_get_through(claim)):
                self._under_way = [each for each in self._under_way if each[0] != goal]
                self._give_up()
                return
            domain, action, data = self._adapter.call(self.state, goal)
            context = self._logged_context()
            try:
                async with asyncio.timeout(CALL_TIMEOUT):
                    await self.hass.services.async_call(
                        domain,
                        action,
                        {ATTR_ENTITY_ID: self.entity_id, **data},
                        blocking=True,
                        context=context,
                    )
            except Exception as error:  # noqa: BLE001
                # Another integration may raise anything. The state decides.
                LOGGER.debug("%s.%s on %s: %r", domain, action, self.entity_id, error)

    def _logged_context(self) -> Context:
        """Return a context by which the logbook names LoadFlex as the cause."""
        context = Context()
        entry = {
            ATTR_NAME: "LoadFlex",
            ATTR_DOMAIN: DOMAIN,
            ATTR_ENTITY_ID: self.entity_id,
            "message": translated(self.hass, "sent_command"),
        }
        self.hass.bus.async_fire(EVENT_LOGBOOK_ENTRY, entry, context=context)
        return context

    @callback
    def _time_is_up(self, _now: datetime) -> None:
        self._cancel_timer = None
        if (claim := self.claim) is None:
            return
        if self._shows(claim.goal) or self._attempts < ATTEMPTS:
            self._drive()
        elif self._must_get_through(claim):
            if self._attempts == ATTEMPTS:
                self._report("give_back_failed")
            self._drive()
            self._note_not_given_back()
        else:
            self._report("command_failed")
            self._give_up()

    def _note_not_given_back(self) -> None:
        """Keep a device from taking for a rest the time that it was stuck."""
        claim = self.claim
        if claim and claim.target is None and not self._shows(claim.goal):
            if self.user:
                self.user.async_control_failed()
            else:
                self._stuck = True

    def _must_get_through(self, claim: Claim) -> bool:
        return claim.target is None or self._adapter.gives_power(claim.goal)

    def _give_up(self) -> None:
        self.async_want(None)
        if self.user:
            self.user.async_control_failed()

    def _report(self, problem: str) -> None:
        LOGGER.warning("%s has not followed %d commands", self.entity_id, ATTEMPTS)
        async_raise_issue(self.hass, problem, self.entity_id, entity=self.entity_id)

    def _store_claims(self) -> None:
        self.hass.async_create_task(self._save_claims(), eager_start=False)

    def _start_timer(self, delay: timedelta) -> None:
        self._stop_timer()
        job = HassJob(self._time_is_up, cancel_on_shutdown=True)
        self._cancel_timer = async_call_later(self.hass, delay, job)

    def _stop_timer(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None
