"""Home Assistant's lives. Only its files pass from one to the next."""

from collections import Counter
from contextlib import ExitStack, contextmanager, suppress
import logging
from math import inf
import os
import time
from unittest.mock import Mock, patch

from homeassistant import loader
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import CoreState, SupportsResponse, callback
from homeassistant.helpers import (
    device_registry as dr,
    entity,
    entity_registry as er,
    event,
    storage,
    translation,
)
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import (
    INSTANCES,
    MockConfigEntry,
    async_test_home_assistant,
)

from custom_components.loadflex.const import DOMAIN
from custom_components.loadflex.controls.control import Control
from custom_components.loadflex.feeds import FlexibilityFeed, RewardFeed
from custom_components.loadflex.runners import DeviceRunner

from .loop import Loop
from .world import ZONE

_TRANSLATIONS = translation._TranslationsCacheData({}, {})  # noqa: SLF001
_ONLY_SHOWN = (
    (entity.Entity, "async_write_ha_state"),
    (DeviceRunner, "async_update_listeners"),
    (FlexibilityFeed, "async_planned"),
    (RewardFeed, "async_start"),
    (RewardFeed, "async_spawn"),
    (RewardFeed, "async_device_changed"),
)


class Host(logging.Handler):
    """Starts, stops and kills Home Assistant, and takes its errors for breaches."""

    def __init__(self, world, folder, random, planner, settings):
        super().__init__(logging.WARNING)
        self.world, self.folder, self.random = world, folder, random
        self.planner, self.settings = planner, settings
        self.loop = self.entry = None
        self.installed = self.shows_entities = True
        self.down_for = 0.0
        self.slow_disk_until = -inf
        self.on_start = None
        """What a person does once it is up."""
        self._ambush = self._trail = None

    @contextmanager
    def patched(self):
        """Put Home Assistant on the world's clock, and spare the real disk's syncs."""
        world, send, host = self.world, Control._send, self  # noqa: SLF001

        def decide(control, claim):
            host._decided()
            send(control, claim)

        def now(zone=None):
            return world.utcnow().astimezone(zone or ZONE)

        root = logging.getLogger()
        with ExitStack() as stack:
            for owner, name, value in (
                (time, "time", world.clock),
                (entity, "timer", world.clock),
                (event, "time_tracker_timestamp", world.clock),
                (event, "time_tracker_utcnow", world.utcnow),
                (event, "randint", self.random.randint),
                (dt_util, "utcnow", world.utcnow),
                (dt_util, "now", now),
                (storage, "write_utf8_file", self._write),
                (storage, "write_utf8_file_atomic", self._write),
                (Control, "_send", decide),
                (root, "handlers", [self]),
            ):
                stack.enter_context(patch.object(owner, name, value))
            if not self.shows_entities:
                for owner, name in _ONLY_SHOWN[2 * bool(world.trace) :]:
                    stack.enter_context(
                        patch.object(owner, name, lambda *_, **__: None)
                    )
            stack.callback(root.setLevel, root.level)
            stack.callback(dt_util.set_default_time_zone, dt_util.DEFAULT_TIME_ZONE)
            root.setLevel(logging.WARNING)
            yield

    def live(self):
        """Run one life, until it is killed or stopped."""
        world = self.world
        self.loop = loop = Loop(world, self._job_takes)
        self._ambush = self._trail = None
        booting = loop.create_task(self._boot())
        booting.add_done_callback(lambda _: _failure(booting) and loop.kill())
        try:
            loop.run_forever()
        finally:
            world.hass, world.up_since, world.upset_at = None, inf, world.now
            failure = _failure(booting)
            loop.bury()
            with suppress(StopIteration):
                self._made.__aexit__(None, None, None).send(None)
            self.loop = None
            INSTANCES[:] = [each for each in INSTANCES if each.loop is not loop]
        if failure:
            raise failure

    def kill(self, down_for, fault="killed at a random moment"):
        if self.loop and not self.loop.dead:
            self.world.strike(fault, f"for {down_for:.0f} s")
            self.down_for = down_for
            self.loop.kill()

    def ambush(self, down_for, callbacks):
        """Kill it so many callbacks after LoadFlex has next decided on a command."""
        self._ambush = down_for, callbacks

    def call_off(self):
        self._ambush = self.loop.after_callback = None

    async def stop(self, down_for):
        world, hass = self.world, self.world.hass
        world.strike("stopped in good order", f"for {down_for:.0f} s")
        world.up_since = inf
        await hass.async_stop(force=True)
        for thing in world.things:
            thing.judge_stop()
        self.down_for = down_for
        self.loop.kill()

    def spawn(self, action, *args):
        """Do something in Home Assistant, and return whether it is there."""
        up = self.world.up_since <= self.world.now
        if up := up and self.entry.state is ConfigEntryState.LOADED:
            self.loop.create_task(action(*args))
        return up

    async def call(self, action, **data):
        domain, _, name = action.rpartition(".")
        services, domain = self.world.hass.services, domain or DOMAIN
        answers = services.supports_response(domain, name) is not SupportsResponse.NONE
        return await services.async_call(
            domain, name, data, blocking=True, return_response=answers
        )

    def device_id(self, thing):
        devices = dr.async_entries_for_config_entry(
            dr.async_get(self.world.hass), self.entry.entry_id
        )
        return next(each.id for each in devices if each.name == thing.name)

    def entity_id(self, thing, key):
        registry = er.async_get(self.world.hass)
        device_id = (
            self.device_id(thing) if thing else self.entry.runtime_data.device_id
        )
        entries = er.async_entries_for_device(registry, device_id)
        return next(each.entity_id for each in entries if each.translation_key == key)

    async def set(self, thing, key, value):
        entity_id = self.entity_id(thing, key)
        action, data = {
            "number": ("number.set_value", {"value": value}),
            "select": ("select.select_option", {"option": value}),
            "switch": ("switch.turn_on" if value else "switch.turn_off", {}),
            "time": ("time.set_value", {"time": f"{value}:00"}),
        }[entity_id.partition(".")[0]]
        await self.call(action, entity_id=entity_id, **data)

    def emit(self, record):
        if self.loop is None or self.loop.dead:
            return
        error = record.exc_info and record.exc_info[1]
        self.world.note(f"log: {record.getMessage()[:300]}")
        if not self.planner.planted(error) and (
            error or record.levelno >= logging.ERROR
        ):
            self.world.breach("no error is logged", record.name, self.format(record))

    async def _boot(self):
        world = self.world
        world.note("starting")
        self._made = async_test_home_assistant(
            config_dir=str(self.folder), initial_state=CoreState.starting
        )
        hass = await self._made.__aenter__()
        del hass.async_add_executor_job, hass.async_create_task_internal
        hass.data.pop(loader.DATA_CUSTOM_COMPONENTS)
        hass.data[translation.TRANSLATION_FLATTEN_CACHE].cache_data = _TRANSLATIONS
        # The calendar depends on the web server, and nothing here may open a port.
        hass.http = Mock()
        hass.config.components.add("http")
        await hass.config.async_set_time_zone(ZONE.key)
        hass.config.currency = "EUR"
        world.hass = hass
        self._connect_hardware(hass)
        if self.installed:
            await self._set_up(hass)
        hass.set_state(CoreState.running)
        hass.bus.async_fire("homeassistant_started")
        world.up_since = world.upset_at = world.now
        world.note("up")
        await self.on_start()

    async def _set_up(self, hass):
        subentries = [
            {
                "subentry_id": each.name,
                "subentry_type": each.kind,
                "title": each.name,
                "data": each.settings,
                "unique_id": None,
            }
            for each in self.world.things
            if each.kind
        ]
        self.entry = MockConfigEntry(
            domain=DOMAIN,
            entry_id="home",
            title="LoadFlex",
            data=self.settings,
            subentries_data=subentries,
        )
        self.entry.add_to_hass(hass)
        await hass.config_entries.async_setup(self.entry.entry_id)
        if self.entry.state is not ConfigEntryState.LOADED:
            self.world.breach("no error is logged", "set-up", str(self.entry.state))
        if self.world.trace:
            hass.bus.async_listen("state_changed", self._note_status)

    def _connect_hardware(self, hass):
        world, loop, controls = self.world, self.loop, {}

        async def command(call):
            if not loop.dead:
                if self._trail is not None:
                    self._trail["command"] += 1
                await controls[call.data["entity_id"]].command(call)

        for thing in world.things:
            for control in thing.controls:
                controls |= dict.fromkeys(control.entity_ids, control)
                for action in control.actions:
                    hass.services.async_register(control.domain, action, command)
            for part in (*thing.controls, *thing.sensors):
                part.show()

    @callback
    def _note_status(self, event):
        new, old = event.data["new_state"], event.data["old_state"]
        if new and "reason" in new.attributes and new.domain == "sensor":
            shown = [
                each and (each.state, each.attributes.get("reason"))
                for each in (old, new)
            ]
            if shown[0] != shown[1]:
                self.world.note(f"  {new.entity_id}: {' '.join(shown[1])}")

    def _job_takes(self, job):
        if self.planner.is_round(job):
            return self.planner.takes()
        if self.world.now < self.slow_disk_until and self.world.up_since < inf:
            return self.random.uniform(0.2, 3)
        return 0

    def _write(self, path, data, _private=False, mode="w"):
        # No kill falls inside this, so it is as atomic as the real one.
        # Emptying the file first would make the real disk flush it.
        file = os.open(path, os.O_WRONLY | os.O_CREAT)
        os.ftruncate(file, os.write(file, data if mode == "wb" else data.encode()))
        os.close(file)
        if self._trail is not None:
            self._trail["file"] += 1

    def _decided(self):
        if self._ambush is None:
            return
        (down_for, left), self._ambush = self._ambush, None
        trail = self._trail = Counter()
        claims = self.folder / ".storage" / f"{DOMAIN}.controls"
        before = _content(claims)

        def count_down():
            nonlocal left
            left -= 1
            if left > 0 and not trail["command"]:
                return
            if trail["command"]:
                when = "just after switching"
            elif _content(claims) != before:
                when = "between saving and switching"
            elif trail["file"]:
                when = "between two saves"
            else:
                when = "between deciding and saving"
            self.kill(down_for, f"killed {when}")

        self.loop.after_callback = count_down


def _failure(task):
    return task.done() and not task.cancelled() and task.exception()


def _content(path):
    return path.read_bytes() if os.path.exists(path) else None  # noqa: PTH110
