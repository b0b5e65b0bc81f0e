"""Joining a community, and a broker or a manager that misbehaves."""

import json
import logging
import socket
import ssl
import threading

import pytest

from custom_components.loadflex.engine.community.messages import MOST_BYTES, Presence
from custom_components.loadflex.engine.community.topics import TO_MEMBER, Kind
from custom_components.loadflex.links.community.inbox import (
    BETWEEN_CHANGES,
    BURST,
    CHANGES,
)
from loadflex_cli.community.certificate import self_signed
from tests.community.mosquitto import free_port

from .community import ACCOUNT, TITLE, certify, settings_for
from .dialogs import add_device
from .hardware import add_machine
from .house import MINUTE, SECOND, at
from .links import add_link, all_that_shows, remove, sign_in_again, subentry_id
from .test_community import lit, washing


@pytest.fixture
async def answers(house, street):
    await house.install(
        *[(await add_machine(house, x))[1] for x in ("Washer", "Dryer")]
    )
    return settings_for(street.broker) | {"devices": [subentry_id(house, "Washer")]}


@pytest.fixture
def blocking(street, monkeypatch):  # noqa: ARG001
    """Return the calls that block, each with whether it ran on the event loop."""
    calls, loop_thread = set(), threading.current_thread()

    def watch(owner, name):
        real = getattr(owner, name)

        def watched(*args, **kwargs):
            calls.add((name, threading.current_thread() is loop_thread))
            return real(*args, **kwargs)

        monkeypatch.setattr(owner, name, watched)

    watch(socket, "create_connection")
    watch(ssl.SSLContext, "load_verify_locations")
    watch(ssl.SSLSocket, "do_handshake")
    return calls


async def errors_of(house, answers, **changes):
    dialog = house.hass.loop.create_task(
        add_device(house, "community", **answers | changes)
    )
    for _ in range(3):
        await house.wait(2 * SECOND)
    return (await dialog)["errors"]


async def test_joining_is_tried_saved_and_connected(
    house, street, answers, blocking, caplog
):
    caplog.set_level(logging.DEBUG, "custom_components.loadflex")
    step = await add_device(house, "community", **answers | {"username": " anna "})
    await street.listen()
    assert step["data"] == answers
    assert [on_loop for _, on_loop in blocking] == [False] * 3
    link = house.device("Energy community")
    assert (link["connection"], link["steering"], street.online) == (
        "on",
        "nothing",
        True,
    )
    shown = await all_that_shows(house, caplog)
    assert [
        x for x in (answers["password"], answers["url"], ACCOUNT) if x in shown
    ] == []
    second = {"devices": [subentry_id(house, "Dryer")]}
    assert await errors_of(house, answers, **second) == {"base": "already_member"}
    await house.device("Washer").set(mode="observe")
    assert link.attributes("steering")["left_alone"] == ["Washer"]
    await street.send(Kind.MANAGER_PRESENCE, Presence(online=False))
    assert (link["connection"], link["steering"]) == ("on", "manager_offline")
    street.cut_the_home_off()
    await house.wait(3 * SECOND)
    await street.listen()
    told = [Presence.decode(each).online for each in street.all(Kind.PRESENCE)]
    assert told == [True, False, True]
    await house.close()
    await street.listen()
    assert not street.online


async def test_bad_answers_are_named(house, street, answers):
    other, key = self_signed("other", [street.broker.host])
    plain = answers["url"].replace("mqtts", "mqtt")
    for field, value, error in [
        ("url", "https://127.0.0.1", "invalid_url"),
        ("url", plain, "certificate_without_tls"),
        ("community", "street/#", "invalid_community"),
        ("username", "+", "invalid_username"),
        ("username", "manager", "invalid_username"),
        ("certificate", "größe", "invalid_certificate"),
        ("certificate", other + key, "invalid_certificate"),
    ]:
        assert await errors_of(house, answers, **{field: value}) == {field: error}
    for changes, error in [
        ({"password": "wrong"}, "invalid_auth"),
        ({"certificate": ""}, "bad_certificate"),
        ({"certificate": other}, "bad_certificate"),
        ({"url": f"mqtts://127.0.0.1:{free_port()}"}, "cannot_connect"),
        ({"community": "road"}, "no_community"),
    ]:
        assert await errors_of(house, answers, **changes) == {"base": error}
    await street.listen()
    assert (len(house.entry.subentries), street.heard) == (2, [])


async def test_a_private_authority_vouches_for_its_address_only(house, street, answers):
    await street.close()
    elsewhere = certify(street.broker, "127.0.0.2")
    errors = await errors_of(house, answers, certificate=elsewhere)
    assert errors == {"base": "bad_certificate"}
    authority = certify(street.broker, street.broker.host)
    step = await add_device(house, "community", **answers | {"certificate": authority})
    assert not step.get("errors")
    await house.wait(SECOND)
    assert house.device("Energy community")["connection"] == "on"


async def test_a_home_that_may_not_publish_is_told_so(house, street):
    await house.install((await add_machine(house))[1])
    settings = settings_for(street.broker) | {"community": "renamed"}
    link = await add_link(house, "community", "Washer", **settings)
    await house.wait(21 * MINUTE)
    assert (link["connection"], house.issues) == ("off", {"link_denied"})


async def test_a_new_password_is_asked_for(house, street):
    _, washer, link = await washing(house, street)
    await street.assign("14:00")
    street.broker.renew_password(ACCOUNT)
    await house.restart()
    assert (link["connection"], washer.next_start) == ("off", at("14:00"))
    step = await sign_in_again(house, password=street.broker.passwords[ACCOUNT])
    await street.listen()
    assert (step["reason"], link["connection"]) == ("reauth_successful", "on")
    assert (washer.next_start, street.replies.refused) == (at("14:00"), ())


async def test_a_dead_broker_holds_nothing_up_and_is_told_all_again(house, street):
    _, washer, link = await washing(house, street)
    await street.assign("12:15")
    await street.close()
    street.broker.kill()
    await house.until("12:26")
    assert (link["connection"], house.issues) == ("off", {"link_down"})
    assert washer.status == "running"
    street.broker.start()
    await street.open()
    await house.wait(7 * MINUTE)
    assert (link["connection"], house.issues) == ("on", set())
    assert await street.retained() == {"presence", "replies", "state"}
    assert street.online


async def test_leaving_needs_no_broker(house, street, caplog):
    _, washer, _ = await washing(house, street)
    await street.assign("14:00")
    await street.close()
    street.broker.kill()
    await remove(house, TITLE)
    assert washer.next_start == at("13:00")
    assert "until they expire" in caplog.text


async def test_rubbish_changes_nothing_and_is_logged_once(house, street, caplog):
    _, washer, link = await washing(house, street)
    good = json.loads((await street.assign("14:00")).encode())["assignments"][0]
    for payload in (
        b"\xff\x00",
        b"[" * 100_000,
        b" " * (MOST_BYTES + 1),
        json.dumps({"assignments": [good | {"energy_kwh": [float("nan")]}]}).encode(),
        json.dumps({"assignments": [good | {"start": "9999-12-31T23:59Z"}]}).encode(),
    ):
        for kind in TO_MEMBER:
            await street.publish(kind, payload)
        await street.listen()
    assert (link["connection"], washer.next_start) == ("on", at("14:00"))
    assert caplog.text.count("Ignoring a message") == len(TO_MEMBER)
    await street.assign("15:00", "a2")
    assert washer.next_start == at("15:00")


async def test_a_manager_that_keeps_changing_its_mind_wears_no_relay(house, street):
    hall, _, link = await lit(house, street)
    for turn in range(CHANGES + 5):
        call = street.call(house.now, "12:30", 1.0, f"c{turn}", 10 * MINUTE)
        await street.ask(*([] if turn % 2 else [call]))
    assert (len(hall.switched), hall.relay) == (CHANGES, True)
    await house.wait(BETWEEN_CHANGES)
    await street.listen()
    assert [each.id for each in street.replies.calls] == [call.id]
    assert link["connection"] == "on"


async def test_a_repeat_does_nothing_and_a_flood_is_hung_up_on(house, street):
    _, washer, link = await washing(house, street)
    schedules = await street.assign("14:00")
    activities, heard = washer.activities, len(street.heard)
    await street.send(Kind.SCHEDULES, schedules)
    assert (washer.activities, len(street.heard)) == (activities, heard)
    for _ in range(BURST + 20):
        await street.publish(Kind.SCHEDULES, schedules.encode())
    await house.settle()
    assert (link["connection"], washer.next_start) == ("off", at("14:00"))
    await house.wait(MINUTE)
    await street.assign("15:00", "a2")
    assert (link["connection"], washer.next_start) == ("on", at("15:00"))
