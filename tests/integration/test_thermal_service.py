"""A fridge that plans its own cycles, through Home Assistant."""

from datetime import datetime, timedelta

import pytest

from loadflex_cli.simulation.thermal import Fridge

from .house import HOUR, MINUTE, SLICE
from .thermostatic_hardware import Rig, on_plug, report


async def test_a_fridge_learns_commits_remembers_and_fails_safe(house):
    plug, device = await on_plug(
        house, "fridge", temperature=4.5, runs_when_powered=True
    )
    twin = Fridge(setpoint=-10, air=4.5)
    Rig(house, twin, plug)
    await device.set(mode="cost_profile")

    async def send(levels, minutes, **data):
        steps = [{"level": level, "minutes": minutes} for level in levels]
        await house.call("set_cost_profile", start=house.now, steps=steps, **data)

    async def plans():
        return (await house.ask("get_load_plans", device_id=device.id))["plans"]

    async def committed(within):
        end = house.now + within
        while not (device.next_start and not plug.relay):
            assert house.now < end
            await house.wait(5 * MINUTE)
        (plan,) = await plans()
        return plan

    await send([1], 24 * 60)
    assert (device.reason, await plans()) == ("learning", [])
    usual = await committed(8 * HOUR)
    assert device.reason == "cost_profile"
    assert [step["power_kw"] for step in usual["steps"]] == [0, 0.09, 0, 0.09]

    early = device.next_start
    await send(range(100, 0, -1), 5, device_id=device.id)
    (plan,) = await plans()
    start = device.next_start
    stop = start + timedelta(minutes=plan["steps"][1]["minutes"])
    assert start > early
    assert datetime.fromisoformat(str(plan["committed_until"])) == stop
    await house.until(stop + MINUTE)
    assert plug.switched[-2:] == [(start, True), (stop, False)]

    await committed(HOUR)
    await house.until(device.next_start - 2 * MINUTE)
    await house.restart()
    assert (plug.relay, await plans()) == (True, [])
    # Learning again would take more than three hours.
    await committed(2 * HOUR)
    await house.wait(5 * MINUTE)
    assert not plug.relay
    report(house, "sensor.room", 9, "°C")
    await house.settle()
    assert (plug.relay, device.reason, await plans()) == (True, "fail_safe", [])

    await house.wait(24 * HOUR)
    assert (device.reason, await plans()) == ("no_cost_profile", [])
    assert 3 < twin.temperature < 6


async def test_planned_cycles_show_in_the_plan_and_in_the_savings(house):
    plug, device = await on_plug(
        house, "fridge", temperature=4.5, runs_when_powered=True
    )
    Rig(house, Fridge(setpoint=-10, air=4.5), plug)
    plug.on_switch = lambda: report(house, "sensor.heat_power", 90 * plug.relay, "W")
    await device.set(mode="cost_profile")
    start, levels = house.now, [1, 1, 5, 5] * 10
    prices = levels + [3] * 40
    rows = [{"start": start + n * SLICE, "price": x} for n, x in enumerate(prices)]
    await house.call("set_prices", prices=rows)
    steps = [{"level": level, "minutes": 15} for level in levels]
    await house.call("set_cost_profile", start=start, steps=steps)
    while not (device.next_start and house.now.minute % 15 == 0):
        await house.wait(5 * MINUTE)
    since = house.now
    power_kw = (await house.ask("get_plan"))["devices"][0]["power_kw"]
    first = next(index for index, each in enumerate(power_kw) if each)
    assert first == (device.next_start - since) // SLICE > 0
    # The matrix's first row begins a slice from now.
    matrix = await house.ask("get_flexibility", starts=first + 1, durations=1)
    assert [row[0] for row in matrix["up"]] == [0] * first + [0.09]
    assert matrix["down"][first] == [0]

    await house.until(start + 12 * HOUR)
    minutes = [since + n * MINUTE for n in range((house.now - since) // MINUTE)]
    on = [at for at in minutes if max(x for x in plug.switched if x[0] <= at)[1]]
    # Left alone, it would pay the mean price.
    gained = sum(3 - prices[(at - start) // SLICE] for at in on) * 0.09 / 60
    assert float(device["savings"]) == pytest.approx(gained, rel=0.2)
