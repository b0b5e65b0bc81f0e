"""A measured dishwasher on each stack's plug, with real German prices."""

from datetime import UTC, datetime

from tests.integration.house import HOUR, MINUTE, SLICE, at
from tests.integration.test_real_input import (
    cheapest_by_brute_force,
    german_prices,
    real_programme,
)

from .stack import PluggedMachine

TRACE = "dishwasher/tracebase-995BAC_2012-06-11.csv.gz"
MORNING = datetime(2026, 5, 12, 6, tzinfo=UTC)
"""Its prices become those from noon on."""


async def test_it_is_seen_held_across_a_restart_and_run_when_cheapest(house, stack):
    programme = real_programme(TRACE)
    prices = {
        at("12:00") + n * SLICE: german_prices()[MORNING + n * SLICE] / 1000
        for n in range(96)
    }
    plug = await stack.add_plug()
    machine = PluggedMachine(house, plug)
    settings = {
        "name": "Dishwasher",
        "appliance_type": "dishwasher",
        "control_entity": plug.entity_id,
        "power_entity": plug.power_entity,
        "skip_trial": True,
    }
    await house.install(("appliance", settings))
    device = house.device("Dishwasher")
    rows = [{"start": start, "price": price} for start, price in prices.items()]
    await house.call("set_prices", prices=rows)

    await house.until("12:10")
    machine.start(programme)
    await house.until("12:13")
    assert (plug.relay, device.status) == (False, "scheduled")
    cheapest = cheapest_by_brute_force(await device.offer(), prices)
    assert device.next_start == cheapest > at("14:00")

    await house.until("13:00")
    await stack.restart()
    await house.until(cheapest - MINUTE)
    assert (plug.relay, device.status) == (False, "scheduled")

    await house.until(cheapest + 3 * HOUR)
    assert plug.switched[1:] == [(cheapest, True)]
    assert machine.ended
    assert device.activities == ["held", "scheduled", "started", "finished"]
    assert float(device["savings"]) > 0
    assert not house.issues
