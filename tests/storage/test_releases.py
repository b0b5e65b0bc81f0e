"""What each release stored opens whole in this one."""

from contextlib import closing
from datetime import datetime
import json
import shutil
import sqlite3

import pytest

from custom_components.loadflex.config_flow import LoadFlexConfigFlow
from custom_components.loadflex.flows import FLOWS
from custom_components.loadflex.storage import migrations
from custom_components.loadflex.storage.store import RecordStore
from loadflex_cli.community import journal
from loadflex_cli.community.folder import Folder
from loadflex_cli.community.snapshot import Snapshot
from tests.integration.house import MINUTE

from .release import PRESENT, RELEASES, Home, shown
from .shape import shape

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda x: x.name)

MIGRATED = ()
"""Fields of `fields.txt` that a migration step has moved. Each needs a test here."""


def lost(stored, opened, path=""):
    """Yield the paths of all that was stored, and is now gone or different."""
    if isinstance(stored, dict) and isinstance(opened, dict):
        for key, value in stored.items():
            yield from lost(value, opened.get(key, ...), f"{path}.{key}")
    elif isinstance(stored, list) and isinstance(opened, list):
        if len(stored) != len(opened):
            yield path
        for index, pair in enumerate(zip(stored, opened, strict=False)):
            yield from lost(*pair, f"{path}[{index}]")
    elif stored != opened:
        yield path


def as_stored(parsed):
    match parsed:
        case (state, record) if hasattr(state, "limits"):
            return record.to_dict() | {"state": state.to_dict()}
        case dict():
            return {"digests": parsed}
    return parsed.to_dict()


@each_release
async def test_a_home_opens_whole_and_carries_on(house, release, folder, monkeypatch):
    home, opened = Home(house, release, folder, monkeypatch), {}
    read = RecordStore.async_read

    async def noting(store, parse):
        parsed = await read(store, parse)
        opened.setdefault(store.key, json.loads(json.dumps(as_stored(parsed))))
        return parsed

    monkeypatch.setattr(RecordStore, "async_read", noting)
    house.hass.config.components.add("automation")
    assert await home.start()
    for path in (release / "storage").iterdir():
        content = json.loads(path.read_text())
        data, steps = content["data"], migrations.FILE_STEPS[path.name.split(".")[1]]
        for step in steps[content["version"] - 1 :]:
            data = step(data)
        assert not [*lost(data, opened[path.name], path.name)]
    assert not house.issues

    # Links are at rest, and there is no recorder to forecast from.
    kept = {
        key: state
        for key, state in home.noted["shown"].items()
        if not key.endswith(("_activity", "_planned_power", "_connection"))
    }
    assert not [*lost(kept, shown(house))]

    due = datetime.fromisoformat(house.device("Dishes")["next_start"])
    house.freezer.move_to(due - MINUTE)
    await house.wait(MINUTE / 2)
    assert house.state("switch.dishes_plug") == "off"
    await house.until(due)
    assert house.state("switch.dishes_plug") == "on"
    assert house.hass.states.get("climate.valve").attributes["temperature"] == 21


@each_release
def test_no_field_has_gone_and_none_has_come_without_a_default(release):
    then = (release / "fields.txt").read_text().split()
    now, required = shape()
    assert not [x for x in then if x not in now and not x.startswith(MIGRATED)]

    def existed(path):
        return any(x.startswith(tuple(path + end for end in ".[=")) for x in then)

    new = [x for x in required if not existed(x) and existed(x.rpartition(".")[0])]
    assert not [x for x in new if not x.startswith(MIGRATED)]


def test_this_release_has_left_an_example_of_every_file_and_kind():
    names = {each.name.split(".")[1] for each in (PRESENT / "storage").iterdir()}
    assert names == migrations.FILE_STEPS.keys()
    entry = json.loads((PRESENT / "home.json").read_text())["entry"]
    assert {each["subentry_type"] for each in entry["subentries"]} >= FLOWS.keys()


async def test_files_and_settings_take_the_steps_they_missed(
    house, folder, monkeypatch
):
    home = Home(house, PRESENT, folder, monkeypatch)
    home.keep("Dishes", "Heat")

    def double(data):
        return data | {"state": data["state"] | {"savings": 2 * 21}}

    def mark(kind, settings):
        return settings | {"was": kind}

    files, entry = migrations.FILE_STEPS, (*migrations.ENTRY_STEPS, mark)
    monkeypatch.setitem(files, "home", (*files["home"], double))
    monkeypatch.setitem(files, "meter", (*files["meter"], lambda data: data["none"]))
    monkeypatch.setattr(migrations, "ENTRY_STEPS", entry)
    monkeypatch.setattr(LoadFlexConfigFlow, "VERSION", len(entry) + 1)
    assert await home.start()

    assert float(house.state("sensor.loadflex_savings")) == 42
    stored = json.loads((folder / "loadflex.home").read_text())
    assert stored["version"] == len(files["home"]) + 1
    assert (house.entry.version, house.entry.data["was"]) == (len(entry) + 1, None)
    assert all(
        x.data["was"] == x.subentry_type for x in house.entry.subentries.values()
    )
    (aside,) = folder.glob("loadflex.meter.damaged-*")
    assert aside.read_text() == (PRESENT / "storage/loadflex.meter").read_text()


def restore(command, release):
    shutil.copytree(release / "community", command.folder, dirs_exist_ok=True)
    return command.folder / "journal.sqlite"


@each_release
def test_a_community_opens_whole(command, release):
    path = restore(command, release)
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT json FROM settlements ORDER BY start, id"
        stored = [json.loads(text) for (text,) in database.execute(query)]
        messages = dict(database.execute("SELECT topic, payload FROM messages"))
    folder = Folder.open(command.folder)
    with journal.open_journal(folder) as opened:
        settlements = [each.to_dict() for each in opened.between(None, None)]
        assert not [*lost(stored, settlements)]
        assert opened.messages() == messages != {}
        assert opened.earned().keys() >= {"home-0", "home-1", "home-2"}
    assert folder.removed() == {"gone"}
    assert len(Snapshot.load(folder).members) == 3
    detail = command("settlement", "--detail", "--time-zone", "UTC")
    assert detail.splitlines() == (release / "settlement.csv").read_text().splitlines()


def test_a_journal_takes_all_the_steps_it_missed_or_none(command, monkeypatch):
    restore(command, PRESENT)
    rows, steps = command.settlement(), journal.STEPS

    def forget(database):
        database.execute("DELETE FROM settlements")

    with monkeypatch.context() as patched:
        patched.setattr(journal, "STEPS", (*steps, forget, lambda x: x.execute("?")))
        assert "journal.sqlite" in command.fails("settlement")
    assert command.settlement() == rows != []
    with monkeypatch.context() as patched:
        patched.setattr(journal, "STEPS", (*steps, forget))
        with journal.open_journal(Folder.open(command.folder)) as opened:
            assert not [*opened.between(None, None)]
    assert "from a later LoadFlex" in command.fails("settlement")


def test_a_damaged_journal_or_a_later_folder_is_named_and_left(command):
    path = restore(command, PRESENT)
    sound = path.read_bytes()
    garbled = sound.replace(b'"records"', b'"record?"')
    for content in (b"", b"rubbish" * 99, sound[: len(sound) // 2], garbled):
        path.write_bytes(content)
        assert "journal.sqlite" in command.fails("settlement")
        assert path.read_bytes() == content
    (command.folder / "status.json").write_text("[]")
    assert "start the manager" in command.fails("status")
    (command.folder / "community.toml").write_text("version = 99\nnew = 1")
    assert "from a later LoadFlex" in command.fails("settlement")
