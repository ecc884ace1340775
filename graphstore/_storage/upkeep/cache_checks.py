"""Comparing a graph's caches with its rows, and making them anew."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from graphstore._kernels.sorting import stable_order
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.reader import GraphReader, Reader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots import caches, places, routing_index, row_cache, snapshots
from graphstore._storage.snapshots.cells import nothing
from graphstore._storage.snapshots.row_cache import RowTable
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore._storage.views import named
from graphstore.errors import ExpressionError, InvalidValueError, WeightOverflowError

_REPAIR = "`store.check(repair=True)`"


def rebuild(db: Database) -> None:
    """A graph's snapshot is made now. The caches for its views are, when they are next needed."""
    with db.writing():
        for info in registry.everything(db):
            for family in (snapshots.KIND, row_cache.KIND, places.KIND):
                caches.delete_family(db, info.id, family)
            with db.reading():
                snapshots.save(snapshots.from_rows(GraphReader(db, info)))
            registry.restamp(db, info.id)


def faults(db: Database, info: GraphInfo) -> Iterator[str]:
    graph = GraphReader(db, info)
    truth = snapshots.from_rows(graph)
    edges = truth.arrays.edges
    if not info.directed and (edges.sources() > edges.targets).any():
        yield "an undirected edge is stored from its larger end"
    yield from _of_snapshot(graph, truth, "its")
    yield from _of_rows(graph, info)
    yield from _of_places(db, info)
    for view in named.everything(db):
        is_cached = caches.revision_of(db, info.id, view.cache_kind(snapshots.KIND)) is not None
        if view.found.id == info.id and is_cached:
            # A row that no longer suits the view is no fault of the file.
            with suppress(ExpressionError, InvalidValueError, WeightOverflowError):
                truth = snapshots.from_rows(view, trust_caches=False)
                yield from _of_snapshot(view, truth, f"for {view.title}, the")


def _of_snapshot(reader: Reader, truth: Snapshot, whose: str) -> Iterator[str]:
    try:
        cached = snapshots.from_cache(reader)
        if cached and not (
            np.array_equal(cached.nodes.names, truth.nodes.names)
            and all(map(np.array_equal, cached.arrays.edges, truth.arrays.edges))
        ):
            yield f"{whose} snapshot differs from its rows; {_REPAIR} rebuilds it"
    except caches.Damaged:
        yield f"{whose} snapshot is damaged; the next run, or {_REPAIR}, rebuilds it"
    try:
        routing_index.read(reader, truth.info)
    except caches.Damaged:
        yield f"{whose} routing index is damaged; `store.index()` rebuilds it"


def _of_places(db: Database, info: GraphInfo) -> Iterator[str]:
    with suppress(caches.Damaged):
        if (cached := places.from_cache(db, info)) is None:
            return
        truth = places.from_rows(db, info)
        has_the_nodes = np.array_equal(cached.nodes.names, truth.nodes.names)
        if has_the_nodes and np.array_equal(cached.points, truth.points):
            return
    yield f"its cache of coordinates differs from its nodes; {_REPAIR} rebuilds it"


def _of_rows(graph: GraphReader, info: GraphInfo) -> Iterator[str]:
    try:
        cached = row_cache.from_cache(graph, info, None)
    except caches.Damaged:
        yield f"its cache of rows is damaged; {_REPAIR} rebuilds it"
        return
    if cached is not None:
        truth = row_cache.from_rows(graph.db, info, ())
        names = {name for table in (cached, truth) for b in table.blocks for name in b.columns}
        names -= cached.bulky | truth.bulky
        pairs = zip(_columns(cached, sorted(names)), _columns(truth, sorted(names)), strict=True)
        if any(one != other for one, other in pairs):
            yield f"its cache of rows differs from its rows; {_REPAIR} rebuilds it"


def _columns(table: RowTable, names: list[str]) -> Iterator[list[Any]]:
    """The nodes, and then each column in one order of the rows."""
    blocks, none = table.blocks, np.empty(0, np.int64)
    frame = [np.concatenate([none, *(block[at] for block in blocks)]) for at in range(3)]
    order = stable_order(*frame).tolist()
    yield table.nodes.names.tolist()
    yield from (part[order].tolist() for part in frame)
    for name in names:
        parts = (block.columns.get(name) or nothing(len(block.places)) for block in blocks)
        cells = [cell for part in parts for cell in part.tolist()]
        yield [cells[row] for row in order]
