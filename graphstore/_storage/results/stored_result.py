"""A result that was found earlier, and its rows."""

import json
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from graphstore._common.messages import logger, quoted
from graphstore._common.rows import Row, row_type
from graphstore._common.values import Node, SqlValue
from graphstore._storage.connection.database import Database
from graphstore._storage.following import following
from graphstore._storage.format.names import decoded, from_json, lookup_key
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.reader import GraphReader, Reader
from graphstore._storage.results import results
from graphstore._storage.results.results import COLUMNS, DISTANCES, PATHS, ResultInfo
from graphstore._storage.views.reader import ViewReader
from graphstore.errors import UsageError


class StoredResult(NamedTuple):
    """`db` holds its rows, and `origin` its graph. They differ for a result that was not saved."""

    db: Database
    info: ResultInfo
    origin: Database

    @property
    def stale(self) -> bool:
        if graph := registry.find(self.origin, self.info.graph):
            following.require_in_step(self.origin, graph)
        return not registry.has_revision(self.origin, self.info.graph_id, self.info.revision_token)

    def graph(self) -> Reader:
        """The graph as it is now, through the view that the result was run on."""
        following.require_in_step(self.origin, results.graph_of(self.origin, self.info))
        info, view = results.graph_of(self.origin, self.info), results.view_of(self.info)
        return ViewReader(self.origin, info, view) if view else GraphReader(self.origin, info)

    def warn_if_stale(self) -> None:
        if self.stale:
            logger.warning(
                "result %s is stale; `store.refresh()` renews it", quoted(self.info.result)
            )

    def view(self, asked: str | None = None) -> str:
        """The view that was asked for, or else the main one."""
        views = self.info.views.split()
        if asked is not None and asked not in views:
            held = " and ".join(views)
            raise UsageError(f"a result of {self.info.kind} is in {held}, not in {asked}")
        return asked or views[0]

    def stored_rows(self, view: str | None = None) -> Iterator[tuple[Any, ...]]:
        """The rows with their nodes as SQLite holds them."""
        return chain.from_iterable(results.pages(self.db, self.info, self.view(view)))

    def rows(self, view: str | None = None, as_stored: bool = False) -> Iterator[Row]:
        rows, make = self.stored_rows(view), row_type(COLUMNS[self.view(view)])
        return map(make, rows) if as_stored else (make(map(decoded, row)) for row in rows)

    def node_parameter(self, name: str) -> Node | None:
        """The one source or the one target of the run, if it had just one."""
        return from_json(json.loads(self.info.parameters).get(name))

    def path(self, target: Node | None, source: Node | None) -> list[Node] | None:
        if self.view() == PATHS:
            return self._first_listed_path(target, source)
        self.view(DISTANCES)
        if target is None:
            raise UsageError("name the target of the path")
        name, only_source = quoted(self.info.result), self.node_parameter("source")
        if source is None and only_source is None:
            raise UsageError(f"result {name} has several sources; name one")
        if source is not None and only_source not in (None, source):
            raise UsageError(
                f"result {name} has no paths from {quoted(source)}; "
                "the target comes first in path(target, source)"
            )
        source = only_source if source is None else source
        path: dict[SqlValue, None] = {}
        start, node = lookup_key(source), lookup_key(target)
        with self.db.reading():
            info = results.current(self.db, self.info)
            while node not in path and (row := results.distance_row(self.db, info, start, node)):
                path[node] = None
                if (node := row[1]) is None:
                    return [decoded(step) for step in reversed(path)]
        if path:
            raise UsageError(f"result {name} holds only some rows of that path")
        if not self.stale:
            for end in (source, target):
                self.graph().node(end)  # Raises for one that is missing.
        return None

    def _first_listed_path(self, target: Node | None, source: Node | None) -> list[Node] | None:
        steps = [row for row in self.rows() if row.path == 1]
        path = [steps[0].source, *(row.target for row in steps)] if steps else None
        if path and (source not in (None, path[0]) or target not in (None, path[-1])):
            raise UsageError(
                f"result {quoted(self.info.result)} holds only paths from {quoted(path[0])} "
                f"to {quoted(path[-1])}"
            )
        return path
