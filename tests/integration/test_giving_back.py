"""A person's own action, confirmed commands, and giving back."""

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr, entity_registry as er
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from .hardware import WASH, install_machine
from .house import HOUR, MINUTE, SECOND, at


@pytest.fixture
async def idle(house):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("15:00", "18:00", 0.10))
    await house.until("12:11")
    return machine, device


@pytest.fixture
async def held(house, idle):
    machine, device = idle
    machine.start()
    await house.until("12:30")
    assert (machine.plug.relay, device.next_start) == (False, at("15:00"))
    return idle


async def assert_runs_through(house, machine):
    """Assert that it has power now, and keeps it to the end of its programme."""
    assert machine.plug.relay
    switched = len(machine.plug.switched)
    await house.wait(4 * HOUR)
    assert (len(machine.plug.switched), len(machine.ended)) == (switched, 1)


@pytest.mark.parametrize("how", ["button", "app", "run_now"])
async def test_a_person_starts_a_held_run(house, held, how):
    machine, device = held
    if how == "button":
        machine.plug.press(on=True)
    elif how == "app":
        await house.call("switch.turn_on", entity_id=machine.plug.entity_id)
    else:
        await device.run_now()
    await house.settle()
    assert (device.status, await device.offer()) == ("overridden", None)
    await assert_runs_through(house, machine)
    assert "overridden" in device.activities


async def test_a_slow_beginning_after_run_now_is_not_a_new_start(house, idle):
    machine, device = idle
    machine.start(((20, 2000), (180, 5), *WASH))
    await house.wait(2 * HOUR)
    await device.run_now()
    await assert_runs_through(house, machine)


async def test_run_now_ahead_of_a_start_lets_that_one_through(house, idle):
    machine, device = idle
    await device.run_now()
    await house.wait(5 * MINUTE)
    machine.start()
    await assert_runs_through(house, machine)


async def test_what_a_person_switched_off_stays_off(house, held):
    machine, device = held
    await house.until("15:20")
    machine.plug.press(on=False)
    await house.until("22:00")
    assert not machine.plug.relay
    assert (device.status, device.reason) == ("overridden", "switched_off")
    await house.set_prices(cheap=(at("00:00", 1), at("03:00", 1), 0.0))
    machine.plug.press(on=True)
    await assert_runs_through(house, machine)


async def master_switch(house, _device):
    await house.call("switch.turn_off", entity_id="switch.loadflex_enabled")


async def observe(_house, device):
    await device.set(mode="observe")


async def close_window(_house, device):
    await device.set(window_start="20:00", window_end="22:00")


async def disable_device(house, device):
    dr.async_get(house.hass).async_update_device(
        device.id, disabled_by=dr.DeviceEntryDisabler.USER
    )


async def remove_device(house, _device):
    (subentry_id,) = house.entry.subentries
    house.hass.config_entries.async_remove_subentry(house.entry, subentry_id)


async def disable_integration(house, _device):
    await house.hass.config_entries.async_set_disabled_by(
        house.entry.entry_id, ConfigEntryDisabler.USER
    )


async def remove_integration(house, _device):
    await house.hass.config_entries.async_remove(house.entry.entry_id)


WAYS_OUT = [
    master_switch,
    observe,
    close_window,
    disable_device,
    remove_device,
    disable_integration,
    remove_integration,
]


@pytest.mark.parametrize("way_out", WAYS_OUT)
async def test_power_is_given_back_at_once(house, held, way_out):
    machine, device = held
    await way_out(house, device)
    await house.settle()
    await assert_runs_through(house, machine)


@pytest.mark.parametrize("way_out", WAYS_OUT)
async def test_a_plug_that_is_out_of_reach_gets_its_power_when_it_returns(
    house, held, way_out
):
    machine, device = held
    machine.plug.reachable(available=False)
    await way_out(house, device)
    await house.wait(HOUR)
    assert house.issues == {"give_back_failed"}
    machine.plug.reachable(available=True)
    await house.settle()
    await assert_runs_through(house, machine)
    assert not house.issues


async def test_unloading_gives_back_unless_it_is_loaded_again(house, held):
    await house.hass.config_entries.async_unload(house.entry.entry_id)
    await house.wait(MINUTE)
    await assert_runs_through(house, held[0])


@pytest.mark.parametrize(
    ("way_out", "left"), [(remove_device, ["loadflex.home"]), (remove_integration, [])]
)
async def test_removal_leaves_no_files(house, held, way_out, left):
    await way_out(house, held[1])
    await house.wait(MINUTE)
    assert [key for key in house.disk if key.startswith("loadflex")] == left


async def test_while_switched_off_nothing_is_held_or_scheduled(house, idle):
    machine, device = idle
    await master_switch(house, device)
    await house.restart()
    machine.start()
    await house.wait(MINUTE)
    with pytest.raises(ServiceValidationError, match="switched off"):
        await device.schedule("15:00")
    await assert_runs_through(house, machine)


async def test_a_lost_cut_is_sent_again(house, idle):
    machine, device = idle
    machine.plug.lose = 2
    machine.start()
    await house.wait(MINUTE)
    assert (machine.plug.relay, device.status) == (False, "scheduled")
    assert not house.issues


async def test_a_cut_that_never_gets_through_is_given_up_and_reported(house, idle):
    machine, device = idle
    machine.plug.fails = True
    machine.start()
    await house.wait(2 * MINUTE)
    assert (device.status, device.reason) == ("running", "command_failed")
    assert house.issues == {"command_failed"}
    machine.plug.fails = False
    await assert_runs_through(house, machine)

    await house.set_prices(cheap=("19:00", "23:00", 0.10))
    machine.start()
    await house.wait(MINUTE)
    assert (machine.plug.relay, house.issues) == (False, set())


async def test_giving_power_back_is_tried_until_it_works(house, held):
    machine, device = held
    machine.plug.lose = 25
    await house.until("16:30")
    assert house.issues == {"give_back_failed"}
    assert device.activities[-1] == "deadline_at_risk"
    await house.until("17:00")
    assert not house.issues
    await assert_runs_through(house, machine)


@pytest.mark.parametrize("seconds", [4, 25, 100])
async def test_a_late_report_is_not_taken_for_a_person(house, idle, seconds):
    machine, device = idle
    machine.plug.delay = seconds * SECOND
    machine.start()
    await house.until("20:00")
    assert "overridden" not in device.activities
    assert (machine.plug.relay, len(machine.ended)) == (True, 1)


async def test_a_cut_that_arrives_after_run_now_is_undone(house, idle):
    machine, device = idle
    machine.plug.delay = 8 * SECOND
    machine.start()
    await house.wait(22 * SECOND)
    assert (machine.plug.commands, machine.plug.relay) == (1, True)
    machine.plug.lose = 1
    await device.run_now()
    await house.wait(MINUTE)
    await assert_runs_through(house, machine)


async def test_a_plug_that_comes_back_on_by_itself_is_left_on(house, held):
    machine, _ = held
    machine.plug.reachable(available=False)
    machine.plug.press(on=True)
    await house.wait(20 * MINUTE)
    machine.plug.reachable(available=True)
    await house.settle()
    await assert_runs_through(house, machine)


async def test_a_renamed_plug_is_followed(house, held):
    machine, device = held
    er.async_get(house.hass).async_update_entity(
        machine.plug.entity_id, new_entity_id="switch.cellar"
    )
    await house.until("14:00")
    (subentry,) = house.entry.subentries.values()
    assert subentry.data["control_entity"] == "switch.cellar"
    assert (machine.plug.relay, device.next_start) == (False, at("15:00"))
    await house.until("15:00")
    await assert_runs_through(house, machine)


async def test_a_removed_plug_becomes_a_repair_issue(house, idle):
    machine, _ = idle
    er.async_get(house.hass).async_remove(machine.plug.entity_id)
    await house.settle()
    assert house.issues == {"entity_missing"}
    house.hass.states.async_set("switch.washer_plug", "on")
    await house.settle()
    assert not house.issues


async def test_the_logbook_can_tell_who_cut_the_plug(house, idle):
    entries = async_capture_events(house.hass, "logbook_entry")
    idle[0].start()
    await house.wait(MINUTE)
    (entry,) = entries
    assert entry.data["name"] == "LoadFlex"
    assert house.hass.states.get("switch.washer_plug").context == entry.context


async def test_a_window_may_be_set_one_end_at_a_time(house, held):
    machine, device = held
    await device.set(window_start="22:00")
    await house.wait(30 * SECOND)
    await device.set(window_end="18:00")
    await house.until("14:59")
    assert (machine.plug.relay, device.next_start) == (False, at("15:00"))


@pytest.mark.parametrize(("other", "wait"), [({}, 60), ({"window_end": "06:00"}, 0)])
async def test_a_window_that_is_left_closed_gives_back(house, held, other, wait):
    machine, device = held
    await device.set(window_start="22:00", **other)
    await house.wait(wait * SECOND)
    assert device.reason == "outside_window"
    await assert_runs_through(house, machine)


async def test_a_run_is_not_called_disabled_once_the_switch_is_back_on(house, held):
    machine, device = held
    master = house.device("LoadFlex")
    await master.set(enabled=False)
    assert device.reason == "disabled"
    await master.set(enabled=True)
    assert (device.status, device.reason) == ("running", "already_running")
    await assert_runs_through(house, machine)
