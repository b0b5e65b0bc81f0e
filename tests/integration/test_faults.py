"""What the fault simulation found, each in its shortest form."""

from datetime import datetime, timedelta
from unittest.mock import patch

import pytest

from custom_components.loadflex.storage.store import RecordStore

from .hardware import Machine, Plug, install_machine
from .house import HOUR, MINUTE, SECOND, at
from .load_hardware import add_helpers, install
from .mains import Mains
from .thermostatic_hardware import Valve, on_plug, report, wrap

START, STOP = "input_button.start", "input_button.stop"


@pytest.fixture
def step_clock(house):
    """Step the time of day alone. The loop's own time goes on, as a real one does."""
    loop, lead = house.hass.loop, [0.0]
    seconds = loop.time

    def step(duration):
        lead[0] -= duration.total_seconds()
        house.freezer.move_to(house.now + duration)

    with patch.object(loop, "time", lambda: seconds() + lead[0]):
        yield step


async def generator_on_buttons(house):
    await add_helpers(house, "input_button", start={}, stop={})
    device = await install(house, "generator", START, off_control_entity=STOP)
    await device.set(fuel_cost=0.5)
    await house.set_prices(dear=("13:00", "14:00", 0.9))
    await house.until("13:10")
    return device


async def test_a_pair_of_buttons_is_still_loadflexs_after_a_crash(house):
    await generator_on_buttons(house)
    await house.restart(crash=True)
    await house.until("15:00")
    assert house.state(STOP) == at("14:00").isoformat()


@pytest.mark.parametrize("minutes", [10, 180, 400 * 24 * 60])
async def test_a_clock_set_back_makes_no_interruption_longer(
    house, step_clock, minutes
):
    plug, device = await on_plug(house)
    await device.schedule(house.now, energy_kwh=[0, 0])
    await house.wait(24 * MINUTE)
    assert not plug.relay
    step_clock(-minutes * MINUTE)
    await house.wait(6 * MINUTE)
    assert plug.relay


async def test_a_pump_that_a_wrong_clock_started_is_stopped(house, step_clock):
    await add_helpers(house, "input_boolean", pump={})
    device = await install(house, "runtime", "input_boolean.pump")
    await device.set(daily_runtime=60)
    step_clock(timedelta(days=400))
    await house.wait(6 * MINUTE)
    await device.run_now()
    step_clock(timedelta(days=-400))
    await house.wait(2 * HOUR)
    assert house.state("input_boolean.pump") == "off"


async def test_a_pump_that_was_switched_off_unseen_runs_unbroken(house):
    plug = await Plug.add(house, "Pump", on=False)
    device = await install(house, "runtime", plug)
    await device.set(daily_runtime=60)
    plug.press(True)
    await house.wait(SECOND)
    await house.restart(meanwhile=lambda: plug.press(False))
    await house.until("23:59")
    assert [on for _, on in plug.switched] == [True, False, True]


async def remote_machine(house):
    await add_helpers(house, "input_button", start={})
    machine, ready = Machine(house, None, "Washer"), "binary_sensor.ready"
    house.hass.states.async_set(ready, "off")
    settings = {"power_entity": machine.sensor, "ready_entity": ready}
    await install(house, "appliance", START, appliance_type="dishwasher", **settings)
    return machine, ready


async def test_a_machine_that_is_loaded_again_at_once_is_started(house):
    machine, ready = await remote_machine(house)
    machine.start()
    await house.until("13:35")
    house.hass.states.async_set(ready, "on")
    await house.until("16:00")
    assert house.state(START) != "unknown"


async def test_a_start_that_a_crash_swallowed_is_given_again(house):
    _, ready = await remote_machine(house)
    with patch("homeassistant.components.input_button.InputButton._async_press_action"):
        house.hass.states.async_set(ready, "on")
        await house.wait(SECOND)
        await house.restart(crash=True, back_at="12:10")
    assert house.state(START) == "unknown"
    await house.until("12:16")
    assert house.state(START) == at("12:15").isoformat()


async def test_a_start_that_was_decided_after_the_last_save_is_given(house):
    _, ready = await remote_machine(house)
    write = RecordStore.async_save

    async def until_the_decision(store, data):
        job = data.get("state", {}).get("job")
        if not job or job["phase"] == "asking":
            await write(store, data)

    with (
        patch.object(RecordStore, "async_save", until_the_decision),
        patch("homeassistant.components.input_button.InputButton._async_press_action"),
    ):
        house.hass.states.async_set(ready, "on")
        await house.wait(SECOND)
        await house.restart(crash=True, back_at="12:10")
    assert house.state(START) == "unknown"
    await house.until("12:16")
    assert house.state(START) != "unknown"


async def test_the_late_answers_to_two_setpoints_are_no_persons(house):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    await device.schedule(house.now, temperature=[21.5])
    valve.delay = MINUTE
    for temperature in (21, 20.5):
        await house.wait(5 * SECOND)
        await device.schedule(house.now, temperature=[temperature])
    await house.wait(HOUR)
    assert valve.target_temperature == 21


@pytest.mark.parametrize("watts", ["1e308", "-1e9", "65535"])
async def test_an_absurd_power_is_not_counted(house, watts):
    await add_helpers(house, "input_boolean", heater={"initial": True})
    report(house, "sensor.power", watts, "W")
    settings = {"power_entity": "sensor.power"}
    device = await install(house, "curtailable", "input_boolean.heater", **settings)
    await house.set_prices(dear=("13:00", "14:00", 0.9))
    await house.until("15:00")

    assert float(device["savings"]) == pytest.approx(0.9)


async def test_a_run_behind_an_absurd_power_is_no_new_start(house):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(mode="external")
    machine.reports = False
    machine.report(-65535)
    machine.start()
    await house.wait(HOUR)
    machine.regain_sensor()
    await house.wait(HOUR)
    assert machine.plug.commands == 0


async def test_a_thermometers_error_code_is_no_temperature(house):
    plug, device = await on_plug(house, "freezer", temperature=-20)
    await device.set(mode="optimize")
    await house.wait(15 * MINUTE)
    await device.schedule(house.now, energy_kwh=[0, 0])
    await house.wait(6 * MINUTE)
    assert not plug.relay
    report(house, "sensor.room", -127, "°C")
    await house.wait(6 * MINUTE)
    assert (plug.relay, device.reason) == (True, "sensor_unavailable")


async def test_a_clock_set_back_makes_no_curtailment_longer(house, step_clock):
    plug = await Plug.add(house, "Heater")
    await install(house, "curtailable", plug)
    await house.set_prices(dear=("12:15", "18:00", 0.9))
    await house.until("13:55")
    assert not plug.relay
    step_clock(-HOUR)
    await house.wait(21 * MINUTE)
    assert plug.relay


async def test_a_charge_that_began_slowed_can_be_slowed_further(house):
    mains = Mains(house)
    box = await mains.car()
    mains.base_kw = 7.0
    await mains.install(import_limit_kw=14)
    await house.set_prices(0.9, cheap=("12:30", "18:00", 0.1))
    await box.arrive(0.2)
    await house.until("12:40")
    assert 4 < box.car.power_kw < 7
    mains.base_kw = 12.0
    await house.until("12:45")
    assert mains.power_kw < 14


async def test_a_run_that_could_not_be_held_is_not_learned_short(house):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(mode="external")
    machine.plug.fails = True
    machine.start()
    await house.wait(4 * HOUR)
    machine.plug.fails = False
    machine.start()
    await house.wait(MINUTE)
    assert len((await device.offer())["slices"]) >= 6


async def test_the_time_that_a_load_was_stuck_off_is_no_rest(house):
    plug = await Plug.add(house, "Heater")
    await install(house, "curtailable", plug)
    await house.set_prices(dear=("12:15", "20:00", 0.9))
    await house.until("13:00")
    plug.fails = True
    await house.until("15:20")
    plug.fails = False
    await house.until("15:30")
    assert plug.relay


async def test_nor_is_the_time_after_a_crash_swallowed_its_giving_back(house):
    plug = await Plug.add(house, "Heater")
    await install(house, "curtailable", plug)
    await house.set_prices(dear=("12:15", "20:00", 0.9))
    await house.until("14:00")
    plug.lose = 1
    await house.until(at("14:15") + SECOND)
    assert not plug.relay
    await house.restart("16:00", crash=True)
    await house.until("16:25")
    assert plug.switched[1:] == [(at("16:00"), True)]


async def test_a_devices_file_is_never_newer_than_the_claims(house):
    plug, device = await on_plug(house, "freezer")
    await device.set(mode="external")
    await device.schedule("12:15", energy_kwh=[0, 0])
    write, seen = RecordStore.async_save, []

    async def note(store, data):
        await write(store, data)
        if data.get("state", {}).get("cut"):
            seen.append("loadflex.controls.copy" in house.disk)

    with patch.object(RecordStore, "async_save", note):
        await house.until("12:16")
    assert (plug.relay, set(seen)) == (False, {True})


async def test_a_cut_that_a_crash_swallowed_starts_no_compressors_rest(house):
    plug, device = await on_plug(house, "freezer")
    await device.set(mode="external")
    await device.schedule("12:15", energy_kwh=[0, 0])
    plug.lose = 1
    await house.until(at("12:15") + SECOND)
    await house.restart("12:42", crash=True)
    await house.until("13:00")
    assert plug.switched == []


async def test_the_answers_to_there_and_back_and_there_are_no_persons(house):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    valve.delay = MINUTE
    for temperature in (21.5, 20.5, 21.5):
        await house.wait(5 * SECOND)
        await device.schedule(house.now, temperature=[temperature])
    await house.wait(HOUR)
    assert valve.target_temperature == 21
    assert "overridden" not in device.activities


async def test_a_step_back_that_is_soon_undone_loses_no_timer(house, step_clock):
    await house.until("12:03")
    plug = await Plug.add(house, "Heater")
    await install(house, "curtailable", plug)
    await house.set_prices(dear=("12:15", "18:00", 0.9))
    await house.until("12:59")
    step_clock(timedelta(days=-400))
    await house.wait(2 * MINUTE)
    step_clock(timedelta(days=400))
    await house.until("14:16")
    assert True in dict(plug.switched).values()


async def test_a_step_forward_makes_no_new_start_of_a_lull(house, step_clock):
    machine, device = await install_machine(house, "tumble_dryer")
    await device.set(mode="external")
    await device.run_now()
    machine.start(((2400, 2400), (240, 3), (1500, 2400)))
    await house.wait(41 * MINUTE)
    step_clock(3 * HOUR)
    machine.skip(3 * HOUR)
    await house.wait(HOUR)
    assert (machine.plug.commands, len(machine.ended)) == (0, 1)


async def test_a_step_back_to_before_the_window_lets_a_run_go(house, step_clock):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(mode="external", window_start="11:00", window_end="20:00")
    machine.start()
    await house.wait(MINUTE)
    assert not machine.plug.relay
    step_clock(-3 * HOUR)
    machine.skip(-3 * HOUR)
    await house.wait(5 * MINUTE)
    assert machine.plug.relay


async def slices_of_the_next_run(house, machine, device):
    await house.wait(6 * HOUR)
    machine.start()
    await house.wait(MINUTE)
    return len((await device.offer())["slices"])


async def test_a_run_across_a_step_back_is_not_learned_short(house, step_clock):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(mode="external")
    await device.run_now()
    machine.start(((7200, 2000),))
    await house.wait(HOUR)
    step_clock(-2 * HOUR)
    machine.skip(-2 * HOUR)
    assert await slices_of_the_next_run(house, machine, device) >= 8


async def test_a_run_whose_cut_a_crash_swallowed_is_not_learned_short(house):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(mode="external")
    machine.plug.fails = True
    machine.start(((3600, 2000), (3600, 1000)))
    await house.wait(25 * SECOND)
    assert machine.plug.commands
    await house.restart(crash=True)
    machine.plug.fails = False
    assert await slices_of_the_next_run(house, machine, device) >= 8


async def time_left_of_limit(house):
    plan = await house.hass.services.async_call(
        "loadflex", "get_plan", blocking=True, return_response=True
    )
    limit = plan["power_limit"]
    return limit and datetime.fromisoformat(limit["end"]) - house.now


@pytest.mark.parametrize("hours", [-3, 3])
async def test_a_limit_keeps_its_duration_through_a_clock_step(
    house, step_clock, hours
):
    await house.install()
    await house.call("set_power_limit", limit_kw=5, duration="00:30:00")
    step_clock(hours * HOUR)
    await house.wait(10 * MINUTE)
    assert await time_left_of_limit(house) == 20 * MINUTE
    await house.wait(HOUR)
    step_clock(-2 * HOUR)
    await house.wait(10 * MINUTE)
    assert await time_left_of_limit(house) is None


async def test_a_limit_with_a_start_goes_by_the_clock(house, step_clock):
    await house.install()
    await house.call(
        "set_power_limit", limit_kw=5, start=at("17:00"), duration="01:00:00"
    )
    step_clock(HOUR)
    await house.wait(10 * MINUTE)
    assert house.now + await time_left_of_limit(house) == at("18:00")


async def test_a_start_that_came_before_the_loading_is_given_again(house):
    _, ready = await remote_machine(house)
    await house.device("Load").run_now()
    await house.wait(2 * MINUTE)
    house.hass.states.async_set(ready, "on")
    await house.until("12:11")
    assert house.state(START) == at("12:05").isoformat()


async def test_a_load_after_a_run_that_was_never_seen_is_started(house):
    machine, ready = await remote_machine(house)
    machine.lose_sensor()
    await house.device("Load").run_now()
    await house.wait(3 * HOUR)
    house.hass.states.async_set(ready, "on")
    await house.until("23:00")
    assert house.state(START) > at("15:00").isoformat()


async def test_a_wash_that_was_switched_off_in_its_soak_is_not_held(house):
    machine, device = await install_machine(house, skip_trial=True)
    machine.start([(1800, 2000), (300, 3), (1800, 2000)])
    await house.until("12:34")
    await device.set(mode="external")
    machine.plug.press(False)
    await house.until("13:30")
    machine.plug.press(True)
    await house.until("14:05")
    assert (machine.plug.commands, len(machine.ended)) == (0, 1)
    (runner,) = house.entry.runtime_data.runners.values()
    assert not runner.device.profile.runs


async def test_a_wash_that_was_switched_off_unseen_is_not_held(house):
    machine, device = await install_machine(house, skip_trial=True)
    machine.start([(3600, 2000)])
    await house.until("12:30")
    await device.set(mode="external")
    await house.restart(meanwhile=lambda: machine.plug.press(False))
    await house.until("13:30")
    machine.plug.press(True)
    await house.until("14:05")
    assert (machine.plug.commands, len(machine.ended)) == (0, 1)


@pytest.mark.parametrize("mode", ["optimize", "external", "cost_profile"])
@pytest.mark.parametrize(("delay", "start"), [(60, "16:00"), (120, "17:15")])
async def test_a_load_that_waits_for_the_last_keeps_its_own_deadline(
    house, mode, delay, start
):
    machine, ready = await remote_machine(house)
    device = house.device("Load")
    await device.set(mode=mode, max_start_delay=delay, latest_notification=600)
    await house.set_prices(0.9, cheap=("18:00", "23:00", 0.1))
    machine.lose_sensor()
    await device.run_now()
    await house.until("14:40" if delay == 60 else "15:10")
    house.hass.states.async_set(ready, "on")
    await house.until("17:20")
    assert at("16:00") <= datetime.fromisoformat(house.state(START)) <= at(start)


async def test_a_thermostat_that_loads_after_loadflex_keeps_its_schedule(house):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    await device.schedule(house.now, temperature=[21.5] * 4)
    await house.restart(crash=True, meanwhile=lambda: valve.change(available=False))
    await house.wait(30 * SECOND)
    valve.change(available=True)
    await house.wait(5 * MINUTE)
    assert (set(valve.sent), device.reason) == ({21.5}, "outside_schedule")


async def test_a_load_need_not_wait_for_a_sensor_that_is_gone(house):
    machine, ready = await remote_machine(house)
    machine.start()
    await house.until("13:00")
    machine.lose_sensor()
    await house.until("16:30")
    house.hass.states.async_set(ready, "on")
    await house.until("16:31")
    assert house.state(START) != "unknown"


async def test_a_machine_that_worked_on_unseen_after_its_trial_is_not_cut(house):
    machine, _ = await install_machine(house)
    await house.set_prices(cheap=("15:00", "18:00", 0.10))
    machine.start(((7200, 2000),))
    await house.wait(MINUTE)
    machine.plug.lose = 1
    await house.wait(21 * SECOND)
    await house.restart("12:30", crash=True, meanwhile=lambda: machine.plug.press(True))
    await house.until("14:30")
    assert len(machine.ended) == 1


async def test_a_command_that_failed_across_a_restart_spoils_no_later_one(house):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(mode="external")
    machine.start()
    await house.wait(MINUTE)
    await house.restart(meanwhile=lambda: machine.plug.reachable(False))
    await house.wait(5 * MINUTE)
    machine.plug.reachable(True)
    await house.until("18:00")
    machine.start()
    await house.wait(MINUTE)
    assert (len(machine.ended), machine.plug.relay) == (1, False)


async def test_two_power_limits_inside_a_schedule_are_two_interruptions(house):
    plug, device = await on_plug(house)
    await device.set(max_interruption_duration=60)
    await device.schedule(house.now, energy_kwh=[0.5] * 8)
    for _ in range(2):
        await house.call("set_power_limit", limit_kw=0, duration="00:10:00")
        await house.wait(25 * MINUTE)
    assert [on for _, on in plug.switched] == [False, True]
