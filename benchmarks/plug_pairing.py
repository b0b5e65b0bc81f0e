"""Counts how often set-up picks a metering plug's right switch and power sensor.

Each of Zigbee2MQTT's definitions with a power reading and something to switch is
announced to Home Assistant's own mqtt integration, and set-up looks for devices.
What is right comes from the definition's exposes, which set-up never sees.
"""

import asyncio
from collections import Counter
from collections.abc import Iterator
import json
import logging
from pathlib import Path
import subprocess
import sys
from tempfile import TemporaryDirectory
from typing import Any, Final
from unittest.mock import patch

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er, frame
from pytest_homeassistant_custom_component.common import (  # type: ignore[import-untyped]
    MockConfigEntry,
    async_fire_mqtt_message,
    async_test_home_assistant,
)

from custom_components.loadflex.flows.candidates import find_candidates
from custom_components.loadflex.sources.energy import EnergyDashboard

ROOT: Final = Path(__file__).parent.parent
TARGET: Final = 0.98
_SETTABLE: Final = 2

type Json = dict[str, Any]


def _say(text: str) -> None:
    sys.stdout.write(f"{text}\n")


def definitions() -> Iterator[Json]:
    """Yield the definitions that measure power and have a switch or a light."""
    folder = subprocess.check_output([ROOT / "scripts/radios"], text=True)  # noqa: S603
    lines = subprocess.check_output(["node", "discovery.js"], cwd=folder.strip())  # noqa: S607
    for model in map(json.loads, lines.splitlines()):
        domains = {each["topic"].split("/")[1] for each in model["messages"]}
        if readings(model) and domains & {"switch", "light"}:
            yield model


def readings(model: Json) -> list[Json]:
    """Return the exposes that report a power."""
    return [
        each
        for each in model["exposes"]
        if each.get("unit") in ("W", "kW") and not each["access"] & _SETTABLE
    ]


def relays(model: Json) -> set[str]:
    """Return the properties that switch the load, or a lamp that cannot be dimmed."""
    found = set()
    for expose in model["exposes"]:
        features = {x["name"]: x["property"] for x in expose.get("features", ())}
        if expose["type"] in ("switch", "light") and "brightness" not in features:
            found.add(features.get("state", ""))
        elif expose["type"] == "binary" and expose["access"] & _SETTABLE:
            found.add(expose["property"] if expose["name"] == "state" else "")
    return {each for each in found if each.startswith("state")}


def right_reading(model: Json) -> str | None:
    """Return the property with the whole load's power, if there is a single one."""
    every = readings(model)
    described = [(each, each.get("description", "").lower()) for each in every]
    for fitting in (
        every,
        [each for each, text in described if "total" in text],
        [each for each, text in described if "phase" not in text],
    ):
        if len(fitting) == 1:
            return str(fitting[0]["property"])
    return None


def property_of(hass: HomeAssistant, model: Json, entity_id: str | None) -> str | None:
    """Return the property that an entity's discovery message has it show."""
    if (entry := er.async_get(hass).async_get(entity_id or "")) is None:
        return None
    payloads = (each["payload"] for each in model["messages"])
    payload = next(each for each in payloads if each["unique_id"] == entry.unique_id)
    template = payload.get("value_template", 'value_json["state"]')
    return str(template.partition('value_json["')[2].partition('"')[0])


async def judge(hass: HomeAssistant, model: Json, tally: Counter[str]) -> None:
    """Announce one device as a dishwasher, and count what set-up makes of it."""
    messages = [
        (each["topic"], each["payload"])
        for each in model["messages"]
        if each["topic"].split("/")[1] != "device_automation"
    ]
    for topic, payload in messages:
        text = json.dumps(payload | {"device": payload["device"] | {"name": "Dishes"}})
        async_fire_mqtt_message(hass, topic, text)
    await hass.async_block_till_done()

    found = find_candidates(hass, EnergyDashboard(), ())
    picked = [
        (
            property_of(hass, model, each.entity_id),
            property_of(hass, model, each.settings.get("power_entity")),
        )
        for each in found
        if not each.entity_id.startswith("climate.")
    ]
    name, right = f"{model['vendor']} {model['model']}", relays(model)
    tally["models"] += 1
    if settings := [switch for switch, _ in picked if switch not in right]:
        tally["settings"] += 1
        _say(f"{name}: offers the setting {settings}")
    is_thermostat = any(each["type"] == "climate" for each in model["exposes"])
    if len(right) == 1 and not is_thermostat:
        tally["plugs"] += 1
        wanted = (*right, right_reading(model))
        if wanted[1] and picked == [wanted]:
            tally["right"] += 1
        else:
            _say(f"{name}: offers {picked}, and the exposes say {wanted}")

    for topic, _ in messages:
        async_fire_mqtt_message(hass, topic, "")
    await hass.async_block_till_done()


async def measure(models: list[Json]) -> Counter[str]:
    """Return the counts over some definitions, in a Home Assistant with no broker."""
    tally: Counter[str] = Counter()
    with (
        TemporaryDirectory() as folder,
        patch("homeassistant.components.mqtt.client.MQTT.async_connect"),
        patch("homeassistant.components.mqtt.client.MQTT.async_publish"),
    ):
        async with async_test_home_assistant(config_dir=folder) as hass:
            frame.async_setup(hass)
            hass.config.components.update({"http", "file_upload"})
            (Path(folder) / "configuration.yaml").touch()
            entry = MockConfigEntry(
                domain="mqtt", data={"broker": "127.0.0.1", "protocol": "5"}, version=2
            )
            entry.add_to_hass(hass)
            if not await hass.config_entries.async_setup(entry.entry_id):
                raise RuntimeError("the mqtt integration did not load")
            for model in models:
                await judge(hass, model, tally)
            await hass.async_stop(force=True)
    return tally


def main() -> int:
    """Print the counts, and fail if they miss the target."""
    logging.basicConfig(level=logging.ERROR, format="%(message).160s")
    tally = asyncio.run(measure(list(definitions())))
    share = tally["right"] / tally["plugs"]
    _say(
        f"\nRight switch and power sensor: {tally['right']} of {tally['plugs']} "
        f"with one relay ({100 * share:.1f} %)\n"
        f"A setting offered: {tally['settings']} of {tally['models']} that meter"
    )
    return int(share < TARGET or tally["settings"] > 0)


if __name__ == "__main__":
    sys.exit(main())
