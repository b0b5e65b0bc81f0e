"""A broker, a manager, real houses and simulated homes, all on one frozen clock."""

import asyncio
from contextlib import AsyncExitStack, ExitStack, suppress
import socket
from threading import Thread
import time

import aiomqtt
from homeassistant import loader
import pytest
from pytest_homeassistant_custom_component.common import (
    async_test_home_assistant,
)

from custom_components.loadflex.engine.money.bill import Bill

# Imported before the clock is frozen, as mashumaro does not know its datetime.
import custom_components.loadflex.links.community  # noqa: F401
from loadflex_cli.community.folder import Folder
from loadflex_cli.community.inputs import PriceFile
from loadflex_cli.community.journal import open_journal
from loadflex_cli.community.service import Service
from loadflex_cli.files.power import Selection
from loadflex_cli.files.times import Spelling
from tests.integration.community import wait_for_brokers
from tests.integration.house import MINUTE, SECOND, House, at

PROBE = "probe"
"""The account with which the clock asks whether the broker is done."""
EXPORT_PRICE = 0.05


class Street:
    """Time moves on only when every message has arrived and every plan is made."""

    def __init__(self, house, command, monkeypatch):
        self.houses, self.command = [house], command
        self.broker = self.crowd = self._probe = self._manager = None
        self._closing = AsyncExitStack()
        self._jobs = set()
        self._clients = {}
        wait_for_brokers(house, monkeypatch)
        loop, connect = house.hass.loop, aiomqtt.Client.__aenter__
        run_in_executor = loop.run_in_executor

        def watched(*arguments):
            job = run_in_executor(*arguments)
            self._jobs.add(job)
            job.add_done_callback(self._jobs.discard)
            return job

        def noted(client):
            self._clients[client._client.username] = client._client  # noqa: SLF001
            return connect(client)

        monkeypatch.setattr(loop, "run_in_executor", watched)
        monkeypatch.setattr(aiomqtt.Client, "__aenter__", noted)

    @property
    def now(self):
        return self.houses[0].now

    async def add_house(self):
        """Return a second Home Assistant. It shares the disk, and never reads it."""
        first = self.houses[0]
        hass = await self._closing.enter_async_context(async_test_home_assistant())
        hass.data.pop(loader.DATA_CUSTOM_COMPONENTS)
        house = House(hass, first.freezer, first.disk)
        await house.open()
        house.uses_sockets = True
        self._closing.push_async_callback(hass.async_stop, force=True)
        self._closing.push_async_callback(house.close)
        self.houses.append(house)
        return house

    async def open(self, broker, crowd=None):
        self.broker, self.crowd = broker, crowd
        self._probe = await broker.client(PROBE).__aenter__()

    async def close(self):
        if self._manager:
            await self.kill_manager()
        if self.crowd:
            self.crowd.close()
        await self._closing.aclose()
        await self.houses[0].close()
        await self._drop_probe()

    async def start_manager(self, config):
        folder, files = Folder.open(self.command.folder), ExitStack()
        files.enter_context(folder.managed())
        journal = files.enter_context(open_journal(folder))
        bill = Bill(export_price=EXPORT_PRICE)
        prices = PriceFile(str(self.command.prices), Selection(), Spelling(), bill)
        self._manager = asyncio.create_task(
            Service(folder, config, prices, journal).run()
        )
        self._manager.add_done_callback(lambda _: files.close())
        await self.settle()

    async def kill_manager(self):
        """End it with no chance to say or to store anything more."""
        manager, self._manager = self._manager, None
        if connection := self._clients["manager"].socket():
            with suppress(OSError):
                socket.socket.shutdown(connection, socket.SHUT_RDWR)
        manager.cancel()
        await self.settle()
        await self.wait(3 * SECOND)
        assert manager.cancelled()

    async def kill_broker(self):
        await self._drop_probe()
        self.broker.kill()
        await self.settle()

    async def start_broker(self, saved):
        self.broker.database.write_bytes(saved)
        self.broker.start()
        await self.open(self.broker, self.crowd)

    async def until(self, clock, step=MINUTE):
        end = at(clock)
        while self.now < end:
            now = min(self.now + step, end)
            self.houses[0].freezer.move_to(now)
            for house in self.houses:
                for each in house.hardware:
                    each.tick(now)
            if self.crowd:
                self.crowd.tick(now)
            self.houses[0].freezer.fire_timers()
            await self.settle()

    async def wait(self, duration, step=SECOND):
        await self.until(self.now + duration, step)

    async def settle(self):
        calm = 0
        for _ in range(100_000):
            for house in self.houses:
                await house.settle()
            if self._manager and self._manager.done():
                self._manager.result()
            if self._jobs:
                await asyncio.wait(self._jobs)
            elif not (self.crowd and self.crowd.pump()):
                if (calm := calm + 1) > 2:
                    return
                # By its second answer, the broker's one thread has passed all on.
                if self._probe:
                    await self._probe.unsubscribe("none")
                continue
            calm = 0
        pytest.fail("The street never comes to rest")

    async def order(self, *arguments, then=None):
        """Return an action's output. Time passes only once a condition holds."""
        result = []
        thread = Thread(target=lambda: result.append(self.command(*arguments)))
        thread.start()
        for _ in range(3000):
            await self.settle()
            if then and then():
                then = None
                await self.wait(5 * SECOND)
            if not thread.is_alive():
                (output,) = result
                return output
            time.sleep(0.005)  # noqa: ASYNC251
        pytest.fail("The command does not end")

    async def _drop_probe(self):
        probe, self._probe = self._probe, None
        if probe:
            await probe.__aexit__(None, None, None)
