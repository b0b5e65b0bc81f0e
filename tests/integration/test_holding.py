"""A held charge keeps the same rules as a held wash."""

import pytest

from .charger_hardware import install_car
from .hardware import install_machine
from .house import MINUTE, SECOND, at


@pytest.fixture(params=["wash", "charge"])
async def held(request, house):
    """The plug and the device of a run that an action has scheduled for 15:00."""
    if request.param == "wash":
        hardware, device = await install_machine(house, skip_trial=True)
        await device.set(mode="external")
        hardware.start()
    else:
        hardware, device = await install_car(house)
        await device.set(mode="external", use_ready_by=False)
        await hardware.arrive(0.5)
    await house.until("12:05")
    await device.schedule("15:00")
    return hardware.plug, device


async def test_it_waits_for_a_windows_other_end(house, held):
    plug, device = held
    await device.set(window_end="06:00")
    await house.wait(30 * SECOND)
    await device.set(window_start="08:00")
    await house.until("15:01")
    assert plug.switched[1:] == [(at("15:00"), True)]


@pytest.mark.parametrize("reload", [False, True])
async def test_it_starts_after_a_minute_if_no_other_end_comes(house, held, reload):
    plug, device = held
    await device.set(window_end="06:00")
    if reload:
        await house.hass.config_entries.async_reload(house.entry.entry_id)
    await house.wait(2 * MINUTE)
    assert plug.switched[1:] == [(at("12:06"), True)]


async def test_it_starts_at_once_if_a_window_that_had_ends_closes(held):
    plug, device = held
    await device.set(window_start="08:00")
    await device.set(window_end="10:00")
    assert plug.switched[1:] == [(at("12:05"), True)]


async def test_a_start_that_a_limit_moved_goes_back(held):
    _, device = held
    await device.set(window_end="14:00")
    assert (device.next_start, device.reason) == (at("14:00"), "limits_changed")
    await device.set(window_end="20:00")
    assert (device.next_start, device.reason) == (at("15:00"), "outside_schedule")


@pytest.mark.parametrize("ready_by", [False, True])
@pytest.mark.parametrize(("other_end", "start"), [(True, "15:00"), (False, "12:06")])
async def test_a_planned_charge_waits_too(house, ready_by, other_end, start):
    box, device = await install_car(house)
    await device.set(use_ready_by=ready_by, ready_by="20:00")
    await house.set_prices(cheap=("15:00", "16:45", 0.05))
    await box.arrive(0.5)
    await house.until("12:05")
    await device.set(window_end="06:00")
    await house.wait(30 * SECOND)
    if other_end:
        await device.set(window_start="08:00")
    await house.until("15:01")
    assert box.plug.switched[1] == (at(start), True)
