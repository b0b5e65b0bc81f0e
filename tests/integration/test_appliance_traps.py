"""Power readings and prices that have led other software astray."""

from datetime import UTC, datetime

import pytest

from .hardware import WASH, add_machine, install_machine
from .house import HOUR, MINUTE, SLICE, ZONE, at

ONE_HOUR = ((3600, 1000),)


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


@pytest.mark.parametrize("minutes", [3, 40])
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


def rows(start, prices, step=SLICE):
    start = start.astimezone(UTC)
    return [
        {
            "start": (start + index * step).astimezone(ZONE),
            "end": (start + (index + 1) * step).astimezone(ZONE),
            "value": price,
        }
        for index, price in enumerate(prices)
    ]


def publish(house, today, tomorrow=(), unit="EUR/kWh"):
    house.hass.states.async_set(
        "sensor.prices",
        "0.3",
        {
            "raw_today": today,
            "raw_tomorrow": list(tomorrow),
            "unit_of_measurement": unit,
        },
    )


async def priced(house, started, today, tomorrow=(), programme=ONE_HOUR, **limits):
    """Return a machine that knows its programme, started on some published prices."""
    house.freezer.move_to(started.astimezone(UTC) - 9 * HOUR)
    machine, subentry = await add_machine(house, skip_trial=True)
    await house.install(subentry, price_entity="sensor.prices")
    device = house.device("Washer")
    await house.wait(MINUTE)
    machine.start(programme)
    await house.until(started)
    await device.set(**({"max_start_delay": 1440} | limits))
    publish(house, today, tomorrow)
    machine.start(programme)
    await house.wait(MINUTE)
    return machine, device


def local(*parts):
    return datetime(*parts, tzinfo=ZONE)


async def test_the_repeated_hour_of_autumn_is_an_hour_of_its_own(house):
    prices = [0.30] * 12 + [0.05] * 4 + [0.30] * 84
    _, device = await priced(
        house, local(2026, 10, 25, 0, 5), rows(local(2026, 10, 25), prices)
    )
    assert device.next_start == datetime(2026, 10, 25, 1, tzinfo=UTC)


async def test_a_deadline_in_the_skipped_hour_of_spring_is_the_next_instant(house):
    machine, device = await priced(
        house,
        local(2027, 3, 27, 20, 5),
        rows(local(2027, 3, 27), [0.30] * 96),
        rows(local(2027, 3, 28), [0.30 - index / 100 for index in range(92)]),
        finish_by="02:30",
        use_finish_by=True,
    )
    assert device.next_start == (await device.offer())["latest_start"]
    deadline = datetime(2027, 3, 28, 1, tzinfo=UTC)
    await house.until(deadline + HOUR)
    assert deadline - 30 * MINUTE < machine.ended[-1] <= deadline


async def test_a_plan_across_a_clock_change_survives_a_restart(house):
    prices = [0.30] * 24 + [0.05] * 4 + [0.30] * 72
    await priced(house, local(2026, 10, 25, 0, 5), rows(local(2026, 10, 25), prices))
    plan = await house.ask("get_plan")
    await house.restart()
    assert await house.ask("get_plan") == plan
    assert plan["devices"][0]["next_start"] == "2026-10-25T05:00:00+01:00"


async def test_hourly_prices_today_and_quarter_hours_tomorrow(house):
    _, device = await priced(
        house,
        at("18:05"),
        rows(at("00:00"), [0.30] * 22 + [0.10] * 2, HOUR),
        rows(at("00:00", 1), [0.10] * 8 + [0.30] * 88),
        programme=((4 * 3600, 1000),),
    )
    assert len((await device.offer())["slices"]) == 16
    assert device.next_start == at("22:00")


async def test_it_plans_before_tomorrow_is_published(house):
    today = rows(at("00:00"), [0.30] * 40 + [0.02] * 16 + [0.30] * 40)
    _, device = await priced(house, at("08:30"), today)
    assert device.next_start == at("10:00")
    tomorrow = (await house.ask("get_plan"))["slices"][70:]
    assert all(each["price_estimated"] and each["price"] > 0 for each in tomorrow)


async def test_prices_outlast_the_sensors_lists_at_midnight(house):
    today = rows(at("00:00"), [0.30] * 96)
    tomorrow = rows(at("00:00", 1), [0.30] * 8 + [0.05] * 4 + [0.30] * 84)
    machine, device = await priced(house, at("23:00"), today, tomorrow)
    await house.until("00:00", 1)
    publish(house, today)
    await house.wait(HOUR)
    assert device.reason == "cheapest_time"
    await house.until("04:00", 1)
    assert machine.plug.times == [at("23:00"), at("02:00", 1)]


@pytest.mark.parametrize("shift", [0, -1])
async def test_negative_and_zero_prices_are_prices(house, shift):
    prices = [0.05, -0.10, -0.20, 0.00] + [0.30] * 8
    today = rows(at("12:00"), [each + shift for each in prices], HOUR)
    _, device = await priced(house, at("12:01"), today, max_start_delay=240)
    assert device.next_start == at("14:00")


@pytest.mark.parametrize(
    ("price", "unit"), [(41.17, "EUR/MWh"), (4.117, "c/kWh"), (0.04117, "EUR/kWh")]
)
async def test_every_unit_gives_the_same_price(house, price, unit):
    publish(house, rows(at("00:00"), [price] * 96), unit=unit)
    await house.install(price_entity="sensor.prices")
    assert house.state("sensor.loadflex_price") == "0.04117"


async def test_a_price_sensor_that_is_away_is_logged_once(house, caplog):
    await house.install(price_entity="sensor.prices")
    for state in ("unavailable", "unknown", "unavailable"):
        house.hass.states.async_set("sensor.prices", state)
        await house.wait(HOUR)
    assert caplog.text.count("No prices from sensor.prices") == 1
    publish(house, rows(at("00:00"), [0.2] * 96))
    await house.settle()
    assert house.state("sensor.loadflex_price") == "0.2"
