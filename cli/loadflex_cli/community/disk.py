"""Writes files so that a crash leaves the old content or the new, never a part."""

from contextlib import suppress
import os
from pathlib import Path

from ..errors import CommandError


def replace(path: Path, text: str) -> None:
    """Write a file that only its owner can read, and wait until it is on disk."""
    draft = path.with_name(f".{path.name}.new")
    try:
        with open(draft, "wb", opener=private) as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        sync_folder(path.parent)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise CommandError(f"{path}: cannot be written: {error.strerror}") from error


def private(path: str, flags: int) -> int:
    """Open a file for `open`, so that a new one is its owner's alone."""
    return os.open(path, flags, 0o600)


def sync_folder(folder: Path) -> None:
    """Wait until the names in a folder are on disk."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
