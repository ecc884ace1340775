"""Giving each node name a number: first by arrival, and at the end by sorted order."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore import _kernels as kernels
from graphstore._common.messages import quoted
from graphstore._common.values import Node, sorted_nodes
from graphstore._formats import arrow
from graphstore._formats.table import Column
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array, objects
from graphstore._loading.names import WHOLE_FLOAT, WHOLE_FLOATS_NOTE, plain_integers, whole_number
from graphstore._storage.snapshots.node_table import name_array

_PLAIN = r"0|-?[1-9][0-9]*"


class NodeNumbering:
    """Names are held as integers while they can be, then as text, then as Python objects."""

    def __init__(self) -> None:
        self._known: pa.Array = buffers.from_numpy(np.empty(0, np.int64))
        self._lookup: Array | None = np.empty(0, np.int32)  # Each small integer's number, or -1.
        self._hash_table: Any = None  # The kernel's hash table.
        self._objects: dict[Node, int] | None = None
        self.typed = True  # Whether 7 and "7" are two nodes, and not two spellings of one.

    def __len__(self) -> int:
        return len(self._known if self._objects is None else self._objects)

    def numbers(self, columns: Sequence[Column]) -> list[Array]:
        """A call costs as much as all known names do, so give it many columns at once."""
        filled: list[pa.Array] = [column for column in (self._known, *columns) if len(column)]
        kinds = {list if isinstance(column, list) else column.type for column in filled}
        if self._objects is None and (list in kinds or (len(kinds) > 1 and self.typed)):
            self._objects = {name: place for place, name in enumerate(self._known.to_pylist())}
        if self._objects is not None:
            seen = self._objects
            return [
                np.array([seen.setdefault(name, len(seen)) for name in arrow.as_list(c)], np.int32)
                for c in columns
            ]
        if not filled:
            return [np.empty(0, np.int32) for _ in columns]
        if kinds == {pa.int64()} and (looked_up := self._by_lookup(columns)):
            return looked_up
        self._lookup = None
        if pa.string() in kinds and kernels.available():
            return self._by_kernel(columns)
        if len(kinds) > 1:
            filled = [column.cast(pa.string()) for column in filled]
        chunks = pc.dictionary_encode(pa.chunked_array(filled)).chunks
        numbers = np.concatenate([buffers.to_numpy(chunk.indices) for chunk in chunks])
        starts = np.cumsum([len(column) for column in (self._known, *columns)])
        self._known = chunks[-1].dictionary
        return np.split(numbers, starts)[1:-1]

    def _by_lookup(self, columns: Sequence[Column]) -> list[Array] | None:
        """Names that count up from about 0 need no hashing."""
        values = [buffers.to_numpy(c) if len(c) else np.empty(0, np.int64) for c in columns]
        low, high = min(v.min(initial=0) for v in values), max(v.max(initial=0) for v in values)
        room = 4 * (len(self._known) + sum(map(len, values)))
        if self._lookup is None or low < 0 or high > room:
            return None
        extra = max(0, high + 1 - len(self._lookup))
        table = self._lookup = np.pad(self._lookup, (0, extra), constant_values=-1)
        seen = np.zeros(len(table), bool)
        for names in values:
            seen[names] = True
        new = np.flatnonzero(seen & (table < 0))
        table[new] = np.arange(len(self._known), len(self._known) + len(new))
        self._known = buffers.from_numpy(np.append(buffers.to_numpy(self._known), new))
        return [table.take(names) for names in values]

    def _by_kernel(self, columns: Sequence[pa.Array]) -> list[Array]:
        known = [self._known.cast(pa.string())]
        if self._hash_table is None:
            self._hash_table = kernels.compiled("intern").Table()
            self._number_texts(known[0])
        numbers = []
        for column in columns:
            texts = column.cast(pa.string()) if len(column) else known[0][:0]
            found, new = self._number_texts(texts)
            numbers.append(found)
            known.append(texts.take(buffers.from_numpy(new)))
        self._known = pa.concat_arrays(known)
        return numbers

    def _number_texts(self, texts: pa.Array) -> Sequence[Array]:
        """Each text's number, and the rows of those that were new."""
        empty = [np.empty(0, np.int32)] * 2
        return self._hash_table.numbers(*buffers.raw_text(texts)) if len(texts) else empty

    def finish(self, may_retype: bool, note: Callable[[str], None]) -> tuple[Array, Array]:
        """The distinct nodes in order, and for each number by arrival its place among them."""
        if self._objects is not None:
            return _in_order(list(self._objects))
        known = self._known
        if known.type == pa.string() and may_retype and not self.typed:
            known = _retyped(known, note)
        if known.type == pa.int64():
            names, places = np.unique(buffers.to_numpy(known), return_inverse=True)
            return names, places.astype(np.int32)
        order = pc.sort_indices(known)
        places = np.empty(len(known), np.int32)
        places[buffers.to_numpy(order)] = np.arange(len(known))
        return objects(known.take(order).to_pylist()), places


def _in_order(nodes: list[Node]) -> tuple[Array, Array]:
    ordered = sorted_nodes(nodes)
    place = {node: number for number, node in enumerate(ordered)}
    return name_array(ordered), np.array([place[node] for node in nodes], np.int32)


def _retyped(texts: pa.Array, note: Callable[[str], None]) -> pa.Array:
    """The names as integers, if all are; and a note if only a few keep them from it."""
    if (integers := plain_integers(texts)) is not None:
        return integers
    ends, data = buffers.raw_text(texts)
    if np.count_nonzero(data.take(ends[:-1], mode="clip") > ord("9")) > len(texts) / 2:
        return texts  # Most start with a letter.
    numeric = buffers.to_numpy(pc.match_substring_regex(texts, f"^(?:{_PLAIN}|{WHOLE_FLOAT})$"))
    if numeric.all():
        short = buffers.to_numpy(pc.binary_length(texts)).max() < 100
        numbers = name_array([whole_number(text) for text in texts.to_pylist()]) if short else None
        if numbers is not None and numbers.dtype != object:
            note(WHOLE_FLOATS_NOTE)
            return buffers.from_numpy(numbers)
        note("all node names are text, because some do not fit 64-bit integers")
    elif numeric.mean() >= 0.5:
        odd = texts[int(numeric.argmin())].as_py()
        note(f"all node names are text, because {quoted(odd, 40)} is not a plain integer")
    return texts
