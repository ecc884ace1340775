"""Graphs and results as tables. Make one, and read its pages, within one `db.reading()`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from graphstore._formats.writers.output import Block, OutputTable, Page, paged
from graphstore._graphs.attributes import from_json
from graphstore._storage.format.names import exact_value
from graphstore._storage.graphs import rows, scans
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.results import results
from graphstore._storage.results.results import COLUMNS, TREE_EDGES
from graphstore._storage.results.stored_result import StoredResult
from graphstore._storage.views.reader import ViewReader

_BLOCKS_FROM = 30_000  # Rows that pay for importing NumPy, and that make a block.


def result_in_memory(result: StoredResult, view: str | None) -> OutputTable:
    """It reads the rows only once, and not first for their types."""
    from graphstore._formats.writers.parquet_writer import types_in
    from graphstore._storage.results.blocks import blocks_of

    columns = COLUMNS[view := result.view(view)]
    blocks = list(blocks_of(result, view))
    types = [set[str]().union(*(types_in(b[at]) for b in blocks)) for at in range(len(columns))]
    return OutputTable(columns, lambda: map(Block, blocks), _with_ends_alike(columns, types))


def _with_ends_alike(columns: Sequence[str], types: list[set[str]]) -> list[set[str]]:
    ends = [name in ("source", "target", "parent") for name in columns]
    names = set[str]().union(*compress(types, ends))
    return [names if is_end else kinds for kinds, is_end in zip(types, ends, strict=True)]


def result_table(result: StoredResult, view: str | None) -> OutputTable:
    db, info, view = result.db, result.info, result.view(view)
    types = _with_ends_alike(COLUMNS[view], results.column_types(db, info, view))

    def pages() -> Iterator[Page]:
        if info.row_count < _BLOCKS_FROM:
            return results.pages(db, info, view)
        from graphstore._storage.results.blocks import blocks_of

        return map(Block, blocks_of(result, view))

    output = OutputTable(COLUMNS[view], pages, types)
    if view != TREE_EDGES:
        return output

    def nodes() -> Iterable[tuple[object, str | None]]:
        """All of the graph's, if it is here as it was; or else the ends of the edges."""
        if results.current(db, info).stale or not scans.name_types(db, info.graph_id):
            return ((node, None) for node in results.tree_ends(db, info))
        return ((row[2], row[1]) for row in result.graph().scan_nodes())

    return replace(output, directed=False, nodes=nodes)


class Shape(NamedTuple):
    """What an export must know of a graph beforehand. `lone` counts the nodes with no edge."""

    edges: int
    has_floats: bool
    lone: int
    first_lone: object


def shape_of(reader: Reader) -> Shape:
    if not isinstance(reader, ViewReader):
        info = reader.info()
        return Shape(info.edges, bool(info.floats), *scans.lone_nodes(reader.db, info.id))
    from graphstore._storage.snapshots import snapshots

    snapshot = snapshots.read(reader)
    offsets = snapshot.arrays.either_way.offsets
    lone = snapshot.nodes.nodes(offsets[1:] == offsets[:-1])
    return Shape(snapshot.info.edges, bool(snapshot.info.floats), len(lone), next(iter(lone), None))


def node_table(reader: Reader) -> OutputTable:
    def pages() -> Iterator[Page]:
        return paged(row[:2] for row in reader.scan_nodes())

    names = scans.name_types(reader.db, reader.info().id)
    return OutputTable(("node", "data"), pages, [names, {"text"}], ("data",))


def edge_table(reader: Reader, shape: Shape) -> OutputTable:
    info, nodes = reader.info(), node_table(reader)
    width = 3 + (with_data := rows.have_data(reader.db, info))

    def pages() -> Iterator[Page]:
        if not with_data and shape.edges >= _BLOCKS_FROM and (blocks := _from_snapshot(reader)):
            return blocks
        return paged(row[:width] for row in reader.scan_edges(with_data))

    weights = {"real"} if shape.has_floats else {"integer"}
    types = [nodes.types[0], nodes.types[0], weights, {"text"}][:width]
    columns = ("source", "target", "weight", "data")[:width]
    output = OutputTable(columns, pages, types, columns[3:], bool(info.directed), nodes.rows)
    return replace(output, graph_data=from_json(info.data), weight_name=info.weight_name)


def _from_snapshot(reader: Reader) -> Iterator[Page] | None:
    """The edges, unless the snapshot holds their ends or their weights in another form."""
    from graphstore._storage.snapshots import snapshots

    snapshot = snapshots.read(reader)
    info, nodes, edges = snapshot.info, snapshot.nodes, snapshot.arrays.edges
    if 0 < info.floats < info.edges or not (nodes.integers or nodes.all_text):
        return None
    sources = edges.sources()
    parts = (slice(start, start + _BLOCKS_FROM) for start in range(0, info.edges, _BLOCKS_FROM))
    names = nodes.names
    return (
        Block([names[sources[at]], names[edges.targets[at]], edges.weights[at]]) for at in parts
    )


def row_table(reader: Reader, shape: Shape) -> OutputTable:
    """With the columns of `gs_edge_rows`. The formats for whole graphs cannot hold it."""

    def pages() -> Iterator[Page]:
        return paged((*map(exact_value, row[:2]), *row[2:5]) for row in reader.scan_rows())

    info, names = reader.info(), node_table(reader).types[0]
    has_floats = shape.has_floats or any(type(row.weight) is float for row in reader.scan_rows())
    types = [names, names, {rows.key_type(reader.db, info) or "text"}]
    types += [{"real" if has_floats else "integer"}, {"text"}]
    columns = ("source", "target", "key", "weight", "data")
    return OutputTable(columns, pages, types, ("data",), bool(info.directed))
