"""The import limit outranks a deadline and a person, as the last resort."""

import pytest

from .house import MINUTE, at
from .mains import Mains


@pytest.fixture
def mains(house):
    return Mains(house)


async def drive_car(house, box, how):
    """Have the car charge at once, for its deadline or for a person."""
    car = house.device("Car")
    if how == "deadline":
        await car.set(ready_by="15:30", mode="external")
    elif how == "latest_start":
        await car.set(use_ready_by=False, start_charging_in=0, mode="external")
    else:
        await car.set(mode="external")
    await box.arrive(0.2)
    await house.until("12:03")
    if how == "run_now":
        await car.run_now()
    elif how == "by_hand":
        box.plug.press(True)
    await house.until("12:20")
    assert box.car.power_kw > 11
    return car


async def drive_pump(house, plug, how):
    pump = house.device("Pump")
    await pump.set(
        daily_runtime=60, window_end="13:05" if how == "deadline" else "20:00"
    )
    await house.until("12:05")
    if how == "run_now":
        await pump.run_now()
    elif how == "by_hand":
        plug.press(True)
    await house.until("12:20")
    assert plug.relay
    return pump


@pytest.mark.parametrize("how", ["deadline", "run_now", "by_hand"])
async def test_a_driven_car_goes_last_and_comes_back_first(house, mains, how):
    box = await mains.car()
    lights = await mains.plug("Lights", "curtailable", 1.0, on=True)
    await mains.install(import_limit_kw=13)
    car = await drive_car(house, box, how)
    for clock, base_kw, car_kw in [
        ("12:23", 1.5, 11.04),
        ("12:26", 6.5, 6.21),
        ("12:29", 12.0, 0),
    ]:
        mains.base_kw = base_kw
        await house.until(clock)
        assert (box.car.power_kw, lights.relay) == (pytest.approx(car_kw), False)
    assert (car.status, car.reason) == ("interrupted", "power_limit")
    mains.base_kw = 0.4
    await house.until("12:45")
    assert box.car.power_kw > 11
    assert lights.relay
    assert at("12:31") <= box.plug.switched[-1][0] < lights.switched[-1][0]
    assert sum(power > 13.05 for power in mains.powers("12:00", "12:45")) == 3
    assert (car.status == "overridden") is (how != "deadline")


@pytest.mark.parametrize(
    ("how", "warns"), [("deadline", True), ("latest_start", True), ("run_now", False)]
)
async def test_a_car_that_the_fuse_makes_late_says_so_once(house, mains, how, warns):
    box = await mains.car()
    await mains.install(import_limit_kw=13)
    car = await drive_car(house, box, how)
    mains.base_kw = 12
    await house.until("12:22")
    assert "deadline_at_risk" not in car.activities
    await house.until("13:01")
    assert max(mains.powers("12:21", "13:01")) == 12
    assert car.activities.count("deadline_at_risk") == warns
    assert (car.attributes("status").get("shortfall_kwh", 0) > 3) is (how == "deadline")


async def test_a_slowed_car_whose_deadline_nears_has_others_make_way(house, mains):
    box = await mains.car()
    lights = await mains.plug("Lights", "curtailable", 1.5, on=True)
    await mains.install(import_limit_kw=13)
    await house.device("Car").set(ready_by="16:10", mode="external")
    await box.arrive(0.2)
    await house.device("Car").reject()
    await house.until("12:16")
    mains.base_kw = 5
    await house.until("12:20")
    assert (box.car.amps, lights.relay) == (9, True)
    await house.until("13:15")
    assert (box.car.amps, lights.relay) == (11, False)
    assert max(mains.powers("12:17", "13:15")) <= 13


async def test_a_current_that_a_person_set_is_not_exceeded_and_returns(house, mains):
    box = await mains.car()
    await mains.install(import_limit_kw=13)
    await drive_car(house, box, "by_hand")
    await house.call("number.set_value", entity_id=box.setting.entity_id, value=10)
    for clock, base_kw, amps in [("12:25", 8, 7), ("12:35", 3, 10)]:
        mains.base_kw = base_kw
        await house.until(clock)
        assert box.car.amps == amps
    assert box.setting.amps_set == [10, 7, 10]


@pytest.mark.parametrize("how", ["deadline", "run_now", "by_hand"])
async def test_a_driven_pump_pauses_and_goes_on(house, mains, how):
    plug = await mains.pump()
    await mains.install(import_limit_kw=5)
    pump = await drive_pump(house, plug, how)
    mains.base_kw = 4.5
    await house.until("12:24")
    assert (plug.relay, pump.status, pump.reason) == (
        False,
        "interrupted",
        "power_limit",
    )
    assert ("deadline_at_risk" in pump.activities) is (how == "deadline")
    await house.until("12:45")
    mains.base_kw = 0.4
    await house.until("12:50")
    assert plug.relay
    await house.until("14:00")
    assert len(plug.switched) == (3 if how == "by_hand" else 4)
    assert how != "run_now" or pump["runtime_today"] == "60"


async def test_a_pumps_last_start_waits_for_room(house, mains):
    plug = await mains.pump()
    await mains.install(import_limit_kw=5)
    await house.device("Pump").set(daily_runtime=60, window_end="13:10")
    mains.base_kw = 4.5
    await house.until("12:20")
    assert not plug.switched
    assert "deadline_at_risk" in house.device("Pump").activities
    mains.base_kw = 0.4
    await house.until("13:20")
    assert plug.times == [at("12:22"), at("13:10")]


async def test_a_battery_that_fills_on_request_slows_and_still_fills(house, mains):
    inverter = await mains.battery(0.6)
    await mains.install(import_limit_kw=8)
    await house.device("Battery").run_now()
    for clock, base_kw, power_kw in [
        ("12:05", 0.4, 5),
        ("12:10", 5.4, 2.5),
        ("14:00", 8.5, 0),
        ("14:10", 0.4, 5),
    ]:
        mains.base_kw = base_kw
        await house.until(clock)
        assert inverter.twin.power_kw == pytest.approx(power_kw, abs=0.11)


@pytest.mark.parametrize(
    ("terms", "asked_kw"),
    [
        ({"peak_price": 4}, None),
        ({"contracted_power_kw": 5, "excess_price": 2}, None),
        ({}, 4),
        ({"import_limit_kw": 20}, 4),
    ],
)
@pytest.mark.parametrize("how", ["deadline", "run_now"])
async def test_no_other_limit_moves_a_driven_car(house, mains, how, terms, asked_kw):
    box = await mains.car()
    await mains.install(**terms)
    if asked_kw:
        await house.call("set_power_limit", limit_kw=asked_kw)
    await house.device("Car").set(ready_by="15:00" if how == "deadline" else "07:00")
    await box.arrive(0.2)
    if how == "run_now":
        await house.device("Car").run_now()
    await house.until("12:30")
    assert min(mains.powers("12:01", "12:30")) > 11


async def test_the_fuse_holds_beside_an_operators_lower_limit(house, mains):
    box = await mains.car()
    mains.base_kw = 5
    await mains.install(import_limit_kw=13)
    await house.call("set_power_limit", limit_kw=4)
    await box.arrive(0.2)
    await house.until("12:05")
    assert box.car.power_kw == 0
    await house.device("Car").run_now()
    await house.until("12:15")
    assert box.car.amps == 11
    assert 12 < min(mains.powers("12:06", "12:15")) <= mains.power_kw <= 13


@pytest.mark.parametrize("way", ["observe", "master_switch", "unload"])
async def test_what_a_person_started_is_given_back_running(house, mains, way):
    box, plug = await mains.car(), await mains.pump()
    await mains.install(import_limit_kw=13)
    plug.press(True)
    await drive_car(house, box, "run_now")
    mains.base_kw = 12.5
    await house.wait(2 * MINUTE)
    assert (box.plug.relay, plug.relay) == (False, False)
    if way == "observe":
        await house.device("Car").set(mode="observe")
        await house.device("Pump").set(mode="observe")
    elif way == "master_switch":
        await house.device("LoadFlex").set(enabled=False)
    else:
        await house.close()
        await house.wait(5 * MINUTE)
    commands = box.plug.commands, plug.commands
    await house.wait(10 * MINUTE)
    assert (box.car.power_kw > 11, plug.relay) == (True, True)
    assert (box.plug.commands, plug.commands) == commands


async def test_a_limit_does_not_hold_a_battery_above_its_schedule(house, mains):
    inverter = await mains.battery(0.2)
    await mains.install(import_limit_kw=8)
    await house.device("Battery").schedule("12:00", energy_kwh=[1.25, 0.25])
    mains.base_kw = 4.4
    await house.until("12:20")
    powers = [watts for name, watts in inverter.writes if name == "charge power"]
    assert powers == [3500, 1000]
    assert max(mains.powers("12:15:01", "12:20")) == pytest.approx(5.4)


async def test_a_forced_discharge_ends_at_the_first_reading_of_export(house, mains):
    box = await mains.car()
    inverter = await mains.battery(0.9)
    await mains.install()
    await house.device("Battery").set(mode="external")
    await house.device("Car").set(mode="external")
    await box.arrive(0.2)
    await house.device("Car").schedule("12:00", energy_kwh=[2.76] * 3 + [0])
    await house.until("12:44:50")
    await house.device("Battery").schedule("12:44:50", energy_kwh=[-1.25])
    assert inverter.twin.mode == "force_discharge"
    await house.until("12:50")
    assert sum(power < -0.1 for power in mains.powers("12:44", "12:50")) <= 1
