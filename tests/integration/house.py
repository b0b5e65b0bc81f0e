"""Drives LoadFlex through Home Assistant's states and actions, on a frozen clock."""

import asyncio
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from homeassistant.config_entries import ConfigEntryState, ConfigSubentryData
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import callback
from homeassistant.helpers import (
    device_registry as dr,
    entity_registry as er,
    issue_registry as ir,
)
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.loadflex.const import DOMAIN
from custom_components.loadflex.links.base import TASK_NAME

ZONE = ZoneInfo("Europe/Berlin")
TODAY = date(2026, 6, 15)
SECOND = timedelta(seconds=1)
MINUTE = timedelta(minutes=1)
SLICE = 15 * MINUTE
HOUR = timedelta(hours=1)


def at(clock, days=0):
    """Return a local time such as "12:15", today or some days on."""
    if isinstance(clock, datetime):
        return clock
    day = TODAY + timedelta(days=days)
    return dt_util.as_utc(datetime.combine(day, time.fromisoformat(clock), ZONE))


class House:
    """The hardware, the clock, and a person who uses the integration."""

    def __init__(self, hass, freezer, disk):
        self.hass = hass
        self.freezer = freezer
        self.disk = disk
        self.entry = None
        self.hardware = []
        """Doubles with a `next_change` and a `tick`, which move with the clock."""
        self.expects_errors = False
        self.events = []
        self.uses_sockets = False

    async def open(self):
        await self.hass.config.async_set_time_zone(ZONE.key)
        self.hass.config.currency = "EUR"
        assert await async_setup_component(self.hass, "homeassistant", {})
        self._leave_links_running()

        @callback
        def note(event):
            old, new = event.data["old_state"], event.data["new_state"]
            kind = new and new.attributes.get("event_type")
            if kind and old and "unavailable" not in (old.state, new.state):
                self.events.append((new.entity_id, kind, self.now))

        self.hass.bus.async_listen(EVENT_STATE_CHANGED, note)

    async def close(self):
        if self.entry and self.entry.state is ConfigEntryState.LOADED:
            await self.hass.config_entries.async_unload(self.entry.entry_id)
        await self.settle()

    @property
    def now(self):
        return dt_util.utcnow()

    async def settle(self):
        """Wait until all work is done, and nothing is on its way over a socket."""
        hass, loop = self.hass, self.hass.loop
        await hass.async_block_till_done(wait_background_tasks=True)
        calm = 0
        while self.uses_sockets and calm < 2:
            await hass.async_block_till_done(wait_background_tasks=True)
            await asyncio.sleep(0)
            # Loopback delivers at once, so what was sent is already readable.
            calm = 0 if loop._ready or loop._selector.select(0) else calm + 1  # noqa: SLF001

    def _leave_links_running(self):
        """Keep a link's tasks, which never end, out of what is waited for."""
        hass, create = self.hass, self.hass.async_create_background_task

        def create_task(target, name, eager_start=True):
            if not name.startswith(TASK_NAME):
                return create(target, name, eager_start)
            return hass.loop.create_task(target, name=name)

        hass.async_create_background_task = create_task

    async def install(self, *devices, **settings):
        """Set LoadFlex up with devices, each a subentry type and its settings."""
        subentries = [
            ConfigSubentryData(
                subentry_type=kind,
                title=data["name"],
                data={key: value for key, value in data.items() if key != "name"},
                unique_id=None,
            )
            for kind, data in devices
        ]
        self.entry = MockConfigEntry(
            domain=DOMAIN, title="LoadFlex", data=settings, subentries_data=subentries
        )
        self.entry.add_to_hass(self.hass)
        assert await self.hass.config_entries.async_setup(self.entry.entry_id)
        await self.settle()

    async def until(self, clock, days=0):
        """Let time pass, stopping at every timer and every change in the hardware."""
        end, loop = at(clock, days), self.hass.loop
        assert end >= self.now, "time runs forward"
        while True:
            await self.settle()
            timers = [each.when() for each in loop._scheduled if not each.cancelled()]  # noqa: SLF001
            due = [end, *filter(None, (each.next_change for each in self.hardware))]
            if timers:
                wait = round(min(timers) - loop.time(), 3)
                due.append(self.now + timedelta(seconds=max(wait, 0.001)))
            self.freezer.move_to(max(min(due), self.now))
            for each in self.hardware:
                each.tick(self.now)
            self.freezer.fire_timers()
            if self.now >= end:
                await self.settle()
                return

    async def wait(self, duration):
        await self.until(self.now + duration)

    async def restart(self, back_at=None, *, crash=False, meanwhile=None):
        """Stop Home Assistant, and start LoadFlex again from what is on disk alone."""
        hass = self.hass
        if not crash:
            for job in list(hass._shutdown_jobs):  # noqa: SLF001
                await hass.async_run_hass_job(job.job, *job.args)
            await self.settle()
        disk = {
            key: value for key, value in self.disk.items() if key.startswith(DOMAIN)
        }
        await hass.config_entries.async_unload(self.entry.entry_id)
        controls = hass.data.pop(DOMAIN)
        controls._timer.stop()  # noqa: SLF001
        for control in controls._controls.values():  # noqa: SLF001
            control.async_close()
        await self.settle()
        for key in [key for key in self.disk if key.startswith(DOMAIN)]:
            del self.disk[key]
        self.disk.update(disk)
        if meanwhile:
            meanwhile()
        await self.until(back_at or self.now + MINUTE)
        assert await hass.config_entries.async_setup(self.entry.entry_id)
        await self.settle()

    async def call(self, action, **data):
        domain, _, name = action.rpartition(".")
        await self.hass.services.async_call(domain or DOMAIN, name, data, blocking=True)
        await self.settle()

    async def ask(self, action, **data):
        response = await self.hass.services.async_call(
            DOMAIN, action, data, blocking=True, return_response=True
        )
        await self.settle()
        return response

    async def set_prices(self, usual=0.30, **periods):
        """Set two days of prices. A period is `name=(start, end, price)`."""
        start = self.now.replace(minute=0, second=0, microsecond=0)
        rows = []
        for index in range(192):
            slot = start + index * SLICE
            special = [p for a, b, p in periods.values() if at(a) <= slot < at(b)]
            rows.append({"start": slot, "price": special[0] if special else usual})
        await self.call("set_prices", prices=rows)

    def state(self, entity_id):
        return self.hass.states.get(entity_id).state

    @property
    def issues(self):
        return {
            issue.translation_key
            for (domain, _), issue in ir.async_get(self.hass).issues.items()
            if domain == DOMAIN
        }

    def device(self, name):
        return Device(self, name)


class Device:
    """A LoadFlex device, as its entities and actions show it."""

    def __init__(self, house, name):
        self.house = house
        self.name = name

    @property
    def id(self):
        devices = dr.async_entries_for_config_entry(
            dr.async_get(self.house.hass), self.house.entry.entry_id
        )
        return next(each.id for each in devices if each.name == self.name)

    def entity(self, key):
        entries = er.async_entries_for_device(er.async_get(self.house.hass), self.id)
        return next(each.entity_id for each in entries if each.translation_key == key)

    def __getitem__(self, key):
        return self.house.state(self.entity(key))

    def attributes(self, key):
        return self.house.hass.states.get(self.entity(key)).attributes

    @property
    def status(self):
        return self["status"]

    @property
    def reason(self):
        return self.attributes("status")["reason"]

    @property
    def next_start(self):
        return dt_util.parse_datetime(self["next_start"])

    @property
    def activities(self):
        entity_id = self.entity("activity")
        return [kind for each, kind, _ in self.house.events if each == entity_id]

    async def set(self, **limits):
        for key, value in limits.items():
            entity_id = self.entity(key)
            action, data = {
                "number": ("number.set_value", {"value": value}),
                "select": ("select.select_option", {"option": value}),
                "switch": ("switch.turn_on" if value else "switch.turn_off", {}),
                "time": ("time.set_value", {"time": value}),
            }[entity_id.partition(".")[0]]
            await self.house.call(action, entity_id=entity_id, **data)

    async def run_now(self):
        await self.house.call("button.press", entity_id=self.entity("run_now"))

    async def offer(self):
        offers = (await self.house.ask("get_offers", device_id=self.id))["offers"]
        if not offers:
            return None
        (offer,) = offers
        times = ("earliest_start", "latest_start", "respond_by")
        return offer | {key: datetime.fromisoformat(offer[key]) for key in times}

    async def schedule(self, start, **values):
        return await self.house.ask(
            "set_schedule", device_id=self.id, start=at(start), **values
        )

    async def reject(self):
        await self.house.call("reject_offer", offer_id=(await self.offer())["id"])
