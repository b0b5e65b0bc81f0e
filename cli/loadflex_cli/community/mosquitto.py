"""Writes Mosquitto's configuration, access rules and accounts for a community."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from getpass import getuser
from hashlib import pbkdf2_hmac
from importlib.resources import files
import os
from pathlib import Path
import secrets
import signal
from string import Template
from typing import Final

from custom_components.loadflex.engine.community.messages import MOST_BYTES
from custom_components.loadflex.engine.community.topics import Topics

from . import disk
from .certificate import self_signed

CONFIGURATION: Final = "mosquitto.conf"
CERTIFICATE: Final = "certificate.pem"
PASSWORDS: Final = "passwords"

_PID: Final = "mosquitto.pid"
_LOOPBACK: Final = ("localhost", "127.0.0.1")
_HEADER_BYTES: Final = 1024

# As mosquitto_passwd hashes. Few rounds do, because no password is chosen by a person.
_ROUNDS: Final = 101
_SALT_BYTES: Final = 12
_PASSWORD_BYTES: Final = 16


def write_configuration(folder: Path, community: str, host: str, port: int) -> None:
    """Set a broker up, with a certificate for the host that homes connect to."""
    certificate, key = self_signed(community, (host, *_LOOPBACK))
    disk.replace(folder / "key.pem", key)
    disk.replace(folder / CERTIFICATE, certificate)
    values = {
        "listener": f"{port} 127.0.0.1" if host in _LOOPBACK else port,
        "user": getuser(),
        "folder": folder.resolve(),
        "max_packet_size": MOST_BYTES + _HEADER_BYTES,
        "prefix": Topics(community).prefix,
    }
    for name in ("access.acl", CONFIGURATION):
        template = Template(files(__package__).joinpath(name).read_text("utf-8"))
        disk.replace(folder / name, template.substitute(values))


def read_accounts(folder: Path) -> dict[str, str]:
    """Return the hash of each account's password."""
    path = folder / PASSWORDS
    lines = path.read_text("utf-8", "replace").splitlines() if path.exists() else []
    return {
        name: hashed
        for name, colon, hashed in (line.partition(":") for line in lines)
        if colon
    }


def write_accounts(folder: Path, accounts: Mapping[str, str]) -> None:
    """Replace all accounts with those that `read_accounts` would return."""
    lines = (f"{name}:{hashed}\n" for name, hashed in accounts.items())
    disk.replace(folder / PASSWORDS, "".join(lines))


def add_accounts(folder: Path, names: Iterable[str]) -> dict[str, str]:
    """Give each name a new password, and return the passwords."""
    passwords = {name: secrets.token_hex(_PASSWORD_BYTES) for name in names}
    hashes = {name: _hashed(password) for name, password in passwords.items()}
    write_accounts(folder, read_accounts(folder) | hashes)
    return passwords


def reload(folder: Path) -> bool:
    """Have a running broker read its accounts again. Return whether one was found."""
    try:
        pid = int((folder / _PID).read_text("ascii"))
        # After a crash the number may be that of another program, which SIGHUP ends.
        if Path(f"/proc/{pid}/comm").read_bytes() != b"mosquitto\n":
            return False
        os.kill(pid, signal.SIGHUP)
    except OSError, ValueError:
        return False
    return True


def _hashed(password: str) -> str:
    salt = secrets.token_bytes(_SALT_BYTES)
    digest = pbkdf2_hmac("sha512", password.encode(), salt, _ROUNDS)
    return f"$7${_ROUNDS}${b64encode(salt).decode()}${b64encode(digest).decode()}"
