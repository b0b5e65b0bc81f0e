"""One input of the home, which can fail without stopping anything else."""

from collections.abc import Callable, Coroutine, Iterable, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any, ClassVar, Protocol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util import dt as dt_util

from ..clock import Alarm, Clock
from ..const import DOMAIN, LOGGER
from ..engine.home import Home
from ..engine.model.slices import MINUTE
from ..issues import async_clear_issue, async_raise_issue
from ..runners import DeviceRunner
from ..storage.store import RecordStore

GRACE = 15 * MINUTE
"""Sources come and go, above all while Home Assistant starts."""


class FeedHost(Protocol):
    """The home that a feed fills in."""

    hass: HomeAssistant
    clock: Clock
    config_entry: ConfigEntry
    home: Home
    runners: dict[str, DeviceRunner[Any]]

    def feed[T: Feed](self, kind: type[T]) -> T:
        """Return the home's feed of a type."""

    def async_request_plan(self) -> None:
        """Plan again soon."""

    def async_show(self) -> None:
        """Bring the home's entities up to date."""

    async def async_save(self) -> None:
        """Store the home's state."""


class Feed:
    """Keeps a part of the engine's `Home` up to date."""

    store_name: ClassVar[str] = ""
    """The name of its own file, if it has one."""

    def __init__(self, host: FeedHost) -> None:
        self.host = host
        self.hass = host.hass
        self.settings: Mapping[str, Any] = host.config_entry.data
        self.shown: Mapping[str, float | None] = {}
        """Its values for the home's sensors, by their keys."""
        self._live = False
        self._alarm = Alarm(self.hass, host.clock, self._wake)
        self._listeners: list[Callable[[], None]] = []
        self._unsubscribe: list[CALLBACK_TYPE] = []
        self._failing: dict[str, tuple[datetime, str | None]] = {}
        self._busy: set[Callable[..., object]] = set()
        self._wanted: set[Callable[..., object]] = set()

    @cached_property
    def _store(self) -> RecordStore:
        return RecordStore(self.hass, self.store_name)

    async def async_load(self) -> None:
        """Restore what was stored, and read the states. Devices start after this."""

    @callback
    def async_start(self) -> None:
        """Begin to follow the sources."""
        self._live = True

    async def async_refresh(self, now: datetime) -> None:
        """Do what may be slow. It runs in the background, at set-up and each slice."""

    @callback
    def async_home_changed(self) -> None:
        """Act on the master switch, typed prices or a power limit."""

    @callback
    def async_device_changed(self, key: str) -> None:
        """Note that a device's status, offer, schedule or limits have changed.

        The device is in the middle of that change, so send it no input from here.
        """

    @callback
    def async_planned(self) -> None:
        """Note that a round of planning is over."""

    async def async_stop(self) -> None:
        """Stop following the sources."""
        self._live = False
        self._alarm.cancel()
        self._wanted.clear()
        while self._unsubscribe:
            self._unsubscribe.pop()()

    def diagnostics(self) -> dict[str, Any]:
        """Return what helps to find a fault, and identifies no household."""
        return {}

    @callback
    def async_add_listener(self, listener: Callable[[], None]) -> CALLBACK_TYPE:
        """Call a function when the feed's results change, and return how to stop."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    @callback
    def async_spawn(
        self,
        work: Callable[[datetime], Coroutine[Any, Any, None]],
        *,
        at_once: bool = True,
    ) -> None:
        """Run some work in the background. If it is running, once more after that."""
        self._wanted.add(work)
        if work in self._busy:
            return
        self._busy.add(work)

        async def run() -> None:
            try:
                while work in self._wanted:
                    self._wanted.remove(work)
                    try:
                        await work(dt_util.utcnow())
                    except Exception:  # noqa: BLE001
                        name = type(self).__name__
                        LOGGER.exception("%s failed, and is tried again", name)
            finally:
                self._busy.discard(work)

        self.host.config_entry.async_create_background_task(
            self.hass, run(), f"{DOMAIN} {type(self).__name__}", eager_start=at_once
        )

    def _wake(self, now: datetime) -> None:
        """Act when the feed's alarm goes off."""

    def _tell(self) -> None:
        for listener in list(self._listeners):
            listener()

    def _follow(
        self, entity_ids: str | Iterable[str], changed: Callable[[Event[Any]], None]
    ) -> None:
        self._on_stop(async_track_state_change_event(self.hass, entity_ids, changed))

    def _show(self, values: Mapping[str, float | None]) -> None:
        if values != self.shown:
            self.shown = values
            self.host.async_show()

    def _on_stop(self, unsubscribe: CALLBACK_TYPE) -> None:
        self._unsubscribe.append(unsubscribe)

    def _fails(self, source: str, issue: str, /, **placeholders: str) -> None:
        """Note that a source fails. Once that has lasted, say so, once."""
        now = dt_util.utcnow()
        since, reported = self._failing.setdefault(source, (now, None))
        if reported is None and now - since >= GRACE:
            self._failing[source] = since, issue
            LOGGER.warning("Doing without %s: %s %s", source, issue, placeholders or "")
            async_raise_issue(self.hass, issue, source, source=source, **placeholders)

    def _works(self, source: str) -> None:
        """Note that a source works, which clears its issue."""
        _, reported = self._failing.pop(source, (None, None))
        if reported:
            LOGGER.info("%s works again", source)
            async_clear_issue(self.hass, reported, source)
