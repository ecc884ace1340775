"""Arrays as the rows of a statement, whose columns are `column1`, `column2` and so on.

Our extension of SQLite feeds them in directly. Without it, they are bound hundreds of rows to a
statement, and several integers to a value.
"""

import sqlite3
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from graphstore import _kernels as kernels
from graphstore._storage.connection import extension
from graphstore._storage.connection.database import Database

_ROWS_PER_STATEMENT = 500
_ROWS_AT_ONCE = 20  # Statements' worth of values that are Python objects at one time.
_PACK_FROM = 5000  # Rows that pay for statements of their own.
_WORD = 63


def run(db: Database, template: str, columns: Sequence[Any]) -> list[Any]:
    """Run a statement that has equally long arrays in place of {}, and return its rows.

    It may be run on a part of them at a time.
    """
    if not len(columns[0]):
        return []
    if extension.is_on(db.connection):
        with kernels.compiled("sqlite").Feed(columns):
            return db.rows(template.format("_gs_feed"))
    return [row for part in _statements(db, template, columns) for row in db.rows(*part)]


def insert(db: Database, table: str, columns: Sequence[Any], row: str | None = None) -> None:
    """`row`, such as "7, {0}, {1}", can add constants to the columns."""
    reads = [f"column{number + 1}" for number in range(len(columns))]
    if not extension.is_on(db.connection):
        columns, reads = _packed(columns)
    selected = row.format(*reads) if row else ", ".join(reads)
    # OR FAIL spares SQLite a journal for each statement; the caller rolls back on any failure.
    run(db, f"INSERT OR FAIL INTO {table} SELECT {selected} FROM {{}}", columns)


def _statements(
    db: Database, template: str, columns: Sequence[Any]
) -> Iterator[tuple[str, list[Any]]]:
    width, size = len(columns), len(columns[0])
    row = f"({','.join('?' * width)})"
    limit = db.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)
    full = max(1, min(_ROWS_PER_STATEMENT, limit // width))
    done = 0
    # Few different lengths of statement, so that the driver's cache holds them all.
    for step in (full, min(full, 20), 1):
        sql = template.format(f"(VALUES {','.join([row] * step)})")
        while count := min((size - done) // step, _ROWS_AT_ONCE) * step:
            values: list[Any] = [None] * (count * width)
            for position, column in enumerate(columns):
                values[position::width] = column[done : done + count].tolist()
            for start in range(0, len(values), step * width):
                yield sql, values[start : start + step * width]
            done += count


def _packed(columns: Sequence[Any]) -> tuple[list[Any], list[str]]:
    """Narrow integers share a word, since binding a value costs more than shifting one.

    Returns the arrays to bind, and the SQL that reads each column from them.
    """
    words: list[Any] = []
    reads: list[str] = []
    shared = top = top_bits = 0  # The word that is being filled, and its highest column so far.
    used = _WORD
    for column in columns:
        packable = isinstance(column, np.ndarray) and column.dtype.kind == "i"
        packable &= len(column) >= _PACK_FROM
        low, high = (int(column.min()), int(column.max())) if packable else (-1, 0)
        bits = high.bit_length()
        if low == high:
            reads.append(str(low))
            continue
        if low >= 0 and used + bits <= _WORD:
            words[shared] |= column.astype("i8") << used
            reads[top] += f" & {(1 << top_bits) - 1}"
            reads.append(f"column{shared + 1} >> {used}")
        else:
            words.append(column if low < 0 else column.astype("i8"))
            reads.append(f"column{len(words)}")
            if low < 0:
                continue
            shared, used = len(words) - 1, 0
        top, top_bits, used = len(reads) - 1, bits, used + bits
    return words or [columns[0]], reads
