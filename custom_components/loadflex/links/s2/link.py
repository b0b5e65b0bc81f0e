"""Keeps a session up for each shared device, and shows what came of them."""

from collections.abc import Mapping
from functools import partial
from typing import Any, override

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ...feeds.base import FeedHost
from ..base import Link
from .channel import open_channel
from .sensors import SENSORS
from .session import Session


class S2Link(Link):
    """S2 names a resource only once, so each device has its own connection."""

    entities = SENSORS

    def __init__(
        self, host: FeedHost, subentry: ConfigSubentry, via_device_id: str
    ) -> None:
        super().__init__(host, subentry, via_device_id)
        self._sessions: dict[str, Session] = {}
        self._rewards.ledger.audiences |= dict.fromkeys(self.shared, self.sender)

    @classmethod
    @override
    async def async_test(cls, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        async with open_channel(hass, settings):
            pass

    @callback
    @override
    def async_start(self) -> None:
        self._show_reward()
        self.config_entry.async_on_unload(
            self._rewards.async_add_listener(self._show_reward)
        )
        for key in self.shared:
            self._keep_up(partial(self._async_session, key), key)

    @callback
    @override
    def async_device_changed(self, key: str) -> None:
        if session := self._sessions.get(key):
            session.async_device_changed()

    @callback
    @override
    def async_planned(self) -> None:
        self._show_reward()  # a new month begins at nothing

    @override
    def diagnostics(self) -> dict[str, Any]:
        types = [each.resource.control_type.value for each in self._sessions.values()]
        return {**super().diagnostics(), "control_types": types}

    @callback
    def _show_reward(self) -> None:
        """Show the month at the owner's rates, since S2 carries no contract or bill."""
        month, account = self._rewards.ledger.account(dt_util.utcnow(), self.sender)
        counted = account.counted
        self.async_show(
            reward=round(account.reward, 4) + 0.0,
            counted={
                "month": month,
                "offers": counted.offers,
                "activations": counted.activations,
                "not_followed": counted.not_followed,
                "offered_kwh": round(counted.offered_kwh, 3),
                "activated_kwh": round(counted.activated_kwh, 3),
            },
        )

    async def _async_session(self, key: str) -> None:
        async with open_channel(self.hass, self.settings) as channel:
            session = Session(self.shared[key], self.sender, channel, self.async_show)
            self._sessions[key] = session
            try:
                self.async_connected(key)
                await session.run()
            finally:
                del self._sessions[key]
