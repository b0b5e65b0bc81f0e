"""A repair's dialog, when its device goes away."""

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component
import pytest

from custom_components.loadflex.issues import async_raise_issue

from .hardware import install_machine
from .house import MINUTE
from .links import remove


async def open_repair(house, subject):
    assert await async_setup_component(house.hass, "repairs", {})
    return await repairs_flow_manager(house.hass).async_init(
        "loadflex", data={"issue_id": f"forgets_programme.{subject}"}
    )


@pytest.mark.parametrize("gone", ["device", "integration"])
async def test_a_choice_for_what_has_gone_meanwhile_is_declined(house, gone):
    machine, _ = await install_machine(house)
    machine.forgets = True
    await house.set_prices(cheap=("14:00", "17:00", 0.10))
    machine.start()
    await house.wait(10 * MINUTE)
    step = await open_repair(house, *house.entry.subentries)
    if gone == "device":
        await remove(house, "Washer")
    else:
        await house.hass.config_entries.async_unload(house.entry.entry_id)
    step = await repairs_flow_manager(house.hass).async_configure(
        step["flow_id"], {"next_step_id": "retry"}
    )
    assert (step["type"], step["reason"]) == ("abort", "device_gone")


async def test_an_issue_that_has_outlived_its_device_offers_no_choice(house):
    await house.install()
    async_raise_issue(house.hass, "forgets_programme", "gone", name="Washer")
    assert (await open_repair(house, "gone"))["reason"] == "device_gone"
