"""A stored graph as the input of a load, with its attributes."""

from collections.abc import Iterator
from typing import Any

from graphstore._formats.readers.objects import from_rows
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs import scans
from graphstore._storage.graphs.attributes import from_json
from graphstore._storage.graphs.registry import GraphInfo


def table_of(db: Database, info: GraphInfo, options: ReadOptions) -> InputTable:
    """Call it, and read the table, within one `db.reading()`.

    An edge's attributes are the column `data`, as in an export. One that the load names also gets
    a column of its own.
    """
    nodes = ((decoded(node), data) for node, data, _ in scans.scan_nodes(db, info))
    if options.node_table:
        return from_rows("graph", ["node", "data"], nodes)
    has_data = scans.has_edge_data(db, info)
    columns = ["source", "target", "weight", *["data"] * has_data]
    named = [name for name in options.column_names if name not in columns]
    named = [name for name in named if scans.has_edge_attribute(db, info, name)]

    def rows() -> Iterator[list[Any]]:
        for source, target, weight, data, *_ in scans.scan_edges(db, info, has_data):
            cells = [decoded(source), decoded(target), weight, data][: len(columns)]
            yield [*cells, *map(from_json(data).get, named)] if named else cells

    table = from_rows("graph", columns + named, rows())
    table.fixed_ends, table.directed, table.mirrored = True, bool(info.directed), True
    table.nodes = [(node, {"data": data}) for node, data in nodes]
    table.graph_data, table.weight_name = from_json(info.data), info.weight_name
    return table
