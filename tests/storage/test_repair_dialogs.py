"""The dialogs that tell of a file which was set aside."""

import json
from pathlib import Path

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
import pytest

from custom_components.loadflex.storage.store import device_store, home_store
from tests.integration.hardware import install_machine
from tests.test_translations import texts


@pytest.mark.parametrize(
    ("key", "content"),
    [
        ("damaged_storage", "rubbish"),
        ("newer_storage", json.dumps({"version": 99, "data": {}})),
    ],
    ids=["damaged", "newer"],
)
@pytest.mark.parametrize("owner", ["device", "home", "unloaded device"])
async def test_it_names_the_file_and_its_device(house, folder, key, content, owner):
    hass = house.hass
    assert await async_setup_component(hass, "repairs", {})
    await install_machine(house)
    await hass.config_entries.async_unload(house.entry.entry_id)
    (device,) = house.entry.subentries
    store = home_store(hass) if owner == "home" else device_store(hass, device)
    await hass.async_add_executor_job(Path(store.path).write_text, content)
    await hass.config_entries.async_setup(house.entry.entry_id)
    if owner == "unloaded device":
        await hass.config_entries.async_unload(house.entry.entry_id)
    (issue_id,) = (
        each.issue_id
        for each in ir.async_get(hass).issues.values()
        if each.translation_key == key
    )

    dialogs = repairs_flow_manager(hass)
    step = await dialogs.async_init("loadflex", context={"issue_id": issue_id})

    path = f"issues.{key}.fix_flow.step.{step['step_id']}.description"
    text = texts("integration", "en")[path].format(**step["description_placeholders"])
    kept = folder / text.split("`")[1].removeprefix(".storage/")
    assert await hass.async_add_executor_job(kept.read_text) == content
    assert ("Washer" in text) == (owner == "device")
    # The frontend fetches a step again when its dialog is reopened.
    again = await dialogs.async_configure(step["flow_id"])
    assert again["description_placeholders"] == step["description_placeholders"]
    await dialogs.async_configure(step["flow_id"], {})
    assert key not in house.issues
