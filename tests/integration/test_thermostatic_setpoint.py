"""Thermostats and water heaters that are steered by their setpoint."""

from homeassistant.setup import async_setup_component
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
import pytest

from .hardware import Plug
from .house import HOUR, MINUTE, at
from .test_thermostatic_plug import refused
from .thermostatic_hardware import RANGE, SINGLE, Boiler, Valve, report, wrap


@pytest.mark.parametrize("trouble", [None, "restart", "crash", "long crash"])
@pytest.mark.parametrize(
    ("unit", "wish", "up", "down"), [("°C", 21, 22, 20), ("°F", 70, 71, 69)]
)
async def test_temperatures_drive_a_generic_thermostat(
    house, unit, wish, up, down, trouble
):
    hass = house.hass
    if unit == "°F":
        hass.config.units = US_CUSTOMARY_SYSTEM
    heater = await Plug.add(house, "Heater", on=False)
    report(house, "sensor.room", wish, unit)
    config = {
        "platform": "generic_thermostat",
        "name": "Room",
        "heater": heater.entity_id,
        "target_sensor": "sensor.room",
        "target_temp": wish,
        "initial_hvac_mode": "heat",
    }
    assert await async_setup_component(hass, "climate", {"climate": config})
    await house.settle()
    device = await wrap(house, "climate.room")

    def shown():
        return hass.states.get("climate.room").attributes["temperature"], heater.relay

    await device.schedule("12:15", temperature=[up, up, down])
    await house.until("12:20")
    assert (shown(), device.status) == ((up, True), "boosting")
    if trouble:
        away = []
        await house.restart(
            at("13:10" if trouble == "long crash" else "12:25"),
            crash=trouble != "restart",
            meanwhile=lambda: away.append(shown()[0]),
        )
        assert away == [wish if trouble == "restart" else up]
    if trouble != "long crash":
        await house.until("12:40")
        assert shown() == (up, True)
        await house.until("12:50")
        assert shown() == (down, False)
    await house.until("13:15")
    assert shown()[0] == device.attributes("status")["wish"] == wish
    assert "overridden" not in device.activities


async def test_a_difference_in_fahrenheit_is_converted_once(house):
    house.hass.config.units = US_CUSTOMARY_SYSTEM
    valve = await Valve.add(
        house,
        temperature_unit="°F",
        target_temperature=68,
        current_temperature=68,
        target_temperature_step=1,
    )
    device = await wrap(house, valve)
    assert float(device["comfort_above"]) == 1.8
    await device.schedule("12:15", temperature=[69.8])
    await house.until("12:45")
    assert valve.sent == [70, 68]


async def test_a_celsius_valve_in_a_fahrenheit_home_is_no_person(house):
    house.hass.config.units = US_CUSTOMARY_SYSTEM
    valve = await Valve.add(house, precision=0.1)
    valve.answer = lambda value: round(value * 2) / 2
    device = await wrap(house, valve)
    await device.schedule("12:15", temperature=[71])
    await house.until("13:15")
    assert (len(valve.sent), valve.target_temperature) == (2, 21)
    assert "overridden" not in device.activities


async def test_step_and_range_are_respected(house):
    valve = await Valve.add(
        house,
        target_temperature=28,
        target_temperature_step=1,
        min_temp=15,
        max_temp=30,
    )
    device = await wrap(house, valve)
    await device.set(comfort_below=3, comfort_above=3)
    await device.schedule("12:15", temperature=[25.2, 30.6, 28.4])
    await house.until("13:15")
    assert valve.sent == [25, 30, 28]


async def test_an_answer_one_step_away_is_accepted_and_the_wish_stays(house):
    valve = await Valve.add(house, target_temperature_step=1)
    valve.answer = lambda value: value + 1
    device = await wrap(house, valve)
    await device.set(comfort_below=3)
    for start in ("12:15", "13:15"):
        valve.change(current_temperature=21 + len(valve.sent) / 10)
        await device.schedule(start, temperature=[18, 18])
        await house.wait(HOUR)
        await house.restart()
    assert valve.sent == [18, 21, 18, 21]
    assert device.attributes("status")["wish"] == 21
    assert (set(device.activities), house.issues) == (
        {"scheduled", "interrupted", "resumed"},
        set(),
    )


async def test_its_own_command_never_becomes_the_wish(house):
    valve = await Valve.add(house, target_temperature=23, current_temperature=23)
    device = await wrap(house, valve)
    await device.set(comfort_below=2)
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:16")
    valve.change(current_temperature=22.8)
    await house.restart(crash=True)
    valve.change(current_temperature=22.6)
    await house.until("13:00")
    assert (valve.sent, device.attributes("status")["wish"]) == ([21, 23], 23)


@pytest.mark.parametrize(
    ("kind", "features", "sent"),
    [
        ("heating", RANGE, {"target_temp_low": 18.5, "target_temp_high": 29}),
        ("cooling", RANGE, {"target_temp_low": 19.5, "target_temp_high": 30}),
        ("heating", RANGE | SINGLE, {"target_temp_low": 18.5, "target_temp_high": 29}),
        ("heating", SINGLE, 20),
    ],
)
async def test_the_fields_follow_the_supported_features(house, kind, features, sent):
    valve = await Valve.add(
        house,
        supported_features=features,
        hvac_modes=["off", "heat_cool"],
        hvac_mode="heat_cool",
        target_temperature_low=19.5,
        target_temperature_high=29,
    )
    device = await wrap(house, valve, kind)
    await device.schedule("12:15", energy_kwh=[0])
    await house.until("12:45")
    owners = {"target_temp_low": 19.5, "target_temp_high": 29}
    assert valve.sent == [sent, 21 if features == SINGLE else owners]


async def test_a_sleeping_valve_gets_each_setpoint_once(house):
    valve = await Valve.add(house)
    valve.delay = 9 * MINUTE
    device = await wrap(house, valve, battery_powered=True)
    await device.schedule("12:15", temperature=[22, 22.0, 21.9, 20])
    await house.until("13:45")
    assert (valve.sent, house.issues) == ([22, 20, 21], set())
    assert "overridden" not in device.activities


async def test_a_persons_setpoint_is_the_new_wish_and_pauses_control(house):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    await device.schedule("12:15", temperature=[20] * 4)
    await house.until("12:20")
    valve.change(target_temperature=20.5)
    await house.until("14:00")
    assert (valve.sent, device.status) == ([20], "overridden")
    valve.change(current_temperature=20.6)
    outside = device.schedule("14:30", temperature=[22])
    assert await refused(outside) == "temperature_outside_band"
    await device.schedule("14:30", temperature=[19.5])
    await house.until("15:00")
    assert valve.sent == [20, 19.5, 20.5]


async def test_one_that_is_off_is_sent_nothing_until_it_is_on(house):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    await device.schedule("12:15", temperature=[20] * 4)
    await house.until("12:20")
    valve.change(hvac_mode="off")
    await house.until("14:00")
    assert (valve.sent, device.status, house.issues) == ([20], "overridden", set())
    assert await refused(device.schedule("14:15", energy_kwh=[0])) == "thermostat_off"
    valve.change(hvac_mode="heat")
    await house.wait(MINUTE)
    assert valve.sent == [20, 21]


async def test_a_thermostat_that_appears_late_gets_its_setpoint_back(house):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    await device.schedule("12:15", temperature=[20])
    await house.until("12:20")
    await house.restart(crash=True, meanwhile=lambda: valve.change(available=False))
    await house.until("12:40")
    assert device.reason == "control_unavailable"
    valve.change(available=True)
    await house.wait(MINUTE)
    assert valve.sent == [20, 21]


async def test_a_cold_room_overrules_a_setback(house):
    valve = await Valve.add(house)
    report(house, "sensor.room", 21, "°C")
    device = await wrap(house, valve, temperature_entity="sensor.room")
    await device.schedule("12:15", temperature=[20] * 4)
    await house.until("12:20")
    report(house, "sensor.room", 19.5, "°C")
    await house.wait(MINUTE)
    assert (valve.sent, device.reason) == ([20, 21], "too_cold")


@pytest.mark.parametrize("gets_hot", [True, False, None])
async def test_a_tank_has_its_hot_cycle_at_a_cheap_time(house, gets_hot):
    boiler = await Boiler.add(house, current_temperature=None)
    device = await wrap(house, boiler, "hot_water")
    await device.set(use_hot_cycle=True, max_interruptions_per_day=0)
    await house.set_prices(cheap=("19:00", "21:00", 0.10))
    while house.now < at("02:00", 1):
        hot = gets_hot and boiler.target_temperature == 60
        if gets_hot is not None:
            boiler.change(current_temperature=60 if hot else 50)
        await house.wait(30 * MINUTE)
        if house.now <= at("19:00"):
            assert boiler.sent == ([60] if house.now == at("19:00") else [])
    assert boiler.sent == [60, 50]
    assert ("deadline_at_risk" in device.activities) is (gets_hot is False)


async def test_an_offer_is_answered_with_temperatures(house):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    await house.until("13:01")
    offer = await device.offer()

    async def answer(temperature, start="13:15"):
        await house.call(
            "set_schedule",
            offer_id=offer["id"],
            start=at(start),
            temperature=temperature,
        )

    assert await refused(answer([20, 20, 20])) == "wrong_length"
    assert await refused(answer([20, 20], "13:30")) == "start_too_late"
    assert await refused(answer([20, 25])) == "temperature_outside_band"
    await answer([20, 22])
    assert (await device.offer())["state"] == "assigned"
    await house.until("13:50")
    assert valve.sent == [20, 22, 21]
