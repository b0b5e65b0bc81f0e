"""Schedules around a promised activation, and events in which nothing can help."""

import pytest

from .battery_hardware import inverter_with
from .hardware import Plug
from .house import MINUTE, at
from .load_hardware import install, refusal_of
from .test_flexibility import activate, load
from .test_load_control import event
from .test_rank import Car, promised


async def lamp(house, **limits):
    plug = await Plug.add(house, "Hall")
    await house.install(load("Hall", plug))
    device = house.device("Hall")
    await device.set(**limits)
    return plug, device


@pytest.mark.parametrize("order", [1, -1])
async def test_a_schedule_long_before_an_activation_runs(house, order):
    plug, device = await lamp(house)
    steps = device.schedule("12:15", energy_kwh=[0]), activate(house, "19:00", 30)
    for step in steps[::order]:
        await step
    await house.until("20:00")
    assert plug.times == [at(each) for each in ("12:15", "12:30", "19:00", "19:30")]


async def test_a_schedule_across_an_activation_runs_on_both_sides(house):
    car = Car(house)
    await car.set_up()
    await activate(house, "13:00", 30)
    await car.device.schedule("12:15", energy_kwh=[1.38] * 8)
    for clock, power_kw in (("12:30", 6), ("13:15", 0), ("13:45", 6)):
        await house.until(clock)
        assert round(car.box.car.power_kw) == power_kw


@pytest.mark.parametrize("then", ["run_now", "schedule", "end_activation", "restart"])
async def test_what_comes_before_the_event_changes_only_the_schedule(house, then):
    plug, device = await lamp(house)
    await activate(house, "19:00", 30)
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:20")
    if then == "restart":
        await house.restart(crash=True)
    elif then == "run_now":
        await device.run_now()
    elif then == "schedule":
        await device.schedule("22:00", energy_kwh=[0])
    else:
        await house.call(then)
    await house.until("12:30")
    assert plug.relay is (then in ("run_now", "schedule"))
    await house.until("19:10")
    assert plug.relay is (then in ("run_now", "end_activation"))


async def test_a_schedule_that_leaves_no_rest_before_the_event_is_refused(house):
    _, device = await lamp(house, max_curtailment=30)
    await activate(house, "12:45", 30)
    late = device.schedule("12:30", energy_kwh=[0])
    assert await refusal_of(late) == "activation_promised"


async def test_a_schedule_that_the_hold_leaves_no_room_for_is_refused(house):
    plug, device = await lamp(house, max_curtailment=30)
    await activate(house, "12:15", 30)
    await refusal_of(device.schedule("12:45", energy_kwh=[0, 0]))
    await house.until("13:30")
    assert plug.times == [at("12:15"), at("12:45")]


async def test_a_schedule_straight_after_cancelling_is_followed(house):
    car = await promised(house, Car)
    call = house.hass.services.async_call
    key = {"device_id": car.device.id}
    await call("loadflex", "cancel_schedule", key, blocking=True)
    await call(
        "loadflex",
        "set_schedule",
        key | {"start": at("12:15"), "energy_kwh": [1.38] * 4},
        blocking=True,
    )
    await house.until("12:50")
    assert (car.device.reason, round(car.box.car.power_kw)) == ("outside_schedule", 6)


async def test_a_schedule_cancelled_in_the_hand_back_stays_away(house):
    plugs = [await Plug.add(house, n) for n in ("Hall", "Desk")]
    await house.install(load("Hall", plugs[0]), load("Desk", plugs[1]))
    devices = [house.device(n) for n in ("Hall", "Desk")]
    await activate(house, "12:15", 15)
    for d in devices:
        await d.schedule("15:00", energy_kwh=[0])
    await house.until("12:31")
    for d in devices:
        await house.call("cancel_schedule", device_id=d.id)
    await house.until("15:05")
    assert [p.relay for p in plugs] == [True, True]


async def test_a_pump_follows_its_schedule_afterwards(house):
    plug = await Plug.add(house, "Pump")
    await house.install(load("Pump", plug, "runtime"))
    device = house.device("Pump")
    await house.set_prices(cheap=("12:00", "20:00", 0.05))
    await house.wait(MINUTE)
    await activate(house, "12:30", 30)
    await device.schedule("12:30", energy_kwh=[0.25] * 6)
    await house.until("12:50")
    assert not plug.relay
    await house.until("13:10")
    assert (plug.relay, device.reason) == (True, "outside_schedule")


async def test_a_battery_follows_its_schedule_afterwards(house):
    inverter = await inverter_with(house, "select", "powers")
    device = await inverter.install()
    await house.wait(MINUTE)
    await activate(house, "12:15", 30, "down")
    await device.schedule("12:15", energy_kwh=[0] * 4)
    await house.until("12:30")
    assert device.reason == "flexibility_event"
    await house.until("12:55")
    assert device.reason == "outside_schedule"


async def test_a_lamp_opts_out_of_more_load(house):
    await lamp(house)
    told = await event(house, criticality=1, load_adjustment=50)
    assert told["status"] == "opted_out"


async def test_a_generator_opts_out_of_an_ordinary_event(house):
    plug = await Plug.add(house, "Gen")
    await plug.async_turn_off()
    await install(house, "generator", plug, rated_power_kw=3)
    assert (await event(house))["status"] == "opted_out"
