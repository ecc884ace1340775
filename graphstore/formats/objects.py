"""Python objects as tables: edges, data frames, sparse matrices and other libraries' graphs."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa

from graphstore._messages import shown
from graphstore.errors import InvalidTypeError, LoadError
from graphstore.formats import arrow, vocabulary
from graphstore.formats.table import BATCH_ROWS, SAMPLE_ROWS, BadRow, Batch, Table, batch_of

_ENDS = ["source", "target"]


def table_of(given: Any) -> Table:
    if _is(given, "networkx", "Graph"):
        return from_networkx("networkx", given)
    if _is(given, "pandas", "DataFrame"):
        return _from_pandas(given)
    if _is(given, "scipy.sparse", "sparray") or _is(given, "scipy.sparse", "spmatrix"):
        return _from_sparse(given)
    if isinstance(given, np.ndarray):
        return _from_array(given)
    if hasattr(given, "iteredges") and hasattr(given, "iternodes"):
        table = _from_edges(given.iteredges())
        table.format, table.directed, table.mirrored = "graph", bool(given.is_directed()), True
        table.nodes = [(node, {}) for node in given.iternodes()]
        return table
    if hasattr(given, "__arrow_c_stream__"):
        reader = pa.RecordBatchReader.from_stream(given)
        first = list(islice(reader, 1))
        return arrow.table_of(
            "arrow", reader.schema, lambda: chain(first, reader), *first or [None]
        )
    if isinstance(given, Iterable) and (
        isinstance(given, Set) or not isinstance(given, bytes | Mapping)
    ):
        return _from_edges(given)
    raise InvalidTypeError(
        f"cannot load an object of type {type(given).__name__}: give a path, edges, a data frame, "
        "a sparse matrix or a graph"
    )


def from_rows(name: str, columns: list[str], rows: Iterable[Sequence[Any]]) -> Table:
    """Rows of Python values, all as long as `columns`."""
    remaining = iter(rows)
    sample = list(islice(remaining, SAMPLE_ROWS))

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        everything, first = chain(sample, remaining), 1
        while chunk := list(islice(everything, BATCH_ROWS // 5)):
            yield batch_of(chunk, wanted, first)
            first += len(chunk)

    return Table(name, columns, sample, batches, typed=True, unit="row")


def from_networkx(name: str, graph: Any, edges: Any = None) -> Table:
    edges = list(graph.edges(data=True)) if edges is None else edges
    table = _from_attributes(name, edges, graph.graph.get("edge_default", {}))
    table.directed, table.mirrored = graph.is_directed(), True
    inherited = graph.graph.get("node_default", {})
    table.nodes = [(node, inherited | data) for node, data in graph.nodes(data=True)]
    return table


def _from_attributes(name: str, edges: Sequence[Any], inherited: dict[str, Any]) -> Table:
    """Edges' attributes become columns. As in NetworkX, an edge with no `weight` weighs 1."""
    keys = list({key: None for *_, data in edges for key in data} | inherited)
    defaults = {"weight": 1} | inherited
    rows = ((u, v, *(data.get(key, defaults.get(key)) for key in keys)) for u, v, data in edges)
    table = from_rows(name, [*_ENDS, *map(str, keys)], rows)
    table.fixed_ends, table.unit = True, "edge"
    if "weight" in keys and any("weight" not in data for *_, data in edges):
        table.note(f"an edge with no weight of its own weighs {defaults['weight']}")
    return table


def _is(given: object, module: str, name: str) -> bool:
    """`isinstance`, without importing a library that the caller does not use."""
    return isinstance(given, getattr(sys.modules.get(module), name, ()))


def _from_columns(name: str, names: list[str], columns: list[Any]) -> Table:
    size = len(columns[0]) if columns else 0

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        for start in range(0, size, BATCH_ROWS):
            part = {place: columns[place][start : start + BATCH_ROWS] for place in wanted}
            yield Batch(part, range(start + 1, min(start + BATCH_ROWS, size) + 1))

    cells = [arrow.as_list(column[:SAMPLE_ROWS]) for column in columns]
    return Table(name, names, list(zip(*cells, strict=True)), batches, typed=True, unit="row")


def _from_pandas(frame: Any) -> Table:
    def column(series: Any) -> Any:
        if series.dtype == object:  # It may mix types, which Arrow would refuse or convert.
            return series.where(series.notna(), None).tolist()
        values = pa.array(series)
        return arrow.whole(values) if isinstance(values, pa.ChunkedArray) else values

    levels = [str(name) for name in frame.index.names if name is not None]
    ends = vocabulary.end_columns([*map(str, frame.columns), *levels])
    if len(levels) > 1 or (ends and max(ends) >= len(frame.columns)):  # OSMnx has u and v there.
        frame = frame.reset_index()
    columns = [column(series) for _, series in frame.items()]
    named = not all(isinstance(name, int) for name in frame.columns)
    names = [str(name if named else place) for place, name in enumerate(frame.columns, 1)]
    table = _from_columns("pandas", names, columns)
    table.named = named
    return table


def _from_array(array: Any) -> Table:
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise LoadError(
            f"an array of edges has 2 or 3 columns, not the shape {array.shape}; "
            "give an adjacency matrix as a SciPy sparse array"
        )
    numeric = array.dtype.kind in "iuf"
    columns = [arrow.from_numpy(part) if numeric else part.tolist() for part in np.asarray(array).T]
    return _from_columns("numpy", [*_ENDS, "weight"][: len(columns)], columns)


def _from_sparse(matrix: Any) -> Table:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise LoadError(f"only a square, real matrix is a graph, not {shown(matrix)}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()  # That is what repeated entries mean in SciPy.
    weights = entries.data.astype(np.int64) if entries.dtype == bool else entries.data
    columns = [arrow.from_numpy(part) for part in (entries.row, entries.col, weights)]
    table = _from_columns("scipy", [*_ENDS, "weight"], columns)
    table.nodes = [(node, {}) for node in range(matrix.shape[0])]
    return table


def _from_edges(edges: Iterable[Any]) -> Table:
    """Edge objects, pairs, triples, or mappings with the same keys."""
    remaining = iter(edges)
    first = list(islice(remaining, SAMPLE_ROWS))
    everything = chain(first, remaining)
    if first and all(isinstance(item, Mapping) for item in first):
        keys = list({key: None for item in first for key in item})
        rows = ([item.get(key) for key in keys] for item in everything)
        return from_rows("edges", list(map(str, keys)), rows)
    if first and all(map(_has_attributes, first)):
        if all(map(_has_attributes, listed := list(everything))):
            return _from_attributes("edges", listed, {})
        everything = chain(listed)

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        numbered = enumerate(everything, 1)
        while chunk := list(islice(numbered, BATCH_ROWS // 5)):
            split = [(row, _as_triple(item), item) for row, item in chunk]
            good = [(row, fields) for row, fields, _ in split if fields]
            reason = "not an edge, (source, target) or (source, target, weight)"
            yield Batch(
                {place: [fields[place] for _, fields in good] for place in wanted},
                [row for row, _ in good],
                [BadRow(row, reason, shown(item)) for row, fields, item in split if not fields],
            )

    return Table("edges", [*_ENDS, "weight"], [], batches, typed=True, fixed_ends=True, unit="row")


def _has_attributes(item: Any) -> bool:
    return isinstance(item, tuple | list) and len(item) == 3 and isinstance(item[2], Mapping)


def _as_triple(item: Any) -> tuple[Any, Any, Any] | None:
    if hasattr(item, "source") and hasattr(item, "target"):
        return item.source, item.target, getattr(item, "weight", 1)
    if not isinstance(item, tuple | list | np.ndarray) or len(item) not in (2, 3):
        return None
    weight = item[2] if len(item) == 3 else 1
    return item[0], item[1], weight.get("weight", 1) if isinstance(weight, Mapping) else weight
