"""The main job, on measured dishwashers and real German prices."""

import csv
from datetime import UTC, datetime, time, timedelta
from functools import cache
import gzip
from itertools import pairwise
import json

import pytest

from tests.shared import shared_path

from .hardware import add_machine
from .house import HOUR, MINUTE, SLICE, ZONE


def rows_of(relative):
    with gzip.open(shared_path(relative), "rt") as file:
        return list(csv.DictReader(file))


def real_programme(trace):
    runs = json.loads(shared_path("data/appliances/runs.json").read_text())
    first, last = runs[trace][0]
    readings = [
        (int(row["second_of_day"]), float(row["power_w"]))
        for row in rows_of(f"data/appliances/{trace}")
    ]
    return [
        (end - start, watts)
        for (start, watts), (end, _) in pairwise(readings)
        if first <= start <= last
    ]


@cache
def german_prices():
    return {
        datetime.fromisoformat(row["start_utc"]).astimezone(UTC): float(
            row["eur_per_mwh"]
        )
        for row in rows_of("data/prices/de-lu_15min_2025-10_2026-08.csv.gz")
    }


def cheapest_by_brute_force(offer, prices):
    """Price a start at every minute, a minute at a time."""
    minutes = [each["max_kwh"] / 15 for each in offer["slices"] for _ in range(15)]
    earliest = offer["earliest_start"].astimezone(UTC)

    def cost(start):
        times = (start + index * MINUTE for index in range(len(minutes)))
        slots = (each.replace(minute=each.minute // 15 * 15) for each in times)
        return round(sum(k * prices[s] for k, s in zip(minutes, slots, strict=True)), 6)

    count = (offer["latest_start"] - earliest) // MINUTE + 1
    return min((earliest + index * MINUTE for index in range(count)), key=cost)


@pytest.mark.parametrize(
    ("day", "clock"),
    [("2026-05-12", "08:11"), ("2026-01-20", "19:40"), ("2026-03-28", "20:02")],
)
async def test_a_real_run_ends_up_at_the_start_that_brute_force_finds(
    house, day, clock
):
    programme = real_programme("dishwasher/tracebase-995BAC_2012-06-11.csv.gz")
    midnight = datetime.fromisoformat(day).replace(tzinfo=ZONE)
    started = datetime.combine(midnight, time.fromisoformat(clock), ZONE).astimezone(
        UTC
    )
    house.freezer.move_to(started - HOUR)
    published = [
        {"start": start.astimezone(ZONE), "end": start + SLICE, "value": price}
        for start, price in german_prices().items()
        if midnight <= start < midnight + timedelta(days=2)
    ]
    house.hass.states.async_set(
        "sensor.prices", "1", {"raw_today": published, "unit_of_measurement": "EUR/MWh"}
    )
    machine, subentry = await add_machine(house, "Dishes", "dishwasher")
    await house.install(subentry, price_entity="sensor.prices")
    device = house.device("Dishes")

    await house.until(started)
    machine.start(programme)
    await house.wait(10 * MINUTE)
    best = cheapest_by_brute_force(await device.offer(), german_prices())
    await house.wait(15 * HOUR)

    assert [on for _, on in machine.plug.switched] == [False, True, False, True]
    assert machine.plug.switched[-1][0] == best
    assert (len(machine.ended), device.status) == (1, "idle")
    assert float(device["savings"]) > 0
