"""A full disk gets one line, and the command can be repeated once there is room."""

from contextlib import contextmanager
from datetime import UTC, datetime
import errno
from itertools import count
import os
from pathlib import Path
import resource
import subprocess
import sys
from unittest.mock import patch

import pytest

from custom_components.loadflex.engine.community.messages import Target
from custom_components.loadflex.engine.community.topics import Kind
from custom_components.loadflex.engine.model.slices import HOUR, slice_start

from .command import TOPICS

LOADFLEX = sys.executable, "-m", "loadflex_cli.main"
FULL = os.strerror(errno.ENOSPC)


@contextmanager
def room_for(files):
    """Let so many files be written, and no more."""
    written, sync = count(), os.fsync

    def sync_or_fail(descriptor):
        is_file = Path(f"/dev/fd/{descriptor}").is_file()
        if is_file and next(written) >= files:
            raise OSError(errno.ENOSPC, FULL)
        sync(descriptor)

    with patch("os.fsync", sync_or_fail):
        yield


@pytest.mark.parametrize("files", range(8))
def test_init_leaves_nothing_in_the_way(command, tmp_path, files):
    command.folder = tmp_path / "other"
    init = "init", "--name", "other", "--host", "localhost"
    with room_for(files):
        assert f"cannot be written: {FULL}" in command.fails(*init)
    assert "is set up" in command(*init)


@pytest.mark.parametrize("files", range(2))
@pytest.mark.parametrize("change", [("add", "ben"), ("remove", "anna")])
def test_accounts_stay_as_they_were(command, change, files):
    command("add", "anna")
    accounts = command.folder / "broker/passwords"
    before = accounts.read_text()
    with room_for(files):
        assert f"cannot be written: {FULL}" in command.fails(*change)
    assert accounts.read_text() == before
    assert not list(command.folder.rglob("*.new"))
    command(*change)
    assert accounts.read_text() != before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_output_that_finds_no_room(command):
    with Path("/dev/full").open("w") as full:
        result = subprocess.run(  # noqa: S603
            [*LOADFLEX, *command.argv("add", "anna")],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            check=False,
        )
    (line,) = result.stderr.splitlines()
    assert (result.returncode, FULL in line) == (1, True)


async def test_the_manager_stops_when_its_journal_cannot_grow(command, mosquitto):
    start = slice_start(datetime.now(UTC))
    command.write_prices(start, [0.3] * 4)
    broker = command.start_broker(mosquitto, "anna")
    command.settlement()
    argv = [*LOADFLEX, *command.argv("run", "--prices", command.prices)]
    with subprocess.Popen(argv, stderr=subprocess.PIPE, text=True) as manager:  # noqa: ASYNC220, S603
        try:
            assert "managing" in manager.stderr.readline()
            # A limit on the size of files that leaves room for the status alone.
            resource.prlimit(manager.pid, resource.RLIMIT_FSIZE, (4000, 4000))
            async with broker.client("operator") as client:
                target = Target(start + HOUR, (5.0,) * 4).encode()
                await client.publish(TOPICS.of(Kind.TARGET), target, 1, retain=True)
            assert manager.wait(60) == 1
        finally:
            manager.kill()
        (line,) = manager.stderr.read().splitlines()
    assert line.endswith("journal.sqlite: disk I/O error; the disk may be full")
    assert command.settlement() == []
