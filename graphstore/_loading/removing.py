"""Removing the edges, the keys or the nodes that a file or a collection lists."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

from graphstore._common.messages import count, logger, quoted
from graphstore._common.values import Key, Node, NodeOrHeader, edge_fields, is_table, readings
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text import vocabulary
from graphstore._graphs.edge_rows import Ends, as_key
from graphstore._loading import columns, inputs, node_lists
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs.editing import Editor, editing
from graphstore._storage.graphs.registry import GraphInfo
from graphstore.edges import EdgeRow
from graphstore.errors import LoadError, UsageError


class _Listed(NamedTuple):
    """The rows that have these ends and this key. Either may be left open."""

    ends: Ends | None
    key: Key | None

    def __repr__(self) -> str:
        parts = [
            " -> ".join(map(repr, self.ends or ())),
            "" if self.key is None else repr(self.key),
        ]
        return ", key ".join(filter(None, parts))


def remove(
    db: Database, info: GraphInfo, given: Any, nodes: bool, key_col: str | int | None
) -> int:
    """How many rows or nodes were removed. What the graph lacks gets a note."""
    if nodes and key_col is not None:
        raise UsageError("`nodes=True` and `key_col=` contradict each other")
    db.require_writable()
    listed: list[Any]
    if nodes:
        listed = node_lists.read(db, given, False)[0] if is_table(given) else list(given)
    elif is_table(given):
        listed = _read(db, info, given, key_col)
    else:
        listed = list(map(_as_listed, given))
    with editing(db, info) as editor:
        distinct = list(dict.fromkeys(listed))
        found = [(_remove_node if nodes else _remove_rows)(editor, item) for item in distinct]
    missing = [item for item, number in zip(distinct, found, strict=True) if not number]
    if missing := [item for item in missing if not _may_be_header(item)]:
        logger.warning(
            "passed over %s that %s does not have, such as %s",
            *(count(len(missing), "node" if nodes else "row"), info.title, quoted(missing[0])),
        )
    return sum(found)


def _as_listed(item: object) -> _Listed:
    if isinstance(item, EdgeRow):
        return _Listed(item[:2], item.key)
    if isinstance(item, tuple | list) or hasattr(item, "source"):
        return _Listed(edge_fields(item)[:2], None)
    return _Listed(None, as_key(item))


def _read(db: Database, info: GraphInfo, given: Any, key_col: str | int | None) -> list[_Listed]:
    names = (key_col,) if isinstance(key_col, str) and not key_col.isdigit() else ()
    with inputs.opened(
        db, given, ReadOptions(column_names=names, node_table=key_col is not None)
    ) as opened:
        table, label = opened.table, opened.label
        key = _key_column(table, label, info, key_col)
        if key is not None and info.key_name is None:
            raise LoadError(
                f"{label} lists keys, but {info.title} has none; `nodes=True` removes nodes"
            )
        ends = node_lists.pair_of(table, label) if key is None else None
        ends = ends or vocabulary.end_columns(table.columns) or ()
        cells = node_lists.cells_of(opened, [*ends, *([] if key is None else [key])])
    rows: Iterable[Any] = zip(*cells, strict=True)
    if key is None:
        return [_Listed(row, None) for row in rows]
    listed = [_Listed(row[:-1] or None, None if row[-1] == "" else row[-1]) for row in rows]
    return [item for item in listed if item != (None, None)]


def _key_column(
    table: InputTable, label: str, info: GraphInfo, key_col: str | int | None
) -> int | None:
    if key_col is not None:
        return columns.find(table, label, key_col, "`key_col=`")
    if len(table.columns) == 1:
        return 0
    names = [vocabulary.folded(info.key_name), "key"] if info.key_name else []
    return vocabulary.named_column(table.columns, names) if table.named else None


def _remove_node(editor: Editor, node: Node) -> int:
    for reading in readings(node):
        if editor.lookups.find_node(reading):
            editor.remove_node(reading)
            return 1
    return 0


def _remove_rows(editor: Editor, item: _Listed) -> int:
    """Text from a file may stand for a number. The first reading that the graph has is meant."""
    ends: Iterator[Any] = product(*map(readings, item.ends)) if item.ends else iter([None])
    removed = (editor.remove_rows(*reading) for reading in product(ends, readings(item.key)))
    return next(filter(None, removed), 0)


def _may_be_header(item: object) -> bool:
    cells = [*(item.ends or ()), item.key] if isinstance(item, _Listed) else [item]
    return any(isinstance(cell, NodeOrHeader) for cell in cells)
