"""Learning from what the recorder already has."""

import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from .hardware import add_machine
from .house import HOUR, MINUTE


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Have the recorder's fixtures set up before Home Assistant's."""


@pytest.mark.usefixtures("recorder_mock")
@pytest.mark.parametrize("under_way", [False, True])
async def test_a_new_device_knows_its_past_runs(house, under_way):
    machine, subentry = await add_machine(house)

    def pass_time(duration):
        house.freezer.tick(duration)
        machine.tick(house.now)

    for unit in ("W", "kW"):
        machine.unit = unit
        pass_time(9 * HOUR)
        machine.start(((45 * 60, 1200),))
        pass_time(45 * MINUTE)
    pass_time(9 * HOUR)
    if under_way:
        machine.start(((600, 1200), (240, 1), (1860, 1200)))
        pass_time(10 * MINUTE)
        pass_time(MINUTE)
    await async_wait_recording_done(house.hass)

    await house.install(subentry)
    device = house.device("Washer")
    await device.set(mode="external")
    if under_way:
        await house.wait(10 * MINUTE)
        assert (device.status, machine.plug.commands) == ("running", 0)
    else:
        machine.start()
        await house.wait(MINUTE)
        slices = (await device.offer())["slices"]
        assert [each["max_kwh"] for each in slices] == pytest.approx([0.3] * 3)
