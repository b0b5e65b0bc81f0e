"""Every example of an action in the manual is run as it is printed."""

from datetime import date, datetime, time
from pathlib import Path
import re

from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import SupportsResponse, callback
from homeassistant.setup import async_setup_component
import pytest
import yaml

from .hardware import install_machine
from .house import MINUTE, ZONE, at
from .scripted import everything, furnish, run_script

ROOT = Path(__file__).parents[2]
CALL = re.compile(r"(?:action|service): loadflex\.(\w+)")
EXAMPLES = [
    (page.name, block)
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))
    for block in re.findall(r"```\w*\n(.*?)```", page.read_text(), re.DOTALL)
    if CALL.search(block)
]
AUTOMATIONS = [text for _, text in EXAMPLES if "triggers:" in text]
SCRIPTS = [
    pytest.param(text, id=f"{page}-{CALL.search(text)[1]}")
    for page, text in EXAMPLES
    if text not in AUTOMATIONS
]


async def with_real_ids(house, text):
    """Return an example with the ids that a reader would put in."""
    washer = name = house.device("Washer")
    if "request_run" in text:
        name = house.device("Combo")
    elif "temperature:" in text:
        name = house.device("Heat")
    (shifter,) = (
        await house.ask("get_offers", device_id=washer.id, format="time_shifter")
    )["offers"]
    update_id = shifter["update"]["controlSpaceUpdateId"]
    offer_id = (await washer.offer())["id"]
    text = text.replace("0123456789abcdef0123456789abcdef", name.id)
    return re.sub(
        r"[0-9a-f-]{36}(:\w{8})?", lambda x: update_id if x[1] else offer_id, text
    )


@pytest.mark.parametrize("text", SCRIPTS)
async def test_an_example_has_an_effect_or_an_answer(house, text):
    if day := re.search(r"\d{4}-\d\d-\d\d", text):
        noon = datetime.combine(date.fromisoformat(day[0]), time(12), ZONE)
        house.freezer.move_to(noon)
    await furnish(house, "hot_water" if "water_heater" in text else "heating")
    hass, variables = house.hass, {}
    if "persistent_notification" in text:
        assert await async_setup_component(hass, "persistent_notification", {})
    steps = yaml.safe_load(await with_real_ids(house, text))
    for step in steps if isinstance(steps, list) else [steps]:
        domain, _, name = step.get("action", "").partition(".")
        if domain != "loadflex":
            variables = dict(await run_script(house, step, **variables))
            continue
        responds = hass.services.supports_response(domain, name)
        if responds is SupportsResponse.OPTIONAL:
            step.setdefault("response_variable", "reply")
        before = everything(house)
        variables = dict(await run_script(house, step, **variables))
        if responds is SupportsResponse.ONLY:
            assert variables[step["response_variable"]]
        else:
            assert everything(house) != before, name
            assert "rejected" not in str(variables.get("reply")).lower()


@pytest.mark.parametrize("text", AUTOMATIONS, ids=lambda x: CALL.search(x)[1])
async def test_an_automation_answers_a_held_wash(house, text):
    machine, device = await install_machine(house)
    config, called = {"automation": yaml.safe_load(text)}, []
    assert await async_setup_component(house.hass, "automation", config)
    await device.set(mode="external")

    @callback
    def note(event):
        if event.data["domain"] == "loadflex":
            called.append(event.data["service"])

    house.hass.bus.async_listen(EVENT_CALL_SERVICE, note)
    machine.start()
    await house.wait(MINUTE)
    assert called == CALL.findall(text)
    assert (device.next_start, device.reason) == (at("16:15"), "outside_schedule")


def test_every_action_has_an_example_and_a_row_in_the_table():
    actions = yaml.safe_load(
        (ROOT / "custom_components/loadflex/services.yaml").read_text()
    )
    assert {x for _, text in EXAMPLES for x in CALL.findall(text)} == set(actions)
    page = (ROOT / "docs/actions.md").read_text()
    for name, action in actions.items():
        row = re.search(rf"^\| `{name}` \|.*", page, re.MULTILINE)[0]
        assert all(f"`{x}`" in row for x in (action or {}).get("fields", ())), name
