"""A charger on a plug, with no state of charge."""

from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from .hardware import Machine, Plug
from .house import HOUR, MINUTE, at

SIX_HOURS = ((6 * 3600, 400),)


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Have the recorder's fixtures set up before Home Assistant's."""


async def add_bike(house):
    plug = await Plug.add(house, "Bike plug")
    bike = Machine(house, plug, "Bike")
    settings = {"control_entity": plug.entity_id, "power_entity": bike.sensor}
    return bike, ("charger", {"name": "Bike", **settings})


@pytest.fixture
async def bike(house):
    """Learned from one charge in the afternoon, with a window for the night."""
    bike, subentry = await add_bike(house)
    await house.install(subentry)
    bike.device = house.device("Bike")
    await bike.device.set(mode="external", window_start="22:00", window_end="08:00")
    bike.start(SIX_HOURS)
    await house.until("23:00")
    assert bike.plug.commands == 0
    return bike


async def start_at_night(house, bike):
    await house.until("00:11", 1)
    bike.start(SIX_HOURS)
    await house.settle()


@pytest.mark.parametrize(
    ("answer", "start", "end"),
    [
        ("schedule", "01:00", "07:00"),
        ("reject", "00:30", "06:30"),
        (None, "04:15", "10:15"),
    ],
)
async def test_the_manuals_example(house, bike, answer, start, end):
    await start_at_night(house, bike)
    offer = await bike.device.offer()
    assert [each["max_kwh"] for each in offer["slices"]] == pytest.approx([0.1] * 24)
    assert offer["earliest_start"] == at("00:15", 1)
    assert offer["latest_start"] == offer["respond_by"] == at("04:15", 1)
    if answer == "schedule":
        await house.until("00:40", 1)
        await house.call("set_schedule", offer_id=offer["id"], start=at("01:00", 1))
    elif answer == "reject":
        await house.until("00:28", 1)
        await bike.device.reject()
    await house.until("11:00", 1)
    assert bike.plug.switched == [(at("00:11", 1), False), (at(start, 1), True)]
    assert bike.ended[-1] == at(end, 1)
    assert bike.device.status == "idle"
    assert bike.device.activities[-2:] == ["started", "finished"]


async def test_a_late_schedule_or_one_for_a_running_charge_is_refused(house, bike):
    await start_at_night(house, bike)
    with pytest.raises(ServiceValidationError, match="latest start"):
        await bike.device.schedule(at("04:30", 1))
    await bike.device.schedule(at("01:07", 1))
    await house.until("02:00", 1)
    with pytest.raises(ServiceValidationError, match="already running"):
        await bike.device.schedule(at("03:00", 1))
    assert bike.plug.times[-1] == at("01:07", 1)


async def test_the_planner_moves_it_and_books_the_saving(house, bike):
    await bike.device.set(mode="optimize")
    await house.set_prices(cheap=(at("03:00", 1), at("09:00", 1), 0.10))
    await start_at_night(house, bike)
    assert bike.device.next_start == at("03:00", 1)
    await house.until("10:00", 1)
    assert bike.plug.times == [at("00:11", 1), at("03:00", 1)]
    assert float(bike.device["savings"]) == pytest.approx(
        0.4 * 169 / 60 * 0.2, abs=0.01
    )


@pytest.mark.parametrize("case", ["no_gain", "no_prices", "observing"])
async def test_it_is_not_cut_for_nothing(house, bike, case):
    await bike.device.set(mode="observe" if case == "observing" else "optimize")
    if case != "no_prices":
        price = 0.3 if case == "no_gain" else 0.1
        await house.set_prices(cheap=(at("03:00", 1), at("09:00", 1), price))
    await start_at_night(house, bike)
    await house.wait(HOUR)
    assert (bike.device.status, bike.device.reason) == ("running", case)
    assert bike.plug.commands == 0
    assert ("would_start" in bike.device.attributes("status")) == (case == "observing")


async def test_it_charges_while_home_assistant_is_away(house, bike):
    await start_at_night(house, bike)
    await bike.device.schedule(at("03:00", 1))
    await house.until("01:00", 1)
    await house.restart(at("01:04", 1))
    await house.until("04:00", 1)
    assert bike.plug.times[1:] == [at(x, 1) for x in ("01:00", "01:04", "03:00")]


@pytest.mark.parametrize(("crash", "on_at"), [(False, "01:00"), (True, "03:00")])
async def test_a_charge_that_a_long_stop_let_go_is_not_cut(house, bike, crash, on_at):
    await start_at_night(house, bike)
    await bike.device.schedule(at("03:00", 1))
    await house.until("01:00", 1)
    await house.restart(at("01:10", 1), crash=crash)
    await house.until("04:00", 1)
    assert bike.plug.times[1:] == [at(on_at, 1)]


async def test_a_new_mode_cuts_no_charge_that_a_person_started(house, bike):
    await start_at_night(house, bike)
    await bike.device.schedule(at("04:00", 1))
    await house.until("01:00", 1)
    bike.plug.press(True)
    await house.until("01:45", 1)
    await bike.device.set(mode="optimize")
    await house.until("03:00", 1)
    assert bike.plug.times[1:] == [at("01:00", 1)]


async def test_a_shorter_delay_takes_effect_at_once(house, bike):
    await start_at_night(house, bike)
    await bike.device.schedule(at("04:00", 1))
    await bike.device.set(start_charging_in=60)
    await house.until("02:00", 1)
    assert bike.plug.times[-1] == at("01:15", 1)


async def test_ready_by_goes_by_past_charges_and_never_cuts_one_short(house, bike):
    await bike.device.set(mode="optimize", use_ready_by=True, ready_by="12:00")
    await bike.device.set(window_start="08:00")
    await house.set_prices(
        first=(at("01:00", 1), at("04:00", 1), 0.1),
        second=(at("06:00", 1), at("09:00", 1), 0.1),
    )
    await house.until("00:11", 1)
    bike.start(((7 * 3600, 400),))
    await house.until("12:00", 1)
    times = ("00:11", "01:00", "04:00", "06:00")
    assert bike.plug.times == [at(each, 1) for each in times]
    assert bike.ended[-1] == at("10:00", 1)


@pytest.mark.usefixtures("recorder_mock")
async def test_a_new_charger_knows_its_past_charges(house):
    bike, subentry = await add_bike(house)
    for minutes in (45, 2, 45):
        house.freezer.tick(9 * HOUR)
        bike.start(((minutes * 60, 120),))
        house.freezer.tick(minutes * MINUTE)
        bike.tick(house.now)
    house.freezer.tick(HOUR)
    await async_wait_recording_done(house.hass)
    await house.install(subentry)
    await house.device("Bike").set(mode="external")
    bike.start(SIX_HOURS)
    await house.settle()
    slices = (await house.device("Bike").offer())["slices"]
    assert [each["max_kwh"] for each in slices] == pytest.approx([0.03] * 3)


async def test_a_pair_of_buttons_pauses_and_starts_it(house):
    buttons = {"input_button": {"start": None, "stop": None}}
    await async_setup_component(house.hass, "input_button", buttons)
    bike = Machine(house, None, "Bike")
    settings = {
        "control_entity": "input_button.start",
        "off_control_entity": "input_button.stop",
        "power_entity": bike.sensor,
    }
    await house.install(("charger", {"name": "Bike", **settings}))
    await house.device("Bike").set(mode="external", start_charging_in=60)
    bike.start(SIX_HOURS)
    await house.until("14:00")
    pressed = [house.state(f"input_button.{each}") for each in ("stop", "start")]
    assert pressed == [at("12:00").isoformat(), at("13:15").isoformat()]
