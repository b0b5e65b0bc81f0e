"""The dialogs, with less common hardware and with things that change meanwhile."""

import asyncio

from homeassistant.components.climate import ClimateEntityFeature
import pytest

from .battery_hardware import inverter_with
from .dialogs import add_device, filled_in
from .hardware import Plug
from .home_dialog import dashboard, finish, reach, sensor, shown
from .house import SECOND
from .links import sign_in_again, sign_in_requests, subentry_id
from .load_hardware import add_helpers
from .s2_manager import TOKEN, install_machines
from .thermostatic_hardware import Valve


async def details(house, kind, control):
    """Return the step that follows the choice of a control."""
    flows = house.hass.config_entries.subentries
    step = await flows.async_init(
        (house.entry.entry_id, kind), context={"source": "user"}
    )
    return await flows.async_configure(step["flow_id"], {"control_entity": control})


async def suggested(house, kind, control):
    return filled_in((await details(house, kind, control))["data_schema"], {})


async def test_a_machine_with_a_start_button_is_asked_nothing_about_cuts(house):
    await add_helpers(house, "input_button", start={})
    await house.install()
    step = await details(house, "appliance", "input_button.start")
    asked = {"name", "appliance_type", "power_entity", "ready_entity"}
    assert set(step["data_schema"].schema) == asked


@pytest.mark.parametrize(
    ("off", "errors"),
    [
        ("input_button.stop", None),
        ("button.gone", {"off_control_entity": "entity_not_found"}),
    ],
)
async def test_a_pump_with_a_button_for_on_needs_one_for_off(house, off, errors):
    await add_helpers(house, "input_button", go={}, stop={})
    await house.install()
    step = await add_device(
        house, "runtime", control_entity="input_button.go", off_control_entity=off
    )
    assert step.get("errors") == errors
    saved = [
        each.data["off_control_entity"] for each in house.entry.subentries.values()
    ]
    assert saved == ([] if errors else [off])


async def test_a_power_setting_tells_the_power_of_its_load(house):
    await add_helpers(
        house, "input_number", rod={"min": 0, "max": 3500, "unit_of_measurement": "W"}
    )
    await house.install()
    step = await add_device(house, "curtailable", control_entity="input_number.rod")
    assert step["data"]["rated_power_kw"] == 3.5


async def test_a_battery_behind_a_helper_gets_no_strangers_settings(house):
    await inverter_with(house, "select", "powers")
    await add_helpers(house, "input_select", mode={"options": ["Charge", "Auto"]})
    await house.install()
    found = await suggested(house, "battery", "input_select.mode")
    assert "Charge" in found.values()
    assert "number." not in str(found)


async def test_a_thermostat_is_what_its_name_says_if_it_can_be(house):
    await Valve.add(house, name="Fridge", hvac_modes=["off", "cool"], hvac_mode="cool")
    await house.install()
    found = await suggested(house, "thermostatic", "climate.fridge")
    assert found["thermostatic_type"] == "fridge"


async def test_a_battery_without_any_sensor_is_not_suggested(house):
    statistics = {"stat_energy_from": "", "stat_energy_to": ""}
    await dashboard(house, {"type": "battery", "name": "Cellar", **statistics})
    step = await finish(house)
    assert step["type"] == "create_entry"
    assert "Cellar" not in shown(step)


async def test_a_thermostat_that_takes_no_setpoint_is_not_offered(house):
    await Valve.add(house, supported_features=ClimateEntityFeature(0))
    await Plug.add(house, "Dishwasher")
    sensor(house, "sensor.dishwasher_power")
    (picker,) = (await reach(house, "devices"))["data_schema"].schema.values()
    assert [each["value"] for each in picker.config["options"]] == ["switch.dishwasher"]


async def test_only_some_of_many_unclear_plugs_are_named(house):
    for number in range(30):
        await Plug.add(house, f"Socket {number:02}")
        sensor(house, f"sensor.socket_{number:02}_power")
    text = shown(await finish(house))
    assert "Socket 00" in text
    assert "Socket 29" not in text
    assert ", …" in text


async def test_a_peer_that_never_answers_does_not_keep_the_dialog_waiting(house, serve):
    asked = asyncio.Event()

    async def silent(_request):
        asked.set()
        await asyncio.Event().wait()

    await install_machines(house, "Washer")
    answers = {
        "url": (await serve(silent)).url("ws"),
        "devices": [subentry_id(house, "Washer")],
    }
    dialog = asyncio.create_task(add_device(house, "s2", **answers))
    await asked.wait()
    house.freezer.tick(21 * SECOND)
    assert (await dialog)["errors"] == {"base": "cannot_connect"}


@pytest.fixture
async def refused(house, manager):
    """A link whose token the peer does not take."""
    await install_machines(house, "Washer")
    manager.token = "another"  # noqa: S105
    return await manager.link("Washer")


async def test_signing_in_with_the_same_token_connects_at_once(house, manager, refused):
    manager.token = TOKEN
    step = await sign_in_again(house, token=TOKEN)
    assert (step["reason"], refused["connection"]) == ("reauth_successful", "on")


@pytest.mark.usefixtures("refused")
async def test_nobody_has_to_sign_in_to_a_link_that_is_removed(house):
    (request,) = sign_in_requests(house)
    entries = house.hass.config_entries
    await entries.async_unload(house.entry.entry_id)
    entries.async_remove_subentry(house.entry, subentry_id(house, "Manager"))
    step = await entries.flow.async_configure(request["flow_id"])
    await house.settle()
    assert (step["type"], sign_in_requests(house)) == ("abort", [])
