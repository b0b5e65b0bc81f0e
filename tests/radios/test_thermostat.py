"""Thermostats that echo, round, sleep and keep timetables, steered from outside."""

from copy import deepcopy

import pytest

from tests.integration.thermostatic_hardware import wrap

from .zigbee2mqtt import MOES_VALVE, SONOFF_VALVE
from .zwave import ENERGY_HEAT, HEAT

on_mqtt, on_zwave = map(pytest.mark.xdist_group, ("mqtt", "zwave"))


def near(celsius):
    """As near as a thermostat with whole degrees can come."""
    return pytest.approx(celsius, abs=0.51)


async def steered(house, thermostat):
    device = await wrap(house, thermostat)
    await device.set(mode="external", comfort_below=3, comfort_above=2)
    return device


def assert_undisturbed(house, device):
    assert "overridden" not in device.activities
    assert device.attributes("status")["wish"] == pytest.approx(21, abs=0.15)
    assert not house.issues


@pytest.mark.parametrize("trouble", [None, "restart", "crash"])
async def test_it_follows_a_schedule_and_is_given_back_whole(house, stack, trouble):
    thermostat = await stack.add_thermostat()
    before = deepcopy(thermostat.settings)
    device = await steered(house, thermostat)
    await device.schedule("12:15", temperature=[19.5, 19.5, 22.5])

    await house.until("12:20")
    assert thermostat.setpoint == near(19.5)
    if trouble:
        await stack.restart(crash=trouble == "crash")
    await house.until("12:40")
    assert (thermostat.setpoint, device.reason) == (near(19.5), "outside_schedule")
    await house.until("12:55")
    assert thermostat.setpoint == near(22.5)

    await house.until("13:05")
    assert thermostat.settings == before
    await house.until("14:00")
    assert thermostat.settings == before
    assert_undisturbed(house, device)


async def test_a_room_that_keeps_its_temperature_is_still_steered(house, stack):
    """None of the stacks passes on a report that repeats the last."""
    thermostat = await stack.add_thermostat()
    device = await steered(house, thermostat)
    await device.schedule("15:30", energy_kwh=[0, 0])
    await house.until("15:40")
    assert (thermostat.setpoint, device.reason) == (near(18), "outside_schedule")
    await house.until("16:05")
    assert thermostat.setpoint == near(21)
    assert_undisturbed(house, device)


@on_mqtt
@pytest.mark.parametrize("model", [SONOFF_VALVE, MOES_VALVE])
async def test_a_valve_returns_to_its_timetable(house, mqtt, model):
    valve = await mqtt.add_thermostat(model)
    before = dict(valve.settings)
    device = await steered(house, valve)
    for start, middle, end in (
        ("12:15", "12:20", "12:50"),
        ("13:00", "13:05", "13:35"),
    ):
        await device.schedule(start, temperature=[19, 19])
        await house.until(middle)
        assert valve.setpoint == 19
        await house.until(end)
        assert valve.settings == before
    assert_undisturbed(house, device)


@on_zwave
async def test_a_shift_left_behind_by_the_eco_preset_is_undone(house, zwave):
    thermostat = await zwave.add_thermostat()
    before = thermostat.settings
    device = await steered(house, thermostat)
    await device.schedule("12:15", temperature=[19.5, 19.5])
    await house.until("12:20")
    assert thermostat.setpoint == near(19.5)

    zwave.tell("pressMode", ENERGY_HEAT)
    await house.until("13:00")
    settings, eco = thermostat.settings, str(ENERGY_HEAT)
    assert settings["mode"] == ENERGY_HEAT
    assert settings["setpoints"][eco] == before["setpoints"][eco]

    zwave.tell("pressMode", HEAT)
    await house.until("13:10")
    assert thermostat.settings == before
    assert not house.issues


@on_zwave
async def test_a_sleeping_valve_takes_each_command_as_it_wakes(house, zwave):
    await house.until("12:08")
    valve = await zwave.add_sleeping_valve()
    device = await steered(house, valve)
    await device.schedule("12:15", temperature=[19.5] * 3)
    for clock, setpoint in (("12:22", 21), ("12:24", 19.5), ("12:59", 19.5)):
        await house.until(clock)
        assert valve.setpoint == setpoint, clock
    await house.until("13:10")
    assert valve.setpoint == 21
    await house.until("14:00")
    assert valve.setpoint == 21
    assert_undisturbed(house, device)


@on_zwave
async def test_a_queued_command_does_not_outlast_a_turn_of_the_dial(house, zwave):
    await house.until("12:08")
    valve = await zwave.add_sleeping_valve()
    device = await steered(house, valve)
    await device.schedule("12:15", temperature=[19.5] * 3)
    await house.until("12:18")

    zwave.tell("dial", 23)
    await house.settle()
    zwave.wake()
    for clock in ("12:40", "14:00"):
        await house.until(clock)
        assert valve.setpoint == 23, clock
    assert device.attributes("status")["wish"] == 23
