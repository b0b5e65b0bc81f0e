"""Sensors that drop out, jump or keep silent."""

from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.event import async_track_state_change_event
import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_capture_events,
)

from .charger_hardware import install_car
from .hardware import Plug, add_machine
from .house import HOUR, MINUTE, SECOND, at
from .mains import GRID, Mains
from .thermostatic_hardware import Boiler, Valve, report


class Radio:
    """Passes sensors on under other names, unless it is down."""

    def __init__(self, house):
        self.hass, self.shows, self.sources = house.hass, None, []

    def carry(self, entity_id):
        self.sources.append(entity_id)
        async_track_state_change_event(self.hass, entity_id, self._pass_on)
        self._pass_on()
        return f"{entity_id}_by_radio"

    def show(self, state):
        self.shows = state
        self._pass_on()

    @callback
    def _pass_on(self, _event=None):
        for each in map(self.hass.states.get, self.sources):
            self.hass.states.async_set(
                f"{each.entity_id}_by_radio", self.shows or each.state, each.attributes
            )


def on_one_device(hass, *names):
    entry = MockConfigEntry(domain="radio")
    entry.add_to_hass(hass)
    device = dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={("radio", "1")}
    )
    for name in names:
        er.async_get(hass).async_get_or_create(
            "sensor",
            "radio",
            name,
            suggested_object_id=name,
            config_entry=entry,
            device_id=device.id,
        )


async def steered_home(house):
    """Return the radio that carries every sensor of a home with all kinds steered."""
    mains, radio = Mains(house), Radio(house)
    house.hass.states.async_set("binary_sensor.present", "off")
    report(house, "sensor.tank", 55, "°C")
    report(house, "sensor.room", 21, "°C")
    box = await mains.car()
    await mains.pump()
    await mains.plug("Genset", "generator", -3, on=False)
    await mains.plug(
        "Lamp", "curtailable", 0.2, on=True, keep_on_entity="binary_sensor.present"
    )
    await mains.boiler()
    mains.devices[-1][1]["temperature_entity"] = "sensor.tank"
    valve = await Valve.add(house)
    room = {"thermostatic_type": "heating", "temperature_entity": "sensor.room"}
    machine, washer = await add_machine(house)
    mains.devices += [
        ("thermostatic", {"name": "Room", "control_entity": valve.entity_id} | room),
        washer,
    ]
    await mains.battery(0.5)
    mains.tick(house.now)
    for _, settings in mains.devices:
        for key, value in settings.items():
            if str(value).startswith(("sensor.", "binary_sensor.")):
                settings[key] = radio.carry(value)
    await mains.install(
        metered=False, grid_power_entities=[radio.carry(GRID)], import_limit_kw=7
    )
    await house.set_prices(cheap=("14:00", "16:00", 0.1))
    await house.device("Genset").set(fuel_cost=0.5)
    await house.device("Pump").set(daily_runtime=120)
    await house.device("Car").set(ready_by="13:30")
    await house.device("Lamp").set(max_curtailment=60)
    for name, values in {
        "Battery": {"energy_kwh": [0] * 4},
        "Boiler": {"energy_kwh": [0] * 4},
        "Lamp": {"energy_kwh": [0] * 4},
        "Pump": {"energy_kwh": [0.25] * 4},
        "Genset": {"energy_kwh": [-0.75] * 4},
        "Room": {"temperature": [20] * 4},
    }.items():
        await house.device(name).schedule("12:00", **values)
    await box.arrive(0.2)
    await house.wait(MINUTE)
    machine.start()
    mains.base_kw = 3
    await house.until("12:08")
    assert 6 < mains.power_kw <= 7
    assert 0 < box.car.amps < 16
    assert not machine.powered
    return radio


@pytest.mark.parametrize("shown", [None, "unavailable", "unknown"])
async def test_a_dropout_of_20_seconds_in_every_10_minutes_costs_no_command(
    house, shown
):
    radio = await steered_home(house)
    commands = async_capture_events(house.hass, EVENT_CALL_SERVICE)
    for clock in ("12:08", "12:18", "12:28"):
        await house.until(clock)
        radio.show(shown)
        await house.wait(20 * SECOND)
        radio.show(None)
    await house.until("12:29:50")
    assert commands == []


async def test_a_long_outage_gives_back_what_relies_on_a_sensor(house):
    radio = await steered_home(house)
    radio.show("unavailable")
    await house.wait(7 * MINUTE)
    reasons = {house.device(name).reason for name in ("Boiler", "Room", "Battery")}
    assert reasons == {"sensor_unavailable"}


@pytest.mark.parametrize(("has_battery_sensor", "hours"), [(False, 24), (True, 72)])
async def test_a_steady_room_is_known_while_its_sensor_may_live(
    house, has_battery_sensor, hours
):
    on_one_device(house.hass, "room", "volts")
    report(house, "sensor.room", 24, "°C")
    plug = await Plug.add(house, "Heater")
    settings = {"thermostatic_type": "heating", "temperature_entity": "sensor.room"}
    await house.install(
        ("thermostatic", {"name": "Room", "control_entity": plug.entity_id} | settings)
    )
    for hour in range(0, hours, 12):
        await house.until(at("11:59") + (hour + 12) * HOUR)
        assert house.device("Room").reason != "sensor_unavailable"
        if has_battery_sensor:
            report(house, "sensor.volts", 3 - hour / 1000, "V")
    await house.wait(2 * MINUTE)
    assert house.device("Room").reason == "sensor_unavailable"


async def test_a_steady_meter_is_believed_for_an_hour_while_its_device_lives(house):
    on_one_device(house.hass, "grid", "volts")
    mains = Mains(house)
    box = await mains.car()
    await mains.install(import_limit_kw=14)
    await box.arrive(0.2)
    mains.base_kw = 12
    await house.until("12:05")
    mains.reports = False
    for volts in range(225, 236):
        report(house, "sensor.volts", volts, "V")
        await house.wait(5 * MINUTE)
        assert box.car.power_kw == 0
    report(house, "sensor.volts", 230, "V")
    await house.until("13:06")
    assert box.car.power_kw > 10


async def test_a_probe_that_shows_85_degrees_for_an_hour_is_no_hot_cycle(house):
    tank = await Boiler.add(house)
    report(house, "sensor.tank", 50, "°C")
    settings = {"thermostatic_type": "hot_water", "temperature_entity": "sensor.tank"}
    await house.install(
        ("thermostatic", {"name": "Tank", "control_entity": tank.entity_id} | settings)
    )
    await house.device("Tank").set(use_hot_cycle=True)
    for clock, days, degrees in ("13:00", 0, 85), ("14:00", 0, 50), ("01:00", 1, 49):
        await house.until(clock, days)
        report(house, "sensor.tank", degrees, "°C")
    await house.until("12:05", 1)
    assert house.device("Tank").reason == "hot_cycle"


@pytest.mark.parametrize(("percent", "minutes"), [(0, 60), (5, 5), (100, 5)])
async def test_a_waiting_car_is_not_moved_by_a_level_that_cannot_be(
    house, percent, minutes
):
    box, device = await install_car(house)
    await house.set_prices(cheap=("22:00", "23:59", 0.1))
    await box.arrive(0.65)
    await house.until("13:00")
    before = box.plug.commands, device.next_start
    report(house, "sensor.car_soc", percent, "%")
    await house.wait(minutes * MINUTE)
    assert (box.plug.commands, device.next_start) == before
    box.report()
    await house.until("23:59")
    assert box.car.soc == pytest.approx(0.8, abs=0.01)
