"""Python objects as tables: edges, data frames, sparse matrices and other libraries' graphs."""

import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa

from graphstore._common.messages import quoted
from graphstore._formats import arrow
from graphstore._formats.table import BATCH_ROWS, SAMPLE_ROWS, BadRow, Batch, InputTable, batch_of
from graphstore._formats.text import vocabulary
from graphstore.errors import InvalidTypeError, LoadError

_ENDS = ["source", "target"]
_NETWORKX_DEFAULTS = ("node_default", "edge_default")


def table_of(given: Any, of_nodes: bool = False) -> InputTable:
    """`of_nodes`: its rows are nodes with their attributes, and not edges."""
    if _is(given, "networkx", "Graph"):
        return _from_nodes(given.nodes) if of_nodes else from_networkx("networkx", given)
    if _is(given, "pandas", "DataFrame"):
        return _from_pandas(given)
    if _is(given, "scipy.sparse", "sparray") or _is(given, "scipy.sparse", "spmatrix"):
        return _from_sparse(given)
    if isinstance(given, np.ndarray) and not of_nodes:
        return _from_array(given)
    if hasattr(given, "iteredges") and hasattr(given, "iternodes") and not of_nodes:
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


def from_rows(name: str, columns: list[str], rows: Iterable[Sequence[Any]]) -> InputTable:
    """Rows of Python values, all as long as `columns`."""
    remaining = iter(rows)
    sample = list(islice(remaining, SAMPLE_ROWS))

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        everything, first = chain(sample, remaining), 1
        while chunk := list(islice(everything, BATCH_ROWS // 5)):
            yield batch_of(chunk, wanted, first)
            first += len(chunk)

    return InputTable(name, columns, sample, batches, typed=True, unit="row")


def from_query(columns: list[str], rows: Iterable[Sequence[Any]], of_nodes: bool) -> InputTable:
    """A query's rows go by their columns' names. As edges, pairs and triples go by position."""
    if of_nodes or len(columns) > 3:
        return from_rows("edges", columns, rows)
    return _from_tuples(map(tuple, rows))


def from_networkx(name: str, graph: Any, edges: Any = None) -> InputTable:
    edges = list(graph.edges(data=True)) if edges is None else edges
    table = _from_attributes(name, edges, graph.graph.get("edge_default", {}))
    table.directed, table.mirrored = graph.is_directed(), True
    inherited = graph.graph.get("node_default", {})
    table.nodes = [(node, inherited | data) for node, data in graph.nodes(data=True)]
    table.graph_data = {k: v for k, v in graph.graph.items() if k not in _NETWORKX_DEFAULTS}
    return table


def _from_attributes(name: str, edges: Sequence[Any], inherited: dict[str, Any]) -> InputTable:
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


def _from_columns(name: str, names: list[str], columns: list[Any]) -> InputTable:
    size = len(columns[0]) if columns else 0

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        for start in range(0, size, BATCH_ROWS):
            part = {place: columns[place][start : start + BATCH_ROWS] for place in wanted}
            yield Batch(part, range(start + 1, min(start + BATCH_ROWS, size) + 1))

    cells = [arrow.as_list(column[:SAMPLE_ROWS]) for column in columns]
    return InputTable(name, names, list(zip(*cells, strict=True)), batches, typed=True, unit="row")


def _from_pandas(frame: Any) -> InputTable:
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


def _from_array(array: Any) -> InputTable:
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise LoadError(
            f"an array of edges has 2 or 3 columns, not the shape {array.shape}; "
            "give an adjacency matrix as a SciPy sparse array"
        )
    numeric = array.dtype.kind in "iuf"
    columns = [arrow.from_numpy(part) if numeric else part.tolist() for part in np.asarray(array).T]
    return _from_columns("numpy", [*_ENDS, "weight"][: len(columns)], columns)


def _from_sparse(matrix: Any) -> InputTable:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise LoadError(f"only a square, real matrix is a graph, not {quoted(matrix)}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()  # That is what repeated entries mean in SciPy.
    weights = entries.data.astype(np.int64) if entries.dtype == bool else entries.data
    columns = [arrow.from_numpy(part) for part in (entries.row, entries.col, weights)]
    table = _from_columns("scipy", [*_ENDS, "weight"], columns)
    table.nodes = [(node, {}) for node in range(matrix.shape[0])]
    return table


def _from_nodes(nodes: Iterable[Any]) -> InputTable:
    """Plain nodes, nodes paired with their attributes or mapped to them, or rows with names."""
    items = list(nodes.items() if isinstance(nodes, Mapping) else nodes)
    if items and all(map(_is_named_row, items)):
        return from_query(list(_column_names(items[0])), items, of_nodes=True)
    if any(isinstance(item, Mapping) for item in items):
        return _from_mappings([i if isinstance(i, Mapping) else {"id": i} for i in items])
    pairs: list[Any] = [item if _ends_in_mapping(item, 2) else (item, {}) for item in items]
    keys = list({key: None for _, data in pairs for key in data})
    rows = ((node, *map(data.get, keys)) for node, data in pairs)
    return from_rows("edges", ["id", *map(str, keys)], rows)


def _from_edges(edges: Iterable[Any]) -> InputTable:
    """Edge objects, pairs, triples, mappings, or rows with names. The first few show which."""
    remaining = iter(edges)
    first = list(islice(remaining, SAMPLE_ROWS))
    everything = chain(first, remaining)
    if first and all(isinstance(item, Mapping) for item in first):
        return _from_mappings(edges if isinstance(edges, Collection) else everything)
    if first and all(map(_is_named_row, first)) and len(first[0]) > 3:
        return from_query(list(_column_names(first[0])), everything, of_nodes=False)
    if any(_ends_in_mapping(item, 3) for item in first):
        listed = list(everything)
        if all(map(_as_triple, listed)):
            return _from_attributes("edges", list(map(_with_attributes, listed)), {})
        everything = chain(listed)
    return _from_tuples(everything)


def _from_mappings(items: Iterable[Mapping[Any, Any]]) -> InputTable:
    """The keys are the columns. Of a stream, only the first rows can tell them."""
    remaining = iter(items)
    first = list(remaining if isinstance(items, Collection) else islice(remaining, SAMPLE_ROWS))
    keys = {key: None for item in first for key in item}
    late: set[str] = set()

    def cells(item: Mapping[Any, Any]) -> list[Any]:
        late.update(map(str, item.keys() - keys.keys()))
        return [item.get(key) for key in keys]

    table = from_rows("edges", list(map(str, keys)), map(cells, chain(first, remaining)))
    table.late_columns = late
    return table


def _from_tuples(edges: Iterable[Any]) -> InputTable:
    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        numbered = enumerate(edges, 1)
        while chunk := list(islice(numbered, BATCH_ROWS // 5)):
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

    table = InputTable(
        "edges", [*_ENDS, "weight"], [], batches, typed=True, fixed_ends=True, unit="row"
    )
    return table


def _is_named_row(item: Any) -> bool:
    """Our `Row`, and those of `sqlite3` and SQLAlchemy. A named tuple is a node or an edge."""
    return isinstance(item, Sequence) and (hasattr(item, "keys") or hasattr(item, "_mapping"))


def _column_names(row: Any) -> Iterable[str]:
    names: Iterable[str] = getattr(row, "_mapping", row).keys()
    return names


def _ends_in_mapping(item: Any, length: int) -> bool:
    return isinstance(item, tuple | list) and len(item) == length and isinstance(item[-1], Mapping)


def _with_attributes(item: Any) -> Any:
    if _ends_in_mapping(item, 3):
        return item
    *ends, weight = _as_triple(item) or (None,)
    return *ends, {} if weight == 1 else {"weight": weight}


def _as_triple(item: Any) -> tuple[Any, Any, Any] | None:
    if hasattr(item, "source") and hasattr(item, "target"):
        return item.source, item.target, getattr(item, "weight", 1)
    if not isinstance(item, tuple | list | np.ndarray) or len(item) not in (2, 3):
        return None
    weight = item[2] if len(item) == 3 else 1
    return item[0], item[1], weight.get("weight", 1) if isinstance(weight, Mapping) else weight
