"""Power readings that have led other software astray."""

import pytest

from .hardware import WASH, install_machine
from .house import HOUR, MINUTE, at


async def eager(house, kind="washing_machine"):
    """Return a machine whose first run passes, and whose later starts would be cut."""
    machine, device = await install_machine(house, kind)
    await device.set(mode="observe")
    return machine, device


async def first_run(house, device, machine, programme):
    machine.start(programme)
    await house.wait(6 * MINUTE)
    await device.set(mode="external")


async def learned_slices(house, device, machine):
    await house.wait(3 * HOUR)
    assert machine.plug.commands == 0
    machine.start()
    await house.wait(MINUTE)
    return [each["max_kwh"] for each in (await device.offer())["slices"]]


async def test_watts_and_kilowatts_are_the_same_power(house):
    machine, device = await eager(house)
    await first_run(house, device, machine, ((3600, 2400),))
    machine.unit = "kW"
    await house.wait(HOUR)
    assert await learned_slices(house, device, machine) == pytest.approx([0.6] * 4)


async def test_a_plug_that_falls_silent_ends_its_run_at_the_drop(house):
    machine, device = await eager(house)
    machine.standby = 1
    await first_run(house, device, machine, ((1800, 500),))
    await house.wait(2 * HOUR)
    assert device.activities == ["started", "finished"]
    assert await learned_slices(house, device, machine) == pytest.approx([0.125] * 2)


async def test_silence_means_that_the_last_value_holds(house):
    machine, device = await eager(house)
    await first_run(house, device, machine, ((2400, 2000),))
    await house.wait(30 * MINUTE)
    assert device.status == "running"


@pytest.mark.parametrize("minutes", [5, 40])
async def test_an_outage_in_a_run_is_no_start_and_is_not_learned(house, minutes):
    machine, device = await eager(house)
    await first_run(house, device, machine, ((3600, 700),))
    machine.lose_sensor()
    await house.wait(minutes * MINUTE)
    machine.regain_sensor()
    await house.wait(2 * HOUR)
    assert device.activities == ["started", "finished"]
    assert len(await learned_slices(house, device, machine)) != 4


async def test_drying_and_the_last_pump_out_are_one_run(house):
    machine, device = await eager(house, "dishwasher")
    await first_run(house, device, machine, ((7200, 600), (6000, 0.5), (60, 30)))
    await house.wait(6 * HOUR)
    assert device.activities == ["started", "finished"]
    assert len(await learned_slices(house, device, machine)) == 15


async def test_anti_crease_tumbling_is_no_start_and_not_in_the_profile(house):
    machine, device = await eager(house, "tumble_dryer")
    tumbling = ((200, 2.7), (18, 140), (220, 2.7), (15, 55)) * 15
    await first_run(house, device, machine, ((3600, 2200), *tumbling))
    await house.wait(4 * HOUR)
    assert device.activities == ["started", "finished"]
    assert len(await learned_slices(house, device, machine)) == 4


async def test_a_machines_own_delay_timer_and_high_standby_are_no_run(house):
    machine, device = await install_machine(house)
    machine.standby = 3.4
    machine.start((*((300, 2), (300, 20), (300, 9)) * 12, *WASH))
    await house.wait(3 * HOUR - MINUTE)
    assert device.activities == []
    await house.wait(6 * HOUR)
    assert device.activities == ["started", "finished"]


async def test_with_no_answer_power_returns_in_time_for_the_deadline(house):
    house.freezer.move_to(at("04:00"))
    machine, device = await eager(house)
    await first_run(house, device, machine, ((3 * 3600, 500),))
    await device.set(latest_notification=600, finish_by="16:00", use_finish_by=True)
    await house.until("11:18")
    machine.start(((3 * 3600, 500),))
    await house.until("17:00")
    assert at("12:00") < machine.plug.times[1] <= at("13:00")
    assert machine.ended[-1] <= at("16:00")


async def test_a_run_begun_after_the_clock_went_back_is_not_cut_later(house):
    machine, device = await install_machine(house)
    await device.set(mode="external")
    machine.report(0.6)
    await house.settle()
    house.freezer.move_to(house.now - 30 * MINUTE)
    machine.start(((7200, 2000),))
    await house.wait(3 * HOUR)
    assert (machine.plug.commands, len(machine.ended)) == (0, 1)


async def test_a_clock_set_far_back_strands_no_run_and_blinds_nothing(house):
    machine, device = await install_machine(house)
    await device.set(mode="external")
    machine.start()
    await house.wait(MINUTE)
    assert not machine.plug.relay
    house.freezer.move_to(house.now - 400 * 24 * HOUR)
    machine.report(0.1)
    await house.wait(6 * HOUR)
    assert (device.status, len(machine.ended), house.issues) == ("idle", 1, set())
    machine.start()
    await house.wait(MINUTE)
    assert (device.status, machine.plug.relay) == ("waiting", False)


async def test_a_sensor_that_misses_the_trial_blames_no_machine(house):
    machine, device = await install_machine(house)
    await house.set_prices(cheap=("15:00", "18:00", 0.10))
    machine.start()
    machine.reports = False
    await house.wait(7 * MINUTE)
    assert (device.status, device.next_start) == ("running", None)
    await house.wait(90 * MINUTE)
    machine.regain_sensor()
    await house.wait(3 * HOUR)
    assert (device.status, house.issues) == ("idle", set())
    assert "needs_start" not in device.activities


async def test_a_released_machine_that_stirs_is_not_taken_to_have_forgotten(house):
    machine, device = await install_machine(house)
    await device.set(mode="external")
    machine.start(((20, 2000), *((10, 80), (140, 0.5)) * 4, *WASH))
    await house.wait(4 * HOUR)
    assert (len(machine.plug.switched), len(machine.ended)) == (2, 1)
    assert "needs_start" not in device.activities
    assert not house.issues
