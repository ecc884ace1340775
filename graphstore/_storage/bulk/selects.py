"""The rows of a query as arrays. Our extension of SQLite makes no Python object for a number."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from graphstore import _kernels as kernels
from graphstore._kernels.arrays import Array, objects
from graphstore._storage.connection import extension
from graphstore._storage.connection.channel import Parameters
from graphstore._storage.connection.database import Database

BLOCK = 32_768


def blocks(
    db: Database, query: str, parameters: Parameters, width: int, size: int = BLOCK
) -> Iterator[list[Array]]:
    """`size` rows at a time, as `width` columns. Use it up within one `db.reading()`.

    A column of a block holds integers or floats if all its values are such, and else objects.
    """
    if not extension.is_on(db.connection):
        with closing(db.start(query, parameters)) as cursor:
            while rows := cursor.fetchmany(size):
                yield [_as_array(column) for column in zip(*rows, strict=True)]
        return
    names = ", ".join(f"c{place}" for place in range(width))
    # The LIMIT keeps SQLite from collecting rows before the query has chosen and sorted them.
    collecting = f"""WITH found ({names}) AS (SELECT * FROM ({query}) LIMIT -1)
                     SELECT 1 FROM found WHERE _gs_collect({names})"""
    collector = kernels.compiled("sqlite").Collector(width, size)
    with collector:
        cursor = db.start(collecting, parameters)
    with closing(cursor):
        while len(collector):
            try:
                block = collector.take()
            except UnicodeDecodeError:  # As the driver would have it.
                raise sqlite3.OperationalError("Could not decode to UTF-8") from None
            yield block
            with collector:
                cursor.fetchone()  # The driver steps on to the next pause.


def columns(db: Database, query: str, parameters: Parameters, width: int) -> list[Array]:
    """As `blocks`, but all in one."""
    with db.reading():
        found = list(blocks(db, query, parameters, width))
    return [joined([block[place] for block in found]) for place in range(width)]


def joined(parts: Sequence[Array]) -> Array:
    """No integer becomes a float by it."""
    kind = object if len({part.dtype for part in parts}) > 1 else None
    return np.concatenate(parts, dtype=kind) if parts else np.empty(0, np.int64)


def _as_array(values: Sequence[Any]) -> Array:
    kinds = set(map(type, values))
    return np.array(values) if kinds in ({int}, {float}) else objects(values)
