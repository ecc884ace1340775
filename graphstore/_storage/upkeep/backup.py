"""Copying a whole database while others use it."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from graphstore._common.files import new_file
from graphstore._common.messages import Progress, quoted_path
from graphstore._common.values import FilePath
from graphstore._storage.connection import files
from graphstore._storage.connection.database import Database
from graphstore._storage.connection.failures import translated
from graphstore.errors import AlreadyExistsError, UsageError


def backup(db: Database, target: FilePath, replace: bool, progress: Progress) -> None:
    path = Path(os.path.realpath(target))
    db.refuse_as_plain_file(path)
    if db.connection.in_transaction:
        raise UsageError("a backup cannot be made inside a transaction")
    # SQLite would replay the old file's log into the new one.
    if files.has_journal(path):
        raise AlreadyExistsError(
            f"{quoted_path(target)} has a journal beside it, and may be in use; pick another name"
        )

    def report(_: int, remaining: int, total: int) -> None:
        progress("Copying pages", total - remaining, total)

    with new_file(target, replace, like=db.file()) as partial, db.reading():
        try:
            with closing(files.connect(partial, "mode=rwc")) as copy:
                copy.execute("PRAGMA journal_mode = OFF")
                db.connection.backup(copy, pages=2000, progress=report)
        except sqlite3.Error as error:
            raise translated(error, quoted_path(target), db.timeout) from None
