"""What must outlive a crash of both the manager and the broker, in SQLite."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import datetime
import json
from pathlib import Path
import sqlite3
from tempfile import TemporaryDirectory
from typing import Final

from loadflex_cli.community.manager.settlement import Settlement

from ..errors import CommandError
from . import disk
from .folder import Folder

_FILE: Final = "journal.sqlite"
_MILLION: Final = 1_000_000
_SCHEMA: Final = """
PRAGMA journal_mode = WAL;
CREATE TABLE settlements (
    id TEXT PRIMARY KEY, start REAL NOT NULL, json TEXT NOT NULL
);
CREATE INDEX settlements_by_start ON settlements (start, id);
CREATE TABLE gains (member TEXT PRIMARY KEY, millionths INTEGER NOT NULL);
CREATE TABLE messages (topic TEXT PRIMARY KEY, payload BLOB NOT NULL);
PRAGMA user_version = 1;
"""
STEPS: Final[Sequence[Callable[[sqlite3.Connection], object]]] = ()
"""Each takes a journal from one version to the next. A released one never changes."""


class Journal:
    """Settlements, each stored whole and once, and messages that a broker may lose."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def write(
        self, settlements: Iterable[Settlement], messages: Mapping[str, bytes]
    ) -> None:
        """Put all of it on disk or none. An empty payload takes a message back."""
        with self._database as database:
            for each in settlements:
                self._add(each)
            for topic, payload in messages.items():
                database.execute("DELETE FROM messages WHERE topic = ?", (topic,))
                if payload:
                    query = "INSERT INTO messages VALUES (?, ?)"
                    database.execute(query, (topic, payload))

    def ids_since(self, start: datetime) -> list[str]:
        """Return the ids of the settlements that start then or later."""
        query = "SELECT id FROM settlements WHERE start >= ?"
        return [key for (key,) in self._database.execute(query, (start.timestamp(),))]

    def between(
        self, start: datetime | None, end: datetime | None
    ) -> Iterator[Settlement]:
        """Yield the settlements that start in a period, which may be open."""
        rows = self._database.execute(
            "SELECT json FROM settlements WHERE start >= coalesce(?, start) "
            "AND start < coalesce(?, start + 1) ORDER BY start, id",
            [each and each.timestamp() for each in (start, end)],
        )
        return (_settlement(text) for (text,) in rows)

    def earned(self) -> dict[str, float]:
        """Return the sum of each account's gains."""
        rows = self._database.execute("SELECT member, millionths FROM gains")
        return {member: millionths / _MILLION for member, millionths in rows}

    def messages(self, prefix: str = "") -> dict[str, bytes]:
        """Return the last payload of each topic that begins with a prefix."""
        query = "SELECT topic, payload FROM messages WHERE topic GLOB ?"
        return dict(self._database.execute(query, (f"{prefix}*",)))

    def _add(self, settlement: Settlement) -> None:
        """Store a settlement. One that is there already is never changed."""
        text = json.dumps(settlement.to_dict(), separators=(",", ":"))
        added = self._database.execute(
            "INSERT OR IGNORE INTO settlements VALUES (?, ?, ?)",
            (settlement.id, settlement.start.timestamp(), text),
        )
        if added.rowcount:
            self._database.executemany(
                "INSERT INTO gains VALUES (?, ?) ON CONFLICT (member) "
                "DO UPDATE SET millionths = millionths + excluded.millionths",
                (
                    (each.member, round(each.gain * _MILLION))
                    for each in settlement.records
                ),
            )


@contextmanager
def open_journal(folder: Folder) -> Iterator[Journal]:
    """Open a community's journal. It can be read while the manager writes."""
    path = folder.path / _FILE
    try:
        if not path.exists():
            _create(path)
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA synchronous = FULL")
            _migrate(database)
            yield Journal(database)
    except sqlite3.Error as error:
        # SQLite calls a quota, or no room for its index, an I/O error.
        is_io = getattr(error, "sqlite_errorname", "").startswith("SQLITE_IOERR")
        hint = "; the disk may be full" if is_io else ""
        raise CommandError(f"{path}: {error}{hint}") from error


def _create(path: Path) -> None:
    """Make a journal appear whole, so that an empty file can only be a damaged one."""
    with TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, _FILE)
        draft.touch(0o600)
        with closing(sqlite3.connect(draft)) as database:
            database.executescript(_SCHEMA)
        with suppress(FileExistsError):  # another command was quicker
            path.hardlink_to(draft)
    disk.sync_folder(path.parent)


def _migrate(database: sqlite3.Connection) -> None:
    """Take all the steps that a journal has missed, or none."""
    if _steps_due(database):
        with database:
            database.execute("BEGIN IMMEDIATE")
            for step in _steps_due(database):
                step(database)
            database.execute(f"PRAGMA user_version = {len(STEPS) + 1}")


def _steps_due(
    database: sqlite3.Connection,
) -> Sequence[Callable[[sqlite3.Connection], object]]:
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if version < 1:
        raise sqlite3.DatabaseError("it is empty or no journal; restore a backup")
    if version > len(STEPS) + 1:
        raise sqlite3.DatabaseError("it is from a later LoadFlex; upgrade this one")
    return STEPS[version - 1 :]


def _settlement(text: str) -> Settlement:
    try:
        return Settlement.from_dict(json.loads(text))
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise sqlite3.DataError("a settlement is damaged; restore a backup") from error
