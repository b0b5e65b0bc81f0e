"""The dialog for an appliance."""

import asyncio

from homeassistant.helpers import device_registry as dr, entity_registry as er
import probatio
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from .dialogs import add_device, change_device, filled_in
from .hardware import Plug, add_machine, install_machine
from .house import MINUTE


async def test_picking_the_plug_fills_in_the_rest(house):
    hass = house.hass
    radio = MockConfigEntry(domain="zha")
    radio.add_to_hass(hass)
    strip = dr.async_get(hass).async_get_or_create(
        config_entry_id=radio.entry_id,
        identifiers={("zha", "1")},
        name="Geschirrspüler",
    )
    units = {"switch.strip_2": None, "sensor.strip_energy_2": "kWh"}
    units |= {"sensor.strip_power_1": "W", "sensor.strip_power_2": "W"}
    for entity_id in units:
        domain, name = entity_id.split(".")
        er.async_get(hass).async_get_or_create(
            domain, "zha", name, device_id=strip.id, suggested_object_id=name
        )
    for entity in er.async_entries_for_device(er.async_get(hass), strip.id):
        unit = units[f"{entity.domain}.{entity.unique_id}"]
        hass.states.async_set(entity.entity_id, "0", {"unit_of_measurement": unit})
    await house.install()

    step = await add_device(house, "appliance", control_entity="switch.strip_2")
    assert step["title"] == "Geschirrspüler"
    assert step["data"]["appliance_type"] == "dishwasher"
    assert step["data"]["power_entity"] == "sensor.strip_power_2"
    assert house.device("Geschirrspüler").status == "idle"


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        (
            {"control_entity": "switch.washer_plug"},
            {"control_entity": "already_wrapped"},
        ),
        (
            {"control_entity": "switch.loadflex_enabled"},
            {"control_entity": "own_entity"},
        ),
        ({"control_entity": "switch.none"}, {"control_entity": "entity_not_found"}),
        ({"power_entity": "sensor.energy"}, {"power_entity": "not_power"}),
        ({"power_entity": "sensor.none"}, {"power_entity": "entity_not_found"}),
        ({"power_entity": "sensor.washer_power"}, {"power_entity": "sensor_in_use"}),
        ({"name": " "}, {"name": "name_empty"}),
        (
            {"ready_entity": "switch.washer_plug"},
            dict.fromkeys(("base", "more"), "ready_needs_remote_start"),
        ),
    ],
)
async def test_a_wrong_answer_is_named(house, answers, errors):
    await install_machine(house)
    house.hass.states.async_set("sensor.energy", "5", {"unit_of_measurement": "kWh"})
    _, (_, settings) = await add_machine(house, "Dryer", "tumble_dryer")
    step = await add_device(house, "appliance", **(settings | answers))
    assert step["errors"] == errors


@pytest.fixture
async def held(house):
    machine, device = await install_machine(house)
    await device.set(mode="external", max_start_delay=300)
    machine.start()
    await house.wait(MINUTE)
    return machine, device


async def test_adding_or_renaming_leaves_a_held_run_alone(house, held):
    machine, device = held
    offer = await device.offer()
    _, (_, settings) = await add_machine(house, "Dryer", "tumble_dryer")
    assert (await add_device(house, "appliance", **settings))["type"] == "create_entry"
    step = await change_device(house, "Washer", name="Cellar")
    assert step["reason"] == "reconfigure_successful"
    await house.wait(MINUTE)
    assert await house.device("Cellar").offer() == offer
    assert machine.plug.commands == 1


async def test_another_plug_gives_the_old_one_back(house, held):
    machine, device = held
    other = await Plug.add(house, "Other")
    await change_device(house, "Washer", control_entity=other.entity_id)
    await house.wait(MINUTE)
    assert (machine.plug.relay, other.commands) == (True, 0)
    assert device.status == "running"


async def test_another_type_starts_afresh_but_keeps_the_limits(house, held):
    machine, device = held
    await change_device(house, "Washer", appliance_type="dishwasher")
    await house.wait(10 * MINUTE)
    assert [on for _, on in machine.plug.switched] == [False, True]
    assert (device["mode"], device["max_start_delay"]) == ("external", "300")


async def test_after_a_change_of_type_the_next_start_is_held(house):
    machine, device = await install_machine(house)
    await device.set(mode="external")
    await change_device(house, "Washer", appliance_type="dishwasher")
    await house.wait(MINUTE)
    machine.start()
    await house.wait(MINUTE)
    assert device.status == "waiting"


@pytest.mark.parametrize("folded", [{}, {"more": {"skip_trial": True}}])
async def test_what_is_folded_away_is_kept_when_a_device_is_changed(house, folded):
    await install_machine(house, skip_trial=True)
    (subentry,) = house.entry.subentries.values()
    flows = house.hass.config_entries.subentries
    step = await house.entry.start_subentry_reconfigure_flow(
        house.hass, subentry.subentry_id
    )
    step = await flows.async_configure(
        step["flow_id"], filled_in(step["data_schema"], {})
    )
    # The page would show a section's own default in place of what was saved.
    (more,) = [key for key in step["data_schema"].schema if key == "more"]
    assert more.default is probatio.UNDEFINED
    values = filled_in(step["data_schema"], {})
    del values["more"]
    await flows.async_configure(step["flow_id"], values | folded)
    assert subentry.data["skip_trial"] is True


async def test_devices_can_be_removed_in_quick_succession(house, caplog):
    subentries = [(await add_machine(house, f"Machine{n}"))[1] for n in range(4)]
    await house.install(*subentries)
    for steps, subentry_id in zip(
        (1, 4, 9), list(house.entry.subentries), strict=False
    ):
        house.hass.config_entries.async_remove_subentry(house.entry, subentry_id)
        for _ in range(steps):
            await asyncio.sleep(0)
    await house.settle()
    assert house.device("Machine3").status == "idle"
    assert [each for each in caplog.records if each.levelname == "ERROR"] == []


async def test_the_sensor_of_plug_10_is_not_suggested_for_plug_1(house):
    await house.install()
    watts = {"unit_of_measurement": "W", "device_class": "power"}
    house.hass.states.async_set("switch.plug_1", "on")
    house.hass.states.async_set("sensor.plug_10_power", "0", watts)
    flows = house.hass.config_entries.subentries
    step = await flows.async_init(
        (house.entry.entry_id, "appliance"), context={"source": "user"}
    )
    step = await flows.async_configure(
        step["flow_id"], {"control_entity": "switch.plug_1"}
    )
    (field,) = [key for key in step["data_schema"].schema if key == "power_entity"]
    assert not (field.description or {}).get("suggested_value")
