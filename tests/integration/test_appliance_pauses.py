"""A run stands still for a flexibility event, within its owner's limits."""

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.exceptions import ServiceValidationError
import pytest

from custom_components.loadflex.engine.model.status import Reason

from .hardware import install_machine
from .house import HOUR, MINUTE, at

EVENT = Reason.FLEXIBILITY_EVENT


def runner(house):
    (only,) = house.entry.runtime_data.runners.values()
    return only


def paused_power(house, start, end):
    return runner(house).device.pause_power(house.now, at(start), at(end))


async def book(house, start, end):
    with runner(house).acting() as now:
        runner(house).device.book_pause(now, at(start), at(end), EVENT)
    await house.settle()


async def refusal(house, start, end):
    assert paused_power(house, start, end) is None
    with pytest.raises(ServiceValidationError) as error:
        await book(house, start, end)
    return error.value.translation_key


async def planned_kw(house, clock):
    await house.until(at(clock) + MINUTE / 60)
    return float(house.device("LoadFlex")["planned_power"])


@pytest.fixture
async def held(house):
    """A machine that has carried on after a hold, now scheduled for 13:00."""
    house.freezer.move_to(at("07:00"))
    machine, device = await install_machine(house)
    await device.set(mode="external", max_pauses_per_run=1, max_pause_duration=30)
    machine.start()
    await house.until("12:11")
    machine.start()
    await house.until("12:12")
    await device.schedule("13:00")
    machine.ended.clear()
    machine.plug.switched.clear()
    house.events.clear()
    return machine, device


@pytest.fixture
async def paused(house, held):
    await book(house, "13:20", "13:50")
    await house.until("13:30")
    assert (held[1].status, held[1].reason) == ("interrupted", "flexibility_event")
    return held


async def test_a_paused_run_is_one_run_that_ends_later(house, held):
    machine, device = held
    await house.set_prices(0.3, cheap=("14:30", "15:00", 0.1))
    profile = runner(house).device.profile
    await book(house, "13:15", "13:45")
    # Nothing in the pause, and the second heating half an hour later.
    for clock, kw in (("13:15", 0), ("14:00", 0.12), ("14:30", 2)):
        assert await planned_kw(house, clock) == pytest.approx(kw, abs=0.05)
    await house.until("17:00")
    assert machine.plug.times == [at("13:00"), at("13:15"), at("13:45")]
    assert at("14:59") < machine.ended[0] <= at("15:00")
    assert device.activities == ["started", "interrupted", "resumed", "finished"]
    learned = runner(house).device.profile
    assert (learned.runs, learned.longest) == (2, profile.longest)
    assert learned.mean_kwh == pytest.approx(profile.mean_kwh, abs=0.01)
    assert float(device["savings"]) == pytest.approx(0.53 * 0.2, abs=0.005)


async def test_a_pause_from_the_scheduled_start_keeps_the_plug_off(house, held):
    machine, device = held
    await book(house, "13:00", "13:15")
    await house.until("16:00")
    assert machine.plug.times == [at("13:15")]
    assert device.activities == ["interrupted", "started", "finished"]


async def test_pauses_are_off_by_default_and_need_a_proven_machine(house):
    machine, device = await install_machine(house)
    machine.start()
    await house.until("12:10")
    assert device["max_pauses_per_run"] == "0"
    assert await refusal(house, "12:15", "12:25") == "pause_too_many"
    await device.set(max_pauses_per_run=1)
    assert await refusal(house, "12:15", "12:25") == "pause_may_forget"


async def test_a_remote_start_has_no_pauses(house):
    _, device = await install_machine(house, remote_start=True)
    with pytest.raises(StopIteration):
        device.entity("max_pauses_per_run")


async def test_each_limit_refuses_by_name(house, held):
    machine, device = held
    assert await refusal(house, "12:45", "13:10") == "pause_outside_run"
    await house.until("13:05")
    assert await refusal(house, "14:35", "14:45") == "pause_outside_run"
    assert await refusal(house, "13:10", "13:41") == "pause_too_long"
    await device.set(finish_by="15:00", use_finish_by=True)
    assert await refusal(house, "13:10", "13:40") == "pause_misses_finish"
    assert paused_power(house, "13:10", "13:30")
    await device.set(quiet_start="14:50", use_quiet_hours=True)
    assert await refusal(house, "13:10", "13:30") == "pause_in_quiet_hours"
    await device.set(use_quiet_hours=False, window_end="13:25")
    assert await refusal(house, "13:10", "13:30") == "pause_outside_window"
    await device.set(window_end="00:00")
    await book(house, "13:10", "13:20")
    await house.until("13:21")
    assert await refusal(house, "13:40", "13:45") == "pause_too_many"
    await device.set(max_pauses_per_run=2)
    assert await refusal(house, "13:22", "13:30") == "pause_too_close"
    assert await refusal(house, "13:40", "13:59") == "pause_misses_finish"
    await book(house, "13:40", "13:50")
    await house.until("16:00")
    assert at("14:49") < machine.ended[0] <= at("14:50")


async def test_the_firm_power_is_the_least_of_any_programme(house):
    machine, device = await install_machine(house)
    await device.set(mode="external", max_pauses_per_run=1, latest_notification=0)
    firm = []
    for watts in (2000, 2000, 1000, 2000):
        machine.start(((3600, watts),))
        await house.wait(20 * MINUTE)
        power = paused_power(house, house.now + 5 * MINUTE, house.now + 20 * MINUTE)
        firm.append(power.firm_kw)
        await house.wait(4 * HOUR - 20 * MINUTE)
    assert firm == pytest.approx([0, 0, 0, 1], abs=0.02)
    assert 1.5 < power.expected_kw < 1.8


@pytest.mark.parametrize(
    "how",
    ["plug", "run_now", "observe", "master", "limit", "cancel", "stop", "disable"],
)
async def test_a_paused_run_gets_its_power_back(house, paused, how):
    machine, device = paused
    match how:
        case "plug":
            machine.plug.press(True)
        case "run_now":
            await device.run_now()
        case "observe":
            await device.set(mode="observe")
        case "master":
            await house.device("LoadFlex").set(enabled=False)
        case "limit":
            await device.set(finish_by="14:45", use_finish_by=True)
        case "cancel":
            with runner(house).acting() as now:
                runner(house).device.cancel_pause(now, EVENT)
        case "stop":
            await house.restart(at("13:40"))
        case "disable":
            entries, key = house.hass.config_entries, house.entry.entry_id
            await entries.async_set_disabled_by(key, ConfigEntryDisabler.USER)
            await house.until("13:40")
            await entries.async_set_disabled_by(key, None)
    await house.until("13:45")
    by_person = how in ("plug", "run_now")
    assert device.status == ("overridden" if by_person else "running")
    if by_person:
        assert device.activities[-2:] == ["overridden", "resumed"]
        assert await refusal(house, "14:00", "14:05") == "pause_overridden"
    await house.until("17:00")
    assert machine.plug.times == [at("13:00"), at("13:20"), at("13:30")]
    assert (device.status, house.issues) == ("idle", set())
    assert runner(house).device.profile.longest == 90 * MINUTE


@pytest.mark.parametrize(("back", "power"), [("13:40", "13:50"), ("14:20", "14:20")])
async def test_after_a_crash_it_ends_on_time_or_at_once(house, paused, back, power):
    machine, device = paused
    await house.restart(at(back), crash=True)
    await house.until("18:00")
    assert machine.plug.times == [at("13:00"), at("13:20"), at(power)]
    assert (len(machine.ended), device.status) == (1, "idle")


async def test_a_machine_that_stays_silent_asks_for_start(house, paused):
    machine, device = paused
    machine.start(())
    await house.until("14:00")
    assert (device.status, house.issues) == ("needs_start", {"forgets_programme"})
    machine.start()
    await house.until("18:00")
    assert (machine.plug.times[-1], device.status) == (at("13:50"), "idle")
    assert runner(house).device.profile.longest == 90 * MINUTE


async def test_a_machine_that_has_ended_early_is_not_cut(house, held):
    machine, device = held
    await book(house, "13:40", "14:00")
    await house.until("13:39")
    machine.start(())
    await house.until("16:00")
    assert machine.plug.times == [at("13:00")]
    assert (device.status, house.issues) == ("idle", set())


async def test_a_plug_that_ignores_the_cut_ends_the_pause(house, held):
    machine, device = held
    await book(house, "13:20", "13:50")
    await house.until("13:10")
    machine.plug.lose = 3
    await house.until("13:30")
    assert device.status == "running"
    await house.until("17:00")
    assert (machine.plug.times, device.status) == ([at("13:00")], "idle")
    assert runner(house).device.profile.runs == 1
