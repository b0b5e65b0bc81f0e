"""A generator runs while its fuel is cheaper, and is never left running."""

import pytest

from loadflex_cli.simulation.loads import Genset

from .hardware import Plug
from .house import MINUTE, at
from .load_hardware import Rig, add_helpers, install, refusal_of


async def generator(house, *, on=False, **limits):
    plug = await Plug.add(house, "Generator", on=on)
    device = await install(house, "generator", plug)
    await device.set(**limits)
    await house.set_prices(dear=("13:00", "14:00", 0.9), spike=("16:00", "16:15", 0.6))
    return plug, device


async def test_it_does_not_start_until_fuel_has_a_cost(house):
    plug, device = await generator(house)
    assert await refusal_of(device.schedule("13:00")) == "no_fuel_cost"
    await house.until("17:00")
    assert (plug.commands, await device.offer()) == (0, None)


async def test_it_runs_where_a_whole_run_pays_and_savings_count_the_fuel(house):
    plug, device = await generator(house, fuel_cost=0.5)
    await house.until("13:30")
    assert (device.status, device.reason) == ("running", "cheaper_than_grid")
    await house.until("17:00")
    assert plug.times == [at("13:00"), at("14:00")]
    assert float(device["savings"]) == pytest.approx(3 * (0.9 - 0.5))


async def test_it_keeps_its_minimum_run_when_the_price_falls(house):
    plug, _ = await generator(house, fuel_cost=0.5)
    await house.until("13:05")
    await house.set_prices()
    await house.until("14:00")
    assert plug.times == [at("13:00"), at("13:30")]


@pytest.mark.parametrize("how", ["observe", "stop", "crash", "remove"])
async def test_it_is_never_left_running(house, how):
    plug, device = await generator(house, fuel_cost=0.5)
    await house.until("13:05")
    assert plug.relay
    if how == "observe":
        await device.set(mode="observe")
    elif how == "remove":
        await house.hass.config_entries.async_remove(house.entry.entry_id)
    else:
        await house.restart(at("14:30"), crash=how == "crash")
    await house.wait(MINUTE)
    assert plug.times == [at("13:00"), at("14:30" if how == "crash" else "13:05")]


async def test_one_that_its_owner_runs_is_left_alone(house):
    plug, device = await generator(house, on=True, fuel_cost=0.5)
    await house.until("15:00")
    assert (plug.commands, device.status, device["savings"]) == (0, "overridden", "0.0")


async def test_one_that_a_person_stopped_stays_off(house):
    plug, _ = await generator(house, fuel_cost=0.5)
    await house.until("13:05")
    plug.press(False)
    await house.until("15:00")
    assert plug.commands == 1


async def test_one_that_does_not_start_is_not_cranked_for_ever(house):
    plug, device = await generator(house, fuel_cost=0.5)
    plug.fails = True
    await house.until("13:10")
    tries = plug.commands
    await house.until("13:30")
    assert (plug.commands, device.reason) == (tries, "command_failed")


async def test_a_pair_of_buttons_starts_and_stops_it(house):
    await add_helpers(house, "input_button", start={}, stop={})
    start, stop = "input_button.start", "input_button.stop"
    device = await install(house, "generator", start, off_control_entity=stop)
    await device.set(fuel_cost=0.5)
    await house.set_prices(dear=("13:00", "14:00", 0.9))
    await house.until("15:00")
    assert house.state(start) == at("13:00").isoformat()
    assert house.state(stop) == at("14:00").isoformat()
    assert float(device["savings"]) == pytest.approx(3 * (0.9 - 0.5))


async def test_schedules_keep_to_the_limits(house):
    _, device = await generator(house, fuel_cost=0.5, mode="external", min_rest_time=30)
    for energies, key in (
        ([-1], "load_run_too_short"),
        ([-1, -1, 0, -1, -1], "load_rest_too_short"),
        ([1, 1], "only_generates"),
    ):
        assert await refusal_of(device.schedule("13:00", energy_kwh=energies)) == key


async def test_two_days_with_a_simulated_generator(house):
    plug = await Plug.add(house, "Generator", on=False)
    rig = Rig(house, Genset(name="Generator", rated_kw=5), plug)
    device = await install(house, "generator", plug, power_entity=rig.sensor)
    await device.set(fuel_cost=0.5)
    await house.set_prices(peak=(at("18:00", 1), at("20:00", 1), 0.9))
    await device.schedule("15:07", energy_kwh=[-1] * 4)
    await house.until("17:00")
    assert float(device["savings"]) < 0
    await house.until("12:00", 2)
    assert plug.times == [at("15:07"), at("16:07"), at("18:00", 1), at("20:00", 1)]
    saved = -0.4 * rig.energy(at("17:00"), house.now)
    saved += 0.2 * rig.energy(at("12:00"), at("17:00"))
    assert float(device["savings"]) == pytest.approx(saved, rel=0.1)
    assert (await device.offer())["slices"][0]["min_kwh"] == pytest.approx(
        -1.25, abs=0.05
    )


async def test_a_new_fuel_cost_counts_at_once(house):
    plug, device = await generator(house)
    await house.until("13:13")
    await device.set(fuel_cost=0.87)
    await house.until("13:14")
    assert plug.times == [at("13:13")]
