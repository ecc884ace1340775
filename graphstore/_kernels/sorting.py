"""A stable sort by several columns, many times faster than `numpy.lexsort`.

NumPy sorts plain 64-bit words with vector instructions, so each pass packs as many bits of the
key as fit above the row's number into one word.
"""

from collections.abc import Iterator

import numpy as np

from graphstore._kernels.arrays import Array


def stable_order(*columns: Array) -> Array:
    """The permutation that sorts rows by the first column, then the second, and so on."""
    size = len(columns[0])
    if size == 0:
        return np.empty(0, np.int64)
    row_bits = size.bit_length()
    rows = np.arange(size, dtype=np.uint64)
    order: Array | None = None
    for word in _words(columns, 64 - row_bits):
        packed = word if order is None else word[order]
        packed <<= np.uint64(row_bits)
        packed |= rows
        packed.sort()
        packed &= np.uint64((1 << row_bits) - 1)
        order = packed.view(np.int64) if order is None else order[packed.view(np.int64)]
    return rows.view(np.int64) if order is None else order


def _words(columns: tuple[Array, ...], width: int) -> Iterator[Array]:
    """Cut the columns' bits into words of at most `width` bits, least significant first."""
    word: Array | None = None
    used = 0
    for column in reversed(columns):
        values = _unsigned(column)
        bits = int(values.max()).bit_length()
        while bits:
            taken = min(bits, width - used)
            part = values if taken == bits else values & np.uint64((1 << taken) - 1)
            part <<= np.uint64(used)
            word = part if word is None else np.bitwise_or(word, part, out=word)
            used, bits = used + taken, bits - taken
            if bits:
                values >>= np.uint64(taken)
            if used == width:
                yield word
                word, used = None, 0
    if word is not None:
        yield word


def _unsigned(column: Array) -> Array:
    """A new array of unsigned integers from 0 that sort as the column does."""
    if column.dtype.kind == "f":
        values = (column + 0.0).view(np.int64)  # Adding zero turns -0.0 into 0.0.
        values ^= (values >> 63) & np.int64(2**63 - 1)
    else:
        values = column.astype(np.int64)
    values -= values.min()
    return values.view(np.uint64)


def runs(*columns: Array) -> Iterator[slice]:
    """Each stretch of equal rows."""
    starts = np.flatnonzero(run_starts(*columns)).tolist()
    return map(slice, starts, [*starts[1:], len(columns[0])])


def run_starts(*columns: Array) -> Array:
    """A mask of the rows that differ from the row above."""
    starts = np.zeros(len(columns[0]), bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def distinct(values: Array) -> Array:
    """Sorted. `np.unique` is slower, and its first call imports masked arrays."""
    values = np.sort(values)
    found: Array = values[run_starts(values)]
    return found
