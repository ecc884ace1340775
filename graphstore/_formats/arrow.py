"""Arrow arrays to and from NumPy and Python, and Arrow data as a table.

`pyarrow.array` and `to_numpy` import pandas where it is installed, which takes longer than a
small load. Going by way of buffers does not.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from graphstore._formats.table import BATCH_ROWS, SAMPLE_ROWS, Batch, InputTable
from graphstore._kernels.arrays import Array, offsets_of

DIRECTION_KEY = b"graphstore.directed"


def from_numpy(values: Array) -> Any:
    values = np.ascontiguousarray(values)
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def to_numpy(values: Any) -> Array:
    """A read-only view of numbers with no nulls, or a copy of booleans."""
    if pa.types.is_boolean(values.type):
        return to_numpy(values.cast(pa.uint8())).view(bool)
    return np.from_dlpack(values)


def from_bytes(parts: Sequence[bytes]) -> Any:
    """A string array of these UTF-8 texts."""
    offsets = offsets_of(np.fromiter(map(len, parts), np.int64, len(parts))).astype(np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(parts))]
    return pa.Array.from_buffers(pa.string(), len(parts), buffers)


def from_texts(texts: Iterable[str]) -> Any:
    return from_bytes([text.encode() for text in texts])


def raw_text(texts: Any) -> tuple[Array, Array]:
    """A string array's offsets, and the bytes that they point into."""
    _, offsets, data = texts.buffers()
    ends = np.frombuffer(offsets, np.int32)[texts.offset : texts.offset + len(texts) + 1]
    return ends, np.frombuffer(data or b"", np.uint8)


def whole(column: Any) -> Any:
    """A chunked array as one array."""
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def table_of(name: str, schema: Any, read: Callable[[], Iterable[Any]], sample: Any) -> InputTable:
    """`read()` gives the record batches, and `sample` is one from their start."""

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        first = 1
        for whole_batch in read():
            for start in range(0, len(whole_batch), BATCH_ROWS):
                batch = whole_batch.slice(start, BATCH_ROWS)
                columns = {place: batch.column(place) for place in wanted}
                yield Batch(columns, range(first, first + len(batch)))
                first += len(batch)

    cells = [] if sample is None else [as_list(c) for c in sample.slice(0, SAMPLE_ROWS).columns]
    rows: list[Sequence[Any]] = list(zip(*cells, strict=True))
    table = InputTable(name, list(schema.names), rows, batches, typed=True, unit="row")
    table.directed = {b"1": True, b"0": False}.get((schema.metadata or {}).get(DIRECTION_KEY, b""))
    table.mirrored = True
    return table


def as_list(column: Any) -> list[Any]:
    """Any column's cells as Python values."""
    if isinstance(column, list):
        return column
    if pa.types.is_temporal(column.type) and not pa.types.is_duration(column.type):
        column = column.cast(pa.string())
    cells: list[Any] = column.to_pylist()
    return cells
