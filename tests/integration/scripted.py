"""A home that can take every action, and a way to call them as a script does."""

from copy import deepcopy

from homeassistant.core import Context
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script
from homeassistant.setup import async_setup_component

from .hardware import Machine, Plug, add_machine
from .house import MINUTE
from .thermostatic_hardware import report


async def furnish(house, heat="heating"):
    """Install a held Washer, a Combo with a remote start, and Heat on a plug."""
    config = {"input_button": {"start": {}}}
    assert await async_setup_component(house.hass, "input_button", config)
    machine, washer = await add_machine(house, skip_trial=True)
    combo = {
        "name": "Combo",
        "control_entity": "input_button.start",
        "power_entity": Machine(house, None, "Combo").sensor,
        "appliance_type": "washer_dryer",
    }
    report(house, "sensor.heat_power", 2000, "W")
    report(house, "sensor.room", 21, "°C")
    heater = {
        "name": "Heat",
        "control_entity": (await Plug.add(house, "Heat plug")).entity_id,
        "thermostatic_type": heat,
        "power_entity": "sensor.heat_power",
        "temperature_entity": "sensor.room",
    }
    await house.install(washer, ("appliance", combo), ("thermostatic", heater))
    for name in ("Washer", "Combo", "Heat"):
        await house.device(name).set(mode="external")
    await house.wait(MINUTE)
    machine.start()
    await house.wait(MINUTE)


async def run_script(house, steps, /, **variables):
    """Run steps, and return the script's variables, which hold the responses."""
    script = Script(house.hass, cv.SCRIPT_SCHEMA(steps), "Example", "script")
    result = await script.async_run(variables, Context())
    await house.settle()
    return result.variables


def everything(house):
    """Return all that an action could change."""
    home = house.entry.runtime_data
    return (
        {each.entity_id: each.state for each in house.hass.states.async_all()},
        repr([home.home.state, *(x.device.state for x in home.runners.values())]),
        deepcopy(house.disk),
    )
