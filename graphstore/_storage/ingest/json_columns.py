"""Columns as the JSON objects that `as_json` would make of their rows, but all at once."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore._graphs.attributes import as_json
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array, offsets_of
from graphstore._kernels.buffers import TEXT


def json_objects(columns: Sequence[tuple[str, pa.Array]]) -> pa.Array:
    """A null is left out of its row's object, and a row of nothing but nulls is null."""
    members = []
    for name, column in columns:
        label = "," + str(as_json({name: 0}))[1:-2]
        quote = '"' * (column.type == TEXT)
        pieces = [label + quote, _spelled(column), quote]
        members += [_joined(pieces)] if column.null_count else pieces
    texts = _joined([*members, "}"], null_handling="replace")
    starts, data = buffers.raw_text(texts)
    data = data.copy()
    data[starts[:-1]] = ord("{")  # In place of the first member's comma.
    is_empty = np.diff(starts) == 1
    if is_empty.any():
        starts, data = starts - offsets_of(is_empty), np.delete(data, starts[:-1][is_empty])
    texts = pa.Array.from_buffers(TEXT, len(texts), [None, *map(pa.py_buffer, (starts, data))])
    return buffers.with_nulls(texts, is_empty)


def _spelled(column: pa.Array) -> pa.Array:
    """Arrow spells most values as Python's `json` does. Python is asked for the others."""
    texts = column.cast(TEXT)
    if column.type == TEXT:
        is_odd = _mask(pc.match_substring_regex(texts, r'[\x00-\x1f"\\]'))
        return _mended(
            texts, is_odd, lambda at: [_in_quotes(text) for text in texts.filter(at).to_pylist()]
        )
    if column.type != pa.float64():
        return texts
    sizes = abs(buffers.to_numpy(pc.coalesce(column, buffers.from_numpy(np.ones(1))[0])))
    is_whole = buffers.from_numpy((sizes == np.floor(sizes)).astype(np.int8))
    texts = _joined([texts, buffers.from_texts(["", ".0"]).cast(TEXT).take(is_whole)])
    has_exponent = (sizes >= 1e9) | ((sizes < 1e-4) & (sizes > 0))
    return _mended(texts, has_exponent, lambda at: [*map(repr, column.filter(at).to_pylist())])


def _in_quotes(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)[1:-1]


def _mask(truths: pa.Array) -> Array:
    return buffers.to_numpy(pc.and_kleene(truths, truths.is_valid()))


def _mended(texts: pa.Array, rows: Array, spell: Callable[[Any], list[str]]) -> pa.Array:
    """`spell` is given the mask `rows` and returns their texts."""
    if not rows.any():
        return texts
    mask = buffers.from_numpy(rows.view(np.uint8)).cast(pa.bool_())
    return pc.replace_with_mask(texts, mask, buffers.from_texts(spell(mask)).cast(TEXT))


def _joined(pieces: Sequence[Any], **options: str) -> pa.Array:
    """A piece is a column, or the same text for every row."""
    parts: list[Any] = []
    for piece in pieces:
        if isinstance(piece, str) and parts and isinstance(parts[-1], str):
            piece = parts.pop() + piece
        parts.append(piece)
    arrays = (_constant(part) if isinstance(part, str) else part for part in [*parts, ""])
    return pc.binary_join_element_wise(*arrays, **options)


def _constant(text: str) -> pa.Scalar:
    return buffers.from_texts([text]).cast(TEXT)[0]
