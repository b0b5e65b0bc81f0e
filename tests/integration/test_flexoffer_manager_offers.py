"""What a GOFLEX manager is offered for a sequence, and when limits or links change."""

import pytest

from .dialogs import change_device
from .fman import Fman, bounds, starts
from .house import MINUTE, at
from .links import remove
from .test_flexoffer_manager import last_request, waiting_washer
from .washer_dryer import WasherDryer


def contracts(house):
    return house.disk["loadflex.rewards"]["data"]["contracts"]


async def test_a_sequence_is_moved_and_paid_for_as_one_run(house, serve):
    combo = await WasherDryer.install(house, mode="external")
    fman = await Fman.link(house, serve, "Washer")
    await combo.request(finish_by=at("15:20"))
    assert starts(fman.last) == (at("12:15"), at("12:45"))
    wash = [0.5, 0.03, 0.03, 0.03, 0.5, 0.03]
    assert bounds(fman.last) == [(each, each) for each in wash + [0.5] * 4]
    fman.assign("12:30")
    await house.until("12:31")
    fman.assign("12:45")
    await house.wait(MINUTE)
    assert last_request(fman) == ("refused", "already_running")
    await house.until("15:16")
    assert (combo.starts, fman.submissions) == (["12:30", "14:02"], 1)
    assert [*fman.measurements.values()][-1] == pytest.approx(3.12, abs=0.005)
    home = house.device("LoadFlex")
    assert float(home["activated_flexibility"]) == pytest.approx(3.12, abs=0.005)
    # The fee, two slices of delay on offer, one activation, and one slice moved.
    assert float(home["reward"]) == pytest.approx(2.54, abs=0.005)


async def test_a_start_that_new_limits_rule_out_brings_a_new_offer(house, serve):
    fman, _, washer = await waiting_washer(house, serve)
    await house.until("12:13")
    await washer.set(max_start_delay=60)
    await house.wait(MINUTE)
    (old,) = fman.offers.values()
    fman.assign("15:00")
    await house.wait(MINUTE)
    assert last_request(fman) == ("refused", "start_too_late")
    assert "13:15" in fman.device.attributes("last_request")["message"]
    assert starts(fman.last) == (at("12:15"), at("13:15"))
    await house.restart(crash=True)
    fman.assign("13:15")
    fman.assign("13:00", offer=old)
    await house.wait(MINUTE)
    assert (washer.next_start, fman.submissions) == (at("13:15"), 2)


async def test_a_longer_delay_is_offered_once_the_old_offer_is_over(house, serve):
    fman, _, washer = await waiting_washer(house, serve, max_start_delay=15)
    await house.until("12:13")
    await washer.set(max_start_delay=240, latest_notification=60)
    await house.until("12:29")
    assert fman.submissions == 1
    await house.until("12:33")
    assert starts(fman.last) == (at("12:45"), at("16:15"))
    fman.assign("16:00")
    await house.wait(MINUTE)
    assert (washer.next_start, fman.submissions) == (at("16:00"), 2)


@pytest.mark.parametrize("same_manager", [False, True])
async def test_a_new_address_gets_the_open_offer(house, serve, same_manager):
    fman, _, washer = await waiting_washer(house, serve)
    await house.until("12:13")
    other = fman if same_manager else Fman(house)
    server = await serve(other.handle)
    await change_device(house, "Manager", url=server.url(), password=fman.password)
    await house.wait(MINUTE)
    other.assign("13:00")
    await house.wait(MINUTE)
    assert (washer.next_start, len(other.offers)) == (at("13:00"), 1)


@pytest.mark.parametrize("loaded", [True, False])
async def test_a_removed_link_leaves_no_contract_or_schedule(house, serve, loaded):
    fman, _, washer = await waiting_washer(house, serve)
    await house.until("12:12")
    fman.assign("15:00")
    await house.wait(MINUTE)
    assert (len(contracts(house)), washer.next_start) == (1, at("15:00"))
    entries = house.hass.config_entries
    if not loaded:
        await entries.async_unload(house.entry.entry_id)
    await remove(house, "Manager")
    if not loaded:
        await entries.async_setup(house.entry.entry_id)
        await house.settle()
    assert (contracts(house), washer.next_start) == ({}, at("12:45"))
