"""What every link has in common: its devices, its sensor, and trying again."""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import SystemRandom
from typing import Any, ClassVar, Final, NamedTuple

from homeassistant.config_entries import SOURCE_REAUTH, ConfigEntry, ConfigSubentry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from ..const import CONF_DEVICES, CONF_SUBENTRY_ID, DOMAIN, LOGGER
from ..engine.model.slices import MINUTE
from ..feeds.base import GRACE, FeedHost
from ..feeds.rewards import RewardFeed
from ..issues import async_clear_issue, async_raise_issue
from ..runners import DeviceRunner
from ..storage.store import device_store
from ..text import kind_text
from .errors import LinkError, Trouble, without_text

TASK_NAME: Final = f"{DOMAIN} link"
FIRST_WAIT: Final = timedelta(seconds=2)
LONGEST_WAIT: Final = 5 * MINUTE
# Trying a refused password more often could lock the account.
WAIT_AFTER_REFUSAL: Final = 30 * MINUTE
_STEADY_S: Final = 60
_ISSUES: Final[dict[Trouble | None, str]] = {
    Trouble.CANNOT_CONNECT: "link_down",
    Trouble.BAD_CERTIFICATE: "link_untrusted",
    Trouble.BAD_ANSWER: "link_bad_answer",
    Trouble.WRONG_VERSION: "link_bad_answer",
    Trouble.NO_COMMUNITY: "link_denied",
}


class LinkView(NamedTuple):
    """What a link's entities show."""

    connected: bool
    values: Mapping[str, Any]


@dataclass
class _Connection:
    """The state of one of a link's connections."""

    up: asyncio.TimerHandle | None = None
    """While connected, the timer after which the connection counts as steady."""
    wait: timedelta = FIRST_WAIT
    trouble: Trouble | None = None
    down_since: datetime | None = None


class Link(DataUpdateCoordinator[LinkView], ABC):
    """A connection to one peer, which reaches only the devices shared with it."""

    config_entry: ConfigEntry
    entities: ClassVar[tuple[EntityDescription, ...]] = ()
    """Its own sensors, which read `data.values`."""

    def __init__(
        self, host: FeedHost, subentry: ConfigSubentry, via_device_id: str
    ) -> None:
        super().__init__(
            host.hass, LOGGER, config_entry=host.config_entry, name=subentry.title
        )
        self.host = host
        self.subentry = subentry
        self._rewards = host.feed(RewardFeed)
        self.settings = subentry.data
        self.sender = subentry.subentry_id
        """What marks the schedules that came through it."""
        self.shared: dict[str, DeviceRunner[Any]] = {
            key: runner
            for key, runner in host.runners.items()
            if key in self.settings.get(CONF_DEVICES, ())
        }
        self.store = device_store(self.hass, subentry.subentry_id)
        self.data = LinkView(connected=False, values={})
        dr.async_get(self.hass).async_get_or_create(
            config_entry_id=self.config_entry.entry_id,
            config_subentry_id=subentry.subentry_id,
            entry_type=dr.DeviceEntryType.SERVICE,
            identifiers={(DOMAIN, subentry.subentry_id)},
            manufacturer="LoadFlex",
            model=kind_text(self.hass, subentry.subentry_type),
            name=subentry.title,
            via_device_id=via_device_id,
        )
        self._tasks: list[asyncio.Task[None]] = []
        self._unsubscribe: list[CALLBACK_TYPE] = []
        self._connections: dict[str, _Connection] = {}
        self._fault_logged = False
        self._issue: str | None = None

    @classmethod
    @abstractmethod
    async def async_test(cls, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        """Sign in once with some settings, or raise `LinkError`."""

    @classmethod
    async def async_leave(
        cls, hass: HomeAssistant, settings: Mapping[str, Any]
    ) -> None:
        """Take back what the peer keeps of the home, as far as it can be reached."""

    @callback
    @abstractmethod
    def async_start(self) -> None:
        """Connect in the background, with `_keep_up`."""

    async def async_load(self) -> None:
        """Restore what was stored."""

    @callback
    def async_device_changed(self, key: str) -> None:
        """Note that a shared device is changing. Send it no input from here."""

    @callback
    def async_planned(self) -> None:
        """Note that a round of planning is over."""

    async def async_stop(self) -> None:
        """End its connections."""
        while self._unsubscribe:
            self._unsubscribe.pop()()
        tasks, self._tasks = self._tasks, []
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        if self.sender not in self.config_entry.subentries:
            await self.store.async_remove()

    def diagnostics(self) -> dict[str, Any]:
        """Return what helps to find a fault, without address or credentials."""
        return {
            "connected": self.data.connected,
            "devices": len(self.shared),
            "troubles": [x.trouble for x in self._connections.values()],
        }

    @callback
    def async_connected(self, connection: str = "") -> None:
        """Note that the peer has taken one of its connections."""
        state = self._connections[connection]
        if state.up is None:
            state.up = self.hass.loop.call_later(_STEADY_S, self._steady, state)
            self._show_connection()

    @callback
    def async_show(self, **values: Any) -> None:  # noqa: ANN401
        """Give its sensors new values."""
        self._update(self.data._replace(values={**self.data.values, **values}))

    def _keep_up(
        self, session: Callable[[], Coroutine[Any, Any, None]], connection: str = ""
    ) -> None:
        """Run a session again whenever it ends, waiting longer each time."""
        self._connections[connection] = _Connection()
        self._tasks.append(
            self.config_entry.async_create_background_task(
                self.hass,
                self._async_repeat(session, self._connections[connection]),
                f"{TASK_NAME} {self.subentry.subentry_type}",
                eager_start=False,
            )
        )

    async def _async_repeat(
        self, session: Callable[[], Coroutine[Any, Any, None]], connection: _Connection
    ) -> None:
        while True:
            try:
                trouble = await self._async_trouble_of(session)
            finally:
                if connection.up:
                    connection.up.cancel()
                    connection.up = None
            connection.trouble = trouble
            connection.down_since = connection.down_since or dt_util.utcnow()
            self._show_connection()
            self._report(trouble, dt_util.utcnow() - connection.down_since)
            wait = connection.wait
            connection.wait = min(2 * wait, LONGEST_WAIT)
            pause = WAIT_AFTER_REFUSAL if trouble is Trouble.INVALID_AUTH else wait
            # Homes that lost the same peer must not all return in the same second.
            await asyncio.sleep(pause.total_seconds() * SystemRandom().uniform(0.7, 1))

    async def _async_trouble_of(
        self, session: Callable[[], Coroutine[Any, Any, None]]
    ) -> Trouble:
        try:
            await session()
        except LinkError as error:
            return error.trouble
        except Exception as error:  # noqa: BLE001
            if not self._fault_logged:
                self._fault_logged = True
                LOGGER.error(
                    "The link %s failed, and is tried again",
                    self.name,
                    exc_info=without_text(error),
                )
            return Trouble.BAD_ANSWER
        return Trouble.CANNOT_CONNECT

    def _report(self, trouble: Trouble, down_for: timedelta) -> None:
        if trouble is Trouble.INVALID_AUTH:
            self._clear_issue()
            self.config_entry.async_start_reauth(
                self.hass,
                context={"unique_id": self.sender},
                data={CONF_SUBENTRY_ID: self.sender},
            )
        elif down_for >= GRACE:
            # Keep the repair issue while any connection still has its cause.
            causes = {_ISSUES.get(each.trouble) for each in self._connections.values()}
            if self._issue is None:
                LOGGER.warning("Doing without the link %s: %s", self.name, trouble)
            elif self._issue in causes:
                return
            self._clear_issue()
            self._issue = _ISSUES[trouble]
            async_raise_issue(self.hass, self._issue, self.sender, name=self.name)

    def _steady(self, connection: _Connection) -> None:
        """Trust a connection that has lasted. One that is dropped at once is down."""
        connection.wait = FIRST_WAIT
        connection.trouble = connection.down_since = None
        if any(each.trouble for each in self._connections.values()):
            return
        if self._issue:
            LOGGER.info("The link %s works again", self.name)
            self._clear_issue()
        for flow in self.config_entry.async_get_active_flows(
            self.hass, {SOURCE_REAUTH}
        ):
            if flow["context"].get("unique_id") == self.sender:
                self.hass.config_entries.flow.async_abort(flow["flow_id"])

    def _clear_issue(self) -> None:
        if self._issue:
            async_clear_issue(self.hass, self._issue, self.sender)
            self._issue = None

    def _show_connection(self) -> None:
        connected = all(each.up for each in self._connections.values())
        self._update(self.data._replace(connected=connected))

    def _update(self, view: LinkView) -> None:
        if view != self.data:
            self.async_set_updated_data(view)
