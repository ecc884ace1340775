"""A stored result."""

import json
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from graphstore._common.html import html_table
from graphstore._common.messages import (
    Progress,
    count,
    logger,
    no_progress,
    no_such_node,
    quoted,
    require,
)
from graphstore._common.rows import Row, row_type
from graphstore._common.values import Node
from graphstore._problems import catalogue
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded, from_json, lookup_key
from graphstore._storage.graphs import registry
from graphstore._storage.results import results
from graphstore._storage.results.results import COLUMNS, DISTANCES, ResultInfo
from graphstore._storage.sqlite_graph import SQLiteGraph
from graphstore.errors import UsageError


class Result:
    """What a run stored, with the columns of `gs_results` as attributes. `GraphStore` makes these.

    Its rows stay in the file until they are asked for.
    """

    def __init__(self, db: Database, info: ResultInfo, origin: Database | None = None) -> None:
        """`origin` holds the graph, if the rows are in a scratch database."""
        self._db, self._info, self._origin = db, info, origin or db
        self._problem = catalogue.PROBLEMS[info.kind]
        self.name: str = info.result
        self.graph: str = info.graph
        self.kind: str = info.kind
        self.algorithm: str = info.algorithm
        self.engine: str = info.engine
        self.parameters: dict[str, Any] = json.loads(info.parameters)
        self.revision: int = info.revision
        self.value: Any = info.value
        self.row_count: int = info.row_count
        self.created_at: str = info.created_at
        self.seconds: float = info.seconds

    @property
    def stale(self) -> bool:
        """Whether the graph has changed since it was read for this result."""
        info = self._info
        return not registry.has_revision(self._origin, info.graph_id, info.revision_token)

    def rows(self, view: str | None = None) -> Iterator[Row]:
        """The rows of its view without the `result` column, lazily and in order.

        A flow has two views: `view="gs_node_values"` gives the sides of its cut.
        """
        make: Callable[[Any], Row] = row_type(COLUMNS[self._view(view)])
        return (make(map(decoded, row)) for row in self._stored_rows(view))

    def path(self, target: Node, source: Node | None = None) -> list[Node] | None:
        """The stored path to a target, or None. Name the source if there are several."""
        self._view(DISTANCES)
        if source is None and "source" not in self.parameters:
            raise UsageError(f"result {quoted(self.name)} has several sources; name one")
        if source is None:
            source = from_json(self.parameters["source"])
        elif "source" in self.parameters and from_json(self.parameters["source"]) != source:
            raise UsageError(
                f"result {quoted(self.name)} has no paths from {quoted(source)}; "
                "the target comes first in path(target, source)"
            )
        path: dict[Any, None] = {}
        start, node = lookup_key(source), lookup_key(target)
        with self._db.reading():
            info = results.current(self._db, self._info)
            while node not in path and (row := results.distance_row(self._db, info, start, node)):
                path[node] = None
                if (node := row[1]) is None:
                    return [decoded(step) for step in reversed(path)]
        if path:
            raise UsageError(f"result {quoted(self.name)} holds only some rows of that path")
        if not self.stale:
            graph = SQLiteGraph._stored(self._origin, results.graph_of(self._origin, info))
            for end in (source, target):
                if end not in graph:
                    raise no_such_node(end, self.graph)
        return None

    def verify(self, *, progress: Progress = no_progress) -> None:
        """Check it against the graph as that is now. Raises `VerificationError`."""
        from graphstore._runs.verifying import verify

        verify(self._db, self._info, self._origin, progress)

    def to_arrow(self, view: str | None = None) -> Any:
        """The rows as a `pyarrow.Table`."""
        from graphstore._exporting.export import result_table
        from graphstore._formats.writers.parquet_writer import as_arrow

        with self._db.reading():
            return as_arrow(result_table(self._db, self._info, self._view(view)))

    def to_pandas(self, view: str | None = None) -> Any:
        """The rows as a `pandas.DataFrame`. Integers stay integers beside a missing parent."""
        pandas = require("pandas", "pandas", "to_pandas()")
        table = self.to_arrow(view)
        frame = table.to_pandas()
        for name, column in zip(table.column_names, table.columns, strict=True):
            if column.null_count and str(column.type) == "int64":
                frame[name] = pandas.Int64Dtype().__from_arrow__(column)
        return frame

    def __repr__(self) -> str:
        return f"<Result {quoted(self.name)}: {self._description()}>"

    def _repr_html_(self) -> str:
        caption = f"Result {quoted(self.name)}: {self._description()}"
        return html_table(caption, COLUMNS[self._view(None)], self.rows(), self.row_count)

    def _stored_rows(self, view: str | None) -> Iterator[Any]:
        return chain.from_iterable(results.pages(self._db, self._info, self._view(view)))

    def _warn_if_stale(self) -> None:
        if self.stale:
            logger.warning("result %s is stale; `store.refresh()` renews it", quoted(self.name))

    def _description(self) -> str:
        parts = [
            f"{self.kind} of {quoted(self.graph)} by {self.algorithm} ({self.engine})",
            count(self.row_count, "row"),
        ]
        if self.value is not None:
            parts.append(f"{self._problem.value} {self.value}")
        elif "target" in self.parameters and not self.row_count:
            parts.append("no path")
        return ", ".join(parts)

    def _view(self, view: str | None) -> str:
        views = self._problem.views
        if view is not None and view not in views:
            raise UsageError(f"a result of {self.kind} is in {' and '.join(views)}, not in {view}")
        return view or views[0]
