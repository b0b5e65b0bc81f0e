"""The `hass` process of the demo."""

from collections.abc import Iterator
from contextlib import contextmanager
import errno
import fcntl
import os
from pathlib import Path
import signal
import socket
import subprocess
import sys
import time
from typing import Final, Self

from homeassistant.const import RESTART_EXIT_CODE

from ..errors import CommandError
from .config_dir import HOST
from .layout import READY_FILE

LOG_FILE: Final = "home-assistant.log"
_OUTPUT_FILE: Final = "output.log"
_START_SECONDS: Final = 300
_STOP_SECONDS: Final = 60


def usable_port(port: int) -> int:
    """Return a port that can be listened on: the one asked for, or any for 0."""
    with socket.socket() as probe:
        # As Home Assistant does, or a demo that just ended would seem to hold the port.
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            cause = "is in use" if error.errno == errno.EADDRINUSE else "is not allowed"
            raise CommandError(
                f"Port {port} {cause}. Choose another with --port, or 0 for any."
            ) from error
        return int(probe.getsockname()[1])


@contextmanager
def claimed(directory: Path) -> Iterator[None]:
    """Keep a second demo from rewriting the files of one that runs."""
    directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise CommandError(f"Another demo is running in {directory}.") from error
        yield
    finally:
        os.close(descriptor)


class HassProcess:
    """Home Assistant as a child process, which ends when the `with` block does."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self._process = self._start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Ask Home Assistant to stop. Insist on a second Ctrl-C, or if it hangs."""
        self._process.send_signal(signal.SIGTERM)
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired, KeyboardInterrupt:
            self._process.kill()
            self._process.wait()

    def wait_until_ready(self) -> None:
        """Return once the home is set up."""
        ready = self._directory / READY_FILE
        deadline = time.monotonic() + _START_SECONDS
        while not ready.exists():
            if self._process.poll() is not None:
                raise self._failure("Home Assistant stopped while starting")
            if time.monotonic() > deadline:
                raise self._failure("Home Assistant did not finish starting")
            time.sleep(0.1)
        if problem := ready.read_text(encoding="utf-8"):
            raise self._failure(f"The demo could not be set up: {problem}")

    def wait(self) -> None:
        """Return once Home Assistant stops for good, and restart it when it asks."""
        while (status := self._process.wait()) == RESTART_EXIT_CODE:
            self._process = self._start()
        if status:
            raise self._failure(f"Home Assistant stopped with status {status}")

    def _start(self) -> subprocess.Popen[bytes]:
        hass = [sys.executable, "-P", "-m", "homeassistant", "--skip-pip"]
        with (self._directory / _OUTPUT_FILE).open("wb") as output:
            return subprocess.Popen(  # noqa: S603
                [*hass, "--log-no-color", "--config", self._directory],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                # Out of the terminal's reach, so that it is told to stop only once.
                process_group=0,
            )

    def _failure(self, what: str) -> CommandError:
        return CommandError(f"{what}. See {self._directory / _OUTPUT_FILE}")
