"""Prices that have led other software astray, and sensors that fail."""

import asyncio
import csv
from datetime import UTC, datetime
import gzip

from homeassistant.helpers import issue_registry as ir
import pytest

from custom_components.loadflex.feeds import PriceFeed
from tests.shared import shared_path

from .hardware import add_machine
from .house import HOUR, MINUTE, SLICE, ZONE, at
from .prices import publish, rows

ONE_HOUR = ((3600, 1000),)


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


@pytest.mark.parametrize("value", [0.0, -0.1])
async def test_a_flat_day_at_or_below_zero_is_known(house, value):
    _, device = await priced(house, at("12:01"), rows(at("00:00"), [value] * 96))
    assert float(house.state("sensor.loadflex_price")) == value
    assert device.status == "running"


@pytest.mark.parametrize(
    ("price", "unit"), [(41.17, "EUR/MWh"), (4.117, "c/kWh"), (0.04117, "EUR/kWh")]
)
async def test_every_unit_gives_the_same_price_with_a_fee(house, price, unit):
    publish(house, rows(at("00:00"), [price] * 96), unit=unit)
    await house.install(price_entity="sensor.prices", fee=0.10)
    assert house.state("sensor.loadflex_price") == "0.14117"


@pytest.mark.parametrize(("day", "count"), [("2025-10-26", 100), ("2026-03-29", 92)])
async def test_the_real_days_of_the_clock_changes(house, day, count):
    path = shared_path("data/prices/de-lu_15min_2025-10_2026-08.csv.gz")
    with gzip.open(path, "rt") as file:
        real = [r for r in csv.DictReader(file) if r["start_local"].startswith(day)]
    assert len(real) == count
    midnight = datetime.fromisoformat(real[0]["start_utc"])
    prices = [float(row["eur_per_mwh"]) / 1000 for row in real]
    _, device = await priced(
        house,
        midnight + MINUTE,
        rows(midnight, prices),
        programme=((3600, 3500),),
        max_start_delay=20 * 60,
    )
    slices = (await house.ask("get_plan"))["slices"]
    assert [each["start"] for each in slices[:count]] == [
        row["start_local"] for row in real
    ]
    assert [each["price"] for each in slices[:count]] == pytest.approx(prices)
    assert [each["price_estimated"] for each in slices].index(True) == count
    cheapest = min(range(1, 80), key=lambda index: sum(prices[index : index + 4]))
    assert device.next_start == midnight + cheapest * SLICE


async def test_an_omitted_autumn_hour_is_a_gap_that_shifts_nothing(house):
    today = rows(local(2026, 10, 25), [index / 100 for index in range(100)])
    await priced(house, local(2026, 10, 25, 0, 5), today[:12] + today[16:])
    slices = (await house.ask("get_plan"))["slices"][:100]
    assert [n for n, each in enumerate(slices) if each["price_estimated"]] == [
        *range(12, 16)
    ]
    assert slices[16]["price"] == 0.16


async def test_a_deadline_is_met_although_tomorrows_prices_never_come(house):
    today = rows(at("00:00"), [0.10] * 24 + [0.30] * 72)
    machine, device = await priced(
        house, at("22:00"), today, finish_by="05:00", use_finish_by=True
    )
    assert device.reason == "cheapest_estimate"
    await house.until("05:00", 1)
    assert machine.plug.times == [at("22:00"), at("00:00", 1)]
    assert at("00:00", 1) < machine.ended[-1] <= at("05:00", 1)
    assert house.issues == {"prices_ran_out"}
    publish(house, rows(at("00:00", 1), [0.2] * 96))
    await house.settle()
    assert not house.issues


async def test_a_price_sensor_that_is_away_is_logged_once(house, caplog):
    house.hass.states.async_set("sensor.prices", "unknown")
    await house.install(price_entity="sensor.prices")
    assert not house.issues
    for state in ("unavailable", "unknown", "unavailable"):
        house.hass.states.async_set("sensor.prices", state)
        await house.wait(HOUR)
    assert caplog.text.count("Doing without sensor.prices") == 1
    assert house.issues == {"prices_unavailable"}
    publish(house, rows(at("00:00"), [0.2] * 96))
    await house.settle()
    assert house.state("sensor.loadflex_price") == "0.2"
    assert not house.issues


@pytest.mark.parametrize(
    ("today", "unit", "key", "detail"),
    [
        (rows(at("00:00"), [0.2] * 96), "<b>", "unknown_price_unit", r"\<b\>"),
        ([0.2] * 96, "EUR/kWh", "no_price_forecast", "raw_today"),
    ],
)
async def test_an_unknown_unit_or_shape_is_named(house, today, unit, key, detail):
    publish(house, today, unit=unit)
    await house.install(price_entity="sensor.prices")
    await house.wait(SLICE + MINUTE)
    issue = ir.async_get(house.hass).async_get_issue("loadflex", f"{key}.sensor.prices")
    assert issue.translation_placeholders["source"] == "sensor.prices"
    assert any(detail in each for each in issue.translation_placeholders.values())
    assert house.state("sensor.loadflex_price") == "unknown"


async def test_a_home_without_a_price_source_has_no_issue(house):
    await house.install()
    await house.wait(HOUR)
    assert not house.issues


async def test_revised_prices_are_saved_within_the_hour(house):
    def stored():
        published = house.disk["loadflex.home"]["data"]["state"]["prices"]["published"]
        return published["intervals"][-1]["value"]

    await house.install(price_entity="sensor.prices")
    for price in (0.2, 0.3):
        publish(house, rows(at("00:00"), [price] * 96))
        await house.settle()
    assert (house.state("sensor.loadflex_price"), stored()) == ("0.3", 0.2)
    await house.wait(HOUR + MINUTE)
    assert stored() == 0.3


async def test_work_asked_for_while_it_runs_is_done_once_more(house):
    await house.install()
    feed = house.entry.runtime_data.feed(PriceFeed)
    answered, rounds = asyncio.Event(), []

    async def work(now):
        rounds.append(now)
        await answered.wait()

    for _ in range(3):
        feed.async_spawn(work)
    assert len(rounds) == 1
    answered.set()
    await house.settle()
    assert len(rounds) == 2
