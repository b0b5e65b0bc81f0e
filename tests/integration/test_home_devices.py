"""The devices and phones that the home's set-up suggests."""

from homeassistant.const import EntityCategory
from homeassistant.helpers import entity_registry as er
import pytest

from .battery_hardware import inverter_with
from .dialogs import add_device, filled_in
from .hardware import Plug
from .home_dialog import dashboard, finish, grid, reach, sensor, shown, submit
from .house import HOUR
from .phones import phone_shop
from .thermostatic_hardware import Boiler, Valve


async def plug(house, name):
    entity_id = (await Plug.add(house, name)).entity_id
    sensor(house, f"sensor.{entity_id.partition('.')[2]}_power")
    return entity_id


def offered(step):
    (picker,) = step["data_schema"].schema.values()
    return {each["value"]: each["label"] for each in picker.config["options"]}


async def battery(house, *parts):
    inverter = await inverter_with(house, *parts)
    inverter.add_sensors_to_device(level=(50, "%"), flow=(0, "W"))
    await dashboard(
        house,
        {
            "type": "battery",
            "name": "Cellar battery",
            "stat_energy_from": "sensor.out",
            "stat_energy_to": "sensor.in",
            "stat_rate": "sensor.flow",
            "stat_soc": "sensor.level",
            "capacity": 7.5,
        },
    )
    return inverter


async def test_nothing_is_added_unless_it_is_ticked(house):
    await plug(house, "Dishwasher")
    step = await reach(house, "devices")
    assert offered(step) == {
        "switch.dishwasher": "Dishwasher: Dishwasher (switch.dishwasher)"
    }
    assert filled_in(step["data_schema"], {}) == {}
    await finish(house, step)
    assert not house.entry.subentries


async def test_a_ticked_device_is_what_its_own_dialog_would_add(house):
    kinds = {
        await plug(house, "Washing machine"): "appliance",
        await plug(house, "Freezer"): "thermostatic",
        await plug(house, "Pool pump"): "runtime",
        await plug(house, "Wallbox"): "charger",
        (await Valve.add(house)).entity_id: "thermostatic",
        (await Boiler.add(house)).entity_id: "thermostatic",
    }
    await plug(house, "Dryer")
    await finish(house, devices=list(kinds))
    added = list(house.entry.subentries.values())
    assert {x.data["control_entity"]: x.subentry_type for x in added} == kinds
    assert house.device("Washing machine").status == "idle"
    assert house.device("Freezer")["mode"] == "observe"
    for each in added:
        house.hass.config_entries.async_remove_subentry(house.entry, each.subentry_id)
    await house.settle()
    for each in added:
        control = each.data["control_entity"]
        step = await add_device(house, each.subentry_type, control_entity=control)
        assert (step["title"], step["data"]) == (each.title, each.data)


async def test_an_unclear_plug_is_named_for_afterwards(house):
    for name in ("Dishwasher", "Plug [3](x)", "Hair dryer", "Fish tank"):
        await plug(house, name)
    house.hass.states.async_set("switch.water_dryer", "on", {"device_class": "outlet"})
    step = await reach(house, "devices")
    assert list(offered(step)) == ["switch.dishwasher"]
    assert r"Plug \[3\]\(x\)" in step["description_placeholders"]["notes"]
    names = "Fish tank, Hair dryer, Plug [3](x), water dryer."
    assert names in shown(step)
    assert names in shown(await finish(house, step))


async def test_what_is_no_plug_is_left_out(house):
    await Plug.add(house, "Heating schedule")
    await plug(house, "Washer child lock")
    registry = er.async_get(house.hass)
    setting, hidden = await plug(house, "Dryer sound"), await plug(house, "Old dryer")
    registry.async_update_entity(setting, entity_category=EntityCategory.CONFIG)
    registry.async_update_entity(hidden, hidden_by=er.RegistryEntryHider.USER)
    await plug(house, "Boiler room meter")
    await dashboard(house, grid(stat_rate="sensor.boiler_room_meter_power"))
    step = await submit(house, await reach(house, "sensors"))
    assert step["type"] == "create_entry"
    assert step["description_placeholders"] == {"notes": ""}
    house.entry = step["result"]


async def test_two_devices_cannot_share_a_sensor(house):
    both = [await plug(house, "Boiler"), (await Boiler.add(house)).entity_id]
    step = await finish(house, devices=both)
    assert step["errors"] == {"devices": "sensor_shared"}
    assert "sensor.boiler_power" in shown(step)
    await finish(house, await submit(house, step, devices=both[1:]))
    assert len(house.entry.subentries) == 1


@pytest.mark.parametrize("modes", ["select", "buttons"])
async def test_the_dashboards_battery_is_offered(house, modes):
    inverter = await battery(house, modes, "powers")
    await finish(house, devices=[inverter.settings["control_entity"]])
    (added,) = house.entry.subentries.values()
    expected = inverter.settings | {
        "soc_entity": "sensor.level",
        "power_entity": "sensor.flow",
        "power_inverted": True,
        "capacity_kwh": 7.5,
    }
    del expected["name"]
    assert expected.items() <= added.data.items()
    await house.device("Cellar battery").run_now()
    assert inverter.twin.power_kw == 5


@pytest.mark.parametrize("control", ["signed_number", "switch"])
async def test_a_battery_whose_control_is_unclear_is_left_for_afterwards(
    house, control
):
    inverter = await battery(house, control)
    step = await finish(house)
    assert "afterwards if it should manage them: Cellar battery." in shown(step)
    assert not house.entry.subentries
    assert inverter.writes == []


async def test_a_long_entity_id_can_wrap(house):
    entity_id = await plug(house, "Dishwasher in the flat behind the garage")
    label = offered(await reach(house, "devices"))[entity_id]
    words = label.replace("\N{ZERO WIDTH SPACE}", " ").split()
    assert max(map(len, words)) < 40 < len(entity_id)
    assert entity_id in "".join(words)


async def test_phones_that_are_called_alike_can_be_told_apart(house, serve):
    add_phone = await phone_shop(house, serve)
    old = await add_phone("iPhone", "iOS")
    await house.wait(HOUR)
    new, other = await add_phone("iPhone", "iOS"), await add_phone("Pixel")
    assert offered(await reach(house, "phones")) == {
        old.id: "iPhone (Kim), 2026-06-15 12:00",
        new.id: "iPhone (Kim), 2026-06-15 13:00",
        other.id: "Pixel (Kim)",
    }
