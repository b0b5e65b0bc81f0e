"""The dialogs for runtime devices, curtailable loads and generators."""

from homeassistant.data_entry_flow import InvalidData
import pytest

from .dialogs import add_device, change_device
from .hardware import Machine, Plug
from .load_hardware import ZWaveLight, add_helpers, install, refusal_of

KINDS = ("runtime", "curtailable", "generator")


@pytest.mark.parametrize("kind", KINDS)
async def test_only_the_control_has_to_be_picked(house, kind):
    plug = await Plug.add(house, "Pump", on=False)
    meter = Machine(house, plug, "Pump")
    await house.install()
    step = await add_device(house, kind, control_entity=plug.entity_id)
    assert step["data"]["power_entity"] == meter.sensor
    await change_device(house, "Pump", rated_power_kw=2)
    assert house.device("Pump")["mode"] == "optimize"
    assert plug.commands == 0


@pytest.mark.parametrize("kind", KINDS)
async def test_wrong_answers_are_named(house, kind):
    await add_helpers(house, "input_select", mode={"options": ["a", "b"]})
    house.hass.states.async_set("sensor.energy", "1", {"unit_of_measurement": "kWh"})
    await house.install()
    step = await add_device(
        house,
        kind,
        control_entity="input_select.mode",
        on_option="a",
        off_option="a",
        power_entity="sensor.energy",
    )
    assert step["errors"] == {"off_option": "same_option", "power_entity": "not_power"}


@pytest.mark.parametrize("kind", KINDS)
async def test_a_power_that_is_not_a_number_is_refused(house, kind):
    plug = await Plug.add(house, "Pump")
    await house.install()
    with pytest.raises(InvalidData, match="rated_power_kw"):
        await add_device(
            house, kind, control_entity=plug.entity_id, rated_power_kw=float("nan")
        )


async def test_dimming_is_read_from_the_entity(house):
    lamp, plug = await ZWaveLight.add(house), await Plug.add(house, "Heater")
    house.hass.states.async_set(
        "light.plain", "on", {"supported_color_modes": ["onoff"]}
    )
    await house.install()
    step = await add_device(house, "curtailable", control_entity=lamp.entity_id)
    assert (step["data"]["dim"], house.device("Garden")["dim_level"]) == (True, "30")
    step = await add_device(
        house, "curtailable", control_entity="light.plain", dim=True
    )
    assert step["errors"] == {"dim": "cannot_dim"}
    itself = dict.fromkeys(("control_entity", "keep_on_entity"), plug.entity_id)
    step = await add_device(house, "curtailable", **itself)
    assert step["errors"] == {"keep_on_entity": "keeps_itself_on"}


@pytest.mark.parametrize(
    ("kind", "energy_kwh"), [("runtime", 50), ("curtailable", 50), ("generator", -50)]
)
async def test_a_schedule_far_beyond_the_power_is_refused(house, kind, energy_kwh):
    plug = await Plug.add(house, "Plug", on=kind == "curtailable")
    load = await install(house, kind, plug)
    schedule = load.schedule("13:00", energy_kwh=[energy_kwh] * 2)
    assert await refusal_of(schedule) == "load_power_too_high"
