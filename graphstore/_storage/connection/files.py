"""Opening an SQLite connection to a file, whatever its permissions.

Nothing here opens the file with Python: closing such a handle would drop SQLite's locks.
"""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from graphstore._common.messages import quoted_path
from graphstore._storage.connection import extension
from graphstore._storage.connection.failures import code_of, damaged, not_sqlite
from graphstore.errors import FileAccessError, MissingFileError


def size_of(path: Path, suffix: str = "") -> int:
    """The size of the file or of a companion such as "-wal"; -1 where there is none."""
    try:
        return os.stat(f"{path}{suffix}").st_size
    except OSError:
        return -1


def is_writable(path: Path) -> bool:
    """Whether SQLite can change the file, which takes a journal in the same folder."""
    return all(os.access(part, os.W_OK) for part in (path, path.parent) if size_of(part) >= 0)


class Fingerprint(NamedTuple):
    """What every write to a file changes."""

    inode: int
    changed_at: int  # In nanoseconds.
    size: int


def fingerprint(path: Path) -> Fingerprint | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return Fingerprint(status.st_ino, status.st_mtime_ns, status.st_size)


def has_journal(path: Path) -> bool:
    """Whether a write-ahead log or a rollback journal lies beside the file."""
    return max(size_of(path, "-wal"), size_of(path, "-journal")) >= 0


def needs_log(path: Path) -> bool:
    """Whether the file is in write-ahead-log mode, which SQLite cannot open without locks."""
    try:
        with closing(connect(path, "mode=ro&nolock=1")) as probe:
            probe.execute("PRAGMA schema_version").fetchall()
    except sqlite3.Error as error:
        return code_of(error) == sqlite3.SQLITE_CANTOPEN
    return False


def connect(path: Path | None, mode: str) -> sqlite3.Connection:
    """Open in autocommit mode, with a URI query such as "mode=rw". No path is a scratch file."""
    address = ""
    if path is not None:
        if os.path.isdir(path):
            raise FileAccessError(f"{quoted_path(path)} is a folder, not a database")
        if not os.path.isdir(path.parent):
            raise MissingFileError(f"there is no folder {quoted_path(path.parent)}")
        if 0 < size_of(path) < len("SQLite format 3"):  # SQLite takes one byte for no bytes.
            raise not_sqlite(quoted_path(path))
        address = f"{path.as_uri()}?{mode}"
    # The short wait lets Ctrl-C through; `Database` tries again until its own timeout.
    return extension.connect(
        lambda: extension.OwnConnection(
            address, timeout=0.05, isolation_level=None, check_same_thread=False, uri=True
        )
    )


def refuse_torn_page(path: Path, page_size: int) -> None:
    """SQLite notices missing pages, but reads the missing end of the last one as zeros."""
    size = size_of(path)
    at_rest = max(size_of(path, "-wal"), size_of(path, "-journal")) <= 0
    if size % page_size and at_rest and size == size_of(path):
        raise damaged(quoted_path(path), "it ends in the middle of a page")
