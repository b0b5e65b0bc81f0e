"""Joins a house to a real broker, and plays its manager."""

import asyncio
from datetime import UTC, datetime
from ipaddress import ip_address
import socket
import time

import aiomqtt
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
import pytest

from custom_components.loadflex.engine.community.messages import (
    Assignment,
    Call,
    Calls,
    Costs,
    Presence,
    Replies,
    Report,
    Schedules,
    State,
)
from custom_components.loadflex.engine.community.topics import Kind, Topics
from custom_components.loadflex.engine.devices.resource import Direction
from custom_components.loadflex.engine.model.slices import slice_start

# Imported before the clock is frozen, whose datetime class mashumaro does not know.
import custom_components.loadflex.links.community  # noqa: F401
from loadflex_cli.community.certificate import self_signed
from loadflex_cli.community.mosquitto import CERTIFICATE
from tests.community.mosquitto import COMMUNITY

from .house import MINUTE, SECOND, SLICE, at
from .links import add_link

ACCOUNT = "anna"
TITLE = "Street"
TOPICS = Topics(COMMUNITY)

# cryptography keeps the datetime class that it first sees, which must be the real one.
self_signed(COMMUNITY, ["localhost"])


def settings_for(broker, account=ACCOUNT, sharing="offers"):
    """Return what a home is told by the operator, and its choice."""
    pem = broker.certificate
    return {
        "url": f"{'mqtts' if pem else 'mqtt'}://{broker.host}:{broker.port}",
        "community": COMMUNITY,
        "username": account,
        "password": broker.passwords[account],
        "sharing": sharing,
    } | ({"certificate": pem.strip()} if pem else {})


async def join(house, broker, *shared, account=ACCOUNT, sharing="offers"):
    """Add the link for the devices of some names, and return its device."""
    settings = settings_for(broker, account, sharing)
    link = await add_link(house, "community", *shared, name=TITLE, **settings)
    await house.wait(SECOND)
    return link


def certify(broker, host):
    """Give a broker a certificate from a private authority, and return the latter's.

    Like one made by Mosquitto's manual, it names no key usage and no key identifier.
    """
    authority, own = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    valid = datetime(2020, 1, 1, tzinfo=UTC), datetime(2120, 1, 1, tzinfo=UTC)
    pem = serialization.Encoding.PEM

    def signed(title, key, extension):
        names = (x509.Name.from_rfc4514_string(f"CN={x}") for x in ("Street", title))
        return (
            x509.CertificateBuilder(*names, key.public_key(), len(title), *valid)
            .add_extension(extension, critical=False)
            .sign(authority, hashes.SHA256())
            .public_bytes(pem)
        )

    address = x509.SubjectAlternativeName([x509.IPAddress(ip_address(host))])
    (broker.folder / CERTIFICATE).write_bytes(signed("Its broker", own, address))
    (broker.folder / "key.pem").write_bytes(
        own.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
    )
    broker.stop()
    broker.start()
    root = x509.BasicConstraints(ca=True, path_length=None)
    return signed("Street", authority, root).decode()


def wait_for_brokers(house, monkeypatch):
    """Make a house's frozen clock wait while a broker owes any client an answer.

    Return the list that gathers the clients.
    """
    clients, opening = [], set()
    enter, settle = aiomqtt.Client.__aenter__, house.settle

    async def watched(client):
        clients.append(client)
        opening.add(client)
        try:
            return await enter(client)
        finally:
            opening.remove(client)

    async def no_pings(_client):
        """The broker's clock is real, and a ping each second would slow the days."""

    def busy():
        return opening or any(
            each._client.socket() and list(each._pending_calls)  # noqa: SLF001
            for each in clients
        )

    async def settled():
        for _ in range(20_000):
            await settle()
            if not busy():
                return
            time.sleep(0.0005)  # noqa: ASYNC251
        pytest.fail("The broker does not answer")

    monkeypatch.setattr(aiomqtt.Client, "__aenter__", watched)
    monkeypatch.setattr(aiomqtt.Client, "_misc_loop", no_pings)
    house.settle, house.uses_sockets = settled, True
    return clients


class Street:
    """A broker, and a manager that says only what a test tells it to."""

    def __init__(self, house, broker, clients):
        self.house, self.broker, self._clients = house, broker, clients
        self.heard = []
        """The topic and payload of everything that the home has published."""
        self._client = None

    async def open(self):
        self._client = await self.broker.client("manager").__aenter__()
        await self._client.subscribe(f"{TOPICS.prefix}from/#")
        await self.publish(Kind.MANAGER_PRESENCE, Presence(online=True).encode())

    async def close(self):
        client, self._client = self._client, None
        if client:
            await client.__aexit__(None, None, None)

    def cut_the_home_off(self):
        """End its connection without a word to the broker."""
        *_, home = (each for each in self._clients if each is not self._client)
        socket.socket.shutdown(home._client.socket(), socket.SHUT_RDWR)  # noqa: SLF001

    async def publish(self, kind, payload):
        await self._client.publish(TOPICS.of(kind, ACCOUNT), payload, 1, retain=True)

    async def send(self, kind, message):
        """Publish a message or some bytes, and let the home take its turn."""
        payload = message if isinstance(message, bytes) else message.encode()
        await self.publish(kind, payload)
        await self.listen()

    async def listen(self):
        """Let two seconds pass, and hear all that the home says in them."""
        for _ in range(2):
            await self._round_trip()
            await self.house.wait(SECOND)
        await self._round_trip()
        while len(self._client.messages):
            message = await anext(self._client.messages)
            self.heard.append((message.topic.value, message.payload))

    async def _round_trip(self):
        # The broker has one thread, so by its second answer it has passed all on.
        for _ in range(2):
            await self._client.unsubscribe("none")
        await asyncio.sleep(0)

    def all(self, kind):
        return [x for topic, x in self.heard if topic == TOPICS.of(kind, ACCOUNT)]

    @property
    def online(self):
        return Presence.decode(self.all(Kind.PRESENCE)[-1]).online

    @property
    def state(self):
        return State.decode(self.all(Kind.STATE)[-1])

    @property
    def replies(self):
        return Replies.decode(self.all(Kind.REPLIES)[-1])

    @property
    def report(self):
        return Report.decode(self.all(Kind.REPORT)[-1])

    async def retained(self):
        """Return the topics on which the broker keeps something of the home."""
        await self.listen()
        known = len(self.heard)
        await self._client.subscribe(f"{TOPICS.prefix}from/#")
        await self.listen()
        return {topic.rpartition("/")[2] for topic, _ in self.heard[known:]}

    def costs(self, cheap_from, cheap_until, slices=96, **more):
        now, cheap = self.house.now, (at(cheap_from), at(cheap_until))
        starts = [slice_start(now) + index * SLICE for index in range(slices)]
        levels = tuple(0.1 if cheap[0] <= each < cheap[1] else 0.4 for each in starts)
        return Costs(sent_at=now, start=starts[0], levels=levels, **more)

    def assignment(self, start, name="a1", energy_kwh=None):
        (offer,) = self.state.offers
        energies = energy_kwh or [each.max_kwh for each in offer.slices]
        return Assignment(
            id=name, offer=offer.id, start=at(start), energy_kwh=tuple(energies)
        )

    async def assign(self, *args, **kwargs):
        schedules = Schedules((self.assignment(*args, **kwargs),))
        await self.send(Kind.SCHEDULES, schedules)
        return schedules

    def call(self, start, end, power_kw, name="c1", reply_within=MINUTE):
        return Call(
            id=name,
            activation="peak",
            direction=Direction.UP,
            start=at(start),
            end=at(end),
            power_kw=power_kw,
            reply_by=self.house.now + reply_within,
        )

    async def ask(self, *calls):
        await self.send(Kind.CALLS, Calls(calls))


@pytest.fixture
async def street(house, mosquitto, monkeypatch):
    """Return a community whose broker speaks TLS."""
    clients = wait_for_brokers(house, monkeypatch)
    street = Street(house, mosquitto(ACCOUNT, tls=True), clients)
    await street.open()
    yield street
    await house.close()
    await street.close()
