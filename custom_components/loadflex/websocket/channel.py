"""Works a subscription's content out once, and sends each user their part of it."""

from abc import ABC, abstractmethod
import asyncio
from dataclasses import dataclass
from datetime import datetime
from math import inf
from typing import Any, ClassVar, Final

from homeassistant.auth import EVENT_USER_UPDATED
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.messages import event_message
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import EVENT_CORE_CONFIG_UPDATE
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers.device_registry import EVENT_DEVICE_REGISTRY_UPDATED
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity_registry import EVENT_ENTITY_REGISTRY_UPDATED
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.json import json_bytes
from homeassistant.util.event_type import EventType

from ..const import DOMAIN, LOGGER, SIGNAL_PLANNED
from ..coordinator import LoadFlexCoordinator, loaded_home
from ..rights import Rights, async_entities

GATHER_SECONDS: Final = 0.2
_BUSY_SHARE: Final = 0.2
"""The largest share of the time spent on content, which can take seconds."""
_EVENTS: Final[tuple[EventType[Any] | str, ...]] = (
    EVENT_CORE_CONFIG_UPDATE,
    EVENT_DEVICE_REGISTRY_UPDATED,
    EVENT_ENTITY_REGISTRY_UPDATED,
    EVENT_USER_UPDATED,
)
_RELOADING: Final = (
    ConfigEntryState.SETUP_IN_PROGRESS,
    ConfigEntryState.UNLOAD_IN_PROGRESS,
)


@dataclass(eq=False)
class _Subscriber:
    connection: ActiveConnection
    message_id: int
    sent: bytes | None = None


class Channel[T](ABC):
    """Listens to nothing while it has no subscriber."""

    rest_seconds: ClassVar[float]
    """The least time between two calculations of the content."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.hass = hass
        self._subscribers: list[_Subscriber] = []
        self._listeners: list[CALLBACK_TYPE] = []
        self._home_listeners: list[CALLBACK_TYPE] = []
        self._home: LoadFlexCoordinator | None = None
        self._content: T | None = None
        self._stale = True
        self._busy = False
        self._rested_at = -inf
        self._due = inf
        self._cancel_timer: CALLBACK_TYPE | None = None

    @abstractmethod
    def _listen(self, home: LoadFlexCoordinator) -> list[CALLBACK_TYPE]:
        """Listen to what changes the content, beside a new plan."""

    @abstractmethod
    async def _async_work_out(self, home: LoadFlexCoordinator) -> T:
        """Return the content for a user who may see everything."""

    @abstractmethod
    async def _async_event(self, content: T | None, rights: Rights) -> dict[str, Any]:
        """Return one user's part of the content. There is none unless loaded."""

    @callback
    def async_subscribe(
        self, connection: ActiveConnection, message_id: int
    ) -> CALLBACK_TYPE:
        """Send the content now and whenever it changes, and return how to stop."""
        subscriber = _Subscriber(connection, message_id)
        if not self._subscribers:
            self._open()
        self._subscribers.append(subscriber)
        self._begin()

        @callback
        def unsubscribe() -> None:
            self._subscribers.remove(subscriber)
            if not self._subscribers:
                self._close()

        return unsubscribe

    def _open(self) -> None:
        hass = self.hass
        self._listeners = [
            async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._entry),
            async_dispatcher_connect(hass, SIGNAL_PLANNED, self._changed),
            *(hass.bus.async_listen(each, self._configured) for each in _EVENTS),
        ]
        self._stale = True

    def _close(self) -> None:
        while self._listeners:
            self._listeners.pop()()
        self._follow(None)
        self._stop_timer()

    def _follow(self, home: LoadFlexCoordinator | None) -> None:
        if home is not self._home:
            while self._home_listeners:
                self._home_listeners.pop()()
            self._home, self._content, self._stale = home, None, True
            self._home_listeners = self._listen(home) if home else []

    @callback
    def _entry(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._rested_at = -inf
            self._changed()

    @callback
    def _configured(self, event: Event[Any]) -> None:
        self._stale |= event.event_type == EVENT_CORE_CONFIG_UPDATE
        self._send_soon()

    @callback
    def _changed(self, within: float = GATHER_SECONDS) -> None:
        """Work the content out anew, and send it."""
        self._stale = True
        self._send_soon(max(within, self._rested_at - self.hass.loop.time()))

    @callback
    def _send_soon(self, within: float = GATHER_SECONDS) -> None:
        if (due := self.hass.loop.time() + within) < self._due:
            self._stop_timer()
            job = HassJob(self._wake, cancel_on_shutdown=True)
            self._cancel_timer = async_call_later(self.hass, within, job)
            self._due = due

    def _stop_timer(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
        self._cancel_timer, self._due = None, inf

    @callback
    def _wake(self, _now: datetime) -> None:
        resting = self._rested_at > self.hass.loop.time() + GATHER_SECONDS
        self._begin(resting=resting)
        if resting and self._stale:
            self._changed()

    def _begin(self, *, resting: bool = False) -> None:
        self._stop_timer()
        entries = self.hass.config_entries.async_entries(DOMAIN)
        if self._busy:
            self._send_soon()
        # The cards keep what they show until a reload is over.
        elif not any(each.state in _RELOADING for each in entries):
            self._follow(loaded_home(self.hass))
            self._busy = True
            self.hass.async_create_background_task(
                self._async_send(resting=resting), f"{DOMAIN} tells its subscribers"
            )

    async def _async_send(self, *, resting: bool) -> None:
        home = self._home
        try:
            if home and (self._content is None or (self._stale and not resting)):
                self._stale, began = False, self.hass.loop.time()
                self._rested_at = began + self.rest_seconds
                content = await self._async_work_out(home)
                took = self.hass.loop.time() - began
                self._rested_at += max(took / _BUSY_SHARE - self.rest_seconds, 0)
                if home is not self._home:
                    return
                self._content = content
            await self._async_tell(home, self._content)
        except Exception:  # noqa: BLE001
            self._stale = True
            LOGGER.exception("Could not work out what the cards show")
        finally:
            self._busy = False

    async def _async_tell(
        self, home: LoadFlexCoordinator | None, content: T | None
    ) -> None:
        await asyncio.sleep(0)
        entities = async_entities(home) if home else {}
        for each in list(self._subscribers):
            rights = Rights(each.connection.user, entities)
            event = await self._async_event(content, rights)
            if home is not self._home:
                return
            message = json_bytes(event_message(each.message_id, event))
            if each in self._subscribers and message != each.sent:
                each.sent = message
                each.connection.send_message(message)
