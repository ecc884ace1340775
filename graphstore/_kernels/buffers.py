"""Arrow arrays to and from NumPy and Python.

`pyarrow.array` and `to_numpy` import pandas where it is installed, which takes longer than a
small load. Going by way of buffers does not.
"""

from collections.abc import Iterable, Sequence, Sized

import numpy as np
import pyarrow as pa

from graphstore._kernels.arrays import Array, offsets_of

TEXT = pa.large_string()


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
    return _strings(parts, b"".join(parts))


def from_texts(texts: Iterable[str]) -> pa.Array:
    texts = list(texts)
    if (joined := "".join(texts)).isascii():
        return _strings(texts, joined.encode())
    return from_bytes([text.encode() for text in texts])


def _strings(parts: Sequence[Sized], data: bytes) -> pa.Array:
    offsets = offsets_of(np.fromiter(map(len, parts), np.int64, len(parts))).astype(np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(parts), buffers)


def with_nulls(values: pa.Array, is_null: Array) -> pa.Array:
    """`values` must be a whole array, and no slice."""
    is_valid = pa.py_buffer(np.packbits(~is_null, bitorder="little"))
    return pa.Array.from_buffers(values.type, len(values), [is_valid, *values.buffers()[1:]])


def raw_text(texts: pa.Array) -> tuple[Array, Array]:
    """A string array's offsets, and the bytes that they point into."""
    _, offsets, data = texts.buffers()
    kind = np.int64 if texts.type == TEXT else np.int32
    ends = np.frombuffer(offsets, kind)[texts.offset : texts.offset + len(texts) + 1]
    return ends, np.frombuffer(data or b"", np.uint8)
