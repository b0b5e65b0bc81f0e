"""A real Mosquitto on a free loopback port, started from the shipped configuration."""

from contextlib import contextmanager
from functools import cache
from pathlib import Path
import re
import signal
import socket
import ssl
import subprocess
import time

import aiomqtt
import pytest

from loadflex_cli.community import mosquitto as files

LOOPBACK = "127.0.0.1"
COMMUNITY = "street"
_SCRIPT = Path(__file__).parents[2] / "scripts" / "mosquitto"


@cache
def _installed():
    found = subprocess.run(  # noqa: S603
        [_SCRIPT, "--if-installed"], capture_output=True, text=True, check=False
    )
    return found.stdout.strip()


def free_port():
    with socket.create_server((LOOPBACK, 0)) as listener:
        return listener.getsockname()[1]


class Mosquitto:
    """It keeps its port and its files when it stops. No method reads the clock."""

    host = LOOPBACK

    def __init__(self, folder, port, passwords):
        self.folder = folder
        self.port = port
        self.passwords = passwords
        self.database = folder / "mosquitto.db"
        self._process = None

    @property
    def certificate(self):
        """The PEM text that a client must trust, or None without TLS."""
        path = self.folder / files.CERTIFICATE
        return path.read_text() if path.exists() else None

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def start(self):
        seen = self._count(" running")
        with (self.folder / "log").open("ab") as log:
            self._process = subprocess.Popen(  # noqa: S603
                [_installed(), "-c", self.folder / files.CONFIGURATION], stderr=log
            )
        self._await(lambda: self._count(" running") > seen)

    def stop(self):
        """Shut down in good order, which saves the retained messages."""
        self._end(signal.SIGTERM)

    def kill(self):
        """Crash, which loses what was retained since the last save."""
        self._end(signal.SIGKILL)

    def save(self):
        """Return what is retained now, as `database` holds it."""
        self.database.unlink(missing_ok=True)
        self._process.send_signal(signal.SIGUSR1)
        self._await(self.database.exists)
        return self.database.read_bytes()

    def reload(self):
        """Read the accounts again."""
        with self.reloading():
            self._process.send_signal(signal.SIGHUP)

    @contextmanager
    def reloading(self):
        """Wait until what is done inside has made it read the accounts again."""
        seen = self._count("Reloading config")
        yield
        self._await(lambda: self._count("Reloading config") > seen)

    def renew_password(self, account):
        """Give an account, which may be new, another password."""
        self.passwords |= files.add_accounts(self.folder, [account])
        self.reload()

    def client(self, account, **options):
        """Return a client for `async with`. An account has one connection at a time."""
        pem = self.certificate
        settings = {
            "username": account,
            "password": self.passwords.get(account),
            "protocol": aiomqtt.ProtocolVersion.V5,
            "tls_context": pem and ssl.create_default_context(cadata=pem),
        }
        return aiomqtt.Client(self.host, self.port, **settings | options)

    def _end(self, how):
        if self._process:
            self._process.send_signal(how)
            self._process.wait()
            self._process = None

    def _count(self, words):
        return self.log.count(words) if (self.folder / "log").exists() else 0

    def _await(self, condition):
        for _ in range(6000):
            if condition():
                return
            assert self._process.poll() is None, self.log
            time.sleep(0.005)
        pytest.fail(f"Mosquitto does not respond:\n{self.log}")


def _drop_tls(folder):
    path = folder / files.CONFIGURATION
    path.write_text(re.sub(r"(?m)^(certfile|keyfile) .*", "", path.read_text()))
    (folder / files.CERTIFICATE).unlink()


@pytest.fixture
def mosquitto(tmp_path_factory, socket_enabled):  # noqa: ARG001
    """Return what starts a broker with accounts for `manager`, `operator` and homes.

    With `existing`, a folder and a port, it starts what was set up there instead.
    """
    if not _installed():
        pytest.skip("needs Mosquitto 2, which scripts/mosquitto installs where it can")
    brokers = []

    def start(*homes, tls=False, existing=None):
        if existing:
            brokers.append(Mosquitto(*existing, {}))
        else:
            folder, port = tmp_path_factory.mktemp("mosquitto"), free_port()
            files.write_configuration(folder, COMMUNITY, LOOPBACK, port)
            if not tls:
                _drop_tls(folder)
            passwords = files.add_accounts(folder, ["manager", "operator", *homes])
            brokers.append(Mosquitto(folder, port, passwords))
        brokers[-1].start()
        return brokers[-1]

    yield start
    for each in brokers:
        each.kill()
