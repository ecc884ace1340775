"""Writing many rows fast: hundreds to a statement, and each b-tree in its own order."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from graphstore.errors import QueryError
from graphstore.storage.database import Database

_ROWS_PER_STATEMENT = 500
_ROWS_AT_ONCE = 20  # Statements' worth of values that are Python objects at one time.
_PACK_FROM = 5000  # Rows that pay for statements of their own.
_WORD = 63

# From this many rows on, a detached index pays for the two changes of schema.
DETACH_FROM = 50_000


def statements(
    db: Database, template: str, columns: Sequence[Any]
) -> Iterator[tuple[str, list[Any]]]:
    """Cut equally long arrays into statements: `template`, with VALUES rows in place of {}."""
    width, size = len(columns), len(columns[0])
    row = f"({','.join('?' * width)})"
    limit = db.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)
    full = max(1, min(_ROWS_PER_STATEMENT, limit // width))
    done = 0
    # Few different lengths of statement, so that the driver's cache holds them all.
    for step in (full, min(full, 20), 1):
        sql = template.format(",".join([row] * step))
        while count := min((size - done) // step, _ROWS_AT_ONCE) * step:
            values: list[Any] = [None] * (count * width)
            for position, column in enumerate(columns):
                values[position::width] = column[done : done + count].tolist()
            for start in range(0, len(values), step * width):
                yield sql, values[start : start + step * width]
            done += count


def insert(db: Database, table: str, columns: Sequence[Any], row: str | None = None) -> None:
    """Insert arrays as rows. `row`, such as "7, {0}, {1}", can add constants and expressions."""
    words, reads = _packed(columns)
    selected = row.format(*reads) if row else ", ".join(reads)
    # OR FAIL spares SQLite a journal for each statement; the caller rolls back on any failure.
    template = f"INSERT OR FAIL INTO {table} SELECT {selected} FROM (VALUES {{}})"
    for sql, values in statements(db, template, words):
        db.start(sql, values)


def _packed(columns: Sequence[Any]) -> tuple[list[Any], list[str]]:
    """Narrow integers share a word, since binding a value costs more than shifting one.

    Returns the arrays to bind, and the SQL that reads each column from them.
    """
    words: list[Any] = []
    reads, shared, free = [], 0, 0
    for column in columns:
        packable = column.dtype.kind == "i" and len(column) >= _PACK_FROM
        low, high = (int(column.min()), int(column.max())) if packable else (-1, 0)
        bits = high.bit_length()
        if low == high:
            reads.append(str(low))
        elif low < 0:
            words.append(column)
            reads.append(f"column{len(words)}")
        elif bits > free:
            shared, free = len(words), _WORD - bits
            words.append(column.astype("i8"))
            reads.append(f"column{len(words)} & {(1 << bits) - 1}")
        else:
            words[shared] |= column.astype("i8") << _WORD - free
            reads.append(f"column{shared + 1} >> {_WORD - free} & {(1 << bits) - 1}")
            free -= bits
    # What lies at the top of its word needs no mask.
    tops = {read.partition(" ")[0]: place for place, read in enumerate(reads)}
    for place in tops.values():
        reads[place] = reads[place].partition(" & ")[0]
    return words or [columns[0]], reads


@contextmanager
def detached(db: Database, index: str, rows: int) -> Iterator[str | None]:
    """Within a transaction, turn a covering index into a table of that name, and back again.

    The caller must make the same changes to it as to the index's own table, and can then make
    them in the index's order. SQLite would scatter them, which is several times slower, and
    CREATE INDEX would sort the rows of every other graph too. An index and a WITHOUT ROWID table
    with the same columns are the same b-tree: see "imposter tables" in SQLite's documentation.

    Yields None, and leaves the index live, for few `rows` or where SQLite forbids the change.
    """
    if rows < DETACH_FROM or sqlite3.sqlite_version_info < (3, 35):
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
