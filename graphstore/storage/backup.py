"""Copying a whole database while others use it."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from graphstore._files import new_file
from graphstore._messages import Progress, shown_path
from graphstore.errors import AlreadyExistsError, UsageError
from graphstore.storage import files
from graphstore.storage.database import Database
from graphstore.storage.failures import translated


def backup(db: Database, target: str | os.PathLike[str], replace: bool, progress: Progress) -> None:
    path = Path(os.path.realpath(target))
    db.refuse_as_plain_file(path)
    if db.connection.in_transaction:
        raise UsageError("a backup cannot be made inside a transaction")
    # SQLite would replay the old file's log into the new one.
    if files.has_journal(path):
        raise AlreadyExistsError(
            f"{shown_path(target)} has a journal beside it, and may be in use; pick another name"
        )

    def report(_: int, remaining: int, total: int) -> None:
        progress("Copying pages", total - remaining, total)

    with new_file(target, replace, like=db.path) as partial, db.reading():
        try:
            with closing(files.connect(partial, "mode=rwc")) as copy:
                copy.execute("PRAGMA journal_mode = OFF")
                db.connection.backup(copy, pages=2000, progress=report)
        except sqlite3.Error as error:
            raise translated(error, shown_path(target), db.timeout) from None
