"""`loadflex demo`: Home Assistant with LoadFlex and a simulated home."""

import argparse
from contextlib import suppress
from pathlib import Path
import shutil
import signal
import sys
import tempfile
from typing import Final

from ..demo import config_dir, requirements
from ..demo.layout import USERNAME
from ..demo.process import LOG_FILE, HassProcess, claimed, usable_port

_DEFAULT_PORT: Final = 8123
_HIGHEST_PORT: Final = 65535

_STORY: Final = """\
Someone started the dishwasher hours ago. LoadFlex has held it since, and releases it
within two minutes. Meanwhile someone starts the washing machine: watch it being held
and scheduled. The dryer is yours to start.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument(
        "--port",
        type=_port,
        default=_DEFAULT_PORT,
        help="the port on 127.0.0.1, or 0 for any free one (default: %(default)s)",
    )
    parser.add_argument(
        "--config",
        type=Path,
        metavar="DIRECTORY",
        help="keep the demo in this directory, and go on from there the next time "
        "(default: a new home, removed at the end)",
    )


def run(args: argparse.Namespace) -> int:
    """Run the demo until it is interrupted."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)

    port = usable_port(args.port)
    resumed = args.config is not None and config_dir.is_demo(args.config)
    if missing := requirements.missing_requirements():
        _say(f"Installing {len(missing)} packages that Home Assistant needs, once.")
        requirements.install(missing)

    directory = args.config or Path(tempfile.mkdtemp(prefix="loadflex-demo-"))
    with claimed(directory), suppress(KeyboardInterrupt):
        _serve(directory.resolve(), port, "" if resumed else _STORY)
    # After a failure the directory stays, since the message points to its log.
    if args.config is None:
        shutil.rmtree(directory)
    return 0


def _serve(directory: Path, port: int, story: str) -> None:
    password = config_dir.prepare(directory, port)
    _say("Starting Home Assistant.")
    with HassProcess(directory) as hass:
        hass.wait_until_ready()
        _say(
            f"\n  Address:   http://{config_dir.HOST}:{port}"
            f"\n  Username:  {USERNAME}"
            f"\n  Password:  {password}"
            f"\n  Log:       {directory / LOG_FILE}"
            f"\n\n{story}Press Ctrl-C to stop."
        )
        hass.wait()


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > _HIGHEST_PORT:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number from 0 to {_HIGHEST_PORT}"
        )
    return int(text)


def _say(text: str) -> None:
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()
