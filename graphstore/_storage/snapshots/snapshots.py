"""A stored graph as arrays. The rows are the truth, and the stored snapshot is their cache."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.messages import logger, quoted
from graphstore._graphs.base import add_all
from graphstore._kernels.arrays import Array, ArrayGraph, Csr, is_sound, offsets_of
from graphstore._kernels.hierarchy import Hierarchy, can_route
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots import caches, patching, rebuild
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore.edges import Edge
from graphstore.errors import FileAccessError, GraphNotFoundError, StoreBusyError
from graphstore.graphs import Graph

KIND = "snapshot"
_PATCHES_WORTH_SAVING = 200


@dataclass(eq=False)
class Snapshot:
    """Weights are objects only where floats mix with integers that no float can hold."""

    info: GraphInfo
    nodes: NodeTable
    arrays: ArrayGraph
    unsaved: bool = False
    unsaved_index: Hierarchy | None = None

    @property
    def suits_kernels(self) -> bool:
        return kernels.available() and self.arrays.edges.weights.dtype != object

    @property
    def suits_routing(self) -> bool:
        return self.suits_kernels and can_route(self.arrays)

    @property
    def agrees_with_counts(self) -> bool:
        """The heading picks the algorithm, and Dijkstra's kernel must never meet a negative."""
        info, arrays = self.info, self.arrays
        found = len(self.nodes), len(arrays.edges.targets), arrays.negative
        return found == (info.nodes, info.edges, bool(info.negative))

    def as_graph(self) -> Graph:
        graph, edges, names = Graph(directed=self.arrays.directed), self.arrays.edges, self.nodes
        ends = names.nodes(edges.sources()), names.nodes(edges.targets)
        add_all(graph, names.names.tolist(), map(Edge, *ends, edges.weights.tolist()))
        return graph


class SnapshotWriter:
    """Stores a snapshot whose edges come in sorted batches."""

    def __init__(self, db: Database, graph_id: int, nodes: NodeTable) -> None:
        self._cache = caches.CacheWriter(db, graph_id, KIND)
        self._nodes, self._degrees = nodes, np.zeros(len(nodes), np.int64)
        self._usable = True
        self._db, self._graph_id = db, graph_id
        db.rows("DELETE FROM _gs_changes WHERE graph_id = ?", [graph_id])

    def add(self, sources: Array, targets: Array, weights: Array) -> None:
        weights = rebuild.for_kernels(weights)
        self._usable &= weights.dtype != object
        if self._usable and len(sources):
            counts = np.bincount(sources - sources[0])
            self._degrees[sources[0] : sources[0] + len(counts)] += counts
            self._cache.add("targets", targets)
            self._cache.add("weights", weights)

    def finish(self, info: GraphInfo) -> None:
        if not self._usable:
            caches.delete(self._db, self._graph_id, KIND)
            return
        names, packed = self._nodes.packed()
        self._cache.add("names", packed)
        self._cache.add("degrees", self._degrees)
        self._cache.finish(info.revision, {"names": names})


def read(db: Database, info: GraphInfo) -> Snapshot:
    """From the cache or else from the rows. Call it within the `db.reading()` that gave `info`."""
    try:
        return from_cache(db, info) or from_rows(db, info)
    except caches.Damaged:
        logger.warning("the snapshot of graph %s was damaged; rebuilt it", quoted(info.name))
        return from_rows(db, info)


def from_rows(db: Database, info: GraphInfo) -> Snapshot:
    nodes, edges = rebuild.from_rows(db, info)
    snapshot = Snapshot(info, nodes, ArrayGraph(bool(info.directed), edges), unsaved=True)
    if not snapshot.agrees_with_counts:
        raise rebuild.disagreement(db)
    return snapshot


def from_cache(db: Database, info: GraphInfo) -> Snapshot | None:
    """The stored snapshot, patched if it is a little behind. Raises `caches.Damaged`."""
    revision = caches.revision_of(db, info.id, KIND)
    changes = None if revision is None else patching.changes_since(db, info, revision)
    if changes is None:
        return None
    nodes, edges = _stored_arrays(db, info)
    if changes:
        try:
            nodes, edges = patching.patched(db, info, nodes, edges, changes)
        except patching.CannotPatch:
            return None
    unsaved = len(changes) > _PATCHES_WORTH_SAVING
    snapshot = Snapshot(info, nodes, ArrayGraph(bool(info.directed), edges), unsaved)
    if not snapshot.agrees_with_counts:
        raise caches.Damaged
    return snapshot


def _stored_arrays(db: Database, info: GraphInfo) -> tuple[NodeTable, Csr]:
    """The arrays as they were stored, safe for a kernel to follow."""
    cache = caches.read(db, info.id, KIND)
    if cache is None:
        raise caches.Damaged
    try:
        kind = cache.facts["names"]
        packed = cache.array("names", np.int64 if kind == "integers" else np.uint8)
        nodes = NodeTable.unpacked(kind, packed, info.name)
    except (KeyError, TypeError, ValueError):
        raise caches.Damaged from None
    widest = np.result_type(np.int32, cache.arrays.get("weights", np.int32))
    edges = Csr(
        offsets_of(cache.array("degrees", np.int64)),
        cache.array("targets", np.int32),
        cache.array("weights", widest),
    )
    finite = widest.kind == "i" or np.isfinite(edges.weights).all()
    if not (edges.n == len(nodes) and is_sound(*edges) and finite):
        raise caches.Damaged
    return nodes, edges


def write(db: Database, snapshot: Snapshot) -> None:
    writer = SnapshotWriter(db, snapshot.info.id, snapshot.nodes)
    edges = snapshot.arrays.edges
    writer.add(edges.sources(), edges.targets, edges.weights)
    writer.finish(snapshot.info)


def save_if_easy(db: Database, snapshot: Snapshot) -> None:
    """Store a rebuilt snapshot, unless that would mean waiting or failing."""
    with db.lock:
        if not snapshot.unsaved or db.read_only or db.busy_here:
            return
        info = snapshot.info
        with suppress(StoreBusyError, FileAccessError, GraphNotFoundError), db.impatient():
            with db.writing():
                if registry.current(db, info).stamp == info.stamp:
                    write(db, snapshot)
            snapshot.unsaved = False
