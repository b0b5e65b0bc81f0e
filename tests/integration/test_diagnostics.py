"""The download that people attach to a public report."""

import json

from custom_components.loadflex.diagnostics import async_get_config_entry_diagnostics

from .hardware import add_machine, install_machine
from .house import MINUTE
from .s2_manager import TOKEN


async def download(house):
    return json.dumps(await async_get_config_entry_diagnostics(house.hass, house.entry))


async def test_it_shows_what_each_entity_said_and_ties_the_parts_together(house):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("14:00", "17:00", 0.10))
    machine.start()
    await house.wait(MINUTE)
    house.hass.states.async_remove(machine.sensor)
    data = json.loads(await download(house))
    (washer,) = data["devices"]
    assert (washer["name"], washer["device_id"]) == ("Washer", device.id)
    assert [washer["id"]] == list(house.entry.subentries)
    assert data["entities"][machine.sensor] is None
    assert data["entities"]["switch.washer_plug"]["state"] == "off"
    assert data["activations"] == []


async def test_it_holds_no_credential_address_or_meter_number(house, manager):
    meter = "sensor.octopus_energy_electricity_21l4381884_1900026354329_current_demand"
    secrets = {"mpan": "1900026354329", "access_token": "c0ffee", "latitude": 52.5163}
    house.hass.states.async_set(meter, "300", {"unit_of_measurement": "W", **secrets})
    _, washer = await add_machine(house, "Washer")
    await house.install(washer, grid_power_entities=[meter])
    await manager.link("Washer")
    text = await download(house)
    private = (TOKEN, "127.0.0.1", "21l4381884", *map(str, secrets.values()))
    assert [each for each in private if each in text] == []
    data = json.loads(text)
    (named,) = data["settings"]["grid_power_entities"]
    assert (data["entities"][named]["state"], data["entities"][named]["unit"]) == (
        "300",
        "W",
    )
    assert data["links"][0]["shared"] == [data["devices"][0]["id"]]
