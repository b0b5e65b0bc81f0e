"""A browser's subscriptions over Home Assistant's real WebSocket, and its users."""

import logging

from homeassistant.auth.models import Group
import pytest
from pytest_homeassistant_custom_component.common import CLIENT_ID, MockUser

from .house import SECOND


class Browser:
    """Holds one subscription."""

    def __init__(self, house, socket):
        self.house, self.socket = house, socket
        self.last = None
        self._id = 0

    async def send(self, command, **data):
        """Return the events that come before a command's result, and that result."""
        self._id += 1
        await self.socket.send_json({"id": self._id, "type": command, **data})
        events = []
        while (message := await self.socket.receive_json())["type"] == "event":
            events.append(message["event"])
            self.last = message["event"]
        return events, message

    async def events(self, wait=2 * SECOND):
        """Return what arrives in some time."""
        end, events = self.house.now + wait, []
        while True:
            # In a longer leap of the clock the socket would miss its heartbeat.
            await self.house.until(min(self.house.now + 20 * SECOND, end))
            events += (await self.send("ping"))[0]
            if self.house.now >= end:
                return events

    async def device(self, name=None):
        """Return the latest on a device."""
        await self.events()
        return next(x for x in self.last["devices"] if name in (None, x["name"]))


def user_with(house, read=(), control=()):
    """Return a user with rights on some entities alone."""
    entity_ids = {each: {"read": True} for each in read}
    entity_ids |= {each: {"read": True, "control": True} for each in control}
    group = Group(name="Few", policy={"entities": {"entity_ids": entity_ids}})
    return MockUser(groups=[group]).add_to_hass(house.hass)


@pytest.fixture
async def subscribe(house, hass_ws_client):
    # It logs every message.
    logging.getLogger("homeassistant.components.websocket_api").setLevel(logging.INFO)
    browsers = []

    async def open_one(command="subscribe", user=None):
        auth = house.hass.auth
        user = user or MockUser(is_owner=True).add_to_hass(house.hass)
        token = await auth.async_create_refresh_token(user, CLIENT_ID)
        socket = await hass_ws_client(house.hass, auth.async_create_access_token(token))
        browsers.append(browser := Browser(house, socket))
        assert (await browser.send(f"loadflex/{command}"))[1]["success"]
        await browser.events(0 * SECOND)
        return browser

    yield open_one
    for each in browsers:
        await each.socket.close()
