"""`loadflex demo` as a process, driven as a visitor or their scripts would."""

from datetime import UTC, datetime
from ipaddress import ip_address
import json
import os
from pathlib import Path
import re
import signal
import subprocess
import sys
import time
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import pytest

COMMAND = [sys.executable, "-m", "loadflex_cli.main", "demo"]
# The sun is down for hours in every season, and the day does not end during a test.
LATE_EVENING = 21


def zone_where_it_is(hour, now):
    """Return the name of a zone with no summer time, in which it is that hour."""
    ahead = (hour - now.astimezone(UTC).hour + 12) % 24 - 12
    return f"Etc/GMT{-ahead:+d}"  # These names have the opposite sign.


def wait_for(condition, seconds, what):
    """Return the condition's first true value, or fail the test."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"waited {seconds:.0f} s for {what}")
        time.sleep(0.25)
    return value


def filled_in(fields, answers):
    return {
        field["name"]: filled_in(field["schema"], answers)
        if "schema" in field
        else answers[field["name"]]
        for field in fields
        if "schema" in field or field["name"] in answers
    }


class Visitor:
    """Someone who uses a Home Assistant's REST API."""

    address = None
    tokens = None

    def sign_in_at(self, address, username, password):
        self.address = address
        client = {"client_id": f"{self.address}/"}
        flow = self.post(
            "/auth/login_flow",
            client | {"handler": ["homeassistant", None], "redirect_uri": self.address},
        )
        answer = self.post(
            f"/auth/login_flow/{flow['flow_id']}",
            client | {"username": username, "password": password},
        )
        grant = client | {"grant_type": "authorization_code", "code": answer["result"]}
        _, tokens = self.fetch("/auth/token", urlencode(grant).encode())
        self.tokens = json.loads(tokens)

    def fetch(self, path, body=None, content_type=None):
        headers = {}
        if self.tokens:
            headers["Authorization"] = f"Bearer {self.tokens['access_token']}"
        if content_type:
            headers["Content-Type"] = content_type
        request = Request(self.address + path, body, headers)  # noqa: S310
        try:
            response = build_opener(ProxyHandler({})).open(request, timeout=60)
        except HTTPError as error:
            response = error
        with response:
            return response.status, response.read().decode(errors="replace")

    def get(self, path):
        status, text = self.fetch(path)
        assert status == 200, f"{path}: {text}"
        return json.loads(text)

    def post(self, path, data):
        status, text = self.fetch(path, json.dumps(data).encode(), "application/json")
        assert status == 200, f"{path}: {text}"
        return json.loads(text)

    def act(self, action, **data):
        self.post(f"/api/services/{action.replace('.', '/')}", data)

    def ask(self, action, **data):
        path = f"/api/services/{action.replace('.', '/')}?return_response"
        return self.post(path, data)["service_response"]

    def render(self, template):
        body = json.dumps({"template": template}).encode()
        status, text = self.fetch("/api/template", body, "application/json")
        assert status == 200, text
        return text

    def add_appliance(self, **answers):
        """Go through LoadFlex's dialog, giving each answer where it is asked for."""
        (entry,) = self.get("/api/config/config_entries/entry?domain=loadflex")
        path = "/api/config/config_entries/subentries/flow"
        step = self.post(path, {"handler": [entry["entry_id"], "appliance"]})
        while step["type"] == "form":
            assert not step["errors"], step
            filled = filled_in(step["data_schema"], answers)
            step = self.post(f"{path}/{step['flow_id']}", filled)
        assert step["type"] == "create_entry", step

    def state(self, entity_id):
        status, text = self.fetch(f"/api/states/{entity_id}")
        return json.loads(text)["state"] if status == 200 else None

    def attribute(self, entity_id, name):
        return self.get(f"/api/states/{entity_id}")["attributes"].get(name)

    def device_id(self, key):
        return self.render(f"{{{{ device_id('sensor.{key}_status') }}}}")

    def wait_for_state(self, entity_id, state, seconds):
        wait_for(
            lambda: self.state(entity_id) == state,
            seconds,
            f"{entity_id} to be {state}",
        )

    def changes(self, entity_id):
        """Return what the recorder has of an entity, as pairs of time and state."""
        (rows,) = self.get(f"/api/history/period?filter_entity_id={entity_id}")
        return [(datetime.fromisoformat(r["last_changed"]), r["state"]) for r in rows]


class RunningDemo(Visitor):
    """A demo that starts at the same local hour, whenever the tests run."""

    def __init__(self, folder, *options, hour=LATE_EVENING):
        self.zone = zone_where_it_is(hour, datetime.now(UTC))
        self._output = folder / "printed.txt"
        self.sockets = set()
        """Every pair of local and remote addresses that the process was seen with."""
        with self._output.open("wb") as output:
            self.process = subprocess.Popen(  # noqa: S603
                [*COMMAND, "--port", "0", *options],
                cwd=folder,
                env=os.environ | {"TZ": self.zone},
                stdout=output,
                stderr=subprocess.STDOUT,
            )

    def sign_in(self):
        """Wait until it is up, and sign in with what it printed."""
        printed = dict(re.findall(r"(\w+): +(.+)", wait_for(self._up, 330, "the demo")))
        self.up_at = datetime.now().astimezone()
        self.log = Path(printed["Log"])
        self.sign_in_at(printed["Address"], printed["Username"], printed["Password"])

    def _up(self):
        printed = self._output.read_text()
        assert self.process.poll() is None, printed
        self._note_sockets()
        return "Ctrl-C" in printed and printed

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(90)

    @property
    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def _note_sockets(self):
        for child in self.children:
            try:
                connections = child.net_connections("inet")
            except psutil.NoSuchProcess:
                continue
            # An unbound socket, or a datagram one that is connected only to ask the
            # kernel for a route, as Home Assistant does, neither listens nor sends.
            self.sockets |= {
                (ip_address(each.laddr.ip), each.raddr and ip_address(each.raddr.ip))
                for each in connections
                if each.laddr and (each.status != psutil.CONN_NONE or not each.raddr)
            }

    def fetch(self, path, body=None, content_type=None):
        answer = super().fetch(path, body, content_type)
        self._note_sockets()
        return answer
