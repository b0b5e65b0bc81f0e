"""The house, with one of the three stacks in it."""

from contextlib import asynccontextmanager

import pytest

from tests.integration.conftest import house  # noqa: F401

from .zigbee2mqtt import Zigbee2Mqtt
from .zwave import ZWave


@pytest.fixture
def expected_lingering_timers():
    """The stacks leave their polls and keep-alives behind."""
    return True


@asynccontextmanager
async def _closing(stack):
    try:
        yield stack
    finally:
        await stack.close()


@pytest.fixture
async def mqtt(house, mqtt_client_mock, mock_hass_config):  # noqa: ARG001, F811
    async with _closing(Zigbee2Mqtt(house, mqtt_client_mock)) as stack:
        yield stack


@pytest.fixture
async def zha(house):  # noqa: F811
    from .zha import Zha  # noqa: PLC0415 - every worker would take seconds to import it

    async with _closing(Zha(house)) as stack:
        yield stack


@pytest.fixture
async def zwave(house, tmp_path, socket_enabled):  # noqa: ARG001, F811
    async with _closing(ZWave(house, tmp_path)) as stack:
        yield stack


@pytest.fixture(
    params=[
        pytest.param(name, marks=pytest.mark.xdist_group(name))
        for name in ("mqtt", "zha", "zwave")
    ]
)
def stack(request):
    return request.getfixturevalue(request.param)
