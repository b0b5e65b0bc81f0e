"""What `loadflex demo` refuses before it starts anything."""

import json
import socket
import subprocess

import pytest

from loadflex_cli.demo import config_dir
from loadflex_cli.demo.process import claimed
from loadflex_cli.demo.requirements import missing_requirements

from .running_demo import COMMAND

pytestmark = pytest.mark.usefixtures("socket_enabled")


def refusal(*options):
    result = subprocess.run(  # noqa: S603
        [*COMMAND, *options], capture_output=True, text=True, timeout=120, check=False
    )
    assert result.returncode != 0
    (line,) = result.stderr.splitlines()
    return line


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        assert f"Port {port} is in use" in refusal("--port", str(port))


def test_a_port_out_of_range_is_refused():
    assert "'65536' is not a number from 0 to 65535" in refusal("--port", "65536")


def test_a_real_configuration_is_left_alone(tmp_path):
    (tmp_path / "configuration.yaml").write_text("default_config:\n")
    assert "other than a demo" in refusal("--port", "0", "--config", tmp_path)
    assert [each.name for each in tmp_path.iterdir()] == ["configuration.yaml"]
    assert (tmp_path / "configuration.yaml").read_text() == "default_config:\n"


def test_two_demos_do_not_share_a_directory(tmp_path):
    with claimed(tmp_path):
        assert "Another demo" in refusal("--port", "0", "--config", tmp_path)


def test_a_kept_directory_keeps_its_password_and_takes_the_new_port(tmp_path):
    assert config_dir.prepare(tmp_path, 1111) == config_dir.prepare(tmp_path, 2222)
    stored = json.loads((tmp_path / ".storage/http").read_text())
    assert stored["data"] == {"server_host": ["127.0.0.1"], "server_port": 2222}


def test_the_pins_cover_what_the_demo_needs():
    assert missing_requirements() == [], "run scripts/pin"
