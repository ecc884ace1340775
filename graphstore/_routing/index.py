"""Building a graph's routing index, and finding the one that is current."""

import time
from functools import partial

from graphstore import _kernels as kernels
from graphstore import errors
from graphstore._common.messages import Progress, logger, no_progress
from graphstore._kernels.hierarchy import Hierarchy
from graphstore._routing.summary import IndexSummary
from graphstore._storage.connection.database import Database
from graphstore._storage.snapshots import caches, routing_index, snapshots
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore._storage.sqlite_graph import stored_graph
from graphstore._storage.views.named import GraphRef, has_name
from graphstore._storage.views.reader import ViewReader
from graphstore.algorithms._weights import refuse_negative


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
    hierarchy = _built(snapshot, progress)
    with db.writing():
        snapshots.save_if_current(snapshot)
        _store(snapshot, hierarchy)
    seconds = time.perf_counter() - started
    return IndexSummary(
        reader.name, snapshot.info.nodes, hierarchy.core, hierarchy.shortcuts, seconds
    )


def current(snapshot: Snapshot) -> Hierarchy | None:
    """The index for this snapshot, if it has one. Call it within the same `db.reading()`.

    A damaged index is built anew, and `save_if_easy` then stores it.
    """
    if not snapshot.suits_routing:
        return None
    try:
        return routing_index.read(snapshot.reader, snapshot.info)
    except caches.Damaged:
        name = snapshot.reader.title
        if snapshot.reader.db.read_only:
            logger.warning("the routing index of %s is damaged, and is ignored", name)
            return None
        logger.warning("the routing index of %s is damaged; rebuilding it", name)
        snapshot.unsaved_index = _built(snapshot, no_progress)
        return snapshot.unsaved_index


def save_if_easy(snapshot: Snapshot) -> None:
    """Store the snapshot and the index, if they were rebuilt, unless that would mean waiting."""
    snapshots.save_if_easy(snapshot)
    if snapshot.unsaved_index is not None:
        snapshot.reader.db.write_if_easy(partial(_store, snapshot, snapshot.unsaved_index))


def _built(snapshot: Snapshot, progress: Progress) -> Hierarchy:
    nodes = snapshot.info.nodes
    return Hierarchy.build(snapshot.arrays, lambda done: progress("Contracting", done, nodes))


def _store(snapshot: Snapshot, hierarchy: Hierarchy) -> None:
    reader, info = snapshot.reader, snapshot.info
    with reader.db.writing():
        is_gone = isinstance(reader, ViewReader) and not has_name(reader)
        if reader.info().revision_token != info.revision_token or is_gone:
            raise errors.StoreBusyError(
                f"{reader.title} changed while its index was built; try again"
            )
        routing_index.write(reader, info, hierarchy)
