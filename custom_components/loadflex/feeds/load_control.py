"""Carries out Load Control Events."""

import asyncio
from datetime import datetime
from random import random
from typing import Any, override

from homeassistant.const import Platform
from homeassistant.core import callback, split_entity_id
from homeassistant.util import dt as dt_util

from ..const import CONF_CONTROL_ENTITY
from ..engine.devices.kinds import rules_of
from ..engine.devices.load_control import own_schedule
from ..engine.devices.resource import is_offered
from ..engine.formats.load_control import Message
from ..engine.load_control.events import (
    Cancellation,
    EventBook,
    EventStatus,
    Report,
    is_for_group,
)
from ..engine.load_control.steering import TimedEvent, joins, steer, was_taken_back
from ..engine.model.slices import MINUTE
from ..settings import ENROLMENT_GROUP
from .base import Feed, FeedHost


class LoadControlFeed(Feed):
    """Keeps the events, and asks each device again for as long as one lasts."""

    store_name = "load_control"

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self._book = EventBook()
        self._saved = self._book.to_dict()
        self._held_until: dict[str, datetime] = {}
        self._changed: set[str] = set()

    def is_for_home(self, group: int) -> bool:
        """Return whether a message to an enrolment group is meant for this home."""
        return is_for_group(group, int(self.settings.get(ENROLMENT_GROUP) or 0))

    async def async_receive(self, message: Message) -> Report:
        """Take an event or a cancellation, and return its status."""
        now = dt_util.utcnow()
        if not self.is_for_home(message.group):
            return Report(EventStatus.REJECTED, reason="other_group")
        if isinstance(message, Cancellation):
            report = self._book.cancel(now, message, random)
            await self._async_steer_all(now)
            return report
        devices = [
            runner.device
            for key, runner in self.host.runners.items()
            if self._classes(key) & message.device_class
        ]
        if not devices:
            return Report(EventStatus.REJECTED, reason="no_such_device")
        report = self._book.receive(now, message, random)
        await self._async_steer_all(now)
        if report.status in (EventStatus.RECEIVED, EventStatus.STARTED):
            demand = TimedEvent(message, report.start or now, report.end or now)
            if not any(joins(each, now, demand) for each in devices):
                return report._replace(status=EventStatus.OPTED_OUT)
        return report

    @override
    async def async_load(self) -> None:
        if book := await self._store.async_read(EventBook.from_dict):
            self._book, self._saved = book, book.to_dict()

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        self.async_spawn(self._async_steer_all)

    @callback
    @override
    def async_device_changed(self, key: str) -> None:
        if not self._book.bookings:
            return
        if not self._changed:
            # Steer before the planner runs, which might let a new run start.
            self.host.config_entry.async_create_task(
                self.hass, self._async_steer_changed(), eager_start=False
            )
        self._changed.add(key)

    @override
    def diagnostics(self) -> dict[str, Any]:
        return self._book.to_dict()

    def _classes(self, key: str) -> int:
        runner = self.host.runners[key]
        domain, _ = split_entity_id(runner.settings[CONF_CONTROL_ENTITY])
        return rules_of(runner.device).classes(is_light=domain == Platform.LIGHT)

    async def _async_steer_changed(self) -> None:
        keys, self._changed = self._changed, set()
        await self._async_steer(list(keys))

    async def _async_steer_all(self, now: datetime) -> None:
        self._book.forget_past(now)
        self._wake_at(self._book.next_change(now))
        await self._async_steer(list(self.host.runners))

    async def _async_steer(self, keys: list[str]) -> None:
        for count, key in enumerate(keys, 1):
            if not self._live:
                return
            self._steer(key)
            if count % 5 == 0:
                await asyncio.sleep(0)
        if (data := self._book.to_dict()) != self._saved:
            self._saved = data
            await self._store.async_save(data)

    def _steer(self, key: str) -> None:
        runner, classes = self.host.runners[key], self._classes(key)
        device, demand = runner.device, None
        with runner.acting() as now:
            held_until = self._held_until.pop(key, now)
            booking = self._book.in_force(now, classes)
            if booking is None and device.moves_whole:
                booking = self._book.next_shed(now, classes)
            if booking and is_offered(device) and key not in booking.opted_out:
                # Check each minute: a rest can end, or a daily limit reset, unseen.
                self._wake_at(max(now + MINUTE, booking.start))
                if was_taken_back(device, now, held_until):
                    booking.opted_out.append(key)
                else:
                    end = booking.end_for(classes)
                    demand = TimedEvent(booking.event, booking.start, end)
            self._wake_at(steer(device, now, demand))
            if own := own_schedule(device):
                self._held_until[key] = own.end if own.start <= now else own.start

    def _wake_at(self, due: datetime | None) -> None:
        if self._live:
            self._alarm.set(due)

    @override
    def _wake(self, now: datetime) -> None:
        self.async_spawn(self._async_steer_all)
