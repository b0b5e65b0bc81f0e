"""Keeps a session up for each shared device, and shows the last instruction."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Final, override

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant, callback

from ...descriptions import LoadFlexSensorDescription
from ...feeds.base import FeedHost
from ..base import Link
from .channel import open_channel
from .session import Session

LAST_INSTRUCTION: Final = LoadFlexSensorDescription(
    key="last_instruction",
    device_class=SensorDeviceClass.ENUM,
    options=["accepted", "rejected", "started", "succeeded", "aborted", "revoked"],
    value_fn=lambda link: link.data.values.get("status"),
    attributes_fn=lambda link: link.data.values.get("instruction", {}),
)


class S2Link(Link):
    """S2 names a resource only once, so each device has its own connection."""

    model = "S2 energy manager"
    entities = (LAST_INSTRUCTION,)

    def __init__(
        self, host: FeedHost, subentry: ConfigSubentry, via_device_id: str
    ) -> None:
        super().__init__(host, subentry, via_device_id)
        self._sessions: dict[str, Session] = {}

    @classmethod
    @override
    async def async_test(cls, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        async with open_channel(hass, settings):
            pass

    @callback
    @override
    def async_start(self) -> None:
        for key in self.shared:
            self._keep_up(partial(self._async_session, key), key)

    @callback
    @override
    def async_device_changed(self, key: str) -> None:
        if session := self._sessions.get(key):
            session.async_device_changed()

    @override
    def diagnostics(self) -> dict[str, Any]:
        types = [each.resource.control_type.value for each in self._sessions.values()]
        return {**super().diagnostics(), "control_types": types}

    async def _async_session(self, key: str) -> None:
        async with open_channel(self.hass, self.settings) as channel:
            session = Session(self.shared[key], self.sender, channel, self.async_show)
            self._sessions[key] = session
            try:
                self.async_connected(key)
                await session.run()
            finally:
                del self._sessions[key]
