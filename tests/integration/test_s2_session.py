"""The S2 session, with managers that behave and managers that do not."""

import asyncio
import json
import struct
from unittest.mock import patch
from uuid import UUID
import zlib

from aiohttp import WSMsgType
import pytest

from custom_components.loadflex.links.s2.channel import BURST
from custom_components.loadflex.links.s2.wire import Wire
from tests.shared import shared_path

from .house import MINUTE, SECOND, at
from .s2_manager import FRBC, PPBC, hold_washer, install_machines

NOBODY = str(UUID(int=0))


@pytest.fixture
async def washer(house):
    (machine,) = await install_machines(house, "Washer")
    return machine


@pytest.fixture
async def link(manager, washer):  # noqa: ARG001
    return await manager.link("Washer")


@pytest.mark.usefixtures("washer")
async def test_nothing_is_told_or_taken_before_the_handshake_ends(manager):
    greeting, manager.greeting = manager.greeting, []
    link = await manager.link("Washer")
    peer = manager.peer
    assert peer.last("Handshake")["supported_protocol_versions"] == ["0.0.2-beta"]
    assert await peer.say("SelectControlType", control_type=PPBC) == "INVALID_CONTENT"
    assert (peer.all("ResourceManagerDetails"), link["connection"]) == ([], "off")
    for each in [*reversed(greeting), *greeting]:
        assert [x["status"] for x in await peer.answers(each)] == ["OK"]
    assert (len(peer.all("ResourceManagerDetails")), link["connection"]) == (1, "on")


@pytest.mark.usefixtures("washer")
async def test_another_version_ends_the_session(manager):
    manager.greeting = []
    await manager.link("Washer")
    peer, versions = manager.peer, {"supported_protocol_versions": ["0.0.1-beta"]}
    assert await peer.say("Handshake", role="CEM", **versions) == "PERMANENT_ERROR"
    assert not peer.open


async def test_a_resource_keeps_its_id_and_names_no_entity(house, manager):
    await install_machines(house, "Washer", "Dryer", "Private")
    await manager.link("Washer", "Dryer")
    await house.restart()
    details = [each.last("ResourceManagerDetails") for each in manager.peers]
    assert len(details) == 4
    ids = {(each["name"], UUID(each["resource_id"])) for each in details}
    assert len(ids) == len({each for _, each in ids}) == 2
    told = json.dumps([each.heard for each in manager.peers])
    assert not any(each in told for each in ("Private", "switch.", "sensor."))


async def test_one_connection_cannot_reach_another_device(house, manager):
    machines = await install_machines(house, "Washer", "Dryer")
    link = await manager.link("Washer", "Dryer")
    washer, dryer = manager.peer_of("Washer"), manager.peer_of("Dryer")
    for machine, peer in zip(machines, (washer, dryer), strict=True):
        await peer.select(PPBC)
        machine.start()
    await house.wait(MINUTE)
    name = await washer.schedule(at("13:00"))
    revoked = {"object_type": "PPBC.ScheduleInstruction", "object_id": name}
    assert await dryer.say("RevokeObject", **revoked) == "INVALID_CONTENT"
    (answer,) = await dryer.answers(washer.said)
    assert answer["status"] == "INVALID_CONTENT"
    assert [house.device(x).status for x in ("Washer", "Dryer")] == [
        "scheduled",
        "waiting",
    ]
    shown = link.attributes("last_instruction")
    assert (link["last_instruction"], shown["device"]) == ("rejected", "Dryer")
    assert shown["reason"] == answer["diagnostic_label"]


async def test_a_fault_of_ours_is_owned_up_to(house, manager, link):
    house.expects_errors = True
    peer, target = manager.peer, "custom_components.loadflex.engine.formats.s2"
    with patch(f"{target}.ResourceManager.receive", side_effect=KeyError):
        assert (
            await peer.say("SelectControlType", control_type=PPBC) == "PERMANENT_ERROR"
        )
    await house.wait(2 * SECOND)
    assert (peer.open, link["connection"]) == (False, "on")


async def test_rubbish_gets_the_right_status_and_changes_nothing(house, manager):
    machine, link = await hold_washer(house, manager)
    peer = manager.peer
    for text in [
        "",
        "{",
        "[]",
        "null",
        "[" * 8000 + "]" * 8000,
        '{"message_id": "a1", "value": NaN}',
        '{"message_id": "a1", "value": ' + "9" * 9000 + "}",
        '{"message_type": "Handshake", "role": "CEM"}',
        '{"message_type": "Handshake", "role": "CEM", "message_id": 12}',
    ]:
        (answer,) = await peer.answers(text)
        assert (answer["status"], answer["subject_message_id"]) == (
            "INVALID_DATA",
            NOBODY,
        )
    start = dict.fromkeys(
        ("id", "power_profile_id", "sequence_container_id", "power_sequence_id"), "id-1"
    ) | {"execution_time": at("13:00").isoformat(), "abnormal_condition": False}
    for kind, fields in [
        ("Greeting", {}),
        (["Handshake"], {}),
        ("SelectControlType", {}),
        ("SelectControlType", {"control_type": "ALL"}),
        ("SelectControlType", {"control_type": PPBC, "x" * 9000: 1}),
        ("SelectControlType", {"control_type": PPBC, "\ud800": 1}),
        ("PPBC.ScheduleInstruction", start | {"execution_time": "2026-06-15T13:00:00"}),
        ("PPBC.ScheduleInstruction", start | {"execution_time": 1781521200}),
        ("PPBC.ScheduleInstruction", start | {"abnormal_condition": "no"}),
        ("PPBC.ScheduleInstruction", start | {"id": "?"}),
    ]:
        assert await peer.say(kind, **fields) == "INVALID_MESSAGE"
    for kind, fields in [
        ("PPBC.ScheduleInstruction", start),
        ("SelectControlType", {"control_type": FRBC}),
        ("FRBC.StorageStatus", {"present_fill_level": 1}),
        (
            "RevokeObject",
            {"object_type": "PPBC.ScheduleInstruction", "object_id": "no"},
        ),
    ]:
        assert await peer.say(kind, **fields) == "INVALID_CONTENT"
    assert await peer.answers({"message_type": "ReceptionStatus"}) == []
    assert max(len(json.dumps(each)) for each in peer.all("ReceptionStatus")) < 400
    assert (link["connection"], house.device("Washer").status) == ("on", "waiting")
    assert not machine.plug.relay


@pytest.mark.parametrize(
    "time", ["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00"]
)
async def test_the_ends_of_the_calendar_hold_no_washer(house, manager, time):
    machine, link = await hold_washer(house, manager)
    await manager.peer.schedule(at("13:00"), id="first")
    sent = manager.peer.said | {"id": "second", "execution_time": time}
    await manager.peer.answers(sent)
    await house.until("13:01")
    assert (link["connection"], len(manager.peers), machine.plug.relay) == (
        "on",
        1,
        True,
    )


@pytest.mark.parametrize("name", ["start:1", "1B4E28BA2FA111D2883F0016D3CCA427"])
async def test_an_instruction_keeps_its_name_and_may_come_twice(house, manager, name):
    await hold_washer(house, manager)
    peer = manager.peer
    for _ in range(2):
        await peer.schedule(at("13:00"), id=name, message_id="plain-name")
    assert set(peer.statuses(name)) == {"ACCEPTED"}
    revoked = {"object_type": "PPBC.ScheduleInstruction", "object_id": name}
    assert await peer.say("RevokeObject", **revoked) == "OK"
    assert peer.statuses(name)[-1] == "REVOKED"
    assert house.device("Washer").status == "waiting"


@pytest.mark.parametrize("example", ["ev", "heat-pump"])
async def test_the_official_examples_are_read_or_refused(manager, washer, example):  # noqa: ARG001
    folder = shared_path(f"reference/samples/s2/examples/{example}")
    manager.greeting = []
    await manager.link("Washer")
    for path in sorted(folder.iterdir()):
        text = path.read_text()
        sent = json.loads(text)
        (answer,) = await manager.peer.answers(text)
        assert answer["subject_message_id"] == sent["message_id"]
        kind = sent.get("role") or sent["message_type"]
        if kind in ("CEM", "HandshakeResponse", "SessionRequest"):
            assert answer["status"] == "OK"
        else:
            # The rest is either a resource's to say, or meant for a store.
            assert answer["status"] == "INVALID_CONTENT", (path.name, answer)
            assert answer["diagnostic_label"]
        wire = Wire()
        written = json.loads(wire.write(wire.read(text).message))
        assert written.keys() == sent.keys()
    assert not manager.peer.open


@pytest.mark.parametrize("request_type", ["RECONNECT", "TERMINATE"])
async def test_a_session_ends_on_request_and_starts_anew(
    house, manager, link, request_type
):
    assert await manager.peer.say("SessionRequest", request=request_type) == "OK"
    assert link["connection"] == "off"
    await house.wait(2 * SECOND)
    assert (link["connection"], len(manager.peers)) == ("on", 2)


async def test_readings_are_sent_at_a_bounded_rate(house, manager, washer, link):  # noqa: ARG001
    washer.reports = False
    for second in range(60):
        washer.report(1 + second / 100)
        await house.wait(SECOND)
    await house.wait(15 * SECOND)
    measurements = manager.peer.all("PowerMeasurement")
    assert 1 < len(measurements) <= 9
    washer.report(2000)
    await house.wait(15 * SECOND)
    assert manager.peer.last("PowerMeasurement")["values"][0]["value"] == 2000


@pytest.mark.parametrize(
    ("statuses", "times", "stays"),
    [
        (["TEMPORARY_ERROR", "OK"], 2, True),
        (["TEMPORARY_ERROR"] * 3, 3, False),
        (["INVALID_CONTENT"], 1, True),
        (["PERMANENT_ERROR"], 1, False),
        ([None], 1, False),
    ],
)
async def test_the_managers_status_is_heeded(house, manager, statuses, times, stays):
    await hold_washer(house, manager)
    peer, left = manager.peer, iter(statuses)
    peer.status = lambda taken: next(left) if "instruction_id" in taken else "OK"
    instruction = await peer.schedule(at("13:00"))
    await house.wait(MINUTE)
    assert (peer.statuses(instruction), peer.open) == (["ACCEPTED"] * times, stays)


async def test_a_repeat_never_overtakes_later_news(house, manager):
    await hold_washer(house, manager)
    peer = manager.peer
    peer.status = lambda x: "TEMPORARY_ERROR" if "ACCEPTED" in x.values() else "OK"
    name = await peer.schedule(at("13:00"))
    await peer.say(
        "RevokeObject", object_type="PPBC.ScheduleInstruction", object_id=name
    )
    await house.wait(MINUTE)
    assert (peer.statuses(name), peer.open) == (["ACCEPTED", "REVOKED"], True)


@pytest.mark.usefixtures("washer")
async def test_pings_are_answered_and_must_be(house, manager):
    manager.answers_pings = False
    await manager.link("Washer")
    peer = manager.peer
    await peer.socket.ping()
    await house.wait(95 * SECOND)
    assert (peer.frames, peer.open) == ([WSMsgType.PONG, WSMsgType.PING], False)


def frame(first_byte, payload=b"", size=None):
    size = size or len(payload)
    length = bytes([size]) if size < 126 else struct.pack("!BQ", 127, size)
    return bytes([first_byte]) + length + payload


def bomb():
    packer = zlib.compressobj(wbits=-15)
    megabyte = packer.compress(b" " * 10**6) + packer.flush(zlib.Z_FULL_FLUSH)
    return frame(0xC1, megabyte * 100)


ONSLAUGHTS = {
    "100 MB": lambda: frame(0x81, b" " * 10**6, size=10**8),
    "100 MB compressed": bomb,
    "endless fragments": lambda: frame(0x01, b" ") + frame(0x00, b" " * 999) * 1000,
    "messages": lambda: frame(0x81, b"{}") * 10_000,
    "pings": lambda: frame(0x89) * 10_000,
    "no UTF-8": lambda: frame(0x81, b"\xff\xfe"),
}


async def test_a_manager_beyond_the_limits_is_cut_off(house, manager, link, caplog):
    for name, onslaught in ONSLAUGHTS.items():
        peer, logged = manager.peer, len(caplog.records)
        peer.request.transport.write(onslaught())
        await house.settle()
        assert not peer.open, name
        assert len(peer.all("ReceptionStatus")) <= BURST + 5, name
        assert len(caplog.records) - logged < 10, name
        await house.wait(65 * SECOND)
        assert link["connection"] == "on", name


@pytest.mark.usefixtures("link")
async def test_a_burst_gives_way_to_other_work(manager):
    peer = manager.peer
    before = len(peer.heard)
    peer.request.transport.write(frame(0x81, b"{}") * 200)
    turns = 0
    while len(peer.heard) < before + 200:
        await asyncio.sleep(0)
        turns += 1
    assert turns >= 200
    assert peer.open


async def test_a_manager_that_stalls_holds_no_washer(house, manager):
    machine, _ = await hold_washer(house, manager)
    manager.greeting = []
    manager.peer.request.transport.pause_reading()
    await house.until("12:46")
    assert machine.plug.switched[1:] == [(at("12:45"), True)]
    assert house.issues == {"link_bad_answer"}
