"""Goes through the home's dialog, in a house with an Energy dashboard."""

import json
from pathlib import Path
import re

from homeassistant.components.energy.data import ENERGY_SOURCE_SCHEMA, async_get_manager

from custom_components import loadflex

from .dialogs import filled_in, go_through

TEXT = json.loads(
    (Path(loadflex.__file__).parent / "translations/en.json").read_text()
)["config"]


async def dashboard(house, *sources):
    manager = await async_get_manager(house.hass)
    await manager.async_update({"energy_sources": ENERGY_SOURCE_SCHEMA(list(sources))})


def grid(**more):
    return {
        "type": "grid",
        "stat_energy_from": "sensor.imported",
        "cost_adjustment_day": 0,
        **more,
    }


def sensor(house, entity_id, unit="W", value=0):
    house.hass.states.async_set(entity_id, value, {"unit_of_measurement": unit})
    return entity_id


async def start(house):
    context = {"source": "user"}
    if house.entry:
        context = {"source": "reconfigure", "entry_id": house.entry.entry_id}
    return await house.hass.config_entries.flow.async_init("loadflex", context=context)


async def submit(house, step, **answers):
    return await house.hass.config_entries.flow.async_configure(
        step["flow_id"], filled_in(step["data_schema"], answers)
    )


async def reach(house, step_id, **answers):
    step = await start(house)
    while step["step_id"] != step_id:
        assert not step["errors"]
        step = await submit(house, step, **answers)
    return step


async def finish(house, step=None, **answers):
    """Set the home up, or reconfigure it if it is."""
    flows = house.hass.config_entries.flow
    step = await go_through(flows, step or await start(house), **answers)
    house.entry = step.get("result", house.entry)
    return step


def shown(step):
    """Return a step's error, or else its description, as a person reads it."""
    if step.get("errors"):
        (key,) = step["errors"].values()
        text = TEXT["error"][key]
    elif step["type"] == "form":
        text = TEXT["step"][step["step_id"]]["description"]
    else:
        text = TEXT["create_entry"]["default"]
    return re.sub(r"\\(.)", r"\1", text.format(**step["description_placeholders"]))
