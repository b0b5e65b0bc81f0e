"""What the three stacks have in common, and the plug that each of them presents."""

from contextlib import ExitStack
from datetime import timedelta
from inspect import iscoroutine
from math import inf
from unittest.mock import patch

from homeassistant.helpers import entity_registry as er

from tests.integration.hardware import Machine
from tests.integration.house import SECOND


class Stack:
    """One of Home Assistant's own integrations, with simulated nodes behind it."""

    domain = None

    def __init__(self, house):
        self.house, self.hass = house, house.hass
        self.entry = None
        self._later = []
        self._cleanup = ExitStack()
        house.hardware.append(self)
        # Then the house also lets the stack's own tasks get as far as they can.
        house.uses_sockets = True
        self._leave_its_tasks_running()

    def _leave_its_tasks_running(self):
        """Keep those that never end, or that sleep, out of what the house waits for."""
        hass, create = self.hass, self.hass.async_create_background_task

        def create_task(target, name, eager_start=True):
            file = target.cr_code.co_filename if iscoroutine(target) else ""
            if f"/components/{self.domain}/" in file:
                return hass.loop.create_task(target, name=name)
            return create(target, name, eager_start)

        hass.async_create_background_task = create_task

    async def set_up(self, entry):
        self.entry = entry
        entry.add_to_hass(self.hass)
        assert await self.hass.config_entries.async_setup(entry.entry_id)
        await self.house.settle()

    async def close(self):
        with self._cleanup:
            await self.house.close()
            if self.entry:
                await self.hass.config_entries.async_unload(self.entry.entry_id)

    def _patch(self, *arguments, **options):
        self._cleanup.enter_context(patch(*arguments, **options))

    async def restart(self, *, crash=False):
        """Restart LoadFlex and the integration. The nodes and their server run on."""

        def reload():
            self.hass.config_entries.async_schedule_reload(self.entry.entry_id)

        back_at = self.house.now + 10 * SECOND
        await self.house.restart(back_at, crash=crash, meanwhile=reload)

    def entity(self, domain, ending=""):
        """Return the id of its one entity that matches and is no setting."""
        entries = er.async_entries_for_config_entry(
            er.async_get(self.hass), self.entry.entry_id
        )
        (found,) = (
            each.entity_id
            for each in entries
            if each.domain == domain and each.entity_id.endswith(ending)
            if not each.entity_category and not each.disabled
        )
        return found

    def after(self, delay, action):
        """Do something later, by the house's clock."""
        self._later.append((self.house.now + delay, action))
        self._later.sort(key=lambda each: each[0])

    def every(self, period, action):
        def repeat():
            action()
            self.after(period, repeat)

        self.after(period, repeat)

    @property
    def next_change(self):
        return self._later[0][0] if self._later else None

    def tick(self, now):
        while self._later and self._later[0][0] <= now:
            self._later.pop(0)[1]()


class MeteringPlug:
    """A relay, and a meter that speaks only when its reporting settings say so."""

    def __init__(self, house, send, *, watts=inf, share=inf, gaps):
        """It sends on a change of so many watts or such a share, within the gaps."""
        self.house, self._send = house, send
        self._watts, self._share = watts, share
        self._least_gap, self._most_gap = (timedelta(seconds=each) for each in gaps)
        self.entity_id = self.power_entity = None
        self.relay = True
        self.switched = []
        self.on_switch = lambda: None
        self.load = self._sent = 0
        self._sent_at = house.now

    def switch(self, on):
        if on != self.relay:
            self.on_switch()
            self.relay = on
            self.switched.append((self.house.now, on))
            self.on_switch()

    @property
    def next_change(self):
        change = abs(self.load - self._sent)
        due = change >= self._watts or change >= self._share * max(self._sent, 1)
        return self._sent_at + (self._least_gap if due else self._most_gap)

    def tick(self, now):
        if now >= self.next_change:
            self._sent, self._sent_at = self.load, now
            self._send(self.load)


class PluggedMachine(Machine):
    """A machine whose draw only its plug can tell."""

    def __init__(self, house, plug):
        super().__init__(house, plug, "unused")
        house.hardware.append(plug)

    def report(self, watts):
        self.plug.load = round(watts)
