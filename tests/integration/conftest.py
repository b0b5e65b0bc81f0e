"""A house in Berlin, on a Monday at noon, with LoadFlex not yet set up."""

import logging

import pytest

from tests.community.mosquitto import mosquitto  # noqa: F401

from .community import street  # noqa: F401
from .house import House
from .links import serve  # noqa: F401
from .s2_manager import manager  # noqa: F401
from .subscriptions import subscribe  # noqa: F401


@pytest.fixture
async def house(hass, enable_custom_integrations, freezer, hass_storage, caplog):  # noqa: ARG001
    # These log every save and every query.
    for name in (
        "homeassistant.components.recorder",
        "pytest_homeassistant_custom_component.common",
        "sqlalchemy.engine",
    ):
        logging.getLogger(name).setLevel(logging.ERROR)
    # Debug mode records a stack for every callback, which triples the time of a day.
    hass.loop.set_debug(False)
    house = House(hass, freezer, hass_storage)
    await house.open()
    yield house
    await house.close()
    # Home Assistant logs what goes wrong in a listener, and carries on.
    failures = [each for each in caplog.get_records("call") if each.exc_info]
    assert house.expects_errors or not failures
