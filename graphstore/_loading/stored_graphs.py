"""A stored graph or a view as the input of a load, with its attributes."""

from collections.abc import Iterator
from typing import Any

from graphstore._formats.readers.records import from_rows
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._graphs.attributes import from_json
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs import rows
from graphstore._storage.graphs.reader import Reader


def table_of(graph: Reader, options: ReadOptions) -> InputTable:
    """Call it, and read the table, within one `db.reading()`.

    The attributes are the column `data`, as in an export. One that the load names also gets a
    column of its own. The table lists edges, unless the load names the keys, which only rows have.
    """
    info, nodes = graph.info(), ((decoded(node), data) for node, data, _ in graph.scan_nodes())
    if options.node_table:
        return from_rows("graph", ["node", "data"], nodes)
    has_data = rows.have_data(graph.db, info)
    key = next(
        (n for n in options.column_names if info.key_name and n in (info.key_name, "key")), ""
    )
    columns = ["source", "target", "weight", *["data"] * has_data, *[key] * bool(key)]
    attributes = set(rows.attribute_names(graph.db, info)).difference(columns)
    named = [name for name in options.column_names if name in attributes]

    def records() -> Iterator[tuple[Any, ...]]:
        if key:
            return ((r.source, r.target, r.weight, r.data, r.key) for r in graph.scan_rows())
        return ((decoded(e[0]), decoded(e[1]), *e[2:4], None) for e in graph.scan_edges(has_data))

    def cells(source: Any, target: Any, weight: Any, data: str | None, own: Any) -> list[Any]:
        values = map(from_json(data).get, named) if named else ()
        return [source, target, weight, *[data] * has_data, *[own] * bool(key), *values]

    table = from_rows("graph", columns + named, (cells(*record) for record in records()))
    table.fixed_ends, table.directed, table.mirrored = True, bool(info.directed), True
    table.nodes = [(node, {"data": data}) for node, data in nodes]
    table.graph_data, table.weight_name = from_json(info.data), info.weight_name
    return table
