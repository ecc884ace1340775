"""Changing many rows of a covering index in its own order."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from graphstore._storage.connection.database import Database
from graphstore.errors import QueryError

EDGES_BY_TARGET = "_gs_edges_by_target"
ROWS_BY_KEY = "_gs_edge_rows_by_key"

# From this many rows on, a detached index pays for the two changes of schema.
DETACH_FROM = 50_000


@contextmanager
def detached(db: Database, index: str, rows: int) -> Iterator[str | None]:
    """Within a transaction, turn a covering index into a table of that name, and back again.

    The caller must make the same changes to it as to the index's own table, and can then make
    them in the index's order. SQLite would scatter them, which is several times slower, and
    CREATE INDEX would sort the rows of every other graph too. An index and a WITHOUT ROWID table
    with the same columns are the same b-tree: see "imposter tables" in SQLite's documentation.

    Yields None, and leaves the index live, for few `rows`, where SQLite forbids the change, and on
    a borrowed connection, whose open cursors would not survive it.
    """
    if rows < DETACH_FROM or db.is_borrowed or sqlite3.sqlite_version_info < (3, 35):
        yield None
        return
    as_index = db.rows("SELECT type, tbl_name, sql FROM sqlite_master WHERE name = ?", [index])[0]
    columns = ", ".join(row[2] for row in db.rows(f"PRAGMA index_xinfo({index})"))
    as_table = f"CREATE TABLE {index} ({columns}, PRIMARY KEY ({columns})) WITHOUT ROWID"
    try:
        with db.writing():
            try:
                _redeclare(db, index, "table", index, as_table)
            except QueryError:
                allowed = False
            else:
                allowed = True
            yield index if allowed else None
            if allowed:
                _redeclare(db, index, *as_index)
    finally:
        with suppress(sqlite3.ProgrammingError):
            db.connection.execute("PRAGMA writable_schema = RESET")


def _redeclare(db: Database, name: str, kind: str, table: str, sql: str) -> None:
    db.rows("PRAGMA writable_schema = ON")
    update = "UPDATE sqlite_master SET type = ?, tbl_name = ?, sql = ? WHERE name = ?"
    db.rows(update, [kind, table, sql, name])
    db.rows("PRAGMA writable_schema = RESET")
