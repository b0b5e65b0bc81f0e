"""A Home Assistant in an environment of its own, which installs what it needs."""

from importlib.metadata import distributions
import json
import os
from pathlib import Path
import re
import secrets
import shutil
import subprocess
import sys
from urllib.error import URLError

from loadflex_cli.demo.config_dir import HOST
from loadflex_cli.demo.process import usable_port
from tests.demo.running_demo import Visitor, wait_for

ROOT = Path(__file__).parents[2]
_HERE = Path(__file__).parent
_OFFLINE = ROOT / "cli/loadflex_cli/demo/simulated_home/offline.py"
_RECORD = re.compile(r"^(?=\d{4}-\d\d-\d\d [\d:.]+ [A-Z]+ )", re.MULTILINE)


def run(*command, **options):
    return subprocess.run(command, check=True, **options)  # noqa: S603


def uv(*arguments, **options):
    return run(sys.executable, "-m", "uv", "--quiet", *arguments, **options)


class CleanHome(Visitor):
    def __init__(self, folder, requirement):
        self.config = folder / "config"
        self._output = folder / "output.log"
        self.python = folder / "venv/bin/python"
        self._process = None
        self._port = usable_port(0)
        self.address = f"http://{HOST}:{self._port}"

        uv("venv", "--python", sys.executable, folder / "venv")
        uv("pip", "install", "--python", self.python, requirement)
        (self._site,) = folder.glob("venv/lib/*/site-packages")
        self.constraints = self._site / "homeassistant/package_constraints.txt"
        self._configure()

    def has_integration(self, domain):
        return (self._site / "homeassistant/components" / domain).exists()

    def packages(self):
        found = distributions(path=[str(self._site)])
        return {f"{each.name} {each.version}" for each in found}

    def _configure(self):
        harness = self.config / "custom_components/harness"
        shutil.copytree(_HERE / "harness", harness)
        shutil.copy(_OFFLINE, harness)
        shutil.copy(_HERE / "configuration.yaml", self.config)
        (self.config / "automations.yaml").write_text("[]")
        (self.config / ".storage").mkdir()
        # As in the demo: on loopback, and without what would reach out.
        self._store("http", {"server_host": [HOST], "server_port": self._port})
        done = ["core_config", "analytics", "integration"]
        self._store("onboarding", {"done": done}, version=4)
        disabled = {"version": 1, "source": "system", "disabled_by": "user", "data": {}}
        entries = [
            disabled | {"entry_id": domain, "domain": domain, "title": domain}
            for domain in ("analytics", "marketplace")
            if self.has_integration(domain)
        ]
        self._store("core.config_entries", {"entries": entries})

    def _store(self, key, data, version=1):
        content = {"version": version, "minor_version": 1, "key": key, "data": data}
        (self.config / ".storage" / key).write_text(json.dumps(content))

    def start(self):
        hass = [self.python, "-I", "-W", "default", "-m", "homeassistant"]
        with self._output.open("ab") as output:
            self._process = subprocess.Popen(  # noqa: S603
                [*hass, "--log-no-color", "--config", self.config],
                cwd=self.config,
                env=os.environ | {"VIRTUAL_ENV": str(self.python.parents[1])},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        if not self.tokens:
            wait_for(lambda: self._answer("/api/onboarding"), 600, "onboarding")
            self._onboard()
        wait_for(
            lambda: (self._answer("/api/config") or {}).get("state") == "RUNNING",
            600,
            "Home Assistant to start",
        )
        assert not self.get("/api/config")["recovery_mode"]

    def stop(self):
        if self._process is None:
            return
        self._process.terminate()
        try:
            self._process.wait(90)
        finally:
            self._process.kill()

    def restart(self):
        self.stop()
        self.start()

    def _answer(self, path):
        assert self._process.poll() is None, "Home Assistant has stopped"
        try:
            status, text = self.fetch(path)
        except URLError, ConnectionError, TimeoutError:
            return None
        return json.loads(text) if status == 200 else None

    def _onboard(self):
        account = {"username": "owner", "password": secrets.token_hex(8)}
        rest = {"name": "Owner", "language": "en", "client_id": f"{self.address}/"}
        self.post("/api/onboarding/users", account | rest)
        self.sign_in_at(self.address, **account)

    def log(self):
        """Return the records of every start, each with its traceback."""
        return _RECORD.split(self._output.read_text())
