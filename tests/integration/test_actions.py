"""The actions' fields, and their refusals."""

import json

from homeassistant.exceptions import ServiceValidationError
import pytest

from custom_components.loadflex.diagnostics import async_get_config_entry_diagnostics

from .hardware import install_machine
from .house import MINUTE, at


@pytest.fixture
async def device(house):
    machine, device = await install_machine(house)
    await device.set(mode="external")
    machine.start()
    await house.wait(MINUTE)
    return device


@pytest.mark.parametrize(
    "start",
    [
        "2026-06-15 13:00",
        "2026-06-15T13:00:00+02:00",
        "2026-06-15T11:00:00Z",
        at("13:00"),
    ],
)
async def test_a_start_may_be_written_in_many_ways(house, device, start):
    offer = await device.offer()
    energies = [str(each["min_kwh"]) for each in offer["slices"]]
    schedule = await house.ask(
        "set_schedule", offer_id=offer["id"], start=start, energy_kwh=energies
    )
    assert schedule["start"] == "2026-06-15T13:00:00+02:00"
    assert device.next_start == at("13:00")


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("set_schedule", {"start": "soon"}, "start is 'soon', which is not a date"),
        ("set_schedule", {"energy_kwh": [1, "nan"]}, "'nan', which is not a finite"),
        ("set_schedule", {"energy_kwh": [True]}, "not a finite number"),
        ("set_schedule", {"energy_kwh": [10**400]}, "not a finite number"),
        ("set_schedule", {"energy_kwh": []}, "needs 1 to 400 values"),
        ("set_schedule", {"energy_kwh": [0] * 401}, "needs 1 to 400 values"),
        ("set_schedule", {"energy_kwh": 1, "temperature": 1}, "not both"),
        ("set_schedule", {"offer_id": "old"}, "No such offer is current: old"),
        ("set_schedule", {"device_id": "nope"}, "nope is not the ID of a device"),
        ("set_schedule", {"device_id": None}, "Give offer_id or device_id"),
        ("reject_offer", {"offer_id": "old"}, "No such offer"),
        ("get_offers", {"format": "morse"}, "morse is not known"),
        ("reject_offer", {}, "needs offer_id"),
        ("set_schedule", {"start": None}, "needs start"),
        ("set_schedule", {"energy": [1]}, "no field 'energy'. Its fields are: start"),
        ("cancel_schedule", {"device_id": ["a", "b"]}, "not one piece of text"),
        ("get_offers", {"format": {"a": 1}}, "not one piece of text"),
        ("set_power_limit", {"limit_kw": 3, "duration": True}, "duration is True"),
        ("set_prices", {"prices": []}, "prices is empty"),
        ("set_prices", {"prices": [{"start": "x", "price": 1}]}, "Row 1 of prices"),
    ],
)
async def test_bad_input_is_named_and_changes_nothing(
    house, device, action, data, message
):
    before = await device.offer(), await house.ask("get_plan")
    if action == "set_schedule":
        data = {"device_id": device.id, "start": at("13:00")} | data
    data = {key: value for key, value in data.items() if value is not None}
    call = house.ask if action == "get_offers" else house.call
    with pytest.raises(ServiceValidationError, match=message):
        await call(action, **data)
    assert (await device.offer(), await house.ask("get_plan")) == before


async def test_a_limit_must_be_a_number(device):
    with pytest.raises(ServiceValidationError):
        await device.set(max_start_delay="nan")
    assert device["max_start_delay"] == "240"


async def test_actions_say_when_loadflex_is_not_loaded(house, device):
    assert await device.offer()
    await house.hass.config_entries.async_unload(house.entry.entry_id)
    with pytest.raises(ServiceValidationError, match="not loaded"):
        await house.ask("get_plan")


async def test_diagnostics_show_the_held_run(house, device):
    data = await async_get_config_entry_diagnostics(house.hass, house.entry)
    data = json.loads(json.dumps(data))
    assert data["devices"][0]["state"]["offer"]["id"] == (await device.offer())["id"]
    assert data["controls"]["claims"][0]["entity_id"] == "switch.washer_plug"


async def test_a_device_may_be_the_target_of_an_action(house, device):
    await house.hass.services.async_call(
        "loadflex",
        "set_schedule",
        {"start": at("13:00")},
        blocking=True,
        target={"device_id": [device.id]},
    )
    assert device.next_start == at("13:00")
