"""A house whose `.storage` is a real folder."""

import pytest

from tests.community.conftest import command  # noqa: F401
from tests.community.mosquitto import mosquitto  # noqa: F401
from tests.integration.conftest import house  # noqa: F401


@pytest.fixture
def hass_config_dir(tmp_path):
    return str(tmp_path)


@pytest.fixture
def hass_storage():
    """Take the place of the plugin's fixture, which keeps files in memory."""
    return {}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / ".storage").mkdir(exist_ok=True)
    return tmp_path / ".storage"
