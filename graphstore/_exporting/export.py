"""Exporting a graph or a result. What a format cannot hold is said, never dropped in silence."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from dataclasses import replace as changed
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphstore._common.files import new_file
from graphstore._common.messages import Progress, count, logger, no_progress, quoted
from graphstore._common.values import PLAIN_INTEGER
from graphstore._formats.writers import text_writers
from graphstore._formats.writers.output import OutputTable, Page, paged
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry, scans
from graphstore._storage.graphs.attributes import from_json
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.results import results
from graphstore._storage.results.results import COLUMNS, TREE_EDGES, ResultInfo
from graphstore.errors import UsageError

if TYPE_CHECKING:
    from graphstore._api.result import Result

FORMATS = ("csv", "tsv", "jsonl", "json", "parquet", "graphml", "dot")
_EXTENSIONS = {"ndjson": "jsonl", "pq": "parquet", "gv": "dot", "tab": "tsv"}
_OF_GRAPHS = ("graphml", "dot")


@dataclass
class Export:
    """`file` is a path or an open text file."""

    file: Any
    format: str | None = None
    nodes: bool = False
    view: str | None = None
    raw: bool = False
    replace: bool = False
    progress: Progress = no_progress

    def __post_init__(self) -> None:
        self._is_path = isinstance(self.file, str | os.PathLike)
        extension = Path(self.file).suffix.lower()[1:] if self._is_path else "csv"
        self._format = self.format or _EXTENSIONS.get(extension, extension)
        if self._format not in FORMATS:
            raise UsageError(
                f"cannot write {quoted(self.format or os.fspath(self.file))}; "
                f"the extension, or `format=`, is one of {', '.join(FORMATS)}"
            )
        if self._format == "parquet" and not self._is_path:
            raise UsageError("Parquet needs a file of its own; name one")

    def of_graph(self, db: Database, graph: str) -> int:
        if self.view is not None:
            raise UsageError("`view=` goes with `result=`")
        with db.reading():
            info = registry.named(db, graph)
            if self.nodes:
                return self._write(db, _node_table(db, info), info.nodes)
            output = _edge_table(db, info)
            rows = self._write(db, output, info.edges)
            for loss in _losses(db, info, output, self._format):
                logger.warning("%s", loss)
        return rows

    def of_result(self, result: "Result") -> int:
        if self.nodes:
            raise UsageError("`nodes=True` goes with `graph=`")
        result._warn_if_stale()
        with result._db.reading():
            output = result_table(result._db, result._info, result._view(self.view))
            return self._write(result._origin, output, result.row_count)

    def _write(self, db: Database, output: OutputTable, expected: int) -> int:
        if self._format in _OF_GRAPHS and output.nodes is None:
            raise UsageError(f"{self._format} holds a graph or a spanning tree; use csv or parquet")
        rows = 0

        def pages() -> Iterator[Page]:
            nonlocal rows
            rows = 0
            for page in output.pages():
                rows += len(page)
                self.progress("Exporting", rows, expected)
                yield page

        counted = changed(output, pages=pages)
        if not self._is_path:
            self.file.writelines(text_of(counted, self._format, self.raw))
            return rows
        db.refuse_as_plain_file(self.file)
        with new_file(self.file, self.replace) as path:
            if self._format == "parquet":
                from graphstore._formats.writers.parquet_writer import parquet

                parquet(counted, path)
            else:
                with path.open("w", encoding="utf-8", newline="") as file:
                    file.writelines(text_of(counted, self._format, self.raw))
            db.refuse_torn_read()
        return rows


def result_table(db: Database, info: ResultInfo, view: str) -> OutputTable:
    """Call it, and read its pages, within one `db.reading()`."""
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

    return changed(output, directed=False, nodes=nodes)


def _node_table(db: Database, info: GraphInfo) -> OutputTable:
    def pages() -> Iterator[Page]:
        return paged(row[:2] for row in scans.scan_nodes(db, info))

    return OutputTable(
        ("node", "data"), pages, [scans.name_types(db, info.id), {"text"}], ("data",)
    )


def _edge_table(db: Database, info: GraphInfo) -> OutputTable:
    with_data, nodes = scans.has_edge_data(db, info), _node_table(db, info)
    width = 3 + with_data

    def pages() -> Iterator[Page]:
        return paged(row[:width] for row in scans.scan_edges(db, info, with_data))

    weights = {"real"} if info.floats else {"integer"}
    types = [nodes.types[0], nodes.types[0], weights, {"text"}][:width]
    columns = ("source", "target", "weight", "data")[:width]
    output = OutputTable(columns, pages, types, columns[3:], bool(info.directed), nodes.rows)
    return changed(output, graph_data=from_json(info.data), weight_name=info.weight_name)


def _losses(db: Database, info: GraphInfo, output: OutputTable, format: str) -> Iterator[str]:
    if format == "json":
        yield "`store.load()` cannot read this file back; it reads JSON Lines (.jsonl)"
        return
    lone, first = (0, None) if format in _OF_GRAPHS else scans.lone_nodes(db, info.id)
    if lone:
        yield (
            f"this format cannot hold {count(lone, 'node')} with no edge, such as {quoted(first)}; "
            "GraphML can, and `nodes=True` exports the nodes by themselves"
        )
    if format == "dot" and (output.json_columns or scans.has_node_data(db, info)):
        yield "DOT is written without attributes; GraphML keeps them"
    if format not in _OF_GRAPHS and scans.has_node_data(db, info):
        yield (
            "this format cannot hold the nodes' attributes; GraphML can, "
            "and `nodes=True` exports them"
        )
    if not info.directed and format not in (*_OF_GRAPHS, "parquet"):
        yield "this format does not say that the graph is undirected; load it with `directed=False`"
    kinds, typed = output.types[0], format in ("jsonl", "parquet")
    if "blob" in kinds or not (typed or kinds <= {"integer"} or kinds == {"text"}):
        yield "this format may not keep the types of the node names"
    elif not typed and kinds == {"text"}:
        names = (row[0].removesuffix(".0") for row in scans.scan_nodes(db, info))
        if all(map(PLAIN_INTEGER.fullmatch, names)):
            yield (
                "the node names are text that looks like integers; load it with `node_type='text'`"
            )


def text_of(output: OutputTable, format: str, raw: bool) -> Iterator[str]:
    if format in ("csv", "tsv"):
        return text_writers.delimited(output, "," if format == "csv" else "\t", raw)
    if format in _OF_GRAPHS:
        from graphstore._formats.writers import graph_writers

        return graph_writers.dot(output) if format == "dot" else graph_writers.graphml(output)
    return (text_writers.json_list if format == "json" else text_writers.json_lines)(output)
