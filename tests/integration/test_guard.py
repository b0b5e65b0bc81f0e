"""Between plans: the fuse, the peak, spare sun and a grid operator's limit."""

import random

import pytest

from custom_components.loadflex.engine.model.series import Interval, Series

from .battery_hardware import inverter_with
from .hardware import add_machine
from .house import HOUR, MINUTE, SLICE, at
from .load_hardware import refusal_of
from .mains import GRID, Mains
from .thermostatic_hardware import Boiler, report


@pytest.fixture
def mains(house):
    return Mains(house)


@pytest.fixture
async def charging(house, mains):
    """A car that charges at 11 kW, with no prices, behind a 14 kW fuse."""
    box = await mains.car()
    await mains.install(import_limit_kw=14)
    await box.arrive(0.2)
    await house.until("12:05")
    assert box.car.power_kw == pytest.approx(11, abs=0.1)
    return box


async def test_the_oven_sheds_the_least_harm_first_and_all_needs_are_met(house, mains):
    box, boiler, pump = await mains.car(), await mains.boiler(), await mains.pump()
    await mains.install(import_limit_kw=15)
    await house.device("Pump").set(daily_runtime=90, min_run_time=5, window_end="16:00")
    await house.device("Car").set(ready_by="16:00")
    await house.set_prices(cheap=("12:00", "14:15", 0.1))
    await box.arrive(0.4)
    await house.until("12:20")
    assert mains.power_kw == pytest.approx(14.4, abs=0.1)

    for clock, oven_kw, running in [
        ("12:22", 3.5, (True, True, True)),
        ("12:24", 10.5, (False, True, True)),
        ("12:26", 12.2, (False, False, True)),
    ]:
        mains.base_kw = 0.4 + oven_kw
        await house.until(clock)
        assert (box.car.power_kw > 1, pump.relay, boiler.relay) == running
        assert mains.power_kw <= 15
    mains.base_kw = 14.4
    await house.until("12:40")
    assert not boiler.relay
    assert {house.device(x).reason for x in ("Boiler", "Pump")} == {"power_limit"}

    mains.base_kw = 0.4
    await house.until("12:50")
    mains.every = 5 * MINUTE
    await house.until("16:00")
    back = [
        next(when for when, on in plug.switched if on and when > at("12:40"))
        for plug in (boiler, pump, box.plug)
    ]
    assert at("12:42") <= back[0] < back[1] < back[2] <= at("12:46")
    assert sum(power > 15.05 for power in mains.powers("12:00", "16:00")) == 4
    assert box.car.soc == pytest.approx(0.8, abs=0.01)
    assert house.device("Pump")["runtime_today"] == "90"


async def test_a_slow_meter_is_not_answered_twice(house, mains):
    box, boiler = await mains.car(), await mains.boiler()
    mains.every = 5 * MINUTE
    await mains.install(import_limit_kw=14)
    await box.arrive(0.2)
    await house.until("12:06")
    mains.base_kw = 3.4
    await house.until("12:30")
    assert (box.setting.amps_set, boiler.switched) == ([12], [])


async def test_a_hob_that_cycles_does_not_make_the_car_chatter(house, mains, charging):
    for _ in range(15):
        mains.base_kw = 4.4
        await house.wait(MINUTE)
        mains.base_kw = 0.4
        await house.wait(MINUTE)
    assert charging.setting.amps_set == [13]
    await house.wait(3 * MINUTE)
    assert charging.setting.amps_set == [13, 16]


@pytest.mark.parametrize(("fault", "minutes"), [("unavailable", 2.1), ("frozen", 10.5)])
async def test_a_lost_meter_releases_the_car(house, mains, charging, fault, minutes):
    mains.base_kw = 12
    await house.until("12:07")
    mains.reports = False
    # The same value again is a sign of life.
    for _ in range(3):
        await house.wait(5 * MINUTE)
        report(house, GRID, house.state(GRID), "W")
    assert charging.car.power_kw == 0
    if fault == "unavailable":
        report(house, GRID, fault, "W")
    await house.wait(minutes * MINUTE)
    assert charging.car.power_kw > 10


async def test_the_master_switch_outranks_the_fuse(house, mains, charging):
    mains.base_kw = 12
    await house.until("12:07")
    await house.entry.runtime_data.async_set_enabled(enabled=False)
    await house.settle()
    assert charging.car.power_kw > 10
    await house.entry.runtime_data.async_set_enabled(enabled=True)
    await house.until("12:09")
    assert charging.car.power_kw == 0


@pytest.mark.usefixtures("charging")
async def test_readings_that_change_nothing_ask_for_no_plan(house):
    await house.set_prices(cheap=("12:00", "16:00", 0.1))
    home = house.entry.runtime_data.home
    plan = home.answers
    for watts in range(11_000, 13_900, 29):
        report(house, GRID, watts, "W")
        await house.settle()
    assert plan is home.answers is not None


async def test_a_planned_pump_does_not_start_into_the_oven(house, mains):
    pump = await mains.pump()
    await mains.install(import_limit_kw=5)
    await house.device("Pump").set(daily_runtime=60)
    await house.set_prices(cheap=("12:15", "14:00", 0.1))
    mains.base_kw = 4.5
    await house.until("12:40")
    assert not pump.switched
    mains.base_kw = 0.4
    await house.until("14:01")
    assert house.device("Pump")["runtime_today"] == "60"


async def test_a_battery_stops_charging_from_the_grid_before_the_boiler(house, mains):
    boiler = await mains.boiler()
    inverter = await mains.battery(0.2)
    await mains.install(import_limit_kw=8)
    await house.device("Battery").set(allow_grid_charging=True)
    await house.device("Battery").schedule("12:00", energy_kwh=[1.25] * 4)
    await house.until("12:05")
    mains.base_kw = 3.4
    await house.until("12:15")
    assert inverter.twin.power_kw == pytest.approx(2.5, abs=0.1)
    mains.base_kw = 0.4
    await house.until("12:20")
    assert (inverter.twin.power_kw, boiler.switched) == (pytest.approx(5), [])


@pytest.mark.parametrize(
    "terms", [{"peak_price": 4}, {"contracted_power_kw": 12, "excess_price": 0.5}]
)
@pytest.mark.parametrize(("extra_kw", "minutes"), [(2, 3), (3, 45)])
async def test_a_quarter_hour_affords_a_kettle_but_not_an_oven(
    house, mains, terms, extra_kw, minutes
):
    box = await mains.car()
    await mains.install(**terms)
    house.entry.runtime_data.home.meter.state.peak_kw = 12
    await house.until("12:01")
    await house.set_prices(cheap=("12:00", "15:00", 0.1))
    await box.arrive(0.2)
    await house.until("12:16")
    mains.base_kw += extra_kw
    await house.wait(minutes * MINUTE)
    mains.base_kw -= extra_kw
    await house.until("13:30")
    for start in (at("12:15") + index * SLICE for index in range(4)):
        powers = mains.powers(start, start + SLICE)
        assert 11 < sum(powers) / len(powers) < 12.05
    assert bool(box.setting.amps_set) == (minutes > 3)
    assert len(box.setting.amps_set) <= 12
    assert box.car.power_kw == pytest.approx(11, abs=0.1)


async def test_the_peak_that_the_plan_pays_for_is_not_fought(house, mains):
    box = await mains.car()
    mains.base_kw = 0
    await mains.install(peak_price=4)
    await house.device("Car").set(ready_by="15:00")
    await house.set_prices()
    await box.arrive(0.5)
    await house.until("15:00")
    assert box.car.soc == pytest.approx(0.8, abs=0.01)
    assert 5 < house.entry.runtime_data.home.peak_kw < 8.5


async def test_an_excess_that_is_cheaper_than_waiting_is_paid(house, mains):
    box = await mains.car()
    await mains.install(contracted_power_kw=12, excess_price=0.02)
    await house.set_prices(cheap=("12:00", "13:00", 0.1))
    await box.arrive(0.2)
    mains.base_kw = 4
    await house.until("12:40")
    assert min(mains.powers("12:01", "12:40")) > 14.9


NIGHT = (at("01:00", 1), at("06:00", 1), 0.2)


async def test_passing_clouds_charge_the_car_with_few_switchings(house, mains):
    box = await mains.car()
    mains.every = MINUTE
    await mains.install(export_price=0.05)
    await house.set_prices(night=NIGHT)
    await box.arrive(0.2)
    chance, clouds, spare_kwh = random.Random(1), 0, 0.0
    while house.now < at("16:00"):
        clouds += 1
        for sun_kw, minutes in (
            (chance.uniform(6, 8), chance.randint(3, 20)),
            (chance.uniform(1, 3), chance.choice([1, 1, 2, 3, 12])),
        ):
            mains.sun_kw = sun_kw
            spare_kwh += (sun_kw - 0.4) * minutes / 60
            await house.wait(minutes * MINUTE)
    charged = box.kwh(at("12:00"), house.now)
    bought = sum(max(power, 0) for _, power in mains.log) / 60
    assert len(box.plug.switched) <= clouds / 2
    assert len(box.setting.amps_set) <= 2.5 * clouds
    assert charged - bought > 0.6 * spare_kwh
    assert bought < 0.2 * charged
    mains.sun_kw, mains.every = 0, 5 * MINUTE
    await house.until("07:00", 1)
    assert box.kwh(at("16:45"), NIGHT[0]) == 0
    assert box.car.soc == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize(("export_price", "runs"), [(0.05, True), (0.25, False)])
async def test_the_sun_is_exported_where_that_earns_more(
    house, mains, export_price, runs
):
    pump = await mains.pump()
    await mains.install(export_price=export_price)
    await house.set_prices(late=("19:00", "23:30", 0.2))
    mains.sun_kw = 3
    await house.until("12:10")
    assert pump.relay is runs
    assert (house.device("Pump").reason == "solar_surplus") is runs


async def test_the_car_leaves_the_sun_to_the_battery(house, mains):
    box = await mains.car()
    inverter = await mains.battery(0.2)
    await mains.install(export_price=0.05)
    await house.set_prices(night=NIGHT)
    await box.arrive(0.2)
    for clock, sun_kw, charges in [
        ("12:10", 5, False),
        ("12:25", 11, True),
        ("12:40", 5.4, False),
    ]:
        mains.sun_kw = sun_kw
        await house.until(clock)
        assert (box.car.power_kw > 4) is charges
        assert inverter.twin.power_kw > 4.5


@pytest.mark.parametrize("metered", [True, False])
@pytest.mark.parametrize("restart", [None, "stop", "crash"])
async def test_an_operators_limit_holds_to_the_second(house, mains, metered, restart):
    box, boiler = await mains.car(), await mains.boiler()
    await mains.install(metered=metered)
    await box.arrive(0.2)
    await house.call(
        "set_power_limit", limit_kw=4.2, start=at("12:07:13"), duration="00:40:00"
    )
    await house.until("12:07:12")
    assert mains.power_kw > 13
    await house.until("12:07:13")
    assert (mains.power_kw, house.device("Car").reason) == (2.4, "power_limit")
    if restart:
        await house.until("12:20")
        await house.restart(crash=restart == "crash")
        assert mains.power_kw == 2.4
    await house.until("12:47:12")
    assert max(mains.powers("12:22", house.now)) == 2.4
    await house.until("12:47:13")
    assert mains.power_kw > 13
    assert not boiler.switched


async def test_a_pump_that_a_limit_holds_stays_off_across_a_restart(house, mains):
    pump = await mains.pump()
    await mains.install()
    await house.call("set_power_limit", limit_kw=1)
    await house.device("Pump").schedule("12:05", energy_kwh=[0.25] * 8)
    await house.until("12:10")
    await house.restart()
    await house.until("12:20")
    assert not pump.switched
    await house.call("clear_power_limit")
    assert pump.relay


async def test_without_a_meter_a_wash_and_the_base_load_count(house, mains):
    box = await mains.car()
    washer, subentry = await add_machine(house)
    mains.devices.append(subentry)
    await mains.install(metered=False)
    house.entry.runtime_data.home.base_load = Series(
        (Interval(house.now, house.now + HOUR, 1.0),)
    )
    await box.arrive(0.2)
    await house.call("set_power_limit", limit_kw=9)
    assert box.car.amps == 11
    await house.wait(MINUTE)
    washer.start()
    await house.wait(MINUTE)
    assert box.car.amps == 8
    await house.call("set_power_limit", limit_kw=0)
    await house.until("13:40")
    assert (box.car.power_kw, washer.plug.switched) == (0, [])
    assert len(washer.ended) == 1


async def test_a_limit_without_end_still_lets_every_need_be_met(house, mains):
    box, pump = await mains.car(), await mains.pump()
    mains.every = 2 * MINUTE
    await mains.install()
    await house.device("Car").set(ready_by="14:30")
    await house.device("Pump").set(daily_runtime=60, window_end="14:30")
    await box.arrive(0.6)
    await house.until("12:03")
    await house.call("set_power_limit", limit_kw=0)
    await house.until("13:00")
    assert max(mains.powers("12:03", "13:00")) == 0.4
    await house.until("14:31")
    assert box.car.soc == pytest.approx(0.8, abs=0.01)
    assert pump.times == [at("13:30"), at("14:30")]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"limit_kw": -1}, "negative_limit"),
        ({"limit_kw": "much"}, "invalid_number"),
        ({"limit_kw": "nan"}, "invalid_number"),
        ({"limit_kw": 20, "duration": 0}, "invalid_duration"),
        ({"limit_kw": 20, "start": "soon"}, "invalid_time"),
        ({"limit_kw": 20, "start": at("10:00"), "duration": 60}, "limit_has_passed"),
    ],
)
async def test_a_refused_limit_leaves_the_last_one(house, charging, data, message):
    await house.call("set_power_limit", limit_kw=1)
    assert await refusal_of(house.call("set_power_limit", **data)) == message
    assert charging.car.power_kw == 0


@pytest.mark.parametrize(
    ("action", "data"),
    [("set_power_limit", {"limit_kw": 1}), ("clear_power_limit", {})],
)
async def test_both_actions_need_a_loaded_home(house, mains, action, data):
    await mains.install()
    await house.hass.config_entries.async_unload(house.entry.entry_id)
    assert await refusal_of(house.call(action, **data)) == "not_loaded"


async def test_a_generator_is_the_last_resort_after_the_lights(house, mains):
    lights = await mains.plug("Lights", "curtailable", 0.6, on=True)
    engine = await mains.plug("Engine", "generator", -3.0, on=False, rated_power_kw=3)
    await mains.install(import_limit_kw=5)
    await house.device("Engine").set(fuel_cost=0.6)
    for clock, base_kw, on in [
        ("12:05", 4.8, (False, False)),
        ("12:15", 6.0, (True, True)),
        ("12:45", 0.4, (True, False)),
    ]:
        mains.base_kw = base_kw
        await house.until(clock)
        assert (lights.relay, engine.relay) == on
    assert engine.times == [at("12:05"), at("12:35")]
    assert lights.times == [at("12:00"), at("12:06")]


async def test_spare_sun_heats_the_tank_until_it_goes(house, mains):
    tank = await Boiler.add(house)
    heating = lambda: 2.0 * (tank.target_temperature > 50)  # noqa: E731
    mains.draws.append(heating)
    data = {"name": "Tank", "control_entity": tank.entity_id}
    mains.devices.append(("thermostatic", data | {"thermostatic_type": "hot_water"}))
    await mains.install(export_price=0.05)
    await house.set_prices()
    mains.sun_kw = 3
    await house.until("12:30")
    assert house.device("Tank").reason == "solar_surplus"
    mains.sun_kw = 0
    await house.until("12:35")
    assert tank.sent == [55, 50]


async def test_a_battery_that_stands_still_by_itself_is_given_the_sun(house, mains):
    inverter = await inverter_with(house, "signed_number", soc=0.3)
    inverter.poll = mains.every
    mains.draws.append(lambda: inverter.twin.power_kw)
    mains.devices.append(("battery", inverter.settings | {"still_at_zero": True}))
    await mains.install()
    for clock, sun_kw, power_kw in [
        ("12:10", 3.4, 2.9),
        ("12:15", 2.4, 2),
        ("12:25", 0, 0),
    ]:
        mains.sun_kw = sun_kw
        await house.until(clock)
        assert inverter.twin.power_kw == pytest.approx(power_kw, abs=0.15)
