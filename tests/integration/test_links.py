"""What all links share, shown with the S2 link."""

from itertools import pairwise
import logging
from unittest.mock import patch

from aiohttp import web
import pytest

from .dialogs import add_device, change_device, filled_in
from .house import HOUR, MINUTE, SECOND, at
from .links import (
    add_link,
    all_that_shows,
    remove,
    self_signed,
    sign_in_again,
    sign_in_requests,
    subentry_id,
)
from .s2_manager import TOKEN, hold_washer, install_machines, message


@pytest.fixture
async def answers(house, manager):
    await install_machines(house, "Washer", "Dryer")
    return {
        "url": manager.url,
        "token": TOKEN,
        "devices": [subentry_id(house, "Washer")],
    }


async def errors_of(house, answers, **changes):
    return (await add_device(house, "s2", **answers | changes))["errors"]


async def test_a_link_is_tried_saved_and_connected(house, manager, answers):
    step = await add_device(house, "s2", **answers | {"url": f" {manager.url} "})
    await house.settle()
    assert (step["title"], step["data"]) == ("Energy manager", answers)
    assert house.device("Energy manager")["connection"] == "on"
    trial, session = manager.peers
    assert (trial.open, trial.all("ResourceManagerDetails")) == (False, [])
    assert session.last("ResourceManagerDetails")["name"] == "Washer"


async def test_there_is_nothing_to_link_without_a_device(house):
    await house.install()
    assert (await add_device(house, "s2"))["reason"] == "no_devices"


async def test_bad_answers_are_named_before_anything_is_tried(house, manager, answers):
    await manager.link("Dryer")
    for field, value, error in [
        ("name", " ", "name_empty"),
        ("url", "manager", "invalid_url"),
        ("url", manager.server.url("http"), "invalid_url"),
        ("url", "ws://127.0.0.1:port", "invalid_url"),
        ("url", "ws://[", "invalid_url"),
        ("url", manager.url.replace("//", "//me:secret@"), "credentials_in_url"),
        ("devices", [], "no_devices"),
        ("devices", [subentry_id(house, "Dryer")], "already_shared"),
    ]:
        assert await errors_of(house, answers, **{field: value}) == {field: error}
    assert len(manager.knocks) == 1


async def test_a_failed_trial_says_why(house, manager, answers, serve, tmp_path):
    async def page(request):
        return web.Response(status=int(request.path[1:]))

    site = await serve(page)
    untrusted = await serve(manager.handle, self_signed(tmp_path))
    gone = await serve(page)
    await gone.stop()
    for changes, error in [
        ({"url": untrusted.url("wss")}, "bad_certificate"),
        ({"url": gone.url("ws")}, "cannot_connect"),
        ({"url": site.url("ws", "/503")}, "cannot_connect"),
        ({"url": site.url("ws", "/200")}, "bad_answer"),
        ({"url": site.url("ws", "/403")}, "invalid_auth"),
        ({"token": "two\nlines"}, "invalid_auth"),
    ]:
        assert await errors_of(house, answers, **changes) == {"base": error}
    assert manager.knocks == []
    assert await errors_of(house, answers, token="") == {"base": "invalid_auth"}
    manager.greeting = [message("HandshakeResponse", selected_protocol_version="9")]
    assert await errors_of(house, answers) == {"base": "wrong_version"}
    manager.greeting = []
    stalled = house.hass.loop.create_task(errors_of(house, answers))
    await house.wait(20 * SECOND)
    assert stalled.result() == {"base": "bad_answer"}
    assert len(house.entry.subentries) == 2


async def test_a_saved_token_is_kept_unseen_for_its_address_alone(
    house, manager, answers, serve
):
    await manager.link("Washer")
    key = subentry_id(house, "Manager")
    form = await house.entry.start_subentry_reconfigure_flow(house.hass, key)
    assert "token" not in filled_in(form["data_schema"], {})
    other = await serve(manager.handle)
    step = await change_device(house, "Manager", url=other.url("ws"))
    assert step["errors"] == {"base": "invalid_auth"}
    devices = [subentry_id(house, "Dryer")]
    await change_device(house, "Manager", devices=devices)
    await house.settle()
    assert house.entry.subentries[key].data == answers | {"devices": devices}
    (peer,) = [each for each in manager.peers if each.open]
    assert peer is manager.peer_of("Dryer")


@pytest.mark.usefixtures("answers")
async def test_a_saved_token_can_be_forgotten(house, manager):
    await manager.link("Washer")
    manager.token = None
    await change_device(house, "Manager", forget_token=True)
    await house.settle()
    saved = house.entry.subentries[subentry_id(house, "Manager")].data
    assert saved.keys() == {"url", "devices"}
    assert "Authorization" not in manager.peer.request.headers


@pytest.mark.usefixtures("answers")
async def test_a_redirect_takes_no_token_along(house, manager, serve):
    async def elsewhere(_request):
        raise web.HTTPTemporaryRedirect(manager.server.url())

    manager.token = None
    moved = await serve(elsewhere)
    await add_link(house, "s2", "Washer", url=moved.url("ws"), token=TOKEN)
    assert "Authorization" not in manager.peer.request.headers


@pytest.mark.usefixtures("answers")
async def test_a_refused_token_is_asked_for_again(house, manager, caplog):
    caplog.set_level(logging.DEBUG)
    link = await manager.link("Washer", "Dryer")
    manager.token = new = "renewed-41d2"  # noqa: S105
    manager.server.drop()
    await house.wait(20 * MINUTE)
    assert (link["connection"], len(manager.knocks), house.issues) == ("off", 4, set())
    step = await sign_in_again(house, token=TOKEN)
    assert step["errors"] == {"base": "invalid_auth"}
    flows = house.hass.config_entries.flow
    step = await flows.async_configure(step["flow_id"], {"token": new})
    await house.settle()
    assert (step["reason"], link["connection"]) == ("reauth_successful", "on")
    shown = await all_that_shows(house, caplog)
    assert not any(each in shown for each in (TOKEN, new))


@pytest.mark.usefixtures("answers")
async def test_nobody_is_asked_for_a_token_that_works_again(house, manager):
    manager.token = "mistaken"  # noqa: S105
    link = await manager.link("Washer")
    assert len(sign_in_requests(house)) == 1
    manager.token = TOKEN
    await house.wait(32 * MINUTE)
    assert (link["connection"], sign_in_requests(house)) == ("on", [])


@pytest.mark.usefixtures("answers")
async def test_a_peer_that_is_away_is_an_issue_until_it_is_back(house, manager):
    link = await manager.link("Washer", "Dryer")
    await manager.server.stop()
    await house.wait(14 * MINUTE)
    assert (link["connection"], house.issues) == ("off", set())
    await house.wait(7 * MINUTE)
    assert house.issues == {"link_down"}
    await manager.server.start()
    await house.wait(7 * MINUTE)
    assert (link["connection"], house.issues) == ("on", set())
    manager.server.drop()
    await house.wait(2 * SECOND)
    assert [each.open for each in manager.peers[-4:]] == [False, False, True, True]


@pytest.mark.usefixtures("answers")
async def test_a_peer_that_drops_at_once_is_tried_ever_less_often(
    house, manager, caplog
):
    manager.greeting.append(message("SessionRequest", request="RECONNECT"))
    await manager.link("Washer")
    await house.wait(HOUR)
    waits = [(b - a).total_seconds() for a, b in pairwise(manager.knocks)]
    assert len(waits) > 15
    for index, wait in enumerate(waits):
        longest = min(2 * 2**index, 300)
        assert 0.69 * longest <= wait <= longest + 0.01
    assert house.issues == {"link_down"}
    assert caplog.text.count("Doing without the link") == 1
    assert "works again" not in caplog.text
    manager.greeting = []
    await house.wait(6 * MINUTE)
    assert house.issues == {"link_bad_answer"}


@pytest.mark.usefixtures("answers")
async def test_one_connection_that_fails_is_not_hidden_by_another(
    house, manager, serve
):
    async def only_one(request):
        if manager.knocks and full:
            return web.Response(status=503)
        return await manager.handle(request)

    full, server = True, await serve(only_one)
    link = await add_link(
        house, "s2", "Washer", "Dryer", url=server.url("ws"), token=TOKEN
    )
    await house.wait(21 * MINUTE)
    assert (link["connection"], house.issues) == ("off", {"link_down"})
    full = False
    await house.wait(7 * MINUTE)
    assert (link["connection"], house.issues) == ("on", set())


@pytest.mark.usefixtures("answers")
async def test_a_fault_is_logged_once_and_without_its_text(house, manager, caplog):
    house.expects_errors = True
    target = "custom_components.loadflex.links.s2.link.open_channel"
    with patch(target, side_effect=KeyError(TOKEN)):
        link = await manager.link("Washer")
        await house.wait(MINUTE)
    assert caplog.text.count("RuntimeError: KeyError") == 1
    assert TOKEN not in caplog.text
    await house.wait(2 * MINUTE)
    assert link["connection"] == "on"


async def test_a_removed_link_leaves_no_schedule_and_no_file(house, manager):
    machine, _ = await hold_washer(house, manager)
    await manager.peer.schedule(at("15:00"))
    key = subentry_id(house, "Manager")
    store = house.entry.runtime_data.links[key].store
    await store.async_save({"kept": 1})
    await remove(house, "Manager")
    assert manager.peer.last("SessionRequest")["request"] == "TERMINATE"
    assert not manager.peer.open
    await house.until("12:46")
    assert machine.plug.relay
    assert store.key not in house.disk
    assert len(manager.knocks) == 1


async def test_a_device_that_is_no_longer_shared_is_free(house, manager):
    machine, _ = await install_machines(house, "Washer", "Dryer")
    await manager.link("Washer")
    await manager.peer.select("POWER_PROFILE_BASED_CONTROL")
    machine.start()
    await house.wait(MINUTE)
    await manager.peer.schedule(at("15:00"))
    assert house.device("Washer").status == "scheduled"
    await change_device(house, "Manager", devices=[subentry_id(house, "Dryer")])
    assert house.device("Washer").status == "waiting"


@pytest.mark.usefixtures("answers")
async def test_a_link_outlives_a_device_and_ends_with_the_home(house, manager):
    link = await manager.link("Washer", "Dryer")
    await remove(house, "Dryer")
    (peer,) = [each for each in manager.peers if each.open]
    assert (peer, link["connection"]) == (manager.peer_of("Washer"), "on")
    assert (await change_device(house, "Manager"))["reason"] == "reconfigure_successful"
    await house.close()
    knocks = len(manager.knocks)
    await house.wait(10 * MINUTE)
    assert len(manager.knocks) == knocks
    assert not any(each.open for each in manager.peers)
