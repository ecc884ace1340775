"""Adding stored results to a graph's export, each as an attribute with the result's name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from graphstore._common.messages import quoted
from graphstore._formats.writers.output import OutputTable, Page
from graphstore._graphs.attributes import as_json, from_json
from graphstore._storage.format.names import decoded, to_json
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.results.results import (
    DISTANCES,
    NODE_VALUES,
    PATHS,
    TREE_EDGES,
)
from graphstore._storage.results.stored_result import StoredResult
from graphstore.errors import UsageError

_OF_EITHER_DIRECTION = ("mst", "matching", "bridges")


class ResultAttributes:
    """A value for a node, or a distance to it, goes to the node. An edge of a tree gets `true`.

    An edge of some paths gets the number of the first.
    """

    def __init__(self, graph: Reader, chosen: Sequence[StoredResult]) -> None:
        self._directed = graph.info().directed
        self._of_nodes: dict[str, dict[Any, Any]] = {}
        self._of_edges: dict[str, dict[Any, Any]] = {}
        for result in chosen:
            name = result.info.result
            if result.info.graph_token != graph.found.token:
                raise UsageError(
                    f"result {quoted(name)} belongs to graph {quoted(result.info.graph)}"
                )
            result.warn_if_stale()
            for view in result.info.views.split():
                self._read(result, view)

    def added_to(self, output: OutputTable) -> OutputTable:
        """`output` lists a graph's nodes, or else its edges or rows."""
        if output.columns[0] == "node":
            if not self._of_nodes:
                raise UsageError("these results have no values for nodes; leave out `nodes=True`")
            return replace(
                output, pages=lambda: (list(self._nodes(page)) for page in output.pages())
            )
        if (nodes := output.nodes) is not None:
            output = replace(output, nodes=lambda: self._nodes(nodes()))
        if not self._of_edges:
            return output
        width = len(output.columns) - len(output.json_columns)

        def pages(given: OutputTable = output) -> Iterator[Page]:
            return (
                [(*row[:width], self._edge_data(row, width)) for row in page]
                for page in given.pages()
            )

        columns, types = (*output.columns[:width], "data"), [*output.types[:width], {"text"}]
        return replace(output, columns=columns, pages=pages, types=types, json_columns=("data",))

    @property
    def has_node_values(self) -> bool:
        return bool(self._of_nodes)

    @property
    def has_edge_values(self) -> bool:
        return bool(self._of_edges)

    def _read(self, result: StoredResult, view: str) -> None:
        name, rows = result.info.result, list(result.rows(view))
        if view == NODE_VALUES:
            self._of_nodes[name] = {node: to_json(value) for node, value in rows}
        elif view == DISTANCES:
            self._of_nodes[name] = {row.target: row.distance for row in rows}
            if len(self._of_nodes[name]) < len(rows):
                raise UsageError(f"result {quoted(name)} has several distances for one node")
        else:
            values = {(row.source, row.target): _shown(row, view) for row in reversed(rows)}
            if result.info.kind in _OF_EITHER_DIRECTION or not self._directed:
                values = {ends[::-1]: value for ends, value in values.items()} | values
            self._of_edges[name] = values

    def _nodes(self, rows: Any) -> Iterator[tuple[object, str | None]]:
        return ((node, _merged(data, self._of_nodes, decoded(node))) for node, data in rows)

    def _edge_data(self, row: Sequence[Any], width: int) -> str | None:
        data = row[width] if len(row) > width else None
        return _merged(data, self._of_edges, (decoded(row[0]), decoded(row[1])))


def _shown(row: Any, view: str) -> object:
    return True if view == TREE_EDGES else row["path" if view == PATHS else "value"]


def _merged(data: str | None, results: dict[str, dict[Any, Any]], owner: object) -> str | None:
    added = {name: values[owner] for name, values in results.items() if owner in values}
    stored = from_json(data)
    if taken := added.keys() & {*stored, "weight"}:
        raise UsageError(f"result {quoted(min(taken))} has the name of an attribute of the graph")
    return as_json(stored | added) if added else data
