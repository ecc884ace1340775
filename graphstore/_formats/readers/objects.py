"""Python objects as tables: edges, data frames, sparse matrices and other libraries' graphs."""

import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, islice
from typing import Any, TypeAlias, TypeGuard

import numpy as np
import pyarrow as pa

from graphstore._common.geography import DEGREES
from graphstore._common.messages import quoted
from graphstore._common.values import EdgeLike, Node
from graphstore._formats import arrow
from graphstore._formats.readers import geometry
from graphstore._formats.readers.documents import Document
from graphstore._formats.readers.records import from_rows, table_of_mappings
from graphstore._formats.table import (
    SAMPLE_ROWS,
    BadRow,
    Batch,
    Column,
    InputTable,
    ReadOptions,
    in_chunks,
)
from graphstore._formats.text import vocabulary
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array
from graphstore.errors import InvalidTypeError, LoadError
from graphstore.graphs import Graph

_AttributedEdge: TypeAlias = tuple[Node, Node, Mapping[object, object]]

_TRIPLE = ["source", "target", "weight"]
_NETWORKX_DEFAULTS = ("edge_default", "node_default")


def table_of(given: Any, options: ReadOptions) -> InputTable:
    of_nodes = options.node_table
    if _is_a(given, "networkx", "Graph"):
        return _from_nodes(given.nodes) if of_nodes else _from_networkx(given)
    if _is_a(given, "igraph", "Graph"):
        return _from_igraph(given)
    if _is_a(given, "geopandas", "GeoSeries"):
        given = sys.modules["geopandas"].GeoDataFrame(geometry=given)
    if _is_a(given, "geopandas", "GeoDataFrame") and given.active_geometry_name is not None:
        return _from_geopandas(given, options)
    if _is_a(given, "pandas", "DataFrame"):
        return _from_pandas(_with_index_as_columns(given, of_nodes))
    if _is_a(given, "scipy.sparse", "sparray") or _is_a(given, "scipy.sparse", "spmatrix"):
        return _from_sparse(given)
    if isinstance(given, np.ndarray) and not of_nodes:
        return _from_array(given)
    if hasattr(given, "iteredges") and hasattr(given, "iternodes") and not of_nodes:
        return _from_graph(given)
    if hasattr(given, "__arrow_c_stream__"):
        reader = pa.RecordBatchReader.from_stream(given)
        first = next(reader, None)
        batches = reader if first is None else chain([first], reader)
        return arrow.from_record_batches("arrow", reader.schema, batches, first)
    if hasattr(given, "description") and hasattr(given, "fetchall"):
        names = [column[0] for column in given.description or ()]
        return from_query(names, iter(given.fetchone, None), of_nodes)
    if of_nodes and isinstance(given, Iterable):
        return _from_nodes(given)
    if isinstance(given, Iterable) and (
        isinstance(given, Set) or not isinstance(given, bytes | Mapping)
    ):
        return _from_edges(given)
    raise InvalidTypeError(
        f"cannot load an object of type {type(given).__name__}: give a path, edges, a data frame, "
        "a sparse matrix or a graph"
    )


def from_query(columns: list[str], rows: Iterable[Sequence[object]], of_nodes: bool) -> InputTable:
    """A query's rows go by their columns' names. As edges, pairs and triples go by position."""
    if of_nodes or len(columns) > 3:
        return from_rows("edges", columns, rows)
    return _from_tuples(map(tuple, rows))


def _from_networkx(graph: Any) -> InputTable:
    document = _document_of(graph.edges(data=True))
    document.defaults, inherited = (graph.graph.get(name, {}) for name in _NETWORKX_DEFAULTS)
    document.nodes = [(node, inherited | data) for node, data in graph.nodes(data=True)]
    document.graph_data = {k: v for k, v in graph.graph.items() if k not in _NETWORKX_DEFAULTS}
    return document.table("networkx", graph.is_directed(), typed=True, unit="edge")


def _from_igraph(graph: Any) -> InputTable:
    """Vertices go by their `name` if each has its own, and else by their numbers."""

    def attributes(items: Any) -> list[dict[Any, Any]]:
        names = items.attributes()
        rows = zip(*(items[name] for name in names), strict=True) if names else [()] * len(items)
        return [{n: v for n, v in zip(names, row, strict=True) if v is not None} for row in rows]

    of_nodes = attributes(graph.vs)
    is_named = len({repr(data["name"]) for data in of_nodes if "name" in data}) == len(of_nodes)
    nodes = [data.pop("name") for data in of_nodes] if is_named else [*range(len(of_nodes))]
    edges = zip(graph.get_edgelist(), attributes(graph.es), strict=True)
    document = _document_of((nodes[u], nodes[v], data) for (u, v), data in edges)
    document.nodes = list(zip(nodes, of_nodes, strict=True))
    document.graph_data = {name: graph[name] for name in graph.attributes()}
    return document.table("igraph", graph.is_directed(), typed=True, unit="edge")


def _from_graph(graph: Any) -> InputTable:
    """Ours in memory, whose attributes are the column `data`; or graphtheory's."""
    is_ours = isinstance(graph, Graph)
    if is_ours and any(map(graph.edge_data, graph.iteredges())):
        rows = ((e.source, e.target, e.weight, graph.edge_data(e)) for e in graph.iteredges())
        table = from_rows("graph", [*_TRIPLE, "data"], rows)
    else:
        table = _from_edges(graph.iteredges())
    table.format, table.fixed_ends = "graph", True
    table.directed, table.mirrored = bool(graph.is_directed()), True
    table.nodes = [(n, {"data": graph.node_data(n)} if is_ours else {}) for n in graph.iternodes()]
    return table


def _document_of(edges: Iterable[_AttributedEdge]) -> Document:
    sources, targets, data = ([*column] for column in ([*zip(*edges, strict=True)] or [()] * 3))
    return Document(sources=sources, targets=targets, data=data)


def _from_geopandas(frame: Any, options: ReadOptions) -> InputTable:
    frame = _with_index_as_columns(frame, options.node_table)
    shapes = [shape and shape.__geo_interface__ for shape in frame.geometry]
    fields = frame.drop(columns=frame.geometry.name).astype(object)
    rows = fields.where(fields.notna(), None).rename(columns=str).to_dict("records")
    is_geographic = frame.crs is not None and frame.crs.is_geographic
    system = DEGREES if is_geographic else str(frame.crs or "unknown")
    features = list(zip(rows or [{} for _ in shapes], shapes, strict=True))
    return geometry.table_of("geopandas", "the input", features, system, options)


def _with_index_as_columns(frame: Any, of_nodes: bool) -> Any:
    """OSMnx has an edge's u, v and key in the index, and a node's osmid."""
    levels = [str(name) for name in frame.index.names if name is not None]
    ends = vocabulary.end_columns([*map(str, frame.columns), *levels])
    names_nodes = of_nodes and vocabulary.named_column(levels, vocabulary.NODE_NAMES) is not None
    needed = names_nodes or len(levels) > 1 or (ends and max(ends) >= len(frame.columns))
    return frame.reset_index() if needed and not set(levels) & set(frame.columns) else frame


def _is_a(given: object, module: str, name: str) -> bool:
    """`isinstance`, without importing a library that the caller does not use."""
    return isinstance(given, getattr(sys.modules.get(module), name, ()))


def _from_pandas(frame: Any) -> InputTable:
    def column(series: Any) -> Column:
        if series.dtype == object:  # It may mix types, which Arrow would refuse or convert.
            return series.where(series.notna(), None).tolist()
        if str(series.dtype) == "geometry":
            return [shape and shape.wkt for shape in series]
        values = pa.array(series)
        return arrow.unchunked(values) if isinstance(values, pa.ChunkedArray) else values

    columns = [column(series) for _, series in frame.items()]
    named = not all(isinstance(name, int) for name in frame.columns)
    names = [str(name if named else place) for place, name in enumerate(frame.columns, 1)]
    table = arrow.from_columns("pandas", names, [columns], columns)
    table.named = named
    return table


def _from_array(array: Array) -> InputTable:
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise LoadError(
            f"an array of edges has 2 or 3 columns, not the shape {array.shape}; "
            "give an adjacency matrix as a SciPy sparse array"
        )
    numeric = array.dtype.kind in "iuf"
    columns = [
        buffers.from_numpy(part) if numeric else part.tolist() for part in np.asarray(array).T
    ]
    return arrow.from_columns("numpy", _TRIPLE[: len(columns)], [columns], columns)


def _from_sparse(matrix: Any) -> InputTable:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise LoadError(f"only a square, real matrix is a graph, not {quoted(matrix)}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()  # That is what repeated entries mean in SciPy.
    weights = entries.data.astype(np.int64) if entries.dtype == bool else entries.data
    columns = [buffers.from_numpy(part) for part in (entries.row, entries.col, weights)]
    table = arrow.from_columns("scipy", _TRIPLE, [columns], columns)
    table.nodes = [(node, {}) for node in range(matrix.shape[0])]
    return table


def _from_nodes(nodes: Iterable[Node]) -> InputTable:
    """Plain nodes, nodes paired with their attributes or mapped to them, or rows with names."""
    items = list(nodes.items() if isinstance(nodes, Mapping) else nodes)
    if items and all(map(_is_named_row, items)):
        return from_query(_column_names(items[0]), items, of_nodes=True)
    if any(isinstance(item, Mapping) for item in items):
        return table_of_mappings([i if isinstance(i, Mapping) else {"id": i} for i in items])
    pairs = [item if _ends_in_mapping(item, 2) else (item, {}) for item in items]
    keys = list({key: None for _, data in pairs for key in data})
    rows = ((node, *map(data.get, keys)) for node, data in pairs)
    return from_rows("edges", ["id", *map(str, keys)], rows)


def _from_edges(edges: Iterable[Any]) -> InputTable:
    """Edge objects, pairs, triples, mappings, or rows with names. The first few show which."""
    remaining = iter(edges)
    first = list(islice(remaining, SAMPLE_ROWS))
    everything = chain(first, remaining)
    if first and all(isinstance(item, Mapping) for item in first):
        return table_of_mappings(edges if isinstance(edges, Collection) else everything)
    if first and all(map(_is_named_row, first)) and len(first[0]) > 3:
        return from_query(_column_names(first[0]), everything, of_nodes=False)
    if any(_ends_in_mapping(item, 3) for item in first):
        listed = list(everything)
        attributed = list(filter(None, map(_with_attributes, listed)))
        if len(attributed) == len(listed):
            return _document_of(attributed).table("edges", None, typed=True, unit="edge")
        everything = chain(listed)
    return _from_tuples(everything)


def _from_tuples(edges: Iterable[EdgeLike]) -> InputTable:
    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        for chunk in in_chunks(enumerate(edges, 1)):
            split = [(row, _as_triple(item), item) for row, item in chunk]
            good = [(row, fields) for row, fields, _ in split if fields]
            for _, item in chunk:
                if _ends_in_mapping(item, 3):
                    table.late_columns.update(map(str, item[2].keys() - {"weight"}))
            reason = "not an edge, (source, target) or (source, target, weight)"
            yield Batch(
                {place: [fields[place] for _, fields in good] for place in wanted},
                [row for row, _ in good],
                [BadRow(row, reason, quoted(item)) for row, fields, item in split if not fields],
            )

    table = InputTable("edges", _TRIPLE, [], batches, typed=True, fixed_ends=True, unit="row")
    return table


def _is_named_row(item: object) -> bool:
    """Our `Row`, and those of `sqlite3` and SQLAlchemy. A named tuple is a node or an edge."""
    return isinstance(item, Sequence) and (hasattr(item, "keys") or hasattr(item, "_mapping"))


def _column_names(row: Any) -> list[str]:
    return list(getattr(row, "_mapping", row).keys())


def _ends_in_mapping(item: object, length: int) -> TypeGuard[Sequence[Any]]:
    return isinstance(item, tuple | list) and len(item) == length and isinstance(item[-1], Mapping)


def _with_attributes(item: EdgeLike) -> _AttributedEdge | None:
    if _ends_in_mapping(item, 3):
        return item[0], item[1], item[2]
    edge = _as_triple(item)
    return (*edge[:2], {} if edge[2] == 1 else {"weight": edge[2]}) if edge else None


def _as_triple(item: EdgeLike) -> tuple[Node, Node, object] | None:
    if hasattr(item, "source") and hasattr(item, "target"):
        return item.source, item.target, getattr(item, "weight", 1)
    if not isinstance(item, tuple | list | np.ndarray) or len(item) not in (2, 3):
        return None
    weight = item[2] if len(item) == 3 else 1
    return item[0], item[1], weight.get("weight", 1) if isinstance(weight, Mapping) else weight
