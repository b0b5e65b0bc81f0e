"""A pump gets its daily minutes, whoever schedules it and whatever happens."""

from datetime import timedelta

import pytest

from loadflex_cli.simulation.loads import Pump

from .hardware import Plug
from .house import HOUR, MINUTE, SECOND, at
from .load_hardware import Rig, add_helpers, install, refusal_of


async def pump(house, *, on=False, **limits):
    plug = await Plug.add(house, "Pump", on=on)
    device = await install(house, "runtime", plug)
    await device.set(**limits)
    return plug, device


async def test_seventy_minutes_take_five_slices(house):
    plug, device = await pump(house, daily_runtime=70)
    assert len((await device.offer())["slices"]) == 5
    await house.set_prices(cheap=("14:00", "15:15", 0.10))
    assert (device.status, device.next_start) == ("scheduled", at("14:00"))
    await house.until("23:59")
    assert plug.times == [at("14:00"), at("15:10")]
    assert (device["runtime_today"], device.reason) == ("70", "target_reached")
    assert device.activities == ["started", "finished"]
    assert float(device["savings"]) == pytest.approx(70 / 60 * 0.2, abs=1e-3)


async def test_a_cheap_moment_shorter_than_a_run_is_not_chased(house):
    plug, _ = await pump(house, daily_runtime=60, min_run_time=60)
    await house.set_prices(dip=("13:00", "13:15", 0.0), low=("16:00", "17:00", 0.2))
    await house.until("18:00")
    assert plug.times == [at("16:00"), at("17:00")]


@pytest.mark.parametrize("mode", ["optimize", "external"])
async def test_unscheduled_it_runs_last_in_a_window_across_midnight(house, mode):
    plug, _ = await pump(
        house, daily_runtime=190, window_start="22:00", window_end="02:00", mode=mode
    )
    await house.until("03:00", 1)
    assert plug.times == [at("22:50"), at("02:00", 1)]


async def test_time_by_hand_counts_and_off_holds_until_the_next_window(house):
    plug, device = await pump(
        house, daily_runtime=120, window_start="14:00", window_end="18:00"
    )
    plug.press(True)
    await house.until("12:45")
    assert (device.status, device.reason) == ("overridden", "started_by_hand")
    plug.press(False)
    await house.until("17:00")
    assert plug.switched[2:] == [(at("16:45"), True)]
    plug.press(False)
    await house.until("19:00")
    assert (device.status, device.reason) == ("overridden", "switched_off")
    await house.until("18:30", 1)
    assert plug.times[4:] == [at("16:00", 1), at("18:00", 1)]


@pytest.mark.parametrize("crash", [False, True])
async def test_progress_survives_a_restart_with_a_late_switch(house, crash):
    plug, device = await pump(house)
    await house.set_prices(cheap=("12:00", "18:00", 0.10))
    await house.until("15:00")
    await house.restart(
        crash=crash, meanwhile=lambda: house.hass.states.async_remove(plug.entity_id)
    )
    assert plug.relay is crash
    await house.wait(35 * SECOND)
    plug.async_write_ha_state()
    await house.settle()
    assert device["runtime_today"] == "180"
    await house.until("23:00")
    times = [when for when, _ in plug.switched]
    run = sum(
        (b - a for a, b in zip(times[::2], times[1::2], strict=True)), timedelta()
    )
    assert 4 * HOUR - 30 * SECOND <= run <= 4 * HOUR + 2 * MINUTE


async def test_a_pump_found_running_is_taken_over_and_given_back(house):
    plug, device = await pump(
        house, on=True, daily_runtime=60, window_start="08:00", window_end="16:00"
    )
    await house.until("22:00")
    assert plug.times == [at("12:30"), at("15:30"), at("16:00")]
    await device.set(mode="observe")
    assert plug.relay


async def test_a_schedule_that_breaks_a_limit_is_refused(house):
    plug, device = await pump(
        house,
        mode="external",
        daily_runtime=60,
        window_start="08:00",
        window_end="16:00",
    )
    for start, energies, key in (
        ("13:00", [0.25], "load_run_too_short"),
        ("15:45", [0.25] * 2, "load_outside_window"),
        ("13:00", [0.25] * 5, "runtime_too_much"),
        ("12:15", [0] * 15, "runtime_too_little"),
        ("13:00", [-1, -1], "only_consumes"),
    ):
        assert await refusal_of(device.schedule(start, energy_kwh=energies)) == key
    assert await refusal_of(device.schedule("13:00", temperature=[20])) == "energy_only"
    offer = await device.offer()
    assert (offer["earliest_start"], offer["latest_start"]) == (
        at("12:15"),
        at("15:00"),
    )
    await house.call("set_schedule", offer_id=offer["id"], start=at("13:07"))
    await house.until("17:00")
    assert plug.times == [at("13:07"), at("14:07")]


async def test_what_a_schedule_leaves_is_made_up_before_it_if_need_be(house):
    plug, device = await pump(
        house,
        mode="external",
        daily_runtime=90,
        window_start="08:00",
        window_end="16:00",
    )
    await device.schedule("14:30", energy_kwh=[0, 0, 0.25, 0.25, 0, 0])
    await house.until("17:00")
    assert plug.times == [at("13:30"), at("14:30"), at("15:00"), at("15:30")]


async def test_a_need_out_of_reach_runs_at_once_and_says_so(house):
    plug, device = await pump(house, window_start="08:00", window_end="14:00")
    assert (plug.relay, device.reason) == (True, "target_out_of_reach")
    await house.until("15:00")
    assert plug.times == [at("12:00"), at("14:00")]
    assert device.activities.count("deadline_at_risk") == 1


async def test_run_now_works_outside_the_window_and_a_reload_switches_nothing(house):
    plug, device = await pump(
        house, daily_runtime=45, window_start="18:00", window_end="20:00"
    )
    await device.run_now()
    await house.until("12:20")
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.until("21:00")
    assert plug.times == [at("12:00"), at("12:45")]


async def test_observing_shows_the_plan_and_sends_nothing(house):
    plug, device = await pump(house, mode="observe", daily_runtime=60)
    await house.set_prices(cheap=("13:00", "14:00", 0.10))
    assert device.next_start == at("13:00")
    await house.until("15:00")
    assert plug.commands == 0


async def test_a_select_runs_it(house):
    await add_helpers(house, "input_select", mower={"options": ["dock", "mow"]})
    mower = "input_select.mower"
    device = await install(house, "runtime", mower, on_option="mow", off_option="dock")
    await device.schedule("12:15", energy_kwh=[1, 1])
    await house.until("12:20")
    assert house.state(mower) == "mow"
    await house.until("12:50")
    assert house.state(mower) == "dock"


async def test_two_days_with_a_simulated_pump(house):
    plug = await Plug.add(house, "Pump", on=False)
    plug.delay = 4 * SECOND
    rig = Rig(house, Pump(name="Pump"), plug)
    device = await install(house, "runtime", plug, power_entity=rig.sensor)
    await device.set(daily_runtime=180)
    await device.schedule("13:07", energy_kwh=[0.2] * 4 + [0] * 2 + [0.2] * 2)
    await house.set_prices(
        evening=("21:00", "23:00", 0.2), sun=(at("11:00", 1), at("14:00", 1), 0.05)
    )
    await house.until("12:00", 1)
    await house.until("00:00", 2)
    assert plug.times[:8] == [
        *map(at, ("13:07", "14:07", "14:37", "15:07", "21:00", "22:30")),
        at("11:00", 1),
        at("14:00", 1),
    ]
    assert rig.twin.hours_run == pytest.approx(6, abs=0.01)
    assert (await device.offer())["slices"][0]["max_kwh"] == pytest.approx(
        0.2, abs=0.01
    )
    moved = 0.1 * rig.energy(at("20:00"), at("23:00"))
    moved += 0.25 * rig.energy(at("10:00", 1), at("15:00", 1))
    assert float(device["savings"]) == pytest.approx(moved, rel=0.1)
