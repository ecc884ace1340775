"""The ways to be connected to a store, and how far each can trust what it reads."""

import sqlite3
import time
from pathlib import Path

from graphstore._storage.connection import files

# A file's time of change moves in steps, of 10 ms at most on Linux.
_CLOCK_STEP = 0.02


class Link:
    """A connection of our own, which takes part in SQLite's locking."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    @property
    def connection(self) -> sqlite3.Connection:
        return self._connection

    def is_outdated(self) -> bool:
        """Whether it takes a new link to see the last commit."""
        return False

    def was_overwritten(self) -> bool:
        """Whether what was read through this link may mix two states of the file."""
        return False

    def close(self) -> None:
        self._connection.close()


class UnlockedLink(Link):
    """Reads a write-ahead-log file at rest, for a user who may not create the files of its locks.

    Nothing keeps a writer away, so the reader looks afterwards whether one has been there.
    """

    def __init__(self, path: Path, fingerprint: files.Fingerprint) -> None:
        super().__init__(files.connect(path, "mode=ro&immutable=1"))
        self._path, self._fingerprint = path, fingerprint

    def is_outdated(self) -> bool:
        return files.has_journal(self._path) or self.was_overwritten()

    def was_overwritten(self) -> bool:
        return files.fingerprint(self._path) not in (None, self._fingerprint)


class CopyLink(Link):
    """A scratch copy of a file, in which an older format can be upgraded for a mere reader."""

    def __init__(self, original: Link) -> None:
        self._original = original
        self._data_version = self._data_version_now()
        super().__init__(files.connect(None, ""))
        original.connection.backup(self.connection)
        self._is_torn = original.was_overwritten()

    def is_outdated(self) -> bool:
        try:
            return self._original.is_outdated() or self._data_version_now() != self._data_version
        except sqlite3.OperationalError:  # A writer has it locked.
            return True

    def was_overwritten(self) -> bool:
        return self._is_torn

    def close(self) -> None:
        super().close()
        self._original.close()

    def _data_version_now(self) -> int:
        return int(self._original.connection.execute("PRAGMA data_version").fetchall()[0][0])


def open_link(path: Path | None, create: bool) -> Link:
    """Connect as well as the file's permissions allow. No path is a scratch file."""
    if path is None or files.is_writable(path):
        return Link(files.connect(path, "mode=rwc" if create else "mode=rw"))
    fingerprint = files.fingerprint(path)
    if fingerprint and abs(time.time() - fingerprint.changed_at / 1e9) < _CLOCK_STEP:
        time.sleep(_CLOCK_STEP)  # Or the next write could bear the same time, and go unseen.
    if fingerprint is None or files.has_journal(path) or not files.needs_log(path):
        return Link(files.connect(path, "mode=ro"))
    return UnlockedLink(path, fingerprint)
