"""A device whose entities are disabled, replaced or renamed."""

from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import entity_registry as er
import pytest

from .dialogs import add_device, change_device
from .hardware import add_machine, install_machine
from .house import HOUR, MINUTE


def disable(house, entity_id, by=er.RegistryEntryDisabler.USER):
    er.async_get(house.hass).async_update_entity(entity_id, disabled_by=by)


def registered_sensor(house, name):
    registry = er.async_get(house.hass)
    entry = registry.async_get_or_create("sensor", "x", name, suggested_object_id=name)
    house.hass.states.async_set(entry.entity_id, 0, {"unit_of_measurement": "W"})
    return entry.entity_id


@pytest.mark.parametrize("field", ["control_entity", "power_entity"])
async def test_a_disabled_entity_is_reported_and_refused(house, field):
    await house.install()
    _, (_, settings) = await add_machine(house, "Dryer", "tumble_dryer")
    settings["power_entity"] = registered_sensor(house, "clamp")
    await add_device(house, "appliance", **settings)
    disable(house, settings[field])
    await house.wait(MINUTE)
    assert house.issues == {"entity_disabled"}
    await house.restart()
    assert house.issues == {"entity_disabled"}
    step = await change_device(house, "Dryer")
    assert step["errors"] == {field: "entity_disabled"}
    disable(house, settings[field], None)
    await house.settle()
    assert not house.issues


async def test_the_homes_meter_and_loadflexs_own_sensors_are_refused(house):
    grid, pv = registered_sensor(house, "grid"), registered_sensor(house, "pv")
    await house.install(grid_power_entities=[grid], solar_power_entities=[pv])
    _, (_, settings) = await add_machine(house, "Dryer", "tumble_dryer")
    own = "sensor.loadflex_planned_power"
    for sensor, error in (
        (grid, "home_meter"),
        (pv, "home_meter"),
        (own, "own_entity"),
    ):
        step = await add_device(
            house, "appliance", **settings | {"power_entity": sensor}
        )
        assert step["errors"] == {"power_entity": error}
    hidden = step["data_schema"].schema["power_entity"].config["exclude_entities"]
    assert {own, "switch.loadflex_enabled"} <= {*hidden}
    assert grid not in hidden
    step = await add_device(house, "generator", **settings | {"power_entity": pv})
    assert step["type"] == "create_entry"


async def test_a_number_out_of_range_is_named_where_it_stands(house):
    await house.install()
    _, (_, settings) = await add_machine(house, "Car", "tumble_dryer")
    with pytest.raises(InvalidData) as refused:
        await add_device(house, "charger", **settings, capacity_kwh=0)
    assert refused.value.schema_errors == {
        "capacity_kwh": "Battery capacity: enter a number from 0.01 to 1000 kWh."
    }
    step = await add_device(house, "charger", **settings, phases=2.5)
    assert step["errors"] == {"base": "out_of_range", "more": "out_of_range"}
    assert step["description_placeholders"] == {
        "refusal": "Phases: enter a whole number from 1 to 3."
    }


@pytest.mark.parametrize("mode", ["external", "observe"], ids=["held", "running"])
async def test_a_new_plug_ends_the_run_and_keeps_the_rest(house, mode):
    old, device = await install_machine(house)
    await device.set(mode="observe")
    old.start()
    await house.wait(3 * HOUR)
    (runner,) = house.entry.runtime_data.runners.values()
    runner.device.state.savings = 1.5
    learned = runner.device.state.to_dict()["programmes"]
    await device.set(mode=mode, max_start_delay=300)
    old.start()
    await house.wait(5 * MINUTE)
    assert device.status != "idle"

    new, _ = await add_machine(house, "Spare", "washing_machine")
    await change_device(
        house, "Washer", control_entity=new.plug.entity_id, power_entity=new.sensor
    )
    await house.wait(MINUTE)
    assert (device.status, old.plug.relay, new.plug.commands) == ("idle", True, 0)
    assert (device["max_start_delay"], float(device["savings"])) == ("300", 1.5)
    (runner,) = house.entry.runtime_data.runners.values()
    assert runner.device.state.to_dict()["programmes"] == learned

    # A machine that was running may have been carried over in the middle of its run.
    await device.set(mode="external")
    new.start()
    await house.wait(5 * MINUTE)
    assert new.plug.relay is (mode == "observe")


async def test_a_renamed_plug_is_the_same_plug(house):
    machine, device = await install_machine(house)
    await device.set(mode="external", max_start_delay=300)
    machine.start()
    await house.wait(MINUTE)
    offer = await device.offer()
    er.async_get(house.hass).async_update_entity(
        machine.plug.entity_id, new_entity_id="switch.cellar"
    )
    await house.wait(MINUTE)
    await house.restart(crash=True)
    assert (await device.offer(), machine.plug.relay) == (offer, False)
