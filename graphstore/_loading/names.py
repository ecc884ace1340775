"""Reading a column of node names."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore._common.messages import quoted
from graphstore._common.values import INT64_MAX, INT64_MIN, MAX_NAME_LENGTH, Node, as_node
from graphstore._formats import arrow
from graphstore._formats.table import Column, InputTable
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array
from graphstore._storage.format.names import is_plain_text
from graphstore._storage.snapshots.node_table import name_array
from graphstore.errors import GraphStoreError, InvalidValueError

WHOLE_FLOAT = (
    r"(?:0|-?[1-9][0-9]{0,18})\.0+|[1-9]e\+(?:0[5-9]|1[0-5])"
    r"|-?[0-9]\.[0-9]{18}e\+(?:0[0-9]|1[0-4])"
)
"""How data frames and `numpy.savetxt` write an integer that sits in a column of floats."""

WHOLE_FLOATS_NOTE = (
    "names such as 2.0 are read as integers; `node_type='text'` keeps them as written"
)

_INTEGER = {
    "int": re.compile(rf"[-+]?[0-9]{{1,40}}|{WHOLE_FLOAT}"),
    "stored int": re.compile(rf"0|-?[1-9][0-9]{{0,18}}|{WHOLE_FLOAT}"),
}


def whole_number(text: str) -> int | float:
    """A float only where the exponent does not make it whole after all."""
    if "e" not in text:
        return int(text.partition(".")[0])
    return int(float(text)) if float(text).is_integer() else float(text)


def plain_integers(texts: pa.Array) -> pa.Array | None:
    """The texts as an int64 array if each is an integer as Python prints it; or else None."""
    ends, data = buffers.raw_text(texts)
    lengths = np.diff(ends)
    if len(texts) and (lengths.min() == 0 or data[ends[0] : ends[-1]].max() > ord("9")):
        return None
    try:
        integers = texts.cast(pa.int64())
    except pa.ArrowInvalid:
        return None
    first = data.take(ends[:-1])
    suspects = np.flatnonzero((first <= ord("0")) & (lengths > 1))
    padded = (first[suspects] == ord("0")) | (data[ends[suspects] + 1] == ord("0"))
    return None if padded.any() else integers


def packed_names(nodes: list[Node]) -> Column:
    """Nodes of one plain type as an Arrow array. Others stay a list."""
    if nodes and set(map(type, nodes)) == {str} and is_plain_text("".join(nodes)):
        return buffers.from_texts(nodes)
    array = name_array(nodes)
    return nodes if array.dtype == object else buffers.from_numpy(array)


def names_at(column: Column, rows: Array) -> Column:
    if isinstance(column, list):
        return packed_names([column[row] for row in rows])
    return column.take(buffers.from_numpy(rows))


class NameReader:
    """Reads one table's names. `node_type` is None, "text", "int" or "stored int"."""

    def __init__(self, table: InputTable, node_type: str | None) -> None:
        self._table, self._type = table, node_type

    def read(self, column: Column, role: str) -> tuple[Column, dict[int, str]]:
        """The names as int64, strings or a list, and what is wrong with each bad row."""
        quick = self._read_in_bulk(packed_names(column) if isinstance(column, list) else column)
        if quick is not None:
            return quick, {}
        nodes, bad = [], {}
        for row, cell in enumerate(arrow.as_list(column)):
            try:
                nodes.append(self._node(cell, role, isinstance(column, list)))
            except GraphStoreError as error:
                bad[row] = str(error)
                nodes.append(None)
        return nodes if bad else packed_names(nodes), bad

    def _read_in_bulk(self, column: Column) -> pa.Array | None:
        if isinstance(column, list):
            return None
        if pa.types.is_dictionary(column.type):
            column = column.dictionary_decode()
        if column.null_count:
            return None
        try:
            if pa.types.is_floating(column.type) and self._type != "text":
                column = column.cast(pa.int64())
                self._table.note(WHOLE_FLOATS_NOTE)
            column = column.cast(pa.int64()) if pa.types.is_integer(column.type) else column
        except pa.ArrowInvalid:
            return None
        if column.type in (pa.string(), pa.large_string(), pa.string_view()):
            column = self._from_text(column.cast(pa.string()))
        elif column.type != pa.int64():
            return None
        size = self._table.numbered
        if size is not None and column is not None and len(column):
            values = buffers.to_numpy(column) if column.type == pa.int64() else np.zeros(1)
            if values.min() < 1 or values.max() > size:
                return None
        return column.cast(pa.string()) if column is not None and self._type == "text" else column

    def _from_text(self, column: pa.Array) -> pa.Array | None:
        needs_integers = self._type in _INTEGER or self._table.numbered is not None
        if needs_integers or not (self._type or self._table.typed):
            integers = plain_integers(column)
            if integers is not None or needs_integers:
                return integers
        lengths = buffers.to_numpy(pc.binary_length(column))
        fine = lengths.min(initial=1) > 0 and lengths.max(initial=0) <= MAX_NAME_LENGTH
        return column if fine else None

    def _node(self, cell: object, role: str, from_python: bool) -> Node:
        is_object = self._table.typed and from_python and self._table.fixed_ends
        if cell is None or (isinstance(cell, str) and not cell and not is_object):
            raise InvalidValueError(f"the {role} is missing")
        node = as_node(_as_tuple(cell) if isinstance(cell, list) else cell)
        size = self._table.numbered
        if size is not None:
            node = _as_integer(node, role, "int")
            if not 0 < node <= size:
                raise InvalidValueError(f"the {role} {node} is not among the nodes 1 to {size}")
        if self._type in _INTEGER:
            return _as_integer(node, role, self._type)
        as_text = self._type == "text" or not (self._table.typed or size)
        return str(node) if as_text else node


def _as_tuple(cell: object, depth: int = 0) -> object:
    if isinstance(cell, list) and depth < 50:
        return tuple(_as_tuple(part, depth + 1) for part in cell)
    return cell


def _as_integer(node: Node, role: str, node_type: str) -> int:
    if isinstance(node, str) and _INTEGER[node_type].fullmatch(node):
        node = whole_number(node)
    if isinstance(node, int | float) and INT64_MIN <= node <= INT64_MAX and node == int(node):
        return int(node)
    others = "keys" if role == "key" else "nodes"
    why = f", as the stored graph's {others} are" if node_type == "stored int" else ""
    raise InvalidValueError(f"the {role} {quoted(node, 40)} is not a 64-bit integer{why}")
