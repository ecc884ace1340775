"""The views that a store keeps under a name, and finding what a name stands for."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from graphstore._common.messages import logger, quoted, suggestion
from graphstore._storage.connection.database import Database
from graphstore._storage.following import following
from graphstore._storage.format import migrate
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.reader import GraphReader, Reader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.views.definition import Definition, checked, restored
from graphstore._storage.views.reader import ViewReader
from graphstore.errors import AlreadyExistsError, GraphNotFoundError

_SELECT = "SELECT view, graph, definition FROM gs_views"


class GraphRef(NamedTuple):
    """Whatever graph or view has this name at the moment, perhaps seen through one more view.

    `alias` is the name that this last view had when the reference was made.
    """

    name: str
    view: Definition | None = None
    alias: str | None = None

    def open(self, db: Database) -> Reader:
        """Raises `GraphNotFoundError`, or `FollowError` if it may have missed changes."""
        reader = self.find(db)
        if reader.found.followed_table is None:
            return reader
        following.require_in_step(db, reader.found)
        return self.find(db)

    @contextmanager
    def reading(self, db: Database) -> Iterator[Reader]:
        """As `open`, within a `db.reading()`. It may have to catch up with a table first."""
        with db.turn():
            self.open(db)
            with db.reading():
                yield self.find(db)

    def find(self, db: Database) -> Reader:
        """As `open`, for a caller that will not read the graph's rows."""
        info = registry.find(db, self.name)
        below = GraphReader(db, info) if info else find(db, self.name)
        if below is None:
            names = [g.name for g in registry.everything(db)] + [v.name for v in everything(db)]
            raise GraphNotFoundError(
                f"there is no graph {quoted(self.name)}{suggestion(self.name, names)}"
            )
        return below if self.view is None else seen_through(below, self.view, self.alias)


def new_view(below: Reader, keywords: Mapping[str, Any]) -> ViewReader:
    """A view with no name, once its definition is known to suit the graph."""
    with below.db.reading():
        info = below.info()
        view = seen_through(below, checked(keywords, below.lookups, info.title))
        view.layers()
    if keywords["duplicates"] not in (None, info.merged_by) and info.lost_rows:
        logger.warning(
            "the load of %s merged repeated edges by %s, and a view cannot merge them anew; "
            "a load with `keep_all=True` keeps every row",
            *(info.title, info.merged_by),
        )
    return view


def seen_through(below: Reader, view: Definition, name: str | None = None) -> ViewReader:
    lower = definition_of(below)
    whole = lower if lower is not None and view == Definition() else view.over(lower)
    return ViewReader(below.db, below.found, whole, name)


def reference_to(reader: Reader) -> GraphRef:
    alias = reader.own_name if isinstance(reader, ViewReader) else None
    return GraphRef(reader.found.name, definition_of(reader), alias)


def definition_of(reader: Reader) -> Definition | None:
    return reader.definition if isinstance(reader, ViewReader) else None


def everything(db: Database) -> list[ViewReader]:
    return _selected(db, "ORDER BY view")


def find(db: Database, name: str) -> ViewReader | None:
    return next(iter(_selected(db, "WHERE view = ?", name)), None)


def has_name(view: ViewReader) -> bool:
    """Whether some named view shows the same. Only such a view has caches in the file."""
    query = "SELECT 1 FROM _gs_views WHERE graph_id = ? AND definition = ?"
    return bool(view.db.rows(query, [view.found.id, view.definition.text]))


def create(name: str, view: ViewReader, replace: bool) -> None:
    """Within a transaction."""
    db, old = view.db, find(view.db, name)
    if registry.find(db, name):
        raise AlreadyExistsError(f"{quoted(name)} is a graph; a view needs a name of its own")
    if old and not replace:
        raise AlreadyExistsError(
            f"view {quoted(name)} exists already; `replace=True` overwrites it"
        )
    view.try_first_rows()
    db.rows("DELETE FROM _gs_views WHERE name = ?", [name])
    insert = "INSERT INTO _gs_views (name, graph_id, definition) VALUES (?, ?, ?)"
    db.rows(insert, [name, view.info().id, view.definition.text])
    registry.restamp(db, view.found.id)
    if old:
        _forget(old)


def drop(db: Database, name: str) -> None:
    """Within a transaction."""
    registry.check_name(name, "view")
    if (view := find(db, name)) is None:
        hint = suggestion(name, (other.name for other in everything(db)))
        raise GraphNotFoundError(f"there is no view {quoted(name)}{hint}")
    db.rows("DELETE FROM _gs_views WHERE name = ?", [name])
    _forget(view)


def _forget(view: ViewReader) -> None:
    db, graph_id = view.db, view.found.id
    registry.restamp(db, graph_id)
    if not has_name(view):
        for table in ("_gs_caches", "_gs_chunks"):
            delete = f"DELETE FROM {table} WHERE graph_id = ? AND kind IN (?, ?)"
            db.rows(delete, [graph_id, *map(view.cache_kind, ("snapshot", "routing"))])


def _selected(db: Database, clause: str, *values: str) -> list[ViewReader]:
    if db.version() == migrate.REVISIONS[0]:  # A connection that we only read is never upgraded.
        return []
    with db.reading():
        found = db.rows(f"{_SELECT} {clause}", values)
        return [_reader(db, name, registry.named(db, graph), text) for name, graph, text in found]


def _reader(db: Database, name: str, graph: GraphInfo, definition: str) -> ViewReader:
    return ViewReader(db, graph, restored(json.loads(definition)), name)
