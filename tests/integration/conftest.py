"""A house in Berlin, on a Monday at noon, with LoadFlex not yet set up."""

import logging

import pytest

from .house import House


@pytest.fixture
async def house(hass, enable_custom_integrations, freezer, hass_storage, caplog):  # noqa: ARG001
    # A jump of the frozen clock looks like a slow callback, and each save is logged.
    for name in (
        "asyncio",
        "homeassistant.components.recorder",
        "pytest_homeassistant_custom_component.common",
        "sqlalchemy.engine",
    ):
        logging.getLogger(name).setLevel(logging.ERROR)
    house = House(hass, freezer, hass_storage)
    await house.open()
    yield house
    await house.close()
    # Home Assistant logs what goes wrong in a listener, and carries on.
    failures = [each for each in caplog.get_records("call") if each.exc_info]
    assert house.expects_errors or not failures
