"""The examples in the manual work."""

from pathlib import Path
import re

from homeassistant.setup import async_setup_component
import yaml

from .hardware import install_machine
from .house import MINUTE, at

DOCS = Path(__file__).parents[2] / "docs"


async def test_the_automation_that_answers_an_offer(house):
    text = (DOCS / "actions.md").read_text()
    example = yaml.safe_load(re.search(r"```yaml\n(.*?)```", text, re.DOTALL)[1])
    machine, device = await install_machine(house)
    assert await async_setup_component(
        house.hass, "automation", {"automation": example}
    )
    await device.set(mode="external")
    machine.start()
    await house.wait(MINUTE)
    assert (device.next_start, device.reason) == (at("16:15"), "outside_schedule")
