"""The dialog for a thermostatic device, and what it learns from the recorder."""

from homeassistant.components.water_heater import WaterHeaterEntityFeature
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.loadflex.engine.devices.thermostatic import Learned
from custom_components.loadflex.engine.learning.thermal.history import unpack
from loadflex_cli.simulation.thermal import Room

from .dialogs import add_device
from .hardware import Plug
from .house import SLICE
from .thermostatic_hardware import Boiler, Valve, report, wrap


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Have the recorder's fixtures set up before Home Assistant's."""


async def test_nothing_needs_typing(house):
    cooler = await Valve.add(house, hvac_modes=["off", "cool"], hvac_mode="cool")
    boiler, plug = await Boiler.add(house), await Plug.add(house, "Freezer")
    report(house, "sensor.freezer_power", 80, "W")
    await house.install()
    found = [
        (await add_device(house, "thermostatic", control_entity=each.entity_id))["data"]
        for each in (cooler, boiler, plug)
    ]
    kinds = [each["thermostatic_type"] for each in found]
    assert kinds == ["cooling", "hot_water", "freezer"]
    assert found[2]["power_entity"] == "sensor.freezer_power"
    assert house.device("Freezer")["mode"] == "observe"
    assert house.device("Boiler")["thermal_model"] == "learning"


@pytest.mark.parametrize(
    ("control", "answers", "error"),
    [
        ("switch.plug", {"temperature_entity": "sensor.watts"}, "not_temperature"),
        ("switch.plug", {"neighbour_entities": ["sensor.watts"]}, "not_temperature"),
        ("switch.plug", {"neighbour_entities": ["sensor.no"]}, "entity_not_found"),
        ("switch.plug", {"power_entity": "sensor.degrees"}, "not_power"),
        ("switch.plug", {"runs_when_powered": True}, "needs_temperature"),
        ("input_select.sg", {"on_option": "a", "off_option": "a"}, "same_option"),
        ("climate.valve", {"thermostatic_type": "cooling"}, "mode_not_supported"),
        ("water_heater.boiler", {}, "no_setpoint"),
    ],
)
async def test_a_wrong_answer_is_named(house, control, answers, error):
    await Plug.add(house, "Plug")
    await Valve.add(house)
    await Boiler.add(house, supported_features=WaterHeaterEntityFeature(0))
    await async_setup_component(
        house.hass, "input_select", {"input_select": {"sg": {"options": ["a", "b"]}}}
    )
    report(house, "sensor.watts", 5, "W")
    report(house, "sensor.degrees", 5, "°C")
    await house.install()
    answers = {"thermostatic_type": "heating"} | answers
    step = await add_device(house, "thermostatic", control_entity=control, **answers)
    assert set(step["errors"].values()) == {error}


@pytest.mark.usefixtures("recorder_mock")
async def test_a_room_is_learned_from_its_recorded_hvac_action(house):
    room, valve = Room(), await Valve.add(house)
    for index in range(7 * 96):
        room.setpoint = 18 if index % 96 < 32 else 21
        room.hysteresis, working = 0, room.working
        valve.change(
            current_temperature=room.temperature,
            hvac_action="heating" if working else "idle",
        )
        room.setpoint = 99 if working else 0
        room.advance(SLICE)
        house.freezer.tick(SLICE)
    await async_wait_recording_done(house.hass)
    device = await wrap(house, valve, power_kw=6)
    assert device["thermal_model"] == "trusted"
    no_change = device.attributes("thermal_model_error")["no_change_error"]
    assert 0 < float(device["thermal_model_error"]) < no_change / 2


@pytest.mark.usefixtures("recorder_mock")
async def test_weather_and_neighbours_are_learned_from_the_past_and_live(house):
    valve = await Valve.add(house, hvac_action="idle")

    def show(fahrenheit, hall):
        weather = {"temperature": fahrenheit, "temperature_unit": "°F"}
        house.hass.states.async_set("weather.home", "cloudy", weather)
        house.hass.states.async_set(
            "climate.hall", "heat", {"current_temperature": hall}
        )

    show(41, 18)
    report(house, "sensor.kitchen", 68, "°F")
    house.freezer.tick(4 * SLICE)
    await async_wait_recording_done(house.hass)
    settings = {
        "name": "Heat",
        "control_entity": valve.entity_id,
        "thermostatic_type": "heating",
        "neighbour_entities": ["climate.hall", "sensor.kitchen"],
    }
    await house.install(("thermostatic", settings), weather_entity="weather.home")
    show(50, 16)
    report(house, "sensor.kitchen", "unavailable", "°F")
    await house.wait(2 * SLICE)
    await house.restart()

    (key,) = (each for each in house.disk if each.startswith("loadflex.device"))
    memory = Learned.from_dict(house.disk[key]["data"]["state"]["learned"]).thermal
    slices = unpack(memory.slices, memory.end)
    assert [*slices.outdoor[-6:]] == pytest.approx([5] * 4 + [10] * 2, abs=0.01)
    assert [*slices.neighbours[-6:]] == pytest.approx([19] * 4 + [16] * 2, abs=0.01)
