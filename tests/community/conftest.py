"""A broker, a community's folder, and a house on a frozen clock."""

import pytest

from tests.integration.conftest import house  # noqa: F401

from .command import Command
from .mosquitto import mosquitto  # noqa: F401


@pytest.fixture
def command(tmp_path, capsys, socket_enabled):  # noqa: ARG001
    """Return the command, in a community that it has just set up."""
    return Command(tmp_path / "maple street", capsys)
