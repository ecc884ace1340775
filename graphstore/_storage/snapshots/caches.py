"""Arrays kept in the file beside a graph: snapshots, routing indexes, places, columns of rows."""

import json
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from graphstore._kernels.arrays import Array
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs.registry import MAX_LOGGED_CHANGES, GraphInfo
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore.errors import QueryError

_CHUNK = 1 << 19  # Items in a chunk: at most 4 MB.
_INTEGERS = [np.dtype(code) for code in ("u1", "<i2", "<i4", "<i8")]
_TYPES = ("<f8", *(dtype.str for dtype in _INTEGERS))
_OF_OWNER = "WHERE graph_id = ? AND kind = ?"


class Damaged(Exception):
    """A cache is not as it was written."""


class Cache(NamedTuple):
    revision: int
    facts: dict[str, Any]
    arrays: dict[str, Array]

    def array(self, name: str, dtype: Any) -> Array:
        values = self.arrays.get(name, np.empty(0, dtype))
        if not np.can_cast(values.dtype, dtype):
            raise Damaged
        return values.astype(dtype, copy=False)

    def nodes(self, owner: str) -> NodeTable:
        """Those that `CacheWriter.add_nodes` was given."""
        try:
            kind = self.facts["names"]
            packed = self.array("names", np.int64 if kind == "integers" else np.uint8)
            return NodeTable.unpacked(kind, packed, owner)
        except (KeyError, TypeError, ValueError):
            raise Damaged from None


def delete(db: Database, graph_id: int, kind: str) -> None:
    for table in ("_gs_caches", "_gs_chunks"):
        db.rows(f"DELETE FROM {table} {_OF_OWNER}", [graph_id, kind])


def delete_family(db: Database, graph_id: int, word: str) -> None:
    """Delete each cache whose kind starts with this word."""
    for table in ("_gs_caches", "_gs_chunks"):
        db.rows(f"DELETE FROM {table} WHERE graph_id = ? AND kind GLOB ?", [graph_id, f"{word}*"])


def trim_log(db: Database, info: GraphInfo) -> None:
    """Forget the changes that no cache is waiting for."""
    db.rows(
        f"""DELETE FROM _gs_changes WHERE graph_id = :id AND revision <= (
              SELECT coalesce(min(revision), :now) FROM _gs_caches WHERE graph_id = :id
                AND kind NOT GLOB 'routing*' AND revision >= :now - {MAX_LOGGED_CHANGES})""",
        {"id": info.id, "now": info.revision},
    )


def revision_of(db: Database, graph_id: int, kind: str) -> int | None:
    query = f"SELECT revision FROM _gs_caches {_OF_OWNER}"
    revision: int | None = db.value(query, [graph_id, kind])
    return revision


def heading_of(db: Database, graph_id: int, kind: str) -> Any:
    """A cache's revision, facts and checksum as they are stored, or None."""
    query = f"SELECT revision, facts, checksum FROM _gs_caches {_OF_OWNER}"
    return next(iter(db.rows(query, [graph_id, kind])), None)


class CacheWriter:
    """Replaces a cache, within a transaction. An array may come in several parts."""

    def __init__(self, db: Database, graph_id: int, kind: str) -> None:
        self._db, self._owner, self._checksum = db, (graph_id, kind), 0
        self.facts: dict[str, Any] = {}
        delete(db, graph_id, kind)

    def add(self, name: str, values: Array) -> None:
        for start in range(0, len(values), _CHUNK):
            chunk = _narrowed(values[start : start + _CHUNK])
            self._checksum = _checksum(self._checksum, name, chunk.dtype.str, chunk.data)
            self._db.rows(
                "INSERT INTO _gs_chunks (graph_id, kind, array, type, data) VALUES (?, ?, ?, ?, ?)",
                [*self._owner, name, chunk.dtype.str, chunk.data],
            )

    def add_nodes(self, nodes: NodeTable) -> None:
        self.facts["names"], packed = nodes.packed()
        self.add("names", packed)

    def finish(self, revision: int, facts: Mapping[str, Any]) -> None:
        text = json.dumps({**self.facts, **facts})
        checksum = _checksum(self._checksum, self._owner, revision, text.encode())
        insert = "INSERT INTO _gs_caches VALUES (?, ?, ?, ?, ?)"
        self._db.rows(insert, [*self._owner, revision, text, checksum])


def read(db: Database, graph_id: int, kind: str) -> Cache | None:
    """The cache, if there is one. Raises `Damaged`. Call it within `db.reading()`."""
    owner = graph_id, kind
    try:
        if (heading := heading_of(db, *owner)) is None:
            return None
        revision, facts, expected = heading
        arrays, checksum = _joined_chunks(db, owner)
        if _checksum(checksum, owner, revision, facts.encode()) != expected:
            raise Damaged
        return Cache(revision, json.loads(facts), arrays)
    except (AttributeError, TypeError, ValueError, QueryError):
        raise Damaged from None


def _joined_chunks(db: Database, owner: tuple[int, str]) -> tuple[dict[str, Array], int]:
    """The arrays and their checksum. Only one chunk is held beside them at a time."""
    query = f"SELECT id, array, type, length(data) FROM _gs_chunks {_OF_OWNER} ORDER BY id"
    chunks = db.rows(query, owner)
    if not all(code in _TYPES for _, _, code, _ in chunks):
        raise Damaged
    arrays = {}
    for name in {chunk[1] for chunk in chunks}:
        parts = [(np.dtype(code), size) for _, of, code, size in chunks if of == name]
        length = sum(size // dtype.itemsize for dtype, size in parts)
        arrays[name] = np.empty(length, np.result_type(*{dtype for dtype, _ in parts}))
    checksum, filled = 0, dict.fromkeys(arrays, 0)
    for row_id, name, code, _ in chunks:
        data = db.value("SELECT data FROM _gs_chunks WHERE id = ?", [row_id])
        checksum, values = _checksum(checksum, name, code, data), np.frombuffer(data, code)
        arrays[name][filled[name] : filled[name] + len(values)] = values
        filled[name] += len(values)
    return arrays, checksum


def _checksum(previous: int, label: object, detail: object, data: Any) -> int:
    return zlib.crc32(data, zlib.crc32(f"{label} {detail}".encode(), previous))


def _narrowed(values: Array) -> Array:
    """Little-endian, in the smallest type that holds the values."""
    if values.dtype.kind == "f":
        return np.ascontiguousarray(values, "<f8")
    low, high = values.min(), values.max()
    fitting = next(t for t in _INTEGERS if np.iinfo(t).min <= low and high <= np.iinfo(t).max)
    return np.ascontiguousarray(values, fitting)
