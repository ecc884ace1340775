"""Graphs and results as tables. Make one, and read its pages, within one `db.reading()`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from graphstore._formats.writers.output import OutputTable, Page, paged
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import scans
from graphstore._storage.graphs.attributes import from_json
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.results import results
from graphstore._storage.results.results import COLUMNS, TREE_EDGES
from graphstore._storage.results.stored_result import StoredResult


def result_table(result: StoredResult, view: str | None) -> OutputTable:
    db, info, view = result.db, result.info, result.view(view)
    columns, types = COLUMNS[view], results.column_types(db, info, view)
    ends = [name in ("source", "target", "parent") for name in columns]
    names = set().union(*(kinds for kinds, is_end in zip(types, ends, strict=True) if is_end))
    types = [names if is_end else kinds for kinds, is_end in zip(types, ends, strict=True)]
    output = OutputTable(columns, partial(results.pages, db, info, view), types)
    if view != TREE_EDGES:
        return output

    def nodes() -> Iterable[tuple[object, str | None]]:
        """All of the graph's, if it is here as it was; or else the ends of the edges."""
        if results.current(db, info).stale or not scans.name_types(db, info.graph_id):
            return ((node, None) for node in results.tree_ends(db, info))
        return ((row[2], row[1]) for row in scans.scan_nodes(db, results.graph_of(db, info)))

    return replace(output, directed=False, nodes=nodes)


def node_table(db: Database, info: GraphInfo) -> OutputTable:
    def pages() -> Iterator[Page]:
        return paged(row[:2] for row in scans.scan_nodes(db, info))

    return OutputTable(
        ("node", "data"), pages, [scans.name_types(db, info.id), {"text"}], ("data",)
    )


def edge_table(db: Database, info: GraphInfo) -> OutputTable:
    with_data, nodes = scans.has_edge_data(db, info), node_table(db, info)
    width = 3 + with_data

    def pages() -> Iterator[Page]:
        return paged(row[:width] for row in scans.scan_edges(db, info, with_data))

    weights = {"real"} if info.floats else {"integer"}
    types = [nodes.types[0], nodes.types[0], weights, {"text"}][:width]
    columns = ("source", "target", "weight", "data")[:width]
    output = OutputTable(columns, pages, types, columns[3:], bool(info.directed), nodes.rows)
    return replace(output, graph_data=from_json(info.data), weight_name=info.weight_name)
