"""Writing a load's nodes, edges and notes into a graph."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from typing import Any

import numpy as np

from graphstore._common.messages import Progress
from graphstore._common.threads import map_in_background, prefetched
from graphstore._graphs.attributes import all_from_json, overlaid
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.sorting import stable_order
from graphstore._storage.bulk import indexes, inserts, node_ids
from graphstore._storage.bulk.selects import joined
from graphstore._storage.bulk.spool import Buckets, Spool, Ticket
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import spelling
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.reader import GraphReader
from graphstore._storage.graphs.registry import Change, GraphInfo
from graphstore._storage.ingest.attribute_block import AttributeBlock
from graphstore._storage.ingest.batches import EdgeArrays, LoadNotes, MergedBatch
from graphstore._storage.ingest.row_writer import RowWriter
from graphstore._storage.snapshots import caches, snapshots
from graphstore._storage.snapshots.node_table import NodeTable

_MOST_LOGGED = 2000  # An append that touches more stores a new snapshot.


class GraphWriter:
    """Call `add_nodes`, `add_edges` and `finish`, in that order. The load has about `rows` rows."""

    def __init__(
        self, db: Database, info: GraphInfo, nodes: NodeTable, rows: int, files: Sequence[str]
    ) -> None:
        self._db, self._info, self._nodes, self._files = db, info, nodes, files
        self._file_ids: Array | None = None
        self._ids = np.full(len(nodes), -1, np.int64)
        self.rows = RowWriter(db, info, self._ids)
        self._counts = np.zeros(4, np.int64)
        self._touched: list[tuple[Any, Any]] | None = [] if info.nodes else None
        self._snapshot = None if info.nodes else snapshots.SnapshotWriter(db, info.id, nodes)
        self._before: snapshots.Snapshot | None = None  # What a large append extends.
        self._appended: list[EdgeArrays] = []
        if info.nodes and len(nodes) + rows > _MOST_LOGGED:
            with db.reading(), suppress(caches.Damaged):
                self._before = snapshots.from_cache(GraphReader(db, info))

    def add_nodes(self, described: Array, data: AttributeBlock) -> None:
        """Give each node a row. `data` is merged into what the nodes `described` have."""
        db, names = self._db, self._nodes.stored
        if self._info.nodes:
            self._ids[:] = node_ids.of_names(db, self._info.id, names)
        is_new = self._ids < 0
        new, is_old = np.flatnonzero(is_new), ~is_new[described]
        first = (db.value("SELECT max(id) FROM _gs_nodes") or 0) + 1
        self._ids[new] = np.arange(first, first + len(new))
        columns = {"name": names[new]}
        if names is not self._nodes.names:
            columns["spelling"] = objects([spelling(node) for node in self._nodes.names[new]])
        if not is_old.all():
            places = np.full(len(names), len(described))
            places[described] = np.arange(len(described))
            padded = AttributeBlock.joined([data, AttributeBlock.nothing(1)])
            columns["data"] = padded[places[new]].as_json()
        # SQLite numbers a row without an id as the highest id plus one.
        table, row = f"_gs_nodes (graph_id, {', '.join(columns)})", ", {}" * len(columns)
        inserts.insert(db, table, list(columns.values()), f"{self._info.id}{row}")
        self._update_nodes(self._ids[described[is_old]], data[is_old])
        self._counts[0] = len(new)
        self._touch(np.append(new, described[is_old]))

    def stored_edges(self, sources: Array, targets: Array) -> EdgeArrays:
        """Those of the given distinct edges that the graph has already."""
        query = """SELECT v.column1, e.weight FROM {} v
                   CROSS JOIN _gs_edges e ON e.source = v.column2 AND e.target = v.column3"""
        columns = [np.arange(len(sources)), self._ids[sources], self._ids[targets]]
        found = sorted(inserts.run(self._db, query, columns))
        at = np.array([row[0] for row in found], np.int64)
        return EdgeArrays(sources[at], targets[at], objects([row[1] for row in found]))

    def add_edges(self, batches: Iterable[MergedBatch], load: Array, progress: Progress) -> None:
        """`load[node]` is at least the node's number of new edges, in either direction."""
        db, ids, expected = self._db, self._ids, int(load.sum()) // 2
        updates: list[list[Ticket]] = []

        def new_edges() -> Iterator[EdgeArrays]:
            for batch in batches:
                new, changed = self._account(batch)
                if changed is not None:
                    updates.append(spool.put(changed))
                yield new

        with Spool() as spool:
            with indexes.detached(db, indexes.EDGES_BY_TARGET, expected) as index:
                by_target = Buckets(load, spool) if index else None
                written = self._write_by_source(new_edges(), by_target, expected, progress)
                if by_target is not None:
                    self._write_by_target(by_target, written, progress)
            for sources, targets, weights in map(spool.get, updates):
                columns = [ids[sources], ids[targets], weights]
                replace = "REPLACE INTO _gs_edges SELECT column1, column2, column3 FROM {}"
                inserts.run(db, replace, columns)

    def add_notes(self, notes: LoadNotes) -> None:
        if self._file_ids is None:
            insert = "INSERT INTO _gs_load_files (graph_id, name) VALUES (?, ?)"
            cursors = (self._db.start(insert, [self._info.id, name]) for name in self._files)
            self._file_ids = np.array([cursor.lastrowid for cursor in cursors])
        table = "_gs_load_notes (file_id, line, reason, source, target, weight)"
        inserts.insert(self._db, table, [self._file_ids[notes.files], *notes[1:]])

    def finish(self, merged_by: str | None) -> GraphInfo:
        """Raise the revision and see to the snapshot. `merged_by` is a rule that merged rows."""
        db, info = self._db, self._info
        if self._touched == []:
            return info
        registry.record(db, info.id, Change(*self._counts.tolist()), self._touched or ())
        if merged_by:
            registry.note_merging(db, info.id, merged_by)
        info = registry.current(db, info)
        self.rows.finish(info, self._nodes)
        if self._snapshot is not None:
            self._snapshot.finish(info)
        elif self._touched is None:
            with db.reading():
                snapshots.save(self._new_snapshot(info))
        return info

    def _new_snapshot(self, info: GraphInfo) -> snapshots.Snapshot:
        if self._before is None:
            return snapshots.from_rows(GraphReader(self._db, info))
        new = [joined([edges[at] for edges in self._appended]) for at in range(3)]
        return snapshots.extended(self._before, self._nodes, new)

    def _update_nodes(self, ids: Array, data: AttributeBlock) -> None:
        query = "SELECT n.id, n.data FROM {} v CROSS JOIN _gs_nodes n ON n.id = v.column1"
        stored = dict(inserts.run(self._db, f"{query} WHERE n.data NOT NULL", [ids]))
        places = np.flatnonzero(np.isin(ids, list(stored)))
        had = all_from_json(stored[row_id] for row_id in ids[places].tolist())
        merged = map(overlaid, zip(had, data[places].dicts(), strict=True))
        texts = data.replaced(dict(zip(places.tolist(), merged, strict=True))).as_json()
        update = """REPLACE INTO _gs_nodes SELECT id, graph_id, name, spelling, v.column2
                    FROM {} v CROSS JOIN _gs_nodes ON id = v.column1"""
        inserts.run(self._db, update, [ids, texts])

    def _account(self, batch: MergedBatch) -> tuple[EdgeArrays, EdgeArrays | None]:
        """Write all of a batch but its edges, and part these into the new and the changed."""
        edges = batch.edges
        if batch.notes is not None:
            self.add_notes(batch.notes)
        if batch.rows is not None:
            self.rows.write(batch.rows, batch.replaces)
        if edges.weights.dtype == object:
            self._snapshot = None  # Only all the weights together tell which type holds them.
        if self._snapshot is not None:
            self._snapshot.add(*edges)
        if self._before is not None:
            self._appended.append(edges)
        self._touch(edges.sources, edges.targets)
        self._tally(edges.weights, +1)
        if batch.replaces is None or not len(batch.replaces.sources):
            return edges, None
        self._tally(batch.replaces.weights, -1)
        keys, old = (e.sources.astype(np.int64) << 32 | e.targets for e in (edges, batch.replaces))
        is_old = np.isin(keys, old)
        return edges.where(~is_old), edges.where(is_old)

    def _write_by_source(
        self,
        batches: Iterable[EdgeArrays],
        by_target: Buckets | None,
        expected: int,
        progress: Progress,
    ) -> int:
        """SQLite is the bottleneck, so other threads do all that they can for it."""

        def prepare(edges: EdgeArrays) -> tuple[list[Array], dict[int, list[Array]]]:
            sources, targets, weights = edges
            parts = by_target.split([targets, sources, weights]) if by_target else {}
            return [self._ids.take(sources), self._ids.take(targets), weights], parts

        done = 0
        with closing(map_in_background(prepare, batches)) as prepared:
            for columns, parts in prepared:
                inserts.insert(self._db, "_gs_edges", columns)
                if by_target:
                    by_target.put(parts)
                done += len(columns[0])
                progress("Writing edges", done, max(done, expected))
        return done

    def _write_by_target(self, by_target: Buckets, total: int, progress: Progress) -> None:
        def prepared() -> Iterator[list[Array]]:
            for targets, sources, weights in by_target:
                order = stable_order(targets)
                ends = [self._ids.take(end.take(order)) for end in (targets, sources)]
                yield [*ends, weights.take(order)]

        done = 0
        with closing(prefetched(prepared())) as ready:
            for columns in ready:
                inserts.insert(self._db, indexes.EDGES_BY_TARGET, columns)
                done += len(columns[0])
                progress("Indexing edges", done, total)

    def _tally(self, weights: Array, sign: int) -> None:
        floats = len(weights) * (weights.dtype.kind == "f")
        if weights.dtype == object:
            floats = sum(type(weight) is float for weight in weights)
        self._counts[1:] += sign * np.array([len(weights), np.count_nonzero(weights < 0), floats])

    def _touch(self, sources: Array, targets: Array | None = None) -> None:
        if self._touched is None or len(self._touched) + len(sources) > _MOST_LOGGED:
            self._touched = None
            return
        names = self._nodes.stored
        others = [None] * len(sources) if targets is None else names[targets].tolist()
        self._touched += zip(names[sources].tolist(), others, strict=True)
