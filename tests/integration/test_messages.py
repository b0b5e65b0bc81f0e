"""The action that takes messages, as people and templates send them."""

import json

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.template import Template
import pytest

from .hardware import Plug
from .house import at
from .load_hardware import install

EVENT = bytes.fromhex("11000000 8000 00 00000000 3000 06 0000 0080 0080 80 00 00")
NAMED = {"event_id": 17, "device_class": "0x80", "duration": "48", "criticality": 6}


@pytest.fixture
async def plug(house):
    plug = await Plug.add(house, "Heater", on=False)
    await install(house, "runtime", plug)
    return plug


async def receive(house, message, name="load_control_event"):
    return await house.ask("receive_message", format=name, message=message)


@pytest.mark.usefixtures("plug")
async def test_an_event_is_read_however_it_is_written(house):
    rendered = [
        Template(f"{{{{ '{text}' }}}}", house.hass).async_render()
        for text in (EVENT.hex(), ", ".join(map(hex, EVENT)))
    ]
    assert isinstance(rendered[0], int)
    for message in (
        *rendered,
        EVENT.hex(":"),
        f" 0X{EVENT.hex()}\n",
        " ".join(f"0x{byte:02X}" for byte in EVENT),
        list(EVENT),
        NAMED,
        f"\ufeff{json.dumps(NAMED, indent=2)}",
    ):
        reply = await receive(house, message)
        assert (reply["event_id"], reply["end"]) == (17, "2026-06-15T12:48:00+02:00")


@pytest.mark.usefixtures("plug")
async def test_a_bad_message_is_refused_with_its_cause(house):
    for message, words in (
        *((EVENT[:n].hex(), f"expected 23 bytes, found {n}") for n in range(23)),
        (EVENT.hex() + "00", "too long: expected 23 bytes, found 24"),
        ("01 0g", "'0g' is not pairs"),
        ("<event/>", "not hex"),
        ('{"event_id": }', "not valid JSON"),
        ("00" * 200_000, "400000 bytes, and the limit is 262144"),
        (NAMED | {"note": "x" * 300_000}, "the limit is 262144"),
        (1.5, "neither"),
        (None, "neither"),
        (NAMED | {"duration": 1441}, "duration must be a whole number from 1 to 1440"),
        (NAMED | {"duty_cycle": "nan"}, "duty_cycle must be"),
        (NAMED | {"heating_offset": -1}, "from 0 to 25.4 °C"),
        (NAMED | {"device_class": "boiler"}, "water_heater"),
        (NAMED | {"start": "soon"}, "soon"),
        (NAMED | {"dutycycle": 5}, "unknown field, 'dutycycle'"),
        ({"command": "cancel"}, "lacks the field event_id"),
    ):
        with pytest.raises(ServiceValidationError, match=words):
            await receive(house, message)
    with pytest.raises(ServiceValidationError, match="cost_profile"):
        await receive(house, "00", "zigbee")


@pytest.mark.parametrize(
    ("address", "runs"), [("00 00", 1), ("06 03", 1), ("02 00", 0), ("00 04", 0)]
)
async def test_a_cost_profile_reaches_its_class_and_group(house, address, runs):
    plug = await Plug.add(house, "Pump", on=False)
    pump = {"name": "Pump", "control_entity": plug.entity_id}
    await house.install(("runtime", pump), enrolment_group=3)
    await house.device("Pump").set(mode="cost_profile", daily_runtime=30)
    # In quarter hours from now: dear for two, cheap for two, then dear for a day.
    message = f"{address} 2823 00000000 03 c802 0102 c860"
    reply = await receive(house, message, "cost_profile")
    assert reply["status"] == ("received" if runs else "rejected")
    await house.until("13:10")
    assert plug.times == [at("12:30"), at("13:00")] * runs
