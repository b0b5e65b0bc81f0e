"""Changes that come at an awkward moment: beside a command, in a doubt, after one."""

from homeassistant.components.water_heater import WaterHeaterEntityFeature
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import Context
import pytest

from .battery_hardware import POWER, SOC, inverter_with
from .hardware import Plug, install_machine
from .house import HOUR, MINUTE, SECOND
from .load_hardware import install
from .test_who_changed_it import cut_freezer, set_back, wish
from .thermostatic_hardware import (
    Boiler,
    HoldingValve,
    ProgrammeValve,
    TimetableValve,
    Valve,
    on_plug,
    report,
    wrap,
)


async def as_user(house, action, **data):
    user = await house.hass.auth.async_create_user("Owner")
    context = Context(user_id=user.id)
    await house.hass.services.async_call(*action.split("."), data, True, context)
    await house.settle()


@pytest.mark.parametrize("clock", ["12:15:03", "12:45:03"])
async def test_a_timetables_step_just_after_a_command_stands(house, clock):
    valve = await ProgrammeValve.add(house)
    device = await wrap(house, valve)
    await device.schedule("12:15", temperature=[20, 20])
    await house.until(clock)
    valve.switch_to("eco")
    await house.until("14:00")
    assert (valve.target_temperature, wish(device), house.issues) == (17, 17, set())


async def test_a_person_who_dials_just_after_a_command_wins(house):
    valve, _ = await set_back(house)
    await house.until("12:45:04")
    valve.change(target_temperature=23)
    await house.until("13:00")
    assert (valve.target_temperature, house.issues) == (23, set())


@pytest.mark.parametrize("in_ha", [True, False])
async def test_a_person_who_resumes_the_timetable_wins(house, in_ha):
    valve, device = await set_back(house, TimetableValve, slices=8)
    await house.until("12:40")
    if in_ha:
        await as_user(
            house, "climate.set_hvac_mode", entity_id=valve.entity_id, hvac_mode="auto"
        )
    else:
        valve.change(hvac_mode="auto", target_temperature=21)
    await house.wait(MINUTE)
    assert (valve.hvac_mode, valve.target_temperature, device.status) == (
        "auto",
        21,
        "overridden",
    )


async def test_a_valve_that_keeps_its_timetable_is_not_fought(house):
    valve = await TimetableValve.add(house)
    device = await wrap(house, valve)
    await device.schedule("12:15", temperature=[20] * 8)
    await house.until("12:15:05")
    for _ in range(30):
        valve.change(hvac_mode="auto", target_temperature=21)  # it refuses the override
        await house.wait(5 * SECOND)
    assert len(valve.sent) <= 4


async def test_a_stale_poll_may_show_the_old_mode_too(house):
    valve = await TimetableValve.add(house)
    device = await wrap(house, valve)
    await device.schedule("12:15", temperature=[20, 20])
    await house.until("12:44:30")
    valve.change(hvac_mode="auto", target_temperature=21)  # a stale poll
    await house.until("12:45:30")
    assert valve.sent == [20]
    valve.change(hvac_mode="heat", target_temperature=20)
    await house.until("18:00")
    assert (valve.hvac_mode, valve.target_temperature, wish(device)) == ("auto", 21, 21)


async def test_an_echoed_return_to_the_timetable_is_sent_again(house):
    valve, device = await set_back(house, TimetableValve)
    await house.until("12:46")
    assert valve.hvac_mode == "auto"
    valve.change(hvac_mode="heat", target_temperature=20)  # the command was only echoed
    await house.until("18:00")
    assert (valve.hvac_mode, valve.target_temperature, wish(device)) == ("auto", 21, 21)


async def test_a_timetables_setpoint_may_follow_its_mode(house):
    valve = await TimetableValve.add(house)
    device = await wrap(house, valve)

    async def mode(hvac_mode):
        valve.change(hvac_mode=hvac_mode)

    valve.async_set_hvac_mode = mode
    await device.schedule("12:15", temperature=[20, 20])
    await house.until("12:45:03")
    valve.change(target_temperature=17)  # the timetable's value follows the mode
    await house.until("14:00")
    assert (valve.hvac_mode, valve.target_temperature, wish(device), house.issues) == (
        "auto",
        17,
        17,
        set(),
    )


@pytest.mark.parametrize("kind", [TimetableValve, HoldingValve])
async def test_a_doubt_that_ends_leaves_no_hold(house, kind):
    valve, _ = await set_back(house, kind)
    valve.change(target_temperature=21)  # stale poll
    await house.wait(40 * MINUTE)
    valve.change(target_temperature=20)
    await house.until("18:00")
    assert valve.hvac_mode == "auto" if kind is TimetableValve else not valve.holds


async def test_a_user_may_choose_the_value_that_is_shown(house):
    valve, device = await set_back(house)
    await as_user(
        house, "climate.set_temperature", entity_id=valve.entity_id, temperature=20
    )
    await house.until("14:00")
    assert (valve.target_temperature, wish(device)) == (20, 20)


async def test_a_cut_plug_that_a_user_turns_off_stays_off(house):
    plug, device = await on_plug(house, "heating")
    await device.set(mode="external")
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:20")
    assert not plug.relay
    await as_user(house, "switch.turn_off", entity_id=plug.entity_id)
    await house.until("14:00")
    assert not plug.relay


async def test_another_action_makes_no_stale_value_the_wish(house):
    valve, device = await set_back(house)
    await house.until("12:45:20")
    valve.set_hvac_mode = lambda _mode: None
    await as_user(
        house, "climate.set_hvac_mode", entity_id=valve.entity_id, hvac_mode="heat"
    )
    await house.wait(MINUTE)
    valve.change(target_temperature=20)  # the give-back was only echoed
    await house.until("15:00")
    assert (valve.target_temperature, wish(device)) == (21, 21)


async def test_a_queued_command_is_remembered_across_a_restart(house):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    valve.delay = 9 * MINUTE
    await device.schedule("12:15", temperature=[20, 20])
    await house.until("12:17")
    valve.change(target_temperature=23)
    valve.delay = SECOND
    await house.wait(MINUTE)
    await house.restart()
    await house.until("18:00")
    assert (valve.target_temperature, wish(device)) == (23, 23)


async def test_a_start_by_hand_stands_beside_a_slow_meter(house):
    plug = await Plug.add(house, "Pump", on=False)
    report(house, "sensor.p", 0, "W")
    device = await install(house, "runtime", plug, power_entity="sensor.p")
    await device.set(mode="external")
    await house.set_prices()
    await device.run_now()
    await house.wait(MINUTE)
    assert plug.relay
    report(house, "sensor.p", 900, "W")
    for _ in range(24 * 60):
        await house.wait(MINUTE)
        if not plug.relay:
            break
    report(house, "sensor.p", 0, "W")
    await house.wait(MINUTE)
    plug.press(True)
    await house.wait(4 * MINUTE)  # the meter reports every five minutes
    assert plug.relay


@pytest.mark.parametrize("lasts", [90 * SECOND, 10 * MINUTE])
async def test_a_stale_mode_leaves_no_battery_forced(house, lasts):
    inverter = await inverter_with(house, "select", "powers", soc=0.3)
    battery = await inverter.install(mode="external")
    await battery.schedule("12:15", energy_kwh=[0.5] * 4)
    await house.until("12:20")
    inverter.mode.held = "self_consumption"
    inverter.mode.async_write_ha_state()
    await house.wait(lasts)
    inverter.mode.held = str(inverter.twin.mode)
    inverter.mode.async_write_ha_state()
    await house.until("17:00")
    assert (inverter.mode.held, inverter.twin.charge_limit_kw) == (
        "self_consumption",
        5,
    )


async def test_a_mode_that_a_person_picks_beside_a_command_stands(house):
    inverter = await inverter_with(house, "select", "powers", soc=0.3)
    battery = await inverter.install(mode="external")
    await battery.schedule("12:15", energy_kwh=[0.5] * 4)
    await house.until("12:15:02")
    inverter.mode.held = "hold"
    inverter.mode.async_write_ha_state()
    await house.until("14:00")
    assert (inverter.mode.held, house.issues) == ("hold", set())


async def test_a_batterys_echoed_return_is_sent_again(house):
    inverter = await inverter_with(house, "select", "powers", soc=0.3)
    battery = await inverter.install(mode="external")
    await battery.schedule("12:15", energy_kwh=[0.5])
    await house.until("12:29")
    inverter.deaf = True
    await house.until("12:30:01")
    inverter.deaf = False
    inverter.mode.held = "self_consumption"  # optimistic echo of a lost command
    inverter.mode.async_write_ha_state()
    await house.wait(30 * SECOND)
    inverter.mode.held = "force_charge"  # the next poll tells the truth
    inverter.mode.async_write_ha_state()
    await house.until("17:00")
    assert str(inverter.twin.mode) == "self_consumption"


@pytest.mark.parametrize("kind", ["appliance", "generator"])
async def test_a_switchs_echoed_return_is_sent_again(house, kind):
    if kind == "appliance":
        machine, device = await install_machine(house, skip_trial=True)
        plug, normal = machine.plug, True
        await device.set(mode="external")
        machine.start()
        await house.wait(MINUTE)
        await device.schedule("14:00")
    else:
        plug, normal = await Plug.add(house, "Generator", on=False), False
        device = await install(house, "generator", plug)
        await device.set(fuel_cost=0.5)
        await house.set_prices(dear=("13:00", "14:00", 0.9))
    await house.until("13:59")
    plug.lose = 1
    await house.until("14:00:01")
    plug.replay(normal, 30 * SECOND)
    await house.until("18:00")
    assert plug.relay == normal


async def test_a_doubt_outlasts_an_outage(house):
    plug, _ = await cut_freezer(house)
    plug.replay(True)
    await house.wait(MINUTE)
    plug.reachable(False)
    await house.wait(10 * MINUTE)
    plug.replay(False)
    plug.reachable(True)
    await house.until("18:00")
    assert plug.relay


async def test_a_doubt_outlasts_a_ten_minute_poll(house):
    plug, _ = await cut_freezer(house)
    plug.replay(True, 10 * MINUTE)
    await house.until("18:00")
    assert plug.relay


@pytest.mark.parametrize("how", ["disable", "subentry", "observe"])
async def test_letting_go_in_a_doubt_strands_nothing(house, how):
    plug, device = await cut_freezer(house)
    plug.replay(True, 90 * SECOND)
    await house.wait(SECOND)
    entries = house.hass.config_entries
    if how == "disable":
        await entries.async_set_disabled_by(
            house.entry.entry_id, ConfigEntryDisabler.USER
        )
    elif how == "subentry":
        entries.async_remove_subentry(house.entry, next(iter(house.entry.subentries)))
    else:
        await device.set(mode="observe")
    await house.until("14:00")
    assert plug.relay


async def test_a_generators_sensor_may_have_either_sign(house):
    plug = await Plug.add(house, "Generator", on=False)
    report(house, "sensor.p", 0, "W")
    device = await install(house, "generator", plug, power_entity="sensor.p")
    await device.set(fuel_cost=0.5)
    await house.set_prices(dear=("13:00", "14:00", 0.9))
    await house.until("13:01")
    assert plug.relay
    for i in range(20):
        report(house, "sensor.p", -3000 - i, "W")
        await house.wait(MINUTE)
    assert house.issues == set()


async def test_a_batterys_sensor_may_be_inverted(house):
    inverter = await inverter_with(house, "select", "powers", soc=0.3)

    def _report():
        report(house, SOC, round(inverter.twin.soc * 100), "%")
        report(house, POWER, -round(inverter.twin.power_kw * 1000), "W")

    inverter._report = _report  # noqa: SLF001
    inverter.settings["power_inverted"] = True
    battery = await inverter.install(mode="external")
    await battery.schedule("12:15", energy_kwh=[0.5] * 4)
    await house.until("13:00")
    assert inverter.twin.power_kw > 1
    assert house.issues == set()


async def test_a_tank_in_away_mode_may_cool(house):
    boiler = await Boiler.add(
        house, supported_features=WaterHeaterEntityFeature(5), is_away_mode_on=False
    )
    await wrap(house, boiler, "hot_water")
    boiler.change(is_away_mode_on=True)
    for t in (47, 44, 41, 38):
        boiler.change(current_temperature=t)
        await house.wait(HOUR)
    assert house.issues == set()
