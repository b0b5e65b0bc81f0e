"""What the cards are sent, and when."""

from pathlib import Path
import re

from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import DATA_DISPATCHER
import pytest

from custom_components.loadflex.const import SIGNAL_PLANNED

from .hardware import install_machine
from .house import MINUTE
from .thermostatic_hardware import on_plug, report

TYPES = Path(__file__).parents[2] / "frontend/src/common/types.ts"


@pytest.fixture
async def washer(house):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("14:00", "17:00", 0.10))
    await house.until("12:11")
    machine.start()
    await house.until("12:12")
    return machine, device


def fields_of(name):
    pattern = rf"interface {name}(?: extends (\w+))? {{(.*?)\n}}"
    base, body = re.search(pattern, TYPES.read_text(), re.DOTALL).groups()
    return set(re.findall(r"\n  (\w+):", body)) | (fields_of(base) if base else set())


@pytest.mark.usefixtures("washer")
async def test_events_are_what_the_cards_expect(house, subscribe):
    await house.call("set_power_limit", limit_kw=5, duration={"minutes": 10})
    event = (await subscribe()).last
    (device,) = event["devices"]
    assert [x["limit_kw"] for x in event["slices"][:3]] == [5, 5, None]
    assert (device["kind"], device["type"]) == ("appliance", "washing_machine")
    assert device["entities"]["window_start"] == "time.washer_control_from"
    matrix = await subscribe("subscribe_flexibility")
    flexibility = matrix.last["flexibility"]
    asked = await house.ask("get_flexibility", starts=48, durations=8)
    assert flexibility == {key: asked[key] for key in flexibility}
    start, duration = device["next_start"], {"minutes": 15}
    await house.call(
        "activate_flexibility", direction="up", start=start, duration=duration
    )
    await matrix.events()
    (activation,) = matrix.last["flexibility"]["activations"]
    for name, found in {
        "Snapshot": event,
        "Home": event["home"],
        "Slice": event["slices"][0],
        "Device": device,
        "OpenOffer": device["offer"],
        "Decision": device["decisions"][0],
        "Flexibility": flexibility,
        "Activation": activation,
    }.items():
        assert set(found) == fields_of(name)


async def test_changes_come_together_and_nothing_else_does(house, washer, subscribe):
    machine, device = washer
    browser = await subscribe()
    assert await browser.events(2 * MINUTE) == []
    await device.set(max_start_delay=60, use_finish_by=True, finish_by="18:00")
    dr.async_get(house.hass).async_update_device(device.id, name_by_user="<b>Mine")
    (event,) = await browser.events()
    assert event["devices"][0]["deadline"] == "2026-06-15T18:00:00+02:00"
    assert event["devices"][0]["name"] == "<b>Mine"
    house.hass.states.async_set(machine.plug.entity_id, "unavailable")
    assert not (await browser.device())["available"]
    await browser.send("unsubscribe_events", subscription=1)
    assert not house.hass.data[DATA_DISPATCHER].get(SIGNAL_PLANNED)


async def test_a_temperature_follows_within_a_minute(house, subscribe):
    await on_plug(house, temperature=20)
    browser = await subscribe()
    for value in (20.1, 20.2, 20.3):
        report(house, "sensor.room", value, "°C")
    (event,) = await browser.events(MINUTE)
    temperature = event["devices"][0]["temperature"]
    assert (temperature["current"], temperature["predicted"]) == (20.3, None)
    assert set(temperature) == fields_of("Temperatures")


async def test_it_outlives_a_reload_and_a_removal(house, washer, subscribe):
    browser, matrix = await subscribe(), await subscribe("subscribe_flexibility")
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    assert all(each["home"] for each in await browser.events())
    await washer[1].run_now()
    assert (await browser.device())["reason"] == "run_now"
    await house.hass.config_entries.async_remove(house.entry.entry_id)
    assert await browser.events() == [
        {"home": None, "currency": "EUR", "slices": [], "devices": []}
    ]
    assert (await matrix.events())[-1] == {"flexibility": None}
    await house.install()
    (event,) = await browser.events()
    assert (event["home"]["enabled"], event["slices"][0]["price"]) == (True, None)
    assert (await matrix.events(MINUTE / 4))[-1]["flexibility"]
