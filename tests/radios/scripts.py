"""Runs the scripts of `js/`, whose packages `scripts/radios` installs."""

from functools import cache
import json
from pathlib import Path
import subprocess

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"


def _output(*command):
    return subprocess.check_output(command, text=True).strip()  # noqa: S603


@cache
def command(script):
    """Return the command line that runs a script."""
    return _output(SCRIPTS / "node"), Path(_output(SCRIPTS / "radios"), script)


@cache
def zigbee2mqtt_devices(*models):
    """Return what `discovery.js` prints for these models, or for all."""
    lines = _output(*command("discovery.js"), *models).split("\n")
    return [json.loads(line) for line in lines]
