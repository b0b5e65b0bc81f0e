"""Sets a community up, and keeps its homes' accounts."""

import argparse
import os
import shlex
import sys

from custom_components.loadflex.engine.community.topics import (
    checked_member,
    checked_name,
)

from ...errors import CommandError, warn
from .. import mosquitto
from ..folder import DEFAULT_PORT, PORTS, Folder, checked_host
from . import AddAction, checked


def add_actions(add_action: AddAction) -> None:
    """Register `init`, `add` and `remove`."""
    parser = add_action(init, "set up a community and its Mosquitto in a new folder")
    parser.add_argument(
        "--name",
        required=True,
        type=checked(checked_name),
        help="the community's name, like maple-street",
    )
    parser.add_argument(
        "--host",
        required=True,
        type=checked(checked_host),
        help="the name or address at which homes reach this computer",
    )
    parser.add_argument(
        "--port",
        type=_port,
        default=DEFAULT_PORT,
        help=f"the broker's port (default: {DEFAULT_PORT})",
    )
    for action, summary in (
        (add, "give homes accounts, and print what each needs to join"),
        (remove, "take homes' accounts away"),
    ):
        add_action(action, summary).add_argument(
            "homes",
            nargs="+",
            type=checked(checked_member),
            metavar="HOME",
            help="an account's name, like flat-12",
        )


def init(args: argparse.Namespace) -> None:
    """Write a new community's files, and say what comes next."""
    folder = Folder.create(args.folder, args.name, args.host, args.port)
    path = shlex.quote(str(folder.path))
    configuration = shlex.quote(str(folder.broker / mosquitto.CONFIGURATION))
    sys.stdout.write(
        f"{folder.name} is set up in {path}. Add homes, then start the broker and the "
        "manager:\n\n"
        f"  loadflex community add {path} HOME...\n"
        f"  mosquitto -c {configuration}\n"
        f"  loadflex community run {path} --prices FILE\n"
    )
    if os.geteuid() == 0:
        warn("Mosquitto will run as root; better set up under an ordinary account")


def add(args: argparse.Namespace) -> None:
    """Make accounts, and print their passwords this once."""
    folder = Folder.open(args.folder)
    accounts = _accounts(folder)
    if taken := [home for home in args.homes if home in accounts]:
        raise CommandError(
            f"{taken[0]} has an account; for a new password, remove it and add it again"
        )
    # The accounts are written last, so that a command that fails can be repeated.
    folder.set_removed(folder.removed().difference(args.homes))
    passwords = mosquitto.add_accounts(folder.broker, args.homes)
    host = f"[{folder.host}]" if ":" in folder.host else folder.host
    width = max(map(len, ["Certificate", *passwords]))
    rows = [
        ("Address", f"mqtts://{host}:{folder.port}"),
        ("Community", folder.name),
        *(
            [("Certificate", folder.path / folder.certificate)]
            if folder.certificate
            else []
        ),
        ("", ""),
        ("Account", "Password, shown only now"),
        *passwords.items(),
        ("", ""),
    ]
    sys.stdout.writelines(
        f"{f'{key:{width}}  {value}'.rstrip()}\n" for key, value in rows
    )
    _reload(folder)


def remove(args: argparse.Namespace) -> None:
    """Delete accounts. Their settlements stay."""
    folder = Folder.open(args.folder)
    accounts = _accounts(folder)
    if unknown := [home for home in args.homes if home not in accounts]:
        raise CommandError(f"{unknown[0]} has no account")
    kept = {name: hashed for name, hashed in accounts.items() if name not in args.homes}
    folder.set_removed(folder.removed().union(args.homes))
    mosquitto.write_accounts(folder.broker, kept)
    _reload(folder)


def _reload(folder: Folder) -> None:
    sys.stdout.write(
        "Mosquitto has been told of the change.\n"
        if mosquitto.reload(folder.broker)
        else "The change holds once Mosquitto is started, or is sent SIGHUP.\n"
    )


def _accounts(folder: Folder) -> dict[str, str]:
    if not folder.broker.is_dir():
        raise CommandError(
            f"there is no {folder.broker}; a broker of your own keeps its own accounts"
        )
    return mosquitto.read_accounts(folder.broker)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) not in PORTS:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port like {DEFAULT_PORT}")
    return int(text)
