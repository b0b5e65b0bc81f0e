"""Restarts, reloads and crashes."""

import pytest

from .hardware import add_machine, install_machine
from .house import HOUR, MINUTE, SECOND, at

both_ways = pytest.mark.parametrize("crash", [False, True])


@pytest.fixture
async def held(house):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("15:00", "18:00", 0.10))
    await house.until("12:11")
    machine.start()
    await house.until("12:30")
    return machine, device


@both_ways
async def test_a_held_run_stays_held_and_keeps_its_time(house, held, crash):
    machine, device = held
    offer = await device.offer()
    await house.restart(crash=crash)
    assert await device.offer() == offer
    await house.until("18:00")
    assert machine.plug.times == [at("12:11"), at("15:00")]
    assert float(device["savings"]) > 0.2


async def test_a_reload_does_not_touch_the_plug(house, held):
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.until("18:00")
    assert held[0].plug.times == [at("12:11"), at("15:00")]


@both_ways
async def test_it_starts_at_once_if_its_time_has_passed(house, held, crash):
    machine, device = held
    await house.restart("19:00", crash=crash)
    assert machine.plug.times == [at("12:11"), at("19:00")]
    assert device.activities[-2:] == ["deadline_at_risk", "started"]


@both_ways
async def test_a_run_started_by_hand_meanwhile_is_not_cut(house, held, crash):
    machine, _ = held
    await house.restart(
        "13:00", crash=crash, meanwhile=lambda: machine.plug.press(True)
    )
    await house.until("18:00")
    assert (machine.plug.commands, len(machine.ended)) == (1, 1)


@both_ways
@pytest.mark.parametrize("minutes", [3, 20, 62])
async def test_a_run_under_way_is_not_taken_for_a_start(house, held, crash, minutes):
    machine, _ = held
    await house.until(at("15:00") + minutes * MINUTE)
    await house.set_prices(free=("18:00", "22:00", 0.0))
    await house.restart(crash=crash)
    await house.until("22:00")
    assert (machine.plug.commands, len(machine.ended)) == (2, 1)


async def test_a_run_that_began_while_it_was_away_is_not_cut(house):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("15:00", "18:00", 0.10))
    await house.restart("12:20", meanwhile=machine.start)
    await house.wait(10 * MINUTE)
    assert (device.status, device.reason) == ("running", "already_running")
    await house.until("18:00")
    assert machine.plug.commands == 0


async def test_entities_that_appear_late_hold_nothing_up(house):
    waiting, first = await add_machine(house, "Dishes", "dishwasher", skip_trial=True)
    running, second = await add_machine(house, "Washer")
    await house.install(first, second)
    await house.wait(MINUTE)
    running.start()
    await house.wait(5 * MINUTE)
    await house.set_prices(cheap=("15:00", "20:00", 0.10))
    waiting.start()
    await house.until("12:55")

    def vanish():
        for machine in (waiting, running):
            machine.reports = False
            house.hass.states.async_remove(machine.sensor)
            house.hass.states.async_remove(machine.plug.entity_id)

    await house.restart(meanwhile=vanish)
    assert house.device("Dishes").next_start == at("15:00")
    await house.wait(35 * SECOND)
    for machine in (waiting, running):
        machine.regain_sensor()
        machine.plug.reachable(available=True)
    await house.until("20:00")
    assert waiting.plug.times == [at("12:06"), at("15:00")]
    assert running.plug.commands == 0
    assert not house.issues


async def test_limits_prices_and_learning_survive(house, held):
    machine, device = held
    await device.set(max_start_delay=300, quiet_start="23:15", use_quiet_hours=True)
    await house.until("19:00")
    savings = device["savings"]
    await house.restart(crash=True)
    assert (device["max_start_delay"], device["quiet_start"]) == ("300", "23:15:00")
    assert (device["use_quiet_hours"], device["savings"]) == ("on", savings)
    assert house.state("sensor.loadflex_savings") == savings
    assert house.state("sensor.loadflex_price") == "0.3"
    await device.set(mode="external")
    await house.wait(HOUR)
    machine.start()
    await house.wait(MINUTE)
    assert len((await device.offer())["slices"]) == 6
