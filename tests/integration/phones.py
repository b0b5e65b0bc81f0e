"""Phones that register with the real Mobile App integration, all on loopback."""

from html import unescape
from http import HTTPStatus

from aiohttp import web
from homeassistant.auth.const import GROUP_ID_USER

# Without libturbojpeg it logs an error, which would fail the test that first loads it.
import homeassistant.components.camera.img_util  # noqa: F401
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import CLIENT_ID


class Phone:
    """Gets what its push service gets, and keeps one notification for each tag."""

    def __init__(self, house, system):
        self.house, self.system = house, system
        self.received = []
        self.showing = {}
        self.push_fails = False

    async def register(self, serve, api, name, group=GROUP_ID_USER, *, local=False):
        hass, self.api = self.house.hass, api
        self.user = await hass.auth.async_create_user("Kim", group_ids=[group])
        refresh = await hass.auth.async_create_refresh_token(self.user, CLIENT_ID)
        self.token = hass.auth.async_create_access_token(refresh)
        push = {"push_token": "token", "push_url": (await serve(self._pushed)).url()}
        async with async_get_clientsession(hass).post(
            api.url(path="/api/mobile_app/registrations"),
            headers={"Authorization": f"Bearer {self.token}"},
            json={
                "app_data": {"push_websocket_channel": True} if local else push,
                "app_id": "io.homeassistant.companion",
                "app_name": "Home Assistant",
                "app_version": "1",
                "device_id": self.user.id,
                "device_name": name,
                "manufacturer": "Apple" if self.system == "iOS" else "Google",
                "model": "Phone",
                "os_name": self.system,
                "os_version": "1",
                "supports_encryption": False,
            },
        ) as response:
            self.webhook_id = (await response.json())["webhook_id"]
        await self.house.settle()
        self.entry = hass.config_entries.async_entries("mobile_app")[-1]
        (device,) = dr.async_entries_for_config_entry(
            dr.async_get(hass), self.entry.entry_id
        )
        self.id = device.id

    @property
    def titles(self):
        """What a person reads. Android takes it for HTML."""
        read = unescape if self.system == "Android" else str
        return [read(each["title"]) for each in self.showing.values()]

    @property
    def only(self):
        (notification,) = self.showing.values()
        return notification

    @property
    def button(self):
        (button,) = self.only["data"]["actions"]
        assert button["title"] == "Start now"
        return button["action"]

    async def tap(self, action):
        event = {
            "event_type": "mobile_app_notification_action",
            "event_data": {"action": action},
        }
        async with async_get_clientsession(self.house.hass).post(
            self.api.url(path=f"/api/webhook/{self.webhook_id}"),
            json={"type": "fire_event", "data": event},
        ) as response:
            assert response.status == HTTPStatus.OK
        await self.house.settle()

    async def _pushed(self, request):
        if self.push_fails:
            return web.Response(status=HTTPStatus.BAD_GATEWAY, text="down")
        sent = await request.json()
        self.received.append(sent)
        if sent["message"] == "clear_notification":
            self.showing.pop(sent["data"]["tag"], None)
        else:
            self.showing[sent["data"]["tag"]] = sent
        return web.json_response({}, status=HTTPStatus.CREATED)


async def phone_shop(house, serve):
    """Return what registers a phone."""
    hass = house.hass
    await hass.auth.async_create_user("Owner")
    assert await async_setup_component(hass, "mobile_app", {})
    await house.settle()
    api = None

    async def add(name="Pixel", system="Android", **options):
        nonlocal api
        if api is None:
            # As Home Assistant's own server does, so that views can still be added.
            hass.http.app.router.freeze = lambda: None
            api = await serve(hass.http.app)
        phone = Phone(house, system)
        await phone.register(serve, api, name, **options)
        return phone

    return add
