"""A load gives way to dear power within its limits, and comes back as it was."""

import pytest

from loadflex_cli.simulation.loads import Lamp

from .hardware import Plug
from .house import MINUTE, at
from .load_hardware import (
    Rig,
    ThreeSpeedFan,
    ZWaveLight,
    add_helpers,
    install,
    refusal_of,
)

KEEP_ON = "binary_sensor.present"


async def heater(house, *, on=True, until="14:00", **settings):
    plug = await Plug.add(house, "Heater", on=on)
    device = await install(house, "curtailable", plug, **settings)
    await device.set(price_limit=0.4)
    await house.set_prices(dear=("13:00", until, 0.5))
    return plug, device


async def test_it_is_off_above_its_limit_for_its_maximum_and_then_rests(house):
    plug, device = await heater(house, until="17:00")
    await house.until("13:30")
    assert (device.status, device.reason) == ("interrupted", "price_above_limit")
    await house.until("15:30")
    assert device.reason == "longest_reached"
    await house.until("18:00")
    assert plug.times == [*map(at, ("13:00", "15:00", "16:00", "17:00"))]
    assert device.activities == ["interrupted", "resumed"] * 2
    assert float(device["savings"]) == pytest.approx(3 * 0.5)


async def test_without_a_limit_only_a_peak_of_the_day_counts(house):
    plug = await Plug.add(house, "Heater")
    await install(house, "curtailable", plug)
    await house.set_prices(30, high=("13:00", "14:00", 44), peak=("14:00", "15:00", 46))
    await house.until("16:00")
    assert plug.times == [at("14:00"), at("15:00")]


async def test_what_is_off_is_left_off(house):
    plug, device = await heater(house, on=False)
    await house.until("15:00")
    assert (plug.commands, device["savings"], await device.offer()) == (0, "0.0", None)


@pytest.mark.parametrize("state", ["on", "unavailable"])
async def test_the_keep_on_entity_overrules_the_price(house, state):
    house.hass.states.async_set(KEEP_ON, "off")
    plug, device = await heater(house, keep_on_entity=KEEP_ON)
    await house.until("13:10")
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.until("13:20")
    house.hass.states.async_set(KEEP_ON, state)
    await house.until("13:50")
    assert plug.times == [at("13:00"), at("13:20" if state == "on" else "13:22")]
    if state == "on":
        assert (
            await refusal_of(device.schedule("14:00", energy_kwh=[0])) == "load_kept_on"
        )


async def test_a_person_who_switches_it_back_on_wins(house):
    plug, device = await heater(house)
    await house.until("13:10")
    plug.press(True)
    await house.until("14:30")
    assert (device.status, plug.commands) == ("overridden", 1)


@pytest.mark.parametrize("crash", [False, True])
async def test_a_restart_does_not_draw_a_curtailment_out(house, crash):
    plug, _ = await heater(house, until="17:00")
    await house.until("14:00")
    await house.restart(crash=crash)
    await house.until("15:30")
    between = [] if crash else ["14:00", "14:01"]
    assert plug.times == [*map(at, ("13:00", *between, "15:00"))]


async def test_schedules_keep_to_the_limits(house):
    plug, device = await heater(house)
    await device.set(mode="external", max_curtailment=45, window_end="18:00")
    for start, energies, key in (
        ("13:00", [0] * 4, "curtailment_too_long"),
        ("13:00", [0, 0, 0, 1, 0], "load_rest_too_short"),
        ("17:45", [0, 0], "load_outside_window"),
    ):
        assert await refusal_of(device.schedule(start, energy_kwh=energies)) == key
    offer = await device.offer()
    assert offer["slices"][0].items() >= {"min_kwh": 0, "max_kwh": 0.25}.items()
    await house.call(
        "set_schedule", offer_id=offer["id"], start=at("12:15"), energy_kwh=[0, 0.25, 0]
    )
    await house.until("15:00")
    assert plug.times == [*map(at, ("12:15", "12:30", "12:45", "13:00"))]


@pytest.mark.parametrize(("level", "step"), [(30, 30), (0, 0), (90, 80)])
async def test_a_light_is_dimmed_but_never_brightened(house, level, step):
    lamp = await ZWaveLight.add(house)
    device = await install(house, "curtailable", lamp, dim=True)
    await device.set(dim_level=level)
    await house.set_prices(dear=("12:15", "12:45", 0.9))
    await house.until("12:30")
    assert lamp.step == step
    await house.until("13:00")
    assert (lamp.step, lamp.commands, house.issues) == (80, 2 * (step != 80), set())


@pytest.mark.parametrize("step", [0, 50])
async def test_a_level_that_a_person_sets_stays(house, step):
    lamp = await ZWaveLight.add(house)
    await install(house, "curtailable", lamp, dim=True)
    await house.set_prices(dear=("12:00", "12:45", 0.9))
    await house.wait(10 * MINUTE)
    lamp.turn_knob(step)
    await house.until("13:00")
    assert (lamp.step, lamp.commands) == (step, 1)


@pytest.mark.parametrize("preset", [None, "smart"])
async def test_a_fan_goes_to_one_of_its_speeds_and_back(house, preset):
    fan = await ThreeSpeedFan.add(house)
    if preset:
        await fan.async_set_preset_mode(preset)
    before = fan.percentage, fan.preset_mode
    device = await install(house, "curtailable", fan, dim=True)
    await device.set(dim_level=50)
    await house.set_prices(dear=("12:00", "12:30", 0.9))
    await house.until("12:20")
    assert (fan.percentage, device.status) == (66, "interrupted")
    await house.until("12:40")
    assert (fan.percentage, fan.preset_mode) == before


async def test_a_number_stays_within_its_range(house):
    await add_helpers(house, "input_number", amps={"min": 6, "max": 16, "initial": 13})
    await install(house, "curtailable", "input_number.amps")
    await house.set_prices(dear=("12:00", "12:30", 0.9))
    assert house.state("input_number.amps") == "6.0"
    await house.until("12:40")
    assert house.state("input_number.amps") == "13.0"


async def test_two_days_with_simulated_lighting(house):
    lamp = await ZWaveLight.add(house, step=99)
    rig = Rig(house, Lamp(name="Garden"), lamp)
    device = await install(
        house, "curtailable", lamp, dim=True, power_entity=rig.sensor
    )
    await house.set_prices(peak=(at("18:00", 1), at("19:30", 1), 0.8))
    await house.until("15:00")
    await device.schedule("16:07", energy_kwh=[0] * 4)
    await house.until("12:00", 2)
    dimmed = Lamp(name="", level=30 / 99).power_kw
    assert rig.energy(at("12:00"), house.now) == pytest.approx(
        0.2 * 45.5 + dimmed * 2.5, abs=0.005
    )
    assert rig.energy(at("16:10"), at("17:05")) == pytest.approx(
        dimmed * 55 / 60, rel=0.02
    )
    saved = (0.2 - dimmed) * (0.3 + 1.5 * 0.8)
    assert float(device["savings"]) == pytest.approx(saved, rel=0.1)
    assert (lamp.step, lamp.commands) == (99, 4)
