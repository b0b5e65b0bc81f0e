"""Keeps the manager connected to its broker, and delivers what it has to say."""

import asyncio
from contextlib import suppress
from itertools import islice
from typing import Final, Protocol

import aiomqtt
from paho.mqtt.subscribeoptions import SubscribeOptions

from custom_components.loadflex.engine.community.messages import Presence
from custom_components.loadflex.engine.community.topics import Kind

from ..errors import CommandError, first_error, warn
from .connection import AT_LEAST_ONCE, Account
from .folder import MANAGER, Folder

_ONLINE: Final = Presence(online=True).encode()
_OFFLINE: Final = Presence(online=False).encode()
_FIRST_WAIT_SECONDS: Final = 0.5
_LONGEST_WAIT_SECONDS: Final = 15
_FAREWELL_SECONDS: Final = 2
_QUIET_SECONDS: Final = 60
_BATCH: Final = 500


class Listener(Protocol):
    """What a link reports to."""

    def received(self, topic: str, payload: bytes) -> None:
        """Take a message."""

    def caught_up(self, retained: set[str]) -> None:
        """Note that all retained messages are in, which had these topics."""

    def lost(self) -> None:
        """Note that the connection is gone."""


class Link:
    """The manager's connection. Only each topic's newest message waits to be sent."""

    def __init__(self, folder: Folder, listener: Listener) -> None:
        self._account = Account(folder, MANAGER)
        self._topics = folder.topics
        self._presence = folder.topics.of(Kind.MANAGER_PRESENCE)
        self._listener = listener
        self._outbox: dict[str, bytes] = {}
        self._has_mail = asyncio.Event()
        self._has_worked = False
        self._wait = _FIRST_WAIT_SECONDS
        self.trouble: str | None = f"still connecting to {self._account.broker}"
        """Why there is no connection, or None if there is one."""

    def publish(self, topic: str, payload: bytes) -> None:
        """Have the broker retain a message, as soon as it can be reached."""
        self._outbox.pop(topic, None)
        self._outbox[topic] = payload
        self._has_mail.set()

    async def run(self) -> None:
        """Stay connected. Only wrong settings at the start are a reason to stop."""
        will = aiomqtt.Will(self._presence, _OFFLINE, AT_LEAST_ONCE, retain=True)
        while True:
            try:
                async with self._account.client(will) as client:
                    await self._serve(client)
            except* aiomqtt.MqttError as errors:
                failure = first_error(errors)
            if not self._has_worked and (mistake := self._account.mistake(failure)):
                raise CommandError(mistake)
            if (trouble := self._account.trouble(failure)) != self.trouble:
                warn(f"{trouble}; trying again")
            self.trouble = trouble
            self._listener.lost()
            await asyncio.sleep(self._wait)
            self._wait = min(2 * self._wait, _LONGEST_WAIT_SECONDS)

    async def _serve(self, client: aiomqtt.Client) -> None:
        try:
            retained = await self._catch_up(client)
            self.trouble, self._has_worked = None, True
            self._wait = _FIRST_WAIT_SECONDS
            self._listener.caught_up(retained)
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._send(client))
                async for message in client.messages:
                    self._listener.received(message.topic.value, message.payload)
        finally:
            # The broker drops the will of a client that leaves in good order.
            with suppress(aiomqtt.MqttError):
                await self._retain(client, self._presence, _OFFLINE, _FAREWELL_SECONDS)

    async def _catch_up(self, client: aiomqtt.Client) -> set[str]:
        """Take in the retained messages, and return their topics.

        MQTT does not mark the last of them. The manager's own presence, published after
        subscribing and the one message of its own that it is sent, queues behind them.
        """
        others = SubscribeOptions(AT_LEAST_ONCE, noLocal=True)
        await client.subscribe(
            [(each, others) for each in self._topics.for_manager]
            + [(self._presence, SubscribeOptions(AT_LEAST_ONCE))]
        )
        await self._retain(client, self._presence, _ONLINE)
        retained = set[str]()
        while True:
            try:
                message = await asyncio.wait_for(anext(client.messages), _QUIET_SECONDS)
            except TimeoutError:
                raise aiomqtt.MqttError(
                    f"it passes nothing on under {self._topics.prefix}; "
                    "check the community's name and the access rules"
                ) from None
            topic = message.topic.value
            if topic != self._presence:
                retained.add(topic)
                self._listener.received(topic, message.payload)
            elif message.payload == _ONLINE and not message.retain:
                return retained

    async def _send(self, client: aiomqtt.Client) -> None:
        while True:
            while batch := list(islice(self._outbox.items(), _BATCH)):
                async with asyncio.TaskGroup() as tasks:
                    for topic, payload in batch:
                        tasks.create_task(self._retain(client, topic, payload))
                for topic, payload in batch:
                    if self._outbox[topic] == payload:
                        del self._outbox[topic]
            self._has_mail.clear()
            await self._has_mail.wait()

    @staticmethod
    async def _retain(
        client: aiomqtt.Client, topic: str, payload: bytes, seconds: float | None = None
    ) -> None:
        await client.publish(
            topic, payload, AT_LEAST_ONCE, retain=True, timeout=seconds
        )
