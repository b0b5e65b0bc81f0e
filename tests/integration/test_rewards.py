"""Offered and activated flexibility count once, and earn the rates of their time."""

from datetime import timedelta

from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.statistics import statistics_during_period
import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
    do_adhoc_statistics,
)

from custom_components.loadflex.engine.flexibility.rewards import (
    MAX_MONTHS,
    MAX_SENDERS,
    Ledger,
    LedgerState,
)
from custom_components.loadflex.engine.flexibility.rewards_contract import Rates
from custom_components.loadflex.feeds import RewardFeed

from .battery_hardware import inverter_with
from .hardware import Machine, Plug, add_machine
from .home_dialog import finish
from .house import MINUTE, ZONE, at
from .washer_dryer import WasherDryer

KEYS = ("offered_flexibility", "activated_flexibility", "reward")
RATES = {
    "reward_monthly_fee": 1000,
    "reward_time_flexibility": 1,
    "reward_energy_flexibility": 2,
    "reward_activation": 100,
    "reward_start_deviation": 10,
    "reward_energy_deviation": 20,
}


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Have the recorder's fixtures set up before Home Assistant's."""


def totals(house):
    return [float(house.device("LoadFlex")[key]) for key in KEYS]


def feed(house):
    return house.entry.runtime_data.feed(RewardFeed)


async def washer(house, mode="external"):
    """Return a machine that was started at 12:01, for a wash of 1.12 kWh."""
    machine, subentry = await add_machine(house, skip_trial=True)
    await house.install(subentry, **RATES)
    await house.set_prices(cheap=("14:00", "17:00", 0.1))
    await house.device("Washer").set(mode=mode)
    await house.until("12:01")
    machine.start()
    await house.until("12:05")
    return machine, house.device("Washer")


async def heater(house, mode="external", *, measured=True):
    """Return a load of 2 kW that offers two hours, anew in every slice."""
    plug = await Plug.add(house, "Heater")
    meter = Machine(house, plug, "Heater")
    meter.start(((10**7, 2000),))
    settings = {"name": "Heater", "control_entity": plug.entity_id, "rated_power_kw": 2}
    if measured:
        settings["power_entity"] = meter.sensor
    await house.install(("curtailable", settings), **RATES)
    await house.device("Heater").set(mode=mode)
    return meter, house.device("Heater")


async def shed(device):
    """Ask for nothing from 12:15 to 12:45."""
    await device.schedule("12:15", energy_kwh=[0, 0] + [0.5] * 6)


async def test_a_moved_run_counts_once_however_often_it_is_revised(house):
    _, device = await washer(house)
    energy = sum(each["max_kwh"] for each in (await device.offer())["slices"])
    await device.set(max_start_delay=300)
    await device.schedule("14:00")
    await device.schedule("13:00")
    await house.restart(crash=True)
    assert totals(house) == pytest.approx([energy, 0, 1000 + 16], abs=0.001)
    await house.until("17:00")
    assert totals(house) == pytest.approx([energy, 1.11, 1016 + 100 + 30], abs=0.01)


async def test_a_run_that_a_person_takes_over_earns_only_the_fee(house):
    _, device = await washer(house)
    await device.schedule("13:00")
    await device.run_now()
    await house.until("15:00")
    assert totals(house)[1:] == [0, 1000]


async def test_the_baseline_is_no_activation(house):
    _, device = await washer(house)
    await device.schedule("12:15")
    await house.until("15:00")
    assert totals(house)[1:] == [0, 1016]


@pytest.mark.parametrize("answered", [False, True])
async def test_an_offer_to_the_planner_counts_only_if_answered(house, answered):
    _, device = await washer(house, "optimize")
    assert device.status == "scheduled"
    if answered:
        await device.schedule("13:00")
    await house.until("18:00")
    assert totals(house)[2] == (1146 if answered else 0)


async def test_renewed_offers_count_each_slice_once(house):
    await heater(house)
    await house.until("13:50")
    assert totals(house) == [4, 0, 1000 + 8]
    await house.restart()
    await house.until("15:50")
    assert totals(house) == [8, 0, 1000 + 16]
    house.freezer.move_to(at("00:01", days=16))
    await house.wait(MINUTE)
    assert totals(house) == [12, 0, 2000 + 24]
    assert list(feed(house).ledger.months) == ["2026-06", "2026-07"]


@pytest.mark.parametrize("measured", [False, True])
async def test_an_activation_counts_when_it_was_followed(house, measured):
    _, device = await heater(house, "optimize", measured=measured)
    await shed(device)
    await house.until("14:20")
    assert totals(house) == pytest.approx([4, 1, 1000 + 8 + 100 + 20], abs=0.001)


async def test_a_battery_counts_both_ways(house):
    inverter = await inverter_with(house, "select", "powers")
    battery = await inverter.install(mode="external", allow_grid_export=True)
    await battery.schedule("12:15", energy_kwh=[0.5, -0.75])
    await house.until("13:00")
    account = feed(house).ledger.months["2026-06"]["actions"].counted
    assert (account.activations, account.not_followed) == (1, 0)
    assert totals(house)[1] == pytest.approx(1.25, abs=0.05)


@pytest.mark.parametrize(
    ("watts", "activated", "reward"), [(4000, 4, 1212), (3000, 3, 1212), (900, 0, 1000)]
)
async def test_a_generator_counts_as_measured(house, watts, activated, reward):
    plug = await Plug.add(house, "Generator", on=False)
    meter = Machine(house, plug, "Generator")
    meter.start(((10**7, watts),))
    settings = {"control_entity": plug.entity_id, "power_entity": meter.sensor}
    await house.install(
        ("generator", {"name": "Generator", "rated_power_kw": 4, **settings}), **RATES
    )
    device = house.device("Generator")
    await device.set(fuel_cost=0.5)
    await device.schedule("12:15", energy_kwh=[-1] * 4)
    await house.until("14:00")
    assert totals(house) == pytest.approx([16, activated, reward], abs=0.001)


async def test_a_flexibility_event_counts_once(house):
    await heater(house, "optimize")
    await house.until("12:05")
    await house.call(
        "activate_flexibility", direction="up", start=at("12:15"), duration="00:30"
    )
    await house.until("13:30")
    assert totals(house) == pytest.approx([0, 1, 120], abs=0.01)


async def test_a_link_has_its_own_rates_and_settles_once(house):
    await heater(house, "optimize")
    heard = []
    feed(house).async_add_listener(lambda: heard.append(totals(house)))
    rates = Rates(monthly_fee=5, energy_flexibility=0.5)
    feed(house).async_set_contract("link", rates, house.entry.subentries)
    await house.settle()
    assert heard[-1] == [4, 0, 7]
    for amount in (3, 3, 2.5):
        feed(house).async_add_reward("community", "June", amount)
    with pytest.raises(ValueError, match="finite"):
        feed(house).async_add_reward("community", "July", float("nan"))
    feed(house).async_count_activation(1.5)
    await house.restart(crash=False)
    rewards = {k: v.reward for k, v in feed(house).ledger.months["2026-06"].items()}
    assert rewards == {"link": 7, "community": 2.5, "flexibility_event": 130}
    assert totals(house) == [4, 1.5, 139.5]


async def test_new_rates_leave_past_rewards_alone(house):
    await heater(house)
    await finish(house, reward_energy_flexibility=0.25)
    await house.settle()
    assert totals(house) == [4, 0, 1008]
    await house.until("14:05")
    assert totals(house) == [8, 0, 1009]


def test_the_ledger_is_bounded_and_keeps_its_totals():
    ledger = Ledger(LedgerState(), ZONE, Rates())
    for month in range(40):
        for sender in range(30):
            ledger.settle(at("12:00", 31 * month), str(sender), str(month), 1)
    assert len(ledger.months) == MAX_MONTHS
    assert {len(each) for each in ledger.months.values()} == {MAX_SENDERS + 1}
    assert ledger.state.total.reward == 1200


@pytest.mark.usefixtures("recorder_mock")
async def test_statistics_never_jump(house):
    hass = house.hass
    _, device = await heater(house, "optimize")
    await house.until("12:06")
    await shed(device)
    await house.until("12:51")
    await hass.config_entries.async_reload(house.entry.entry_id)
    await house.until("14:19")
    await house.restart(at("14:26"), crash=True)
    await house.restart(at("14:36"))
    await house.until("14:46")
    await async_wait_recording_done(hass)
    for period in range(33):
        do_adhoc_statistics(hass, start=at("12:00") + period * timedelta(minutes=5))
    await async_wait_recording_done(hass)
    ids = [house.device("LoadFlex").entity(key) for key in KEYS]
    rows = await get_instance(hass).async_add_executor_job(
        statistics_during_period,
        *(hass, at("12:00"), None, set(ids), "5minute", None, {"change"}),
    )
    changes = [[row["change"] for row in rows[key] if row["change"]] for key in ids]
    assert changes == [[4], [1], [1008, 120]]


async def test_both_parts_of_a_declared_run_count_across_their_gap(house):
    combo = await WasherDryer.install(house, mode="external")
    await combo.request()
    await combo.schedule([at("12:15"), at("14:15")])
    await house.until("15:20")
    counted = feed(house).ledger.state.total.counted
    assert (counted.activations, counted.start_deviation) == (1, 2)
    assert counted.energy_deviation_kwh == counted.not_followed == 0
    assert counted.activated_kwh == pytest.approx(3.12, abs=0.005)
