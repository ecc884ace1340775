"""Building and renewing a graph's routing index, and fitting it to the graph as it is now."""

import time
import weakref
from functools import partial

import numpy as np

from graphstore import _kernels as kernels
from graphstore import errors
from graphstore._common.messages import Progress, logger, no_progress
from graphstore._kernels.detours import RoutingIndex
from graphstore._kernels.hierarchy import Hierarchy
from graphstore._routing.summary import IndexSummary
from graphstore._storage.connection.database import Database
from graphstore._storage.snapshots import caches, routing_index, snapshots
from graphstore._storage.snapshots.routing_index import StoredIndex
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore._storage.sqlite_graph import stored_graph
from graphstore._storage.views.named import GraphRef, has_name
from graphstore._storage.views.reader import ViewReader
from graphstore.algorithms._weights import refuse_negative

MOST_CHANGED_EDGES = 500
_LARGEST_CORE = 2000  # Or a tenth of the nodes. After an edit, each route may cross all of it.
_EDGES_FOR_A_CHANGE = 20  # With more changes than one in so many, the order is chosen anew.

# An index stays in memory while a router uses it, so that an edit need not read it again.
_in_use: weakref.WeakValueDictionary[object, StoredIndex] = weakref.WeakValueDictionary()
_said_to_be_outdated: set[object] = set()


def build(db: Database, graph: GraphRef, progress: Progress) -> IndexSummary:
    started = time.perf_counter()
    db.require_writable()
    if not kernels.available():
        raise errors.MissingDependencyError(kernels.MISSING)
    with graph.reading(db) as reader:
        if isinstance(reader, ViewReader) and not has_name(reader):
            raise errors.UsageError(
                "only a named view can have an index; `store.create_view()` names one"
            )
        snapshot = snapshots.read(reader)
        refuse_negative(stored_graph(reader, snapshot.info), "a routing index cannot hold it")
        if not snapshot.suits_routing:
            raise errors.WeightOverflowError("these weights are too large for a routing index")
        try:
            old = _stored(snapshot)
        except caches.Damaged:
            old = None
    index = _made(snapshot, old, progress)
    with db.writing():
        snapshots.save_if_current(snapshot)
        _store(snapshot, index)
    core, shortcuts = index.hierarchy.core, index.hierarchy.shortcuts
    return IndexSummary(
        reader.name, snapshot.info.nodes, core, shortcuts, time.perf_counter() - started
    )


def current(snapshot: Snapshot) -> RoutingIndex | None:
    """The index for this snapshot, if it has one that helps. Call it in the same `db.reading()`.

    A damaged index is built anew, and is stored with the snapshot.
    """
    reader, identity = snapshot.reader, routing_index.identity(snapshot.reader)
    if identity is None or not kernels.available():
        return None
    try:
        stored = _stored(snapshot) if snapshot.suits_routing else None
    except caches.Damaged:
        if reader.db.read_only:
            logger.warning("the routing index of %s is damaged, and is ignored", reader.title)
            return None
        logger.warning("the routing index of %s is damaged; rebuilding it", reader.title)
        stored = _made(snapshot, None, no_progress)
        snapshot.unsaved.append(partial(_store, snapshot, stored))
    index = stored and _fitted(snapshot, stored)
    if index and _helps(index):
        return index
    if identity not in _said_to_be_outdated:
        _said_to_be_outdated.add(identity)
        logger.warning(
            "%s has changed too much, so its routing index is ignored; `store.index()` renews it",
            reader.title,
        )
    return None


def forget_all() -> None:
    _in_use.clear()


def _stored(snapshot: Snapshot) -> StoredIndex | None:
    identity = routing_index.identity(snapshot.reader)
    if stored := _in_use.get(identity):
        return stored
    stored = routing_index.read(snapshot.reader, snapshot.info)
    if stored and stored.nodes is not None:
        _in_use[identity] = stored
    return stored


def _fitted(snapshot: Snapshot, stored: StoredIndex) -> RoutingIndex | None:
    """Only the arrays are compared, so it does not matter how the graph came to differ."""
    graph, nodes, hierarchy = snapshot.arrays, snapshot.nodes, stored.hierarchy
    if stored.nodes is None:
        return RoutingIndex(graph, hierarchy)
    if hierarchy.floats and not graph.floats:
        return None
    if graph.floats and not hierarchy.floats:
        hierarchy = hierarchy.in_floats()
    if not np.array_equal(stored.nodes.names, nodes.names):
        hierarchy = hierarchy.renumbered(stored.nodes.find_all(nodes.names))
    index = RoutingIndex(graph, hierarchy, kept_alive=stored)
    if stored.revision != snapshot.info.revision:
        index.compare()
    return index


def _helps(index: RoutingIndex) -> bool:
    hierarchy = index.hierarchy
    is_shallow = hierarchy.size - hierarchy.core > max(_LARGEST_CORE, hierarchy.size // 10)
    return index.changed_edges <= (0 if is_shallow else MOST_CHANGED_EDGES)


def _made(snapshot: Snapshot, old: StoredIndex | None, progress: Progress) -> StoredIndex:
    """An outdated index is renewed in its old order, for as long as that suits the graph."""
    graph, info = snapshot.arrays, snapshot.info

    def report(done: int) -> None:
        progress("Contracting", done, info.nodes)

    if old and old.revision != info.revision and (fitted := _fitted(snapshot, old)):
        changes = old.changes + fitted.changed_edges
        if changes * _EDGES_FOR_A_CHANGE <= info.edges:
            hierarchy = fitted.hierarchy.renewed(graph, report)
            return StoredIndex(hierarchy, info.revision, snapshot.nodes, changes)
    return StoredIndex(Hierarchy.build(graph, report), info.revision, snapshot.nodes)


def _store(snapshot: Snapshot, index: StoredIndex) -> None:
    """Within a write. Edits that came meanwhile only leave it a little outdated."""
    reader = snapshot.reader
    if isinstance(reader, ViewReader) and not has_name(reader):
        raise errors.StoreBusyError(f"{reader.title} changed while its index was built; try again")
    if reader.info().revision_token != snapshot.info.revision_token:
        index.revision = -1  # After a rollback, another state could come to have its revision.
    routing_index.write(reader, index)
