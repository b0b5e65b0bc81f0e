"""An appliance that LoadFlex's own planner schedules."""

from homeassistant.components.persistent_notification import (
    _async_get_or_create_notifications,
)
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component
import pytest

from .hardware import WASH, install_machine
from .house import HOUR, MINUTE, at

CHEAP = ("14:00", "17:00", 0.10)


@pytest.fixture
async def washer(house):
    """A machine that is known to resume, started at 12:11, with cheap hours ahead."""
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=CHEAP)
    await house.until("12:11")
    machine.start()
    await house.until("12:12")
    return machine, device


async def test_it_runs_at_the_cheapest_time_and_counts_the_saving(house, washer):
    machine, device = washer
    assert (device.status, device.reason) == ("scheduled", "cheapest_time")
    assert device.next_start == at("14:00")
    await house.until("17:00")
    assert machine.plug.times == [at("12:11"), at("14:00")]
    assert device.activities == ["held", "scheduled", "started", "finished"]
    # All of 1.12 kWh but the seconds before the cut moved from 30 to 10 cents.
    assert float(device["savings"]) == pytest.approx(0.22, abs=0.01)
    assert house.state("sensor.loadflex_savings") == device["savings"]


async def test_the_plan_shows_the_run_and_its_reason(house, washer):
    plan = await house.ask("get_plan")
    (planned,) = plan["devices"]
    assert planned["reason"] == "cheapest_time"
    assert planned["next_start"] == "2026-06-15T14:00:00+02:00"
    first = next(each for each in plan["slices"] if each["power_kw"])
    assert (first["start"], first["price"]) == (planned["next_start"], 0.10)
    assert float(house.state("sensor.loadflex_planned_power")) == 0
    await house.until("14:01")
    assert float(house.state("sensor.loadflex_planned_power")) == first["power_kw"]
    assert float(house.state("sensor.loadflex_price")) == 0.10
    assert washer[1].status == "running"


async def test_new_prices_move_the_start_only_for_a_real_gain(house, washer):
    _, device = washer
    await house.set_prices(barely=("16:00", "19:00", 0.099), cheap=CHEAP)
    assert device.next_start == at("14:00")
    await house.set_prices(free=("16:00", "19:00", 0.0), cheap=CHEAP)
    assert device.next_start == at("16:00")


async def test_the_plan_follows_a_changed_limit_at_once(washer):
    machine, device = washer
    await device.set(max_start_delay=90)
    assert device.next_start == at("13:45")
    await device.set(max_start_delay=240)
    assert device.next_start == at("14:00")
    assert machine.plug.times == [at("12:11")]


async def test_an_outside_schedule_outranks_the_planner(house, washer):
    _, device = washer
    await device.schedule("13:00")
    await house.set_prices(free=("15:00", "18:00", 0.0))
    assert (device.next_start, device.reason) == (at("13:00"), "outside_schedule")
    await house.call("cancel_schedule", device_id=device.id)
    assert (device.next_start, device.reason) == (at("15:00"), "cheapest_time")


@pytest.mark.parametrize(
    ("prices", "reason"),
    [
        (None, "no_prices"),
        ({}, "no_gain"),
        ({"tiny": ("14:00", "17:00", 0.298)}, "no_gain"),
        ({"usual": 0.0}, "no_gain"),
        ({"usual": -0.05}, "no_gain"),
    ],
)
async def test_it_is_not_cut_for_too_little(house, prices, reason):
    machine, device = await install_machine(house)
    if prices is not None:
        await house.set_prices(**prices)
    machine.start()
    await house.wait(5 * MINUTE)
    assert (device.status, device.reason) == ("running", reason)
    await house.wait(3 * HOUR)
    assert machine.plug.commands == 0
    assert device.activities == ["started", "finished"]


async def test_observing_shows_what_it_would_do_and_learns(house):
    machine, device = await install_machine(house)
    await house.set_prices(cheap=CHEAP)
    await device.set(mode="observe")
    machine.start()
    await house.wait(5 * MINUTE)
    assert device.attributes("status")["would_start"] == "2026-06-15T14:00:00+02:00"
    await house.until("18:00")
    assert machine.plug.commands == 0
    await device.set(mode="external")
    machine.start()
    await house.wait(MINUTE)
    assert len((await device.offer())["slices"]) == 6


async def test_the_first_hold_is_a_minutes_trial_and_later_ones_are_not(house):
    machine, device = await install_machine(house)
    await house.set_prices(cheap=CHEAP, night=(at("23:00"), at("03:00", 1), 0.1))
    await house.until("12:11")
    machine.start()
    await house.until("12:12")
    assert device.reason == "trial"
    await house.until("21:00")
    (cut, _), (back, _), (held, _), (released, _) = machine.plug.switched
    assert back - cut == MINUTE
    assert held - back < MINUTE
    assert released == at("14:00")

    machine.start()
    await house.until("03:00", 1)
    assert machine.plug.times[4:] == [at("21:00"), at("23:00")]
    assert len(machine.ended) == 2


@pytest.fixture
async def forgetful(house):
    """A machine that lost its programme in the trial."""
    machine, device = await install_machine(house)
    machine.forgets = True
    await house.set_prices(cheap=CHEAP, night=(at("23:00"), at("03:00", 1), 0.1))
    machine.start()
    await house.wait(10 * MINUTE)
    return machine, device


async def fix(house, choice):
    assert await async_setup_component(house.hass, "repairs", {})
    (subentry_id,) = house.entry.subentries
    flows = repairs_flow_manager(house.hass)
    step = await flows.async_init(
        "loadflex", data={"issue_id": f"forgets_programme.{subentry_id}"}
    )
    step = await flows.async_configure(step["flow_id"], {"next_step_id": choice})
    assert step["type"] == "create_entry"
    await house.settle()


async def test_a_machine_that_forgets_asks_for_start_and_is_not_cut_again(
    house, forgetful
):
    machine, device = forgetful
    notifications = _async_get_or_create_notifications(house.hass)
    assert (device.status, device.activities[-1]) == ("needs_start", "needs_start")
    assert [each["title"] for each in notifications.values()] == [
        "Press Start on Washer"
    ]
    assert house.issues == {"forgets_programme"}

    machine.start()
    await house.wait(5 * MINUTE)
    assert (device.status, notifications) == ("running", {})
    await house.until("21:00")
    machine.start()
    await house.until("23:30")
    assert machine.plug.commands == 2
    assert len(machine.ended) == 2
    await house.restart()
    assert house.issues == {"forgets_programme"}


async def test_its_owner_can_go_on_with_reminders(house, forgetful):
    machine, device = forgetful
    machine.start()
    await fix(house, "remind")
    assert not house.issues
    await house.until("21:00")
    machine.start()
    await house.until("23:01")
    assert machine.plug.times[2:] == [at("21:00"), at("23:00")]
    assert device.status == "needs_start"
    machine.start()
    await house.until("02:00", 1)
    assert (machine.plug.commands, len(machine.ended)) == (4, 2)
    assert not house.issues


async def test_its_owner_can_have_it_tried_again(house, forgetful):
    machine, device = forgetful
    machine.forgets = False
    machine.start()
    await fix(house, "retry")
    await house.until("21:00")
    machine.start()
    await house.until("21:10")
    assert (device.status, device.next_start) == ("scheduled", at("23:00"))
    assert [on for _, on in machine.plug.switched[2:]] == [False, True, False]


async def test_silence_after_a_real_hold_also_asks_for_start(house, washer):
    machine, device = washer
    machine.forgets = True
    await house.until("14:10")
    assert device.status == "needs_start"
    await house.until("16:30")
    assert device.activities[-1] == "deadline_at_risk"
    machine.start(WASH)
    await house.until("19:00")
    assert (machine.plug.commands, device.status) == (2, "idle")
