"""Hands the operator's target and activations to the manager, through the broker."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime
from typing import Final

import aiomqtt

from custom_components.loadflex.engine.community.messages import (
    Activation,
    Outcome,
    Presence,
    Target,
)
from custom_components.loadflex.engine.community.topics import Kind, ProtocolError

from ..errors import CommandError
from .connection import AT_LEAST_ONCE, Account
from .folder import OPERATOR, Folder

_REPLY_SECONDS: Final = 75
"""Long enough for a silent home's part to be passed on once."""


async def set_target(folder: Folder, target: Target | None) -> None:
    """Set the target, or take it back."""
    async with _operator(folder) as client:
        topic = folder.topics.of(Kind.TARGET)
        await _retain(client, topic, target.encode() if target else b"")


async def activate(folder: Folder, name: str, activation: Activation) -> Outcome:
    """Call an activation, and return how it stands once the homes have replied."""
    topics, outcome = folder.topics, None
    async with _operator(folder) as client:
        topic = topics.of(Kind.ACTIVATION, name)
        if await _retained(client, topic):
            raise CommandError(
                f"the activation {name} exists already; cancel it to call it anew"
            )
        await client.subscribe(topics.of(Kind.OUTCOME, name), AT_LEAST_ONCE)
        await _retain(client, topic, activation.encode())
        with suppress(TimeoutError):
            async with asyncio.timeout(_REPLY_SECONDS):
                async for message in client.messages:
                    if message.payload and not message.retain:
                        outcome = Outcome.decode(message.payload)
                        if not outcome.pending_kw:
                            break
    if outcome is None:
        raise CommandError(
            f"{name} is called, but the manager has not answered; see its log"
        )
    return outcome


async def cancel(folder: Folder, name: str) -> None:
    """Take an activation back."""
    async with _operator(folder) as client:
        topic = folder.topics.of(Kind.ACTIVATION, name)
        if not (payload := await _retained(client, topic)):
            raise CommandError(f"there is no activation {name}; status lists them")
        if Activation.decode(payload).start <= datetime.now(UTC):
            raise CommandError(f"{name} has begun, so the homes keep their promises")
        await _retain(client, topic, b"")


@asynccontextmanager
async def _operator(folder: Folder) -> AsyncIterator[aiomqtt.Client]:
    account = Account(folder, OPERATOR)
    try:
        async with account.client() as client:
            presence = await _retained(client, folder.topics.of(Kind.MANAGER_PRESENCE))
            if not (presence and Presence.decode(presence).online):
                raise CommandError(
                    "the manager is not connected; start it with loadflex community run"
                )
            yield client
    except aiomqtt.MqttError as error:
        raise CommandError(account.trouble(error)) from error
    except ProtocolError as error:
        raise CommandError(f"{account.broker} holds a bad message: {error}") from error


async def _retained(client: aiomqtt.Client, topic: str) -> bytes:
    """Return what a topic holds. The broker sends that before it answers again."""
    await client.subscribe(topic)
    await client.unsubscribe(topic)
    payloads = [
        (await anext(client.messages)).payload for _ in range(len(client.messages))
    ]
    return payloads[-1] if payloads else b""


async def _retain(client: aiomqtt.Client, topic: str, payload: bytes) -> None:
    await client.publish(topic, payload, AT_LEAST_ONCE, retain=True)
