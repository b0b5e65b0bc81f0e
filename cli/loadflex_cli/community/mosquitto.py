"""Writes Mosquitto's configuration, access rules and accounts for a community."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from getpass import getuser
from hashlib import pbkdf2_hmac
from importlib.resources import files
from pathlib import Path
import secrets
from string import Template
from typing import Final

from . import disk
from .certificate import self_signed

CONFIGURATION: Final = "mosquitto.conf"
CERTIFICATE: Final = "certificate.pem"
PASSWORDS: Final = "passwords"
_KEY: Final = "key.pem"
_ACCESS: Final = "access.acl"

# As mosquitto_passwd hashes. Few rounds do, because no password is chosen by a person.
_ROUNDS: Final = 101
_SALT_BYTES: Final = 12
_PASSWORD_BYTES: Final = 16


def write_configuration(
    folder: Path, community: str, port: int, host: str | None
) -> None:
    """Set a broker up: with TLS for a host, or else without and on loopback alone."""
    folder = folder.resolve()
    listener, tls = f"{port} 127.0.0.1", ""
    if host is not None:
        certificate, key = self_signed(community, (host, "localhost", "127.0.0.1"))
        disk.replace(folder / _KEY, key)
        disk.replace(folder / CERTIFICATE, certificate)
        tls = f"certfile {folder / CERTIFICATE}\nkeyfile {folder / _KEY}"
        if host not in ("localhost", "127.0.0.1"):
            listener = str(port)
    template = Template(files(__package__).joinpath(CONFIGURATION).read_text("utf-8"))
    configuration = template.substitute(
        listener=listener,
        tls=tls,
        user=getuser(),
        folder=folder,
        max_packet_size=1_100_000,
    )
    disk.replace(folder / _ACCESS, _access_rules(community))
    disk.replace(folder / CONFIGURATION, configuration)


def _access_rules(community: str) -> str:
    return f"pattern readwrite loadflex/v1/{community}/#\n"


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


def _hashed(password: str) -> str:
    salt = secrets.token_bytes(_SALT_BYTES)
    digest = pbkdf2_hmac("sha512", password.encode(), salt, _ROUNDS)
    return f"$7${_ROUNDS}${b64encode(salt).decode()}${b64encode(digest).decode()}"
