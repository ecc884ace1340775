"""Arrow arrays to and from NumPy and Python, and Arrow data as a table.

`pyarrow.array` and `to_numpy` import pandas where it is installed, which takes longer than a
small load. Going by way of buffers does not.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from graphstore._formats.table import BATCH_ROWS, SAMPLE_ROWS, Batch, Column, InputTable
from graphstore._kernels.arrays import Array, offsets_of

DIRECTION_KEY = b"graphstore.directed"


def from_numpy(values: Array) -> pa.Array:
    values = np.ascontiguousarray(values)
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def to_numpy(values: pa.Array) -> Array:
    """A read-only view of numbers with no nulls, or a copy of booleans."""
    if pa.types.is_boolean(values.type):
        return to_numpy(values.cast(pa.uint8())).view(bool)
    return np.from_dlpack(values)


def from_bytes(parts: Sequence[bytes]) -> pa.Array:
    """A string array of these UTF-8 texts."""
    offsets = offsets_of(np.fromiter(map(len, parts), np.int64, len(parts))).astype(np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(parts))]
    return pa.Array.from_buffers(pa.string(), len(parts), buffers)


def from_texts(texts: Iterable[str]) -> pa.Array:
    return from_bytes([text.encode() for text in texts])


def raw_text(texts: pa.Array) -> tuple[Array, Array]:
    """A string array's offsets, and the bytes that they point into."""
    _, offsets, data = texts.buffers()
    ends = np.frombuffer(offsets, np.int32)[texts.offset : texts.offset + len(texts) + 1]
    return ends, np.frombuffer(data or b"", np.uint8)


def unchunked(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def from_columns(
    name: str, names: list[str], parts: Iterable[Sequence[Column]], sample: Sequence[Column]
) -> InputTable:
    """Each of the `parts` holds some rows of every column, and `sample` holds the first ones."""

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        first = 1
        for part in parts:
            for start in range(0, len(part[0]) if part else 0, BATCH_ROWS):
                size = min(BATCH_ROWS, len(part[0]) - start)
                columns = {place: part[place][start : start + size] for place in wanted}
                yield Batch(columns, range(first, first + size))
                first += size

    rows = list(zip(*(as_list(column[:SAMPLE_ROWS]) for column in sample), strict=True))
    return InputTable(name, names, rows, batches, typed=True, unit="row")


def from_record_batches(
    name: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch], first: pa.RecordBatch | None
) -> InputTable:
    parts = (batch.columns for batch in batches)
    table = from_columns(name, schema.names, parts, [] if first is None else first.columns)
    table.directed = {b"1": True, b"0": False}.get((schema.metadata or {}).get(DIRECTION_KEY, b""))
    table.mirrored = True
    return table


def as_list(column: Column) -> list[object]:
    """A column's cells as Python values."""
    if isinstance(column, list):
        return column
    if pa.types.is_temporal(column.type) and not pa.types.is_duration(column.type):
        column = column.cast(pa.string())
    cells: list[object] = column.to_pylist()
    return cells
