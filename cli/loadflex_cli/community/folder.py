"""A community's folder: its settings, its passwords, and the lock of its manager."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
import fcntl
from ipaddress import ip_address
import os
from pathlib import Path
import re
import shutil
import time
import tomllib
from typing import Final, Self

from custom_components.loadflex.engine.community.topics import (
    Topics,
    checked_name,
)

from ..errors import CommandError
from ..files.column import quoted
from ..files.text import read_text
from . import disk, mosquitto

MANAGER: Final = "manager"
OPERATOR: Final = "operator"
DEFAULT_PORT: Final = 8883
PORTS: Final = range(1, 65536)

_SETTINGS: Final = "community.toml"
_VERSION: Final = 1
_BROKER: Final = "broker"
_REMOVED: Final = "removed"
_LOCK: Final = "manager.lock"
_LOCK_TRIES: Final = 10
_HOST: Final = re.compile(r"(?=.{1,253}$)[\w-]{1,63}(\.[\w-]{1,63})*", re.ASCII)
_KEYS: Final = {
    "name": str,
    "host": str,
    "port": int,
    "local_host": str,
    "certificate": str,
}
_TEMPLATE: Final = """\
name = "{name}"
version = {version} # of this folder's layout

# Where homes reach the broker.
host = "{host}"
port = {port}

# Where this computer reaches it. Without this line, at `host`.
local_host = "127.0.0.1"

# What the broker is verified against. Without this line, the public authorities.
certificate = "{certificate}"
"""


@dataclass(frozen=True, kw_only=True)
class Folder:
    """Where a community keeps everything, and what its settings say."""

    path: Path
    name: str
    host: str
    port: int = DEFAULT_PORT
    local_host: str | None = None
    certificate: str | None = None

    @classmethod
    def create(cls, path: Path, name: str, host: str, port: int) -> Self:
        """Set up a new community and its broker."""
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise CommandError(f"{path} is in use; name a new or an empty folder")
        if not str(path.resolve()).isprintable():
            raise CommandError(f"Mosquitto cannot read a path like {str(path)!r}")
        (path / _BROKER).mkdir(parents=True)
        try:
            cls._fill(path, name, host, port)
        except BaseException:
            # The folder was empty. Half filled, it would refuse a second try.
            shutil.rmtree(path / _BROKER)
            for each in path.glob("*.password"):
                each.unlink()
            raise
        return cls.open(path)

    @staticmethod
    def _fill(path: Path, name: str, host: str, port: int) -> None:
        broker = path / _BROKER
        path.chmod(0o700)
        mosquitto.write_configuration(broker, name, host, port)
        passwords = mosquitto.add_accounts(broker, (MANAGER, OPERATOR))
        for account, password in passwords.items():
            disk.replace(path / f"{account}.password", f"{password}\n")
        certificate = f"{_BROKER}/{mosquitto.CERTIFICATE}"
        disk.replace(
            path / _SETTINGS,
            _TEMPLATE.format(
                name=name,
                version=_VERSION,
                host=host,
                port=port,
                certificate=certificate,
            ),
        )

    @classmethod
    def open(cls, path: Path) -> Self:
        """Read a community's settings."""
        file = path / _SETTINGS
        if not file.exists():
            raise CommandError(
                f"{path} has no {_SETTINGS}; make it with loadflex community init"
            )
        try:
            settings = tomllib.loads(read_text(str(file), "TOML"))
            _check_version(settings.pop("version", 1))
            _check(settings)
        except (CommandError, ValueError) as error:
            raise CommandError(f"{file}: {error}") from error
        return cls(path=path, **settings)

    @property
    def topics(self) -> Topics:
        """The community's topics."""
        return Topics(self.name)

    @property
    def broker(self) -> Path:
        """The folder of Mosquitto's files."""
        return self.path / _BROKER

    def homes(self) -> set[str]:
        """Return the homes that have accounts at the community's own Mosquitto."""
        return mosquitto.read_accounts(self.broker).keys() - {MANAGER, OPERATOR}

    def removed(self) -> set[str]:
        """Return the homes that were removed, whose last words the broker retains."""
        try:
            return set((self.path / _REMOVED).read_text("utf-8", "replace").split())
        except FileNotFoundError:
            return set()

    def set_removed(self, homes: Iterable[str]) -> None:
        """Replace the list of them."""
        disk.replace(self.path / _REMOVED, "".join(f"{x}\n" for x in sorted(homes)))

    def password(self, account: str) -> str:
        """Return the password of the manager or the operator."""
        variable = f"LOADFLEX_{account.upper()}_PASSWORD"
        file = self.path / f"{account}.password"
        try:
            return os.environ.get(variable) or read_text(str(file), "text").strip()
        except CommandError as error:
            raise CommandError(
                f"{file}: {error}; put the password there or in {variable}"
            ) from error

    @contextmanager
    def managed(self) -> Iterator[None]:
        """Hold the lock that only one manager can have. A crash frees it too."""
        with (self.path / _LOCK).open("a") as lock:
            # `is_managed` holds it for an instant.
            for _ in range(_LOCK_TRIES):
                if _took(lock.fileno(), fcntl.LOCK_EX):
                    break
                time.sleep(0.02)
            else:
                raise CommandError(f"a manager is already running in {self.path}")
            yield

    @property
    def is_managed(self) -> bool:
        """Whether a manager is running."""
        with (self.path / _LOCK).open("a") as lock:
            return not _took(lock.fileno(), fcntl.LOCK_SH)


def checked_host(host: str) -> str:
    """Return a host name or an IP address, or refuse it."""
    try:
        return str(ip_address(host))
    except ValueError:
        if _HOST.fullmatch(host):
            return host.lower()
    raise ValueError(f"{quoted(host)} is not a host like mqtt.example.org or 192.0.2.7")


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise ValueError("version must be a whole number from 1")
    if version > _VERSION:
        raise ValueError("it is from a later LoadFlex; upgrade this one")


def _check(settings: dict[str, object]) -> None:
    for key, value in settings.items():
        if key not in _KEYS:
            raise ValueError(f"{quoted(key)} is none of {', '.join(_KEYS)}")
        if type(value) is not _KEYS[key]:
            form = "a whole number" if _KEYS[key] is int else "text in quotes"
            raise ValueError(f"{key} must be {form}")
    for key in ("name", "host"):
        if key not in settings:
            raise ValueError(f"{key} is missing")
    if settings.get("port", DEFAULT_PORT) not in PORTS:
        raise ValueError(f"port must be from {PORTS[0]} to {PORTS[-1]}")
    checked_name(str(settings["name"]))
    for key in settings.keys() & {"host", "local_host"}:
        checked_host(str(settings[key]))


def _took(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
