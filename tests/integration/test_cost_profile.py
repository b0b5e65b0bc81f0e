"""Devices that plan for themselves against cost profiles."""

from datetime import datetime
from random import Random

import pytest

from custom_components.loadflex.engine.formats.smartcode import LoadMessage

from .battery_hardware import inverter_with
from .charger_hardware import install_car
from .hardware import Plug, add_machine
from .house import HOUR, MINUTE, at
from .load_hardware import install, refusal_of


async def send(house, *steps, start="12:00", **fields):
    rows = [{"level": level, "minutes": minutes} for level, minutes in steps]
    await house.call("set_cost_profile", start=at(start), steps=rows, **fields)


async def washers(house, count=1, delay=240):
    pairs = [await add_machine(house, f"W{n}", skip_trial=True) for n in range(count)]
    await house.install(*(subentry for _, subentry in pairs))
    devices = [house.device(f"W{n}") for n in range(count)]
    for device in devices:
        await device.set(mode="cost_profile", max_start_delay=delay)
    await house.until("12:11")
    return [machine for machine, _ in pairs], devices


async def start(house, machines):
    for machine in machines:
        machine.start()
    await house.wait(MINUTE)


def by_minute(plan):
    return [x["power_kw"] for x in plan["steps"] for _ in range(round(x["minutes"]))]


async def load(house, kind, *, on=False, **limits):
    plug = await Plug.add(house, "Load", on=on)
    device = await install(house, kind, plug)
    await device.set(mode="cost_profile", **limits)
    return plug, device


@pytest.mark.parametrize("seed", range(3))
async def test_no_minute_is_a_cheaper_start(house, seed):
    random = Random(seed)
    steps = [(random.randint(-20, 255), random.randint(1, 40)) for _ in range(40)]
    machines, (device,) = await washers(house)
    await send(house, (200, 60), *steps)
    await start(house, machines)
    (plan,) = (await house.ask("get_load_plans"))["plans"]
    levels = [x for x, minutes in [(200, 60), *steps] for _ in range(minutes)]
    costs = {
        at("12:00") + first * MINUTE: sum(
            kw * level
            for kw, level in zip(by_minute(plan), levels[first:], strict=False)
        )
        for first in range(15, 256)
    }
    assert datetime.fromisoformat(plan["start"]) == device.next_start
    assert costs[device.next_start] == pytest.approx(min(costs.values()), rel=1e-4)
    assert device.reason == "cost_profile"


@pytest.mark.parametrize("commit", [True, False])
async def test_identical_machines_spread_out_within_the_cheap_time(house, commit):
    machines, devices = await washers(house, 3, delay=720)
    # Room for three worst cases of four hours each.
    await send(house, (6, 120), (1, 780), (6, 600), commit=commit)
    await start(house, machines)
    assert min(each.next_start for each in devices) == at("14:00")
    response = await house.ask("get_load_plans")
    one, total = by_minute(response["plans"][0]), by_minute(response["total"])
    assert max(total) == pytest.approx(max(one), abs=1e-3)
    assert sum(total) == pytest.approx(3 * sum(one), rel=1e-3)


async def test_a_commitment_outlasts_a_broadcast_and_a_crash_but_not_its_own(house):
    machines, (device,) = await washers(house)
    await send(house, ("9", "127"), (1, 600))
    await start(house, machines)
    await send(house, (9, 180), (1, 600))
    await house.restart(crash=True)
    assert device.next_start == at("14:07")
    await send(house, (9, 200), (1, 600), device_id=device.id)
    assert device.next_start == at("15:20")
    (plan,) = (await house.ask("get_load_plans", format="hex"))["plans"]
    decoded = LoadMessage.from_bytes(bytes.fromhex(plan["hex"])).plan(house.now)
    assert decoded.schedule.start == at("15:20")
    await house.until("15:30")
    await send(house, (9, 230), (1, 600), device_id=device.id)
    assert machines[0].plug.times == [at("12:11"), at("15:20")]


async def test_without_commitment_a_broadcast_moves_it_up_to_its_deadline(house):
    machines, (device,) = await washers(house)
    await send(house, (9, 120), (1, 600), commit=False)
    await start(house, machines)
    await send(house, (9, 270), (1, 600), commit="false")
    assert device.next_start == at("16:15")
    await device.schedule("13:00")
    await send(house, (9, 120), (1, 600), device_id=device.id)
    assert (device.next_start, device.reason) == (at("13:00"), "outside_schedule")


async def test_once_the_profile_is_over_a_run_is_not_held(house):
    machines, (device,) = await washers(house)
    await send(house, (9, 12), (1, 1))
    assert device.reason == "ready"
    await house.until("12:14")
    assert device.reason == "no_cost_profile"
    await start(house, machines)
    assert (device.status, device.reason) == ("running", "no_cost_profile")
    assert machines[0].plug.commands == 0


async def test_a_run_waits_out_the_dear_end_of_a_profile(house):
    machines, (device,) = await washers(house)
    await send(house, (1, 15), (9, 120))
    await house.until("12:20")
    await start(house, machines)
    assert device.next_start == at("14:15")


async def test_a_broadcast_counts_until_a_devices_own_profile_starts(house):
    machines, (device,) = await washers(house)
    await send(house, (9, 120), (1, 900))
    await send(house, (9, 60), (1, 60), start="22:00", device_id=device.id)
    await start(house, machines)
    assert device.next_start == at("14:00")


async def test_a_devices_own_profile_outlasts_the_master_switch(house):
    machines, (device,) = await washers(house)
    home = house.device("LoadFlex")
    await home.set(enabled=False)
    await send(house, (9, 120), (1, 900), device_id=device.id)
    await home.set(enabled=True)
    await start(house, machines)
    assert device.next_start == at("14:00")
    await device.set(mode="observe")
    assert machines[0].plug.relay
    assert await house.ask("get_load_plans") == {"plans": [], "total": None}


async def test_there_is_no_target_between_two_targets(house):
    box, device = await install_car(house, "A")
    await device.set(mode="cost_profile")
    await send(house, (5, 120), target_kw=0)
    await send(house, (1, 120), start="14:00")
    await send(house, (5, 1200), start="16:00", target_kw=4.14)
    await house.restart(crash=True)
    await box.arrive(0.45)
    (plan,) = (await house.ask("get_load_plans"))["plans"]
    assert [step["power_kw"] for step in plan["steps"][:2]] == [0, 11.04]


async def test_a_car_that_needs_more_than_it_committed_to_plans_anew(house):
    box, device = await install_car(house, "A")
    await device.set(mode="cost_profile", ready_by="18:00")
    await send(house, (5, 30), (1, 120), (5, 1200))
    await box.arrive(0.7)
    # A car's cloud often shows the last visit's charge at first.
    box.car.soc = 0.5
    box.report()
    await house.until("12:16")
    (plan,) = (await house.ask("get_load_plans"))["plans"]
    assert sum(by_minute(plan)[:134]) / 60 == pytest.approx(18.3, abs=0.2)
    await send(house, (5, 180), (1, 1200))
    await house.until("14:30")
    assert box.car.soc == pytest.approx(0.8, abs=0.01)


async def test_a_car_follows_a_target_load_and_is_ready(house):
    box, device = await install_car(house, "A")
    await device.set(mode="cost_profile")
    await send(house, (1, 120), (1, 300), (1, 900), target_kw=[0, 5.52, 0])
    await box.arrive(0.4)
    await house.until("19:00")
    assert box.kwh(at("12:01"), at("14:00")) == 0
    assert box.kwh(at("15:00"), at("16:00")) == pytest.approx(5.52, abs=0.75)
    assert box.car.soc == pytest.approx(0.8, abs=0.01)


async def test_a_pump_runs_in_the_cheap_hour(house):
    plug, _ = await load(house, "runtime", daily_runtime=60)
    await send(house, (3, 120), (1, 60), (3, 900))
    await house.until("16:00")
    assert plug.times == [at("14:00"), at("15:00")]


@pytest.mark.parametrize("after", [[(100, 120)], []])
async def test_a_heater_pauses_at_high_levels_whatever_its_price_limit(house, after):
    plug, _ = await load(house, "curtailable", on=True, price_limit=0.4)
    await send(house, (100, 60), (200, 30), *after)
    await house.until("14:00")
    assert plug.times == [at("13:00"), at("13:30")]


async def test_a_generator_burns_fuel_only_where_real_prices_pay_for_it(house):
    plug, device = await load(house, "generator", fuel_cost=0.5)
    await send(house, (1, 120), (255, 60), (1, 120))
    assert device.reason == "no_prices"
    await house.set_prices(dear=("13:00", "14:30", 0.9))
    await house.until("16:00")
    assert plug.times == [at("14:00"), at("14:30")]


@pytest.mark.parametrize("unit", [0.001, 1000])
async def test_a_battery_charges_before_a_peak_in_any_unit(house, unit):
    inverter = await inverter_with(house, "select", "powers", soc=0.2)
    await inverter.install(mode="cost_profile", allow_grid_charging=True)
    await send(house, (unit, 120), (6 * unit, 240))
    (plan,) = (await house.ask("get_load_plans"))["plans"]
    assert sum(by_minute(plan)[:120]) / 60 > 1
    assert sum(by_minute(plan)[120:360]) / 60 < -1
    assert datetime.fromisoformat(plan["committed_until"]) == house.now + HOUR


async def test_bad_input_is_refused_by_name(house):
    _, (device,) = await washers(house)
    await device.set(mode="optimize")
    for steps, fields, key in (
        ([], {}, "profile_step_count"),
        ([(1, 1)] * 2000, {}, "profile_step_count"),
        ([("nan", 60)], {}, "invalid_number"),
        ([(1e300, 60)], {}, "profile_level"),
        ([(1, -5)], {}, "profile_minutes"),
        ([(1, 1e300)], {}, "profile_minutes"),
        ([(1, 15000)] * 2, {}, "profile_too_far"),
        ([(1, 5)], {}, "profile_has_passed"),
        ([(1, 60)], {"target_kw": [1, 2]}, "target_count"),
        ([(1, 60)], {"commit": "perhaps"}, "not_yes_or_no"),
        ([(1, 60)], {"device_id": device.id}, "not_in_cost_profile_mode"),
        ([(1, 60)], {"device_id": device.id, "target_kw": 1}, "only_for_the_home"),
    ):
        assert await refusal_of(send(house, *steps, **fields)) == key
    call = house.call("set_cost_profile", start=house.now, steps=[3])
    assert await refusal_of(call) == "profile_step"
    await device.set(mode="cost_profile")
    assert device.reason == "no_cost_profile"
