"""A stored graph or a view as arrays. The rows are the truth, and a stored snapshot their cache."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.messages import count, logger
from graphstore._graphs.base import add_all
from graphstore._kernels.arrays import Array, ArrayGraph, Csr, is_sound, offsets_of
from graphstore._kernels.hierarchy import can_route
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import rows
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots import caches, patching, rebuild, row_cache, view_arrays
from graphstore._storage.snapshots.cells import Cells
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore._storage.snapshots.row_cache import RowBlock, RowTable
from graphstore._storage.views import named
from graphstore._storage.views.definition import Definition
from graphstore._storage.views.layers import STORED_WEIGHT
from graphstore._storage.views.reader import ViewReader
from graphstore.edges import Edge
from graphstore.graphs import Graph

KIND = "snapshot"
_PATCHES_WORTH_SAVING = 200
_MOST_PATCHES_OF_A_VIEW = 500  # Beyond them, it is quicker to make its arrays anew.


@dataclass(eq=False)
class Snapshot:
    """Weights are objects only where floats mix with integers that no float can hold.

    For a view, `info` has the view's own direction and counts. Each of `unsaved` stores a cache
    that had to be rebuilt.
    """

    reader: Reader
    info: GraphInfo
    nodes: NodeTable
    arrays: ArrayGraph
    unsaved: list[Callable[[], None]] = field(default_factory=list)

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


def as_graph(nodes: NodeTable, arrays: ArrayGraph) -> Graph:
    graph, edges = Graph(directed=arrays.directed), arrays.edges
    ends = nodes.nodes(edges.sources()), nodes.nodes(edges.targets)
    add_all(graph, nodes.names.tolist(), map(Edge, *ends, edges.weights.tolist()))
    return graph


class SnapshotWriter:
    """Stores a snapshot whose edges come in sorted batches."""

    def __init__(self, db: Database, graph_id: int, nodes: NodeTable, kind: str = KIND) -> None:
        self._cache = caches.CacheWriter(db, graph_id, kind)
        self._nodes, self._degrees = nodes, np.zeros(len(nodes), np.int64)
        self._usable = True
        self._db, self._kind = db, kind

    def add(self, sources: Array, targets: Array, weights: Array) -> None:
        weights = rebuild.for_kernels(weights)
        self._usable &= weights.dtype != object
        if self._usable and len(sources):
            counts = np.bincount(sources - sources[0])
            self._degrees[sources[0] : sources[0] + len(counts)] += counts
            self._cache.add("targets", targets)
            self._cache.add("weights", weights)

    def finish(self, info: GraphInfo) -> None:
        if self._usable:
            self._cache.add_nodes(self._nodes)
            self._cache.add("degrees", self._degrees)
            of_view = {"floats": info.floats, "merged_by": info.merged_by}
            self._cache.finish(info.revision, {} if self._kind == KIND else of_view)
        else:
            caches.delete(self._db, info.id, self._kind)
        caches.trim_log(self._db, info)


def read(reader: Reader) -> Snapshot:
    """From the cache or else from the rows. Call it within a `db.reading()`."""
    try:
        return from_cache(reader) or from_rows(reader)
    except caches.Damaged:
        logger.warning("the snapshot of %s was damaged; rebuilt it", reader.title)
        return from_rows(reader, trust_caches=False)


def from_rows(reader: Reader, trust_caches: bool = True) -> Snapshot:
    """A view's come from the caches of its graph, unless those are in doubt."""
    if isinstance(reader, ViewReader):
        return _of_view(reader, trust_caches)
    info = reader.info()
    nodes, edges = rebuild.from_rows(reader.db, info)
    snapshot = _snapshot(reader, info, nodes, edges, unsaved=True)
    if not snapshot.agrees_with_counts:
        raise rebuild.disagreement(reader.db)
    return snapshot


def from_cache(reader: Reader) -> Snapshot | None:
    """The stored snapshot, patched if it is a little behind. Raises `caches.Damaged`."""
    db, info, kind = reader.db, reader.info(), reader.cache_kind(KIND)
    revision = caches.revision_of(db, info.id, kind)
    changes = None if revision is None else patching.changes_since(db, info, revision)
    if changes is None:
        return None
    nodes, edges, facts = _stored_arrays(reader, info)
    if is_view := isinstance(reader, ViewReader):
        info = info._replace(floats=facts.get("floats", 0), merged_by=facts.get("merged_by"))
        is_mixed = 0 < info.floats < len(edges.targets)
        if len(changes) > (0 if is_mixed else _MOST_PATCHES_OF_A_VIEW):
            return None
    if changes:
        try:
            nodes, edges = patching.patched(reader, info, nodes, edges, changes)
        except patching.CannotPatch:
            return None
    if is_view and changes and not len(edges.targets):
        return None  # With no weights left, none is a float.
    if is_view:
        floats = len(edges.targets) if changes and info.floats else info.floats
        info = _counted(info, edges, floats)
    snapshot = _snapshot(reader, info, nodes, edges, len(changes) > _PATCHES_WORTH_SAVING)
    if not snapshot.agrees_with_counts:
        raise caches.Damaged
    return snapshot


def extended(old: Snapshot, given: NodeTable, new: Sequence[Array]) -> Snapshot:
    """After an append of these nodes and edges, which `patching.extended` describes."""
    reader, info = old.reader, old.reader.info()
    try:
        nodes, edges = patching.extended(info, old.nodes, old.arrays.edges, given, new)
    except patching.CannotPatch:
        return from_rows(reader)
    return _snapshot(reader, info, nodes, edges, unsaved=True)


def save(snapshot: Snapshot) -> None:
    """Store whatever was rebuilt for it, within a transaction that sees the same revision."""
    for write in snapshot.unsaved:
        write()


def save_if_current(snapshot: Snapshot) -> None:
    """As `save`, in a later transaction, unless the graph has moved on."""
    if snapshot.unsaved and snapshot.reader.info().stamp == snapshot.info.stamp:
        save(snapshot)


def save_if_easy(snapshot: Snapshot) -> None:
    """As `save_if_current`, in a transaction of its own, unless that means waiting or failing."""
    if snapshot.unsaved and snapshot.reader.db.write_if_easy(partial(save_if_current, snapshot)):
        snapshot.unsaved = []


def _snapshot(
    reader: Reader, info: GraphInfo, nodes: NodeTable, edges: Csr, unsaved: bool
) -> Snapshot:
    writes: list[Callable[[], None]] = [partial(_write, reader, info, nodes, edges)] * unsaved
    return Snapshot(reader, info, nodes, ArrayGraph(bool(info.directed), edges), writes)


def _write(reader: Reader, info: GraphInfo, nodes: NodeTable, edges: Csr) -> None:
    writer = SnapshotWriter(reader.db, info.id, nodes, reader.cache_kind(KIND))
    writer.add(edges.sources(), edges.targets, edges.weights)
    writer.finish(info)


def row_columns(snapshot: Snapshot, weights: list[str | None]) -> list[Array]:
    """The sources and the targets of its edge rows, and then a column for each expression.

    None stands for the rows' own weights. Call it within the snapshot's `db.reading()`.
    """
    views = [named.seen_through(snapshot.reader, Definition(weight)) for weight in weights]
    table, unsaved = _rows_under(views, trust_caches=True)
    snapshot.unsaved += unsaved
    numbers = np.cumsum(view_arrays.shown_nodes(views[0], table.nodes), dtype=np.int32) - 1
    found = [view_arrays.ViewBuilder(view, table).rows() for view in views]
    return [*(numbers[ends] for ends in found[0][:2]), *(rebuild.for_kernels(f[3]) for f in found)]


def _of_view(view: ViewReader, trust_caches: bool) -> Snapshot:
    info, (table, unsaved) = view.info(), _rows_under([view], trust_caches)
    made = view_arrays.ViewBuilder(view, table).build(info)
    if made.unknown:
        logger.warning(
            "%s leaves out %s for which `where=` is NULL, as with a missing attribute; "
            "IS NOT, or coalesce(), can keep them",
            *(view.title, count(made.unknown, "row")),
        )
    if made.merges_rows or info.keeps_rows:
        info = info._replace(merged_by=info.merge_rule if made.merges_rows else None)
    info = _counted(info, made.edges, made.floats)
    snapshot = _snapshot(view, info, made.nodes, made.edges, named.has_name(view))
    snapshot.unsaved += unsaved
    return snapshot


def _rows_under(
    views: list[ViewReader], trust_caches: bool
) -> tuple[RowTable, list[Callable[[], None]]]:
    """The graph's rows with the columns that these views read, and what would store their cache."""
    db, graph, info = views[0].db, views[0].graph, views[0].graph.info()
    if info.floats in (0, info.edges) and not rows.are_kept(db, info):
        plain = read(graph) if trust_caches else from_rows(graph)
        edges = plain.arrays.edges
        weights = Cells(edges.weights.astype(np.result_type(edges.weights, np.int64)))
        places = np.zeros(len(edges.targets), np.int64)
        block = RowBlock(edges.sources(), edges.targets, places, {STORED_WEIGHT: weights})
        return RowTable(plain.nodes, [block], set()), plain.unsaved
    wanted = view_arrays.wanted_columns([layer for view in views for layer in view.layers()])
    cached = row_cache.from_cache(graph, info, wanted) if trust_caches else None
    table = cached or row_cache.from_rows(db, info, wanted)
    return table, [partial(row_cache.write, db, info, table)] if table.unsaved else []


def _counted(info: GraphInfo, edges: Csr, floats: int) -> GraphInfo:
    negative = int(np.count_nonzero(edges.weights < 0))
    return info._replace(nodes=edges.n, edges=len(edges.targets), negative=negative, floats=floats)


def _stored_arrays(reader: Reader, info: GraphInfo) -> tuple[NodeTable, Csr, dict[str, Any]]:
    """The arrays as they were stored, safe for a kernel to follow, and the facts beside them."""
    cache = caches.read(reader.db, info.id, reader.cache_kind(KIND))
    if cache is None:
        raise caches.Damaged
    nodes = cache.nodes(reader.title)
    widest = np.result_type(np.int32, cache.arrays.get("weights", np.int32))
    edges = Csr(
        offsets_of(cache.array("degrees", np.int64)),
        cache.array("targets", np.int32),
        cache.array("weights", widest),
    )
    finite = widest.kind == "i" or np.isfinite(edges.weights).all()
    if not (edges.n == len(nodes) and is_sound(*edges) and finite):
        raise caches.Damaged
    return nodes, edges, cache.facts
