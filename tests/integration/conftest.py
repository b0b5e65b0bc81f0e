"""A house in Berlin, on a Monday at noon, with LoadFlex not yet set up."""

from inspect import signature
import logging

import pytest

from tests.community.mosquitto import mosquitto  # noqa: F401

from .clock import stopped_clock
from .community import street  # noqa: F401
from .house import House, at
from .links import serve  # noqa: F401
from .s2_manager import manager  # noqa: F401
from .subscriptions import subscribe  # noqa: F401


@pytest.fixture
async def house(hass, enable_custom_integrations, hass_storage, caplog, request):  # noqa: ARG001
    # The debug log has every event, which only a test that reads the log needs.
    if "caplog" not in signature(request.function).parameters:
        caplog.set_level(logging.INFO)
    # These log every save and every query.
    for name in (
        "homeassistant.components.recorder",
        "pytest_homeassistant_custom_component.common",
        "sqlalchemy.engine",
    ):
        logging.getLogger(name).setLevel(logging.ERROR)
    # Debug mode records a stack for every callback, which triples the time of a day.
    hass.loop.set_debug(False)
    with stopped_clock(hass.loop, at("12:00")) as clock:
        house = House(hass, clock, hass_storage)
        await house.open()
        yield house
        await house.close()
    # Home Assistant logs what goes wrong in a listener, and carries on.
    failures = [each for each in caplog.get_records("call") if each.exc_info]
    assert house.expects_errors or not failures
