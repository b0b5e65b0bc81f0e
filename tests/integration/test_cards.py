"""The cards are served and registered, and nobody else's are harmed."""

import logging

from homeassistant.components.frontend import DATA_EXTRA_MODULE_URL
from homeassistant.components.lovelace.const import LOVELACE_DATA
from homeassistant.components.lovelace.dashboard import LovelaceStorage
from homeassistant.components.lovelace.resources import ResourceStorageCollection
from homeassistant.config_entries import ConfigEntryState
from homeassistant.setup import async_setup_component
import pytest

from custom_components.loadflex import cards

OTHERS = [{"id": x, "type": "module", "url": f"/local/{x}.js"} for x in "abc"]


@pytest.fixture(autouse=True)
def bundle(tmp_path, monkeypatch):
    # The access log fails on a frozen clock.
    monkeypatch.setattr(logging.getLogger("aiohttp.access"), "disabled", True)
    monkeypatch.setattr(cards, "BUNDLE", path := tmp_path / "cards.js")
    path.write_text("// one")
    return path


async def start(house, resources=OTHERS, **config):
    house.disk["lovelace_resources"] = {"version": 1, "data": {"items": resources}}
    assert await async_setup_component(house.hass, "frontend", config)
    await house.install()


def listed(house):
    return house.hass.data[LOVELACE_DATA].resources.async_items()


async def test_one_resource_follows_the_content(house, bundle, hass_client_no_auth):
    await start(house)
    *others, ours = listed(house)
    assert (others, ours["type"]) == (OTHERS, "module")
    response = await (await hass_client_no_auth()).get(ours["url"])
    assert (await response.text(), response.content_type) == (
        "// one",
        "text/javascript",
    )

    # After a restart, the list is not read until someone asks for it.
    await house.until("12:01")
    lovelace = house.hass.data[LOVELACE_DATA]
    lovelace.resources = ResourceStorageCollection(house.hass, None)
    await house.restart()
    assert listed(house) == [*OTHERS, ours]

    bundle.write_text("// two")
    await house.restart()
    *others, newer = listed(house)
    assert (others, newer["id"]) == (OTHERS, ours["id"])
    assert newer["url"] != ours["url"]
    await house.hass.config_entries.async_remove(house.entry.entry_id)
    assert listed(house) == OTHERS
    await house.install()
    assert listed(house)[-1]["url"] == newer["url"]


async def test_what_was_added_by_hand_is_not_loaded_twice(house):
    by_hand = [{"id": x, "type": "js", "url": cards.PATH + x} for x in ("", "?v=1")]
    await start(house, [*by_hand, *OTHERS])
    ours, *others = listed(house)
    assert (others, ours["type"]) == (OTHERS, "module")


async def test_with_resources_in_yaml_the_page_loads_them(house, bundle):
    await start(house, lovelace={"resource_mode": "yaml"})
    page = house.hass.data[DATA_EXTRA_MODULE_URL]
    (first,) = page.urls
    bundle.write_text("// two")
    await house.restart()
    (second,) = page.urls
    assert first != second
    assert second.startswith("/loadflex/loadflex-cards.js?v=")
    await house.hass.config_entries.async_remove(house.entry.entry_id)
    assert not page.urls


async def test_the_home_works_without_its_cards(house, bundle, caplog):
    bundle.unlink()
    await start(house)
    assert house.entry.state is ConfigEntryState.LOADED
    assert "could not be added to the dashboards: FileNotFoundError" in caplog.text


async def test_a_page_shows_a_note_while_loadflex_is_removed(house):
    await start(house)
    ours, theirs = {"strategy": {"type": "custom:loadflex"}}, {"cards": [{"type": "x"}]}
    configs = {
        "a-whole": ours,
        "a-view": {"views": [theirs, {"title": "Power", **ours}]},
        "a-map": {"strategy": {"type": "map"}},
        "an-edited": ours,
    }
    boards = house.hass.data[LOVELACE_DATA].dashboards
    for path, config in configs.items():
        boards[path] = LovelaceStorage(house.hass, {"id": path, "url_path": path})
        await boards[path].async_save(config)

    async def shown():
        return {path: await boards[path].async_load(force=False) for path in configs}

    await house.hass.config_entries.async_remove(house.entry.entry_id)
    covered = await shown()
    (whole,), (kept, view) = covered["a-whole"]["views"], covered["a-view"]["views"]
    assert "strategy" not in covered["a-whole"] | view
    assert "LoadFlex has been removed" in whole["cards"][0]["content"]
    assert (view["cards"], view["title"]) == (whole["cards"], "Power")
    assert (kept, covered["a-map"]) == (theirs, configs["a-map"])

    await boards["an-edited"].async_save(covered["an-edited"] | {"views": [theirs]})
    await house.install()
    assert await shown() == configs | {"an-edited": {"views": [theirs]}}
