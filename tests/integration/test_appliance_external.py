"""An appliance that an outside manager schedules, as in the GOFLEX manual."""

from homeassistant.exceptions import ServiceValidationError
import pytest

from .hardware import install_machine
from .house import MINUTE, at


@pytest.fixture
async def washer(house):
    """A machine with a learned 90-minute run, and a window of 08:00 to 20:00."""
    house.freezer.move_to(at("06:00"))
    machine, device = await install_machine(house)
    await device.set(mode="external", window_start="08:00", window_end="20:00")
    machine.start()
    await house.until("12:00")
    machine.ended.clear()
    house.events.clear()
    return machine, device


@pytest.fixture
async def held(house, washer):
    await house.until("12:11")
    washer[0].start()
    await house.until("12:12")
    return washer


def assert_ran(machine, power_returned, ended):
    assert machine.plug.switched[1:] == [(at(power_returned), True)]
    # The seconds that it ran before the cut are not run again.
    (end,) = machine.ended
    assert at(ended) - MINUTE < end <= at(ended)


async def test_a_start_is_cut_at_once_and_offered(held):
    machine, device = held
    assert machine.plug.times == [at("12:11")]
    assert (device.status, device.reason) == ("waiting", "awaiting_schedule")
    offer = await device.offer()
    assert offer["state"] == "offered"
    assert offer["device_id"] == device.id
    assert offer["earliest_start"] == at("12:15")
    assert offer["latest_start"] == at("16:15")
    assert offer["respond_by"] == at("12:45")
    energies = [each["max_kwh"] for each in offer["slices"]]
    assert energies == pytest.approx([0.5, 0.03, 0.03, 0.03, 0.5, 0.03], abs=0.01)


@pytest.mark.parametrize(("start", "end"), [("13:00", "14:30"), ("13:07", "14:37")])
async def test_it_runs_as_scheduled(house, held, start, end):
    machine, device = held
    await house.until("12:40")
    await device.schedule(start)
    assert (device.status, device.next_start) == ("scheduled", at(start))
    assert (await device.offer())["state"] == "assigned"
    await house.until("14:00")
    assert (device.status, await device.offer()) == ("running", None)
    await house.until("17:00")
    assert_ran(machine, start, end)
    assert device.status == "idle"
    assert device.activities == ["held", "scheduled", "started", "finished"]


async def test_rejected_it_runs_from_the_next_slice(house, held):
    machine, device = held
    await house.until("12:28")
    await device.reject()
    await house.until("17:00")
    assert_ran(machine, "12:30", "14:00")


async def test_with_no_response_it_runs_when_the_answer_was_due(house, held):
    await house.until("17:00")
    assert_ran(held[0], "12:45", "14:15")


@pytest.mark.parametrize(
    ("start", "values", "message"),
    [
        ("16:30", {}, "after the latest start of Washer, 2026-06-15 16:15"),
        ("12:14", {}, "before the earliest start of Washer, 2026-06-15 12:15"),
        ("13:00", {"energy_kwh": [0.5]}, "each of its slices: 6, not 1"),
        ("13:00", {"energy_kwh": [0] * 6}, "Slice 1 has 0 kWh"),
        ("13:00", {"temperature": [20] * 6}, "not of temperatures"),
    ],
)
async def test_a_schedule_that_breaks_the_offer_changes_nothing(
    house, held, start, values, message
):
    machine, device = held
    before = await device.offer()
    with pytest.raises(ServiceValidationError, match=message):
        await device.schedule(start, **values)
    assert await device.offer() == before
    await house.until("17:00")
    assert_ran(machine, "12:45", "14:15")


async def test_no_schedule_is_taken_once_it_runs(house, held):
    machine, device = held
    await house.until("12:50")
    with pytest.raises(ServiceValidationError, match="already running"):
        await device.schedule("15:00")
    await house.until("17:00")
    assert_ran(machine, "12:45", "14:15")


async def test_a_later_schedule_replaces_an_earlier_one(house, held):
    machine, device = held
    await device.schedule("14:00")
    await house.until("13:30")
    energies = [each["min_kwh"] for each in (await device.offer())["slices"]]
    await device.schedule("15:00", energy_kwh=energies)
    await house.until("18:00")
    assert_ran(machine, "15:00", "16:30")


async def test_a_cancelled_schedule_leaves_the_fallback(house, held):
    machine, device = held
    await device.schedule("15:00")
    await house.call("cancel_schedule", device_id=device.id)
    await house.until("17:00")
    assert_ran(machine, "12:45", "14:15")


async def test_outside_the_window_it_is_never_cut(house, washer):
    machine, device = washer
    await house.until("21:00")
    machine.start()
    await house.until("21:05")
    assert (device.status, device.reason) == ("running", "outside_window")
    assert await device.offer() is None
    await house.until("23:00")
    assert machine.plug.commands == 0


async def test_the_windows_end_bounds_the_start_and_the_answer(house, washer):
    machine, device = washer
    await house.until("19:40")
    machine.start()
    await house.until("19:42")
    offer = await device.offer()
    assert offer["latest_start"] == offer["respond_by"] == at("20:00")
    await house.until("22:00")
    assert_ran(machine, "20:00", "21:30")


async def test_with_no_room_before_finish_by_it_is_never_cut(house, washer):
    machine, device = washer
    await device.set(finish_by="13:30", use_finish_by=True)
    await house.until("12:11")
    machine.start()
    await house.until("12:15")
    assert (device.reason, await device.offer()) == ("no_room", None)
    await house.until("14:00")
    assert machine.plug.commands == 0


async def test_the_latest_start_still_ends_by_finish_by(house, washer):
    machine, device = washer
    await device.set(finish_by="16:00", use_finish_by=True)
    await house.until("12:11")
    machine.start()
    await house.until("12:12")
    await device.schedule((await device.offer())["latest_start"])
    await house.until("18:00")
    assert at("15:00") < machine.ended[0] <= at("16:00")


async def test_no_deferred_run_touches_the_quiet_hours(house, washer):
    machine, device = washer
    await device.set(quiet_start="15:00", quiet_end="15:30", use_quiet_hours=True)
    await house.until("12:11")
    machine.start()
    await house.until("12:12")
    for start in ("13:45", "15:15"):
        with pytest.raises(ServiceValidationError, match="quiet hours"):
            await device.schedule(start)
    await device.schedule("12:30")
    await device.schedule("15:30")
    await house.until("18:00")
    assert_ran(machine, "15:30", "17:00")


async def test_a_window_may_cross_midnight(house, washer):
    machine, device = washer
    await device.set(window_start="22:00", window_end="02:00")
    await house.until("23:31")
    machine.start()
    await house.until("23:33")
    assert (await device.offer())["latest_start"] == at("02:00", 1)


async def test_a_tighter_limit_moves_a_scheduled_start(house, held):
    machine, device = held
    await device.schedule("16:00")
    await device.set(max_start_delay=60)
    assert (device.next_start, device.reason) == (at("13:15"), "limits_changed")
    await house.until("17:00")
    assert_ran(machine, "13:15", "14:45")


@pytest.mark.parametrize(
    ("kind", "minutes"),
    [("dishwasher", "480"), ("washing_machine", "240"), ("tumble_dryer", "240")],
)
async def test_the_default_delay_follows_the_type(house, kind, minutes):
    _, device = await install_machine(house, kind)
    assert (device["max_start_delay"], device["mode"]) == (minutes, "optimize")


async def test_a_schedule_returns_when_the_limit_that_moved_it_does(house, held):
    machine, device = held
    await device.schedule("16:00")
    await device.set(window_end="14:00")
    assert device.next_start == at("14:00")
    await device.set(window_end="20:00")
    assert (device.next_start, device.reason) == (at("16:00"), "outside_schedule")
    await device.set(window_end="14:00")
    await device.schedule("13:00")
    await device.set(window_end="20:00")
    await house.until("17:00")
    assert_ran(machine, "13:00", "14:30")
