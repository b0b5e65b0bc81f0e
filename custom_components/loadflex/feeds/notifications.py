"""Keeps the phones' notifications up to date, and handles their Start now."""

import asyncio
from datetime import datetime, timedelta
from hashlib import sha256
from typing import Any, Final, override

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.components.button.const import SERVICE_PRESS
from homeassistant.const import ATTR_ENTITY_ID, Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.start import async_at_started
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..notifications.notices import Notice, Topic, notice_of
from ..notifications.phones import EVENT_ACTION, Phone, async_phones
from ..notifications.record import STORE_NAME, NotificationRecord, Told
from ..notifications.wording import NOT_ALLOWED, worded
from ..settings import PHONES
from ..text import translated
from .base import Feed, FeedHost

SETTLE: Final = timedelta(seconds=10)
"""Waited after a change, since a plan or an automation's schedule often follows."""


class NotificationFeed(Feed):
    """Compares what holds with what each phone was told, and sends the difference."""

    store_name = STORE_NAME

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self._record = NotificationRecord()
        self._chosen: list[str] = self.settings.get(PHONES, [])

    @override
    async def async_load(self) -> None:
        stored = await self._store.async_read(NotificationRecord.from_dict)
        self._record = stored or self._record

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        self._on_stop(self.hass.bus.async_listen(EVENT_ACTION, self._async_tapped))
        # The phones may be set up after LoadFlex.
        self._on_stop(async_at_started(self.hass, self._tell_soon))

    @override
    async def async_refresh(self, now: datetime) -> None:
        self._tell_soon()

    @callback
    @override
    def async_device_changed(self, key: str) -> None:
        self._tell_soon()

    @override
    def diagnostics(self) -> dict[str, Any]:
        return self._record.to_dict()

    @callback
    def _tell_soon(self, _hass: HomeAssistant | None = None) -> None:
        if self._live and (self._chosen or self._record.phones):
            self._alarm.set(dt_util.utcnow() + SETTLE)

    @override
    def _wake(self, now: datetime) -> None:
        self.async_spawn(self._async_tell_all)

    async def _async_tell_all(self, now: datetime) -> None:
        record, phones = self._record, async_phones(self.hass)
        before = record.to_dict()
        record.phones = {
            key: record.phones.get(key, {})
            for key in phones
            if key in self._chosen or record.phones.get(key)
        }
        await asyncio.gather(
            *(
                self._async_tell(now, phones[phone_id], told, key, phone_id)
                for phone_id, told in record.phones.items()
                for key in {*told, *self.host.runners}
            )
        )
        if self._live and record.to_dict() != before:
            await self._store.async_save(record.to_dict())

    async def _async_tell(
        self,
        now: datetime,
        phone: Phone,
        told: dict[str, Told],
        key: str,
        phone_id: str,
    ) -> None:
        """Bring one phone up to date on one device. A failure is tried again."""
        runner = self.host.runners.get(key) if phone_id in self._chosen else None
        notice = notice_of(runner.device, now) if runner else None
        last = told.get(key)
        known = bool(notice and last and notice.continues(last.notice))
        if notice and not notice.undecided:
            due = not last or last.cleared or notice.outdates(last.notice, now)
            if due and await self._async_show(phone, key, notice, quietly=known):
                told[key] = Told(notice)
        elif last and not known:
            last.cleared = last.cleared or await phone.async_clear(key)
            if last.cleared and runner is None:
                del told[key]

    async def _async_show(
        self, phone: Phone, key: str, notice: Notice, *, quietly: bool
    ) -> bool:
        buttons = {}
        if notice.topic is Topic.HELD and await self._async_may_start(phone, key):
            buttons[_action(key, notice)] = translated(self.hass, "phone_start_now")
        title, message = worded(self.hass, notice, phone.literal(self._name(key)))
        return await phone.async_show(
            key, title, message, buttons=buttons, quietly=quietly
        )

    async def _async_may_start(self, phone: Phone, key: str) -> bool:
        user = await self.hass.auth.async_get_user(phone.user_id)
        button = self._run_now(key)
        return bool(
            user and button and user.permissions.check_entity(button, POLICY_CONTROL)
        )

    async def _async_tapped(self, event: Event) -> None:
        for key, runner in self.host.runners.items():
            notice = notice_of(runner.device, event.time_fired)
            if (
                notice
                and notice.topic is Topic.HELD
                and event.data.get("action") == _action(key, notice)
                and (button := self._run_now(key))
            ):
                try:
                    # As the user who tapped, so that Home Assistant checks the rights.
                    await self.hass.services.async_call(
                        Platform.BUTTON,
                        SERVICE_PRESS,
                        {ATTR_ENTITY_ID: button},
                        blocking=True,
                        context=event.context,
                    )
                except Unauthorized:
                    await self._async_refuse(event.context.user_id, key, notice)

    async def _async_refuse(self, user_id: str | None, key: str, held: Notice) -> None:
        """Tell the user, or the vanished notification would look like a start."""
        for phone_id, phone in async_phones(self.hass).items():
            if phone_id in self._chosen and phone.user_id == user_id:
                name = phone.literal(self._name(key))
                await phone.async_show(key, *worded(self.hass, held, name, NOT_ALLOWED))

    def _name(self, key: str) -> str:
        runner = self.host.runners[key]
        device = dr.async_get(self.hass).async_get(runner.device_id)
        return (device and device.name_by_user) or runner.name

    def _run_now(self, key: str) -> str | None:
        """Return the device's Run now button, unless that is disabled."""
        registry = er.async_get(self.hass)
        found = registry.async_get_entity_id(Platform.BUTTON, DOMAIN, f"{key}_run_now")
        return found if found and not registry.entities[found].disabled else None


def _action(key: str, held: Notice) -> str:
    """Return the id of the button for this hold and no other."""
    digest = sha256(f"{key}/{held.run}".encode()).hexdigest()
    return f"{DOMAIN}_start_{digest[:16]}".upper()
