"""Files that cannot be used, and disks that cannot be written."""

from contextlib import ExitStack, contextmanager
import errno
import json
import os
from pathlib import Path
from unittest.mock import patch

from homeassistant.config_entries import ConfigEntryState
import pytest

from custom_components.loadflex.engine.devices.appliance.device import PlugAppliance
from custom_components.loadflex.storage.store import (
    HomeRecord,
    device_store,
    home_store,
)
from tests.integration.hardware import install_machine
from tests.integration.house import MINUTE, SECOND

from .release import PRESENT, Home

SOUND = (PRESENT / "storage/loadflex.home").read_text()
OWED = {
    "switch.dishes_plug": "on",
    "switch.spare_plug": "on",
}


def changed(text, *keys, to):
    content = inner = json.loads(text)
    for key in keys[:-1]:
        inner = inner[key]
    inner[keys[-1]] = to
    return json.dumps(content)


def change(path, *keys, to):
    path.write_text(changed(path.read_text(), *keys, to=to))


def plugs(house):
    return {key: house.state(key) for key in OWED}


def given_back(home):
    return {*home.commanded} & {*OWED, "climate.valve"}


def assert_as_its_owner_left_it(house):
    setpoint = house.hass.states.get("climate.valve").attributes["temperature"]
    assert (plugs(house), setpoint) == (OWED, 21)


@pytest.fixture
def home(house, folder, monkeypatch):
    home = Home(house, PRESENT, folder, monkeypatch)
    home.keep("Dishes", "Spare", "Heat", "Combo")
    # With the month's peak lost, the heating would be turned down anew.
    del home.entry["data"]["peak_price"]
    assert set(plugs(house).values()) == {"off"}
    assert house.hass.states.get("climate.valve").attributes["temperature"] == 22
    return home


@contextmanager
def failing_disk(code):
    """Refuse what a disk would that is full or read-only, even to root."""
    changes = {"rename", "unlink"} if code == errno.EROFS else set()

    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    with ExitStack() as patches:
        for name in ("tempfile.mkstemp", *(f"os.{each}" for each in changes)):
            patches.enter_context(patch(name, refuse))
        yield


async def test_every_sort_of_bad_file_is_kept_as_it_is(house, folder):
    savings, limit = ("data", "state", "savings"), ("data", "state", "power_limit")
    damaged = [
        *("", "\0" * 4096, "rubbish", SOUND[: len(SOUND) // 2], "{}", "[]", "null"),
        *(changed(SOUND, "version", to=each) for each in ("1", None, 0)),
        *(changed(SOUND, "data", to=each) for each in (None, [], {}, {"other": 1})),
        *(changed(SOUND, *savings, to=x) for x in (float("nan"), "NaN", "inf", None)),
        changed(SOUND, *limit, "start", to="2026-06-15T12:00"),
        changed(SOUND, *limit, to="rubbish"),
    ]
    newer = [changed(SOUND, key, to=99) for key in ("version", "minor_version")]
    for text in damaged + newer:
        store = home_store(house.hass)
        await house.hass.async_add_executor_job(Path(store.path).write_text, text)
        assert await store.async_read(HomeRecord.from_dict) is None, text
        await store.async_save(HomeRecord().to_dict())
    for trouble, texts in (("damaged", damaged), ("newer", newer)):
        kept = [each.read_text() for each in folder.glob(f"*.home.{trouble}-*")]
        assert sorted(kept) == sorted(texts)
    assert house.issues == {"damaged_storage", "newer_storage"}


@pytest.mark.parametrize("trouble", ["damaged", "newer"])
async def test_all_but_the_copy_of_the_claims_is_lost(house, home, trouble):
    texts, devices = {}, [home.file(x["title"]) for x in home.entry["subentries"]]
    for path in home.folder.glob("loadflex.*"):
        if path in devices or (
            len(path.suffixes) == 1 and path.suffix != ".blueprints"
        ):
            text = path.read_text()
            bad = changed(text, "version", to=99) if trouble == "newer" else text[:99]
            path.write_text(texts.setdefault(path.name, bad))
    assert await home.start()
    assert_as_its_owner_left_it(house)
    assert f"{trouble}_storage" in house.issues
    kept = {x.stem: x.read_text() for x in home.folder.glob(f"*.{trouble}-*")}
    assert kept == texts


async def test_with_the_copy_of_the_claims_nothing_is_lost(house, home):
    path = home.folder / "loadflex.controls"
    change(path, "data", "claims", 0, "original", to=None)
    assert await home.start()
    assert (house.issues, given_back(home)) == ({"damaged_storage"}, set())
    assert house.device("Heat").status == "boosting"
    claims = json.loads(path.read_text())["data"]["claims"]
    assert {each["entity_id"] for each in claims} > OWED.keys()


async def test_with_every_file_lost_machines_still_get_power(house, home):
    for path in home.folder.glob("loadflex.*"):
        path.write_text("")
    assert await home.start()
    assert plugs(house) == OWED
    assert "input_button.go" not in home.commanded


async def test_a_damaged_device_is_given_back_alone(house, home):
    change(home.file("Dishes"), "data", "state", "job", to="rubbish")
    change(home.file("Heat"), "data", "state", "learned", "hourly_kw", to=[])
    assert await home.start()
    assert given_back(home) == {"climate.valve", "switch.dishes_plug"}
    assert house.issues == {"damaged_storage"}


async def test_a_state_that_a_device_cannot_start_from(house, home, monkeypatch):
    home.keep("Dishes")
    advance = PlugAppliance.advance

    def stumble(device, now):
        assert device.state.job is None or device.state.job.holds[99]
        advance(device, now)

    monkeypatch.setattr(PlugAppliance, "advance", stumble)
    house.expects_errors = True
    assert not await home.start()
    await house.wait(10 * SECOND)
    assert house.entry.state is ConfigEntryState.LOADED
    assert house.state("switch.dishes_plug") == "on"
    assert house.issues == {"damaged_storage"}


async def test_settings_from_a_newer_release_are_left_and_all_given_back(house, home):
    home.entry["version"] = 99
    before = home.file("Dishes").read_text()
    assert not await home.start()
    await house.wait(MINUTE)
    assert_as_its_owner_left_it(house)
    assert home.file("Dishes").read_text() == before


async def test_a_read_only_disk_keeps_a_damaged_file_and_strands_nothing(house, home):
    path = home.file("Dishes")
    path.write_text("rubbish")
    house.expects_errors = True
    with failing_disk(errno.EROFS):
        assert await home.start()
        assert house.state("switch.dishes_plug") == "on"
        await house.call(
            "switch.turn_off", entity_id=house.device("LoadFlex").entity("enabled")
        )
        assert_as_its_owner_left_it(house)
        assert house.issues == {"storage_unwritable"}
    assert path.read_text() == "rubbish"
    await house.until("17:45")
    await house.close()
    assert [x.read_text() for x in home.folder.glob("*.damaged-*")] == ["rubbish"]


async def test_on_a_full_disk_no_run_is_held(house):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("15:00", "18:00", 0.10))
    house.expects_errors = True
    with failing_disk(errno.ENOSPC):
        machine.start()
        await house.until("13:35")
        assert (machine.plug.commands, len(machine.ended)) == (0, 1)
        assert house.issues == {"storage_unwritable"}
    await house.until("14:01")
    assert not house.issues
    machine.start()
    await house.wait(MINUTE)
    assert (device.reason, machine.plug.relay) == ("cheapest_time", False)


async def test_the_repair_stands_until_every_file_is_written(house):
    stuck, other = device_store(house.hass, "stuck"), home_store(house.hass)
    house.expects_errors = True
    with failing_disk(errno.ENOSPC):
        await stuck.async_save({})
    await other.async_save({})
    assert house.issues == {"storage_unwritable"}
    await device_store(house.hass, "stuck").async_save({})
    assert not house.issues
