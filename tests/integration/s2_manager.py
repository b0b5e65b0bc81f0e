"""Energy managers on loopback: on s2-python's connection, or spoken for by a test."""

from contextlib import suppress
from datetime import datetime
from functools import cache
import json
from uuid import uuid4

from aiohttp import WSMsgType, web
from jsonschema import Draft202012Validator, FormatChecker
import pytest
from referencing import Registry, Resource
from s2python.common import Handshake, HandshakeResponse
from s2python.connection import ConnectionStarted
from s2python.connection.async_ import S2AsyncConnection
from s2python.connection.async_.medium.s2_medium import S2AsyncMediumConnection
from s2python.s2_parser import TYPE_TO_MESSAGE_CLASS, S2Parser
from s2python.version import S2_VERSION

from tests.shared import SHARED

from .hardware import add_machine
from .house import MINUTE, SECOND
from .links import add_link

TOKEN = "sesame-7f3a9c"  # noqa: S105
PPBC = "POWER_PROFILE_BASED_CONTROL"
OMBC = "OPERATION_MODE_BASED_CONTROL"
FRBC = "FILL_RATE_BASED_CONTROL"
FORMATS = FormatChecker()


@FORMATS.checks("date-time", ValueError)
def has_offset(text):
    return datetime.fromisoformat(text).tzinfo is not None


@cache
def official_schemas():
    """Return a validator for each type of message, or none without the shared data."""
    paths = (SHARED / "reference/samples/s2/schema").rglob("*.json")
    schemas = [json.loads(path.read_text()) for path in paths]
    registry = (
        Registry()
        .with_resources((each["$id"], Resource.from_contents(each)) for each in schemas)
        .crawl()
    )
    return {
        each["$id"].rpartition("/")[2].removesuffix(".schema.json"): (
            Draft202012Validator(
                each,
                registry=registry,
                format_checker=FORMATS,
            )
        )
        for each in schemas
        if "/messages/" in each["$id"]
    }


def message(kind, **fields):
    return {"message_type": kind, "message_id": str(uuid4()), **fields}


class Peer(S2AsyncMediumConnection):
    """The manager's end of one connection."""

    def __init__(self, house, request, socket):
        self.house, self.request, self.socket = house, request, socket
        self.opened = house.now
        self.open = True
        self.heard = []
        self.frames = []
        """The types of all frames but text."""
        self.status = lambda _: "OK"
        """Gives the status for a message, or None for silence, if not strict."""
        self.connection = self.said = None

    async def is_connected(self):
        return self.open

    async def messages(self):
        async for frame in self.socket:
            if frame.type is WSMsgType.TEXT:
                self.heard.append(json.loads(frame.data))
                yield frame.data
            else:
                self.frames.append(frame.type)

    async def send(self, message):
        # LoadFlex hangs up without waiting for the status of its goodbye.
        with suppress(ConnectionError):
            text = message if isinstance(message, str) else json.dumps(message)
            await self.socket.send_str(text)

    async def serve_strictly(self):
        """Leave parsing and reception statuses to s2-python's connection."""
        self.connection = S2AsyncConnection(self)

        async def greet(connection, *_):
            await connection.send_and_forget(Handshake(message_id=uuid4(), role="CEM"))

        async def take(connection, taken, send_okay):
            await send_okay()
            if isinstance(taken, Handshake):
                (version,) = taken.supported_protocol_versions
                await connection.send_and_forget(
                    HandshakeResponse(
                        message_id=uuid4(), selected_protocol_version=version
                    )
                )

        for each in TYPE_TO_MESSAGE_CLASS.values():
            self.connection.register_handler(each, take)
        self.connection.register_handler(ConnectionStarted, greet)
        await self.connection.run()

    async def serve_loosely(self, greeting):
        for each in greeting:
            await self.send(each)
        async for _ in self.messages():
            taken = self.heard[-1]
            if "message_id" in taken and (status := self.status(taken)):
                await self.send(
                    {
                        "message_type": "ReceptionStatus",
                        "subject_message_id": taken["message_id"],
                        "status": status,
                    }
                )

    def all(self, kind):
        return [each for each in self.heard if each["message_type"] == kind]

    def last(self, kind):
        return self.all(kind)[-1]

    def statuses(self, instruction_id):
        updates = self.all("InstructionStatusUpdate")
        return [
            x["status_type"] for x in updates if x["instruction_id"] == instruction_id
        ]

    async def answers(self, sent):
        """Send anything, and return the reception statuses that it gets."""
        before = len(self.all("ReceptionStatus"))
        await self.send(sent)
        await self.house.settle()
        return self.all("ReceptionStatus")[before:]

    async def say(self, kind, **fields):
        """Send a message, and return its reception status."""
        sent = self.said = message(kind, **fields)
        if self.connection:
            answer = await self.connection.send_msg_and_await_reception_status(
                S2Parser.parse_as_any_message(sent), raise_on_error=False
            )
            await self.house.settle()
            return answer.status.value
        (answer,) = await self.answers(sent)
        assert answer["subject_message_id"] == sent["message_id"]
        return answer["status"]

    async def select(self, control_type):
        assert await self.say("SelectControlType", control_type=control_type) == "OK"

    async def instruct(self, kind, when, **fields):
        """Send an instruction, and return its id."""
        fields = {"id": str(uuid4()), "abnormal_condition": False, **fields}
        assert await self.say(kind, execution_time=when.isoformat(), **fields) == "OK"
        return fields["id"]

    async def operate(self, label, when, factor=1):
        """Ask for the operation mode of a label."""
        if self.all("FRBC.SystemDescription"):
            (actuator,) = self.last("FRBC.SystemDescription")["actuators"]
            kind, field = "FRBC.Instruction", "operation_mode"
            fields = {"actuator_id": actuator["id"]}
        else:
            actuator = self.last("OMBC.SystemDescription")
            kind, field, fields = "OMBC.Instruction", "operation_mode_id", {}
        modes = {x["diagnostic_label"]: x["id"] for x in actuator["operation_modes"]}
        fields[field] = modes[label]
        return await self.instruct(kind, when, operation_mode_factor=factor, **fields)

    async def schedule(self, when, **fields):
        """Start the last power profile at a time."""
        profile = self.last("PPBC.PowerProfileDefinition")
        (container,) = profile["power_sequences_containers"]
        return await self.instruct(
            "PPBC.ScheduleInstruction",
            when,
            power_profile_id=profile["id"],
            sequence_container_id=container["id"],
            power_sequence_id=container["power_sequences"][0]["id"],
            **fields,
        )


class Manager:
    """Takes connections, and keeps them all for a test to look at."""

    def __init__(self, house):
        self.house = house
        self.server = None
        self.token = TOKEN
        self.strict = False
        self.greeting = [
            message("Handshake", role="CEM"),
            message("HandshakeResponse", selected_protocol_version=S2_VERSION),
        ]
        self.answers_pings = True
        self.knocks = []
        self.peers = []

    @property
    def url(self):
        return self.server.url("ws", "/s2")

    @property
    def peer(self):
        return self.peers[-1]

    def peer_of(self, name):
        return next(
            peer
            for peer in reversed(self.peers)
            if peer.last("ResourceManagerDetails")["name"] == name
        )

    async def handle(self, request):
        self.knocks.append(self.house.now)
        if (
            self.token
            and request.headers.get("Authorization") != f"Bearer {self.token}"
        ):
            return web.Response(status=401)
        socket = web.WebSocketResponse(autoping=self.answers_pings)
        await socket.prepare(request)
        peer = Peer(self.house, request, socket)
        self.peers.append(peer)
        try:
            await (
                peer.serve_strictly()
                if self.strict
                else peer.serve_loosely(self.greeting)
            )
        finally:
            peer.open = False
        return socket

    async def link(self, *devices):
        return await add_link(self.house, "s2", *devices, url=self.url, token=TOKEN)


@pytest.fixture
async def manager(house, serve):
    """A manager, all of whose post must pass the official schemas in the end."""
    manager = Manager(house)
    manager.server = await serve(manager.handle)
    yield manager
    await house.close()
    if schemas := official_schemas():
        for peer in manager.peers:
            for each in peer.heard:
                schemas[each["message_type"]].validate(each)


async def install_machines(house, *names):
    """Return machines that wait for an outside schedule."""
    added = [await add_machine(house, name) for name in names]
    await house.install(*(subentry for _, subentry in added))
    for name in names:
        await house.device(name).set(mode="external")
    await house.wait(MINUTE)
    return [machine for machine, _ in added]


async def hold_washer(house, manager):
    """Return a washer that waits for an answer until 12:45, and its link."""
    (machine,) = await install_machines(house, "Washer")
    link = await manager.link("Washer")
    await manager.peer.select(PPBC)
    machine.start()
    await house.wait(60 * SECOND)
    assert not machine.plug.relay
    return machine, link
