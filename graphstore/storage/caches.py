"""Arrays kept in the file beside a graph: its snapshot and its routing index."""

import json
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from graphstore.errors import QueryError
from graphstore.kernels.arrays import Array
from graphstore.storage.database import Database

_CHUNK = 1 << 19  # Items in a chunk: at most 4 MB.
_INTEGERS = [np.dtype(code) for code in ("u1", "<i2", "<i4", "<i8")]


class Damaged(Exception):
    """A cache is not as it was written."""


class Cache(NamedTuple):
    revision: int
    facts: dict[str, Any]
    chunks: dict[str, list[Array]]

    def array(self, name: str, dtype: Any) -> Array:
        parts = self.chunks.get(name) or [np.empty(0, dtype)]
        if not all(np.can_cast(part.dtype, dtype) for part in parts):
            raise Damaged
        return np.concatenate(parts, dtype=dtype)


def delete(db: Database, graph_id: int, kind: str) -> None:
    for table in ("_gs_caches", "_gs_chunks"):
        db.rows(f"DELETE FROM {table} WHERE graph_id = ? AND kind = ?", [graph_id, kind])


def revision_of(db: Database, graph_id: int, kind: str) -> int | None:
    query = "SELECT revision FROM _gs_caches WHERE graph_id = ? AND kind = ?"
    revision: int | None = db.value(query, [graph_id, kind])
    return revision


class Writer:
    """Replaces a cache, within a transaction. An array may come in several parts."""

    def __init__(self, db: Database, graph_id: int, kind: str) -> None:
        self._db, self._owner, self._checksum = db, (graph_id, kind), 0
        delete(db, graph_id, kind)

    def add(self, name: str, values: Array) -> None:
        for start in range(0, len(values), _CHUNK):
            chunk = _narrowed(values[start : start + _CHUNK])
            self._checksum = _checksum(self._checksum, name, chunk.dtype.str, chunk.data)
            self._db.rows(
                "INSERT INTO _gs_chunks (graph_id, kind, array, type, data) VALUES (?, ?, ?, ?, ?)",
                [*self._owner, name, chunk.dtype.str, chunk.data],
            )

    def finish(self, revision: int, facts: Mapping[str, Any]) -> None:
        text = json.dumps(facts)
        checksum = _checksum(self._checksum, self._owner, revision, text.encode())
        insert = "INSERT INTO _gs_caches VALUES (?, ?, ?, ?, ?)"
        self._db.rows(insert, [*self._owner, revision, text, checksum])


def read(db: Database, graph_id: int, kind: str) -> Cache | None:
    """The cache, if there is one. Raises `Damaged`. Call it within `db.reading()`."""
    owner = graph_id, kind
    where = "WHERE graph_id = ? AND kind = ?"
    try:
        header = db.rows(f"SELECT revision, facts, checksum FROM _gs_caches {where}", owner)
        if not header:
            return None
        revision, facts, expected = header[0]
        checksum = 0
        chunks: dict[str, list[Array]] = {}
        query = f"SELECT array, type, data FROM _gs_chunks {where} ORDER BY id"
        for name, code, data in db.rows(query, owner):
            checksum = _checksum(checksum, name, code, data)
            chunks.setdefault(name, []).append(np.frombuffer(data, code))
        if _checksum(checksum, owner, revision, facts.encode()) != expected:
            raise Damaged
        return Cache(revision, json.loads(facts), chunks)
    except (AttributeError, TypeError, ValueError, QueryError):
        raise Damaged from None


def _checksum(previous: int, label: object, detail: object, data: Any) -> int:
    return zlib.crc32(data, zlib.crc32(f"{label} {detail}".encode(), previous))


def _narrowed(values: Array) -> Array:
    """Little-endian, in the smallest type that holds the values."""
    if values.dtype.kind == "f":
        return np.ascontiguousarray(values, "<f8")
    low, high = values.min(), values.max()
    fitting = next(t for t in _INTEGERS if np.iinfo(t).min <= low and high <= np.iinfo(t).max)
    return np.ascontiguousarray(values, fitting)
