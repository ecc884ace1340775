"""Arrays put aside for later: in memory up to a limit, and beyond it in a nameless file.

A column may also be a block that is cut, measured and pickled as an array is, and has a `joined`.
"""

import pickle
import tempfile
import threading
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple, Self

import numpy as np

from graphstore._kernels.arrays import Array
from graphstore._kernels.sorting import runs
from graphstore.errors import DiskFullError

MEMORY = 192 << 20
BUCKET_ROWS = 250_000
_OBJECT_BYTES = 150  # A guess at what one Python object in an array keeps alive.


class _OnDisk(NamedTuple):
    start: int
    size: int
    dtype: Any  # None for what is pickled.


Ticket = Array | _OnDisk


def size_of(columns: Sequence[Any]) -> int:
    return sum(len(c) * _OBJECT_BYTES if _holds_objects(c) else c.nbytes for c in columns)


def joined(parts: Sequence[Any]) -> Any:
    return np.concatenate(parts) if isinstance(parts[0], np.ndarray) else parts[0].joined(parts)


def _holds_objects(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype == object


class Spool:
    def __init__(self, memory: int | None = None) -> None:
        self._room = MEMORY if memory is None else memory
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is not None:
            self._file.close()

    def put(self, columns: Sequence[Array]) -> list[Ticket]:
        size = size_of(columns)
        with self._lock:
            if size <= self._room:
                self._room -= size
                return list(columns)
            try:
                return [self._write(column) for column in columns]
            except OSError as error:
                raise DiskFullError(
                    f"cannot write a temporary file ({error.strerror}); nothing was changed. "
                    "Free some space, or set TMPDIR to a larger disk"
                ) from None

    def get(self, tickets: Sequence[Ticket]) -> list[Array]:
        with self._lock:
            return [self._read(t) if isinstance(t, _OnDisk) else t for t in tickets]

    def take(self, tickets: Sequence[Ticket]) -> list[Array]:
        """As `get`, for the last time: the memory that they took is free for others."""
        with self._lock:
            self._room += size_of([ticket for ticket in tickets if not isinstance(ticket, _OnDisk)])
        return self.get(tickets)

    def _write(self, column: Array) -> _OnDisk:
        self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        plain = isinstance(column, np.ndarray) and column.dtype != object
        data = memoryview(column.tobytes() if plain else pickle.dumps(column))
        place = _OnDisk(self._file.seek(0, 2), len(data), column.dtype if plain else None)
        while data:
            data = data[self._file.write(data) :]
        return place

    def _read(self, place: _OnDisk) -> Any:
        assert self._file is not None
        self._file.seek(place.start)
        data = b""
        while len(data) < place.size:
            data += self._file.read(place.size - len(data))
        return pickle.loads(data) if place.dtype is None else np.frombuffer(data, place.dtype)


class Buckets:
    """The first half of an external sort: rows grouped by ranges of their first column.

    `load[key]` is at least the number of rows with that key. Rows keep their order of arrival.
    """

    def __init__(self, load: Array, spool: Spool) -> None:
        ends = np.cumsum(load)
        size = max(BUCKET_ROWS, int(load.sum()) // 250)
        self._bucket_of = ((ends - load) // size).astype(np.uint8)
        self._spool = spool
        self._parts: list[list[list[Ticket]]] = [[] for _ in range(256)]

    def split(self, columns: Sequence[Array]) -> dict[int, list[Array]]:
        """Part some rows for `put`. Any thread may do this."""
        buckets = self._bucket_of.take(columns[0])
        order = np.argsort(buckets, kind="stable")
        grouped = [column.take(order) for column in columns]
        buckets = buckets.take(order)
        return {buckets[run.start]: [column[run] for column in grouped] for run in runs(buckets)}

    def put(self, parts: dict[int, list[Array]]) -> None:
        for bucket, part in parts.items():
            self._parts[bucket].append(self._spool.put(part))

    def __iter__(self) -> Iterator[list[Array]]:
        for parts in self._parts:
            if parts:
                pieces = [self._spool.get(part) for part in parts]
                yield [*map(joined, zip(*pieces, strict=True))]
