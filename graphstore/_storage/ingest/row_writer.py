"""The rows that a load keeps, and the summaries of edges that have several."""

import numpy as np

from graphstore._graphs.attributes import as_json, from_json
from graphstore._graphs.edge_rows import ROWS, own_attributes, summary
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.sorting import run_starts
from graphstore._storage.bulk import inserts
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry, rows
from graphstore._storage.graphs.editing import list_attributes
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.ingest.batches import STORED, EdgeArrays, RowArrays
from graphstore._storage.snapshots import row_cache
from graphstore._storage.snapshots.node_table import NodeTable

_TABLE = "_gs_edge_rows (graph_id, revision, source, target, place, flipped, key, weight, data)"


class RowWriter:
    """`ids` has the id of each node's row. A graph's first rows also go into its cache."""

    def __init__(self, db: Database, info: GraphInfo, ids: Array) -> None:
        self._db, self._info, self._ids = db, info, ids
        self._last_place, self._names = info.last_place, set[str]()
        is_first = info.keeps_rows and not info.nodes
        self._cache = row_cache.RowCacheWriter(db, info.id) if is_first else None

    def stored(self, edges: EdgeArrays) -> tuple[RowArrays, Array]:
        """The rows of edges that the graph has, and a mask of those that it keeps as rows."""
        query = f"""SELECT v.column1, {rows.COLUMNS}, r.place NOT NULL FROM {{}} v
                    CROSS JOIN _gs_edges e ON e.source = v.column2 AND e.target = v.column3
                    {rows.JOIN}"""
        asked = [np.arange(len(edges.sources)), self._ids[edges.sources], self._ids[edges.targets]]
        found = sorted(inserts.run(self._db, query, asked), key=lambda row: row[:2])
        at, places, flipped, keys, weights, data, is_kept = zip(*found, strict=True)
        stored = RowArrays(
            *(edges.sources[list(at)], edges.targets[list(at)], objects(weights)),
            *(np.full(len(at), STORED), np.array(places), np.array(flipped, bool)),
            *(objects(keys), objects([from_json(text) for text in data])),
        )
        return stored, np.array(is_kept, bool)

    def write(self, kept: RowArrays, replaced: EdgeArrays | None) -> None:
        db, ids = self._db, self._ids
        if replaced is not None:
            self._delete(replaced)
        if not len(kept.places):
            return
        data = [values and own_attributes(values) for values in kept.data.tolist()]
        columns = [ids[kept.sources], ids[kept.targets], kept.places, kept.flipped.astype(np.int8)]
        columns += [kept.keys, kept.weights, objects([as_json(values) for values in data])]
        inserts.insert(db, _TABLE, columns, f"{self._info.id}, 0" + ", {}" * len(columns))
        self._summarise(kept)
        self._names.update(*filter(None, data))
        self._last_place = max(self._last_place, int(kept.places.max()))
        if self._cache is not None:
            ends = np.where(kept.flipped, kept[1::-1], kept[:2])
            block = row_cache.block_of(list(ends), kept.places, kept.keys, kept.weights, data)
            self._cache.add(block)

    def finish(self, info: GraphInfo, nodes: NodeTable) -> None:
        list_attributes(self._db, info.id, self._names)
        registry.set_last_place(self._db, info.id, self._last_place)
        if self._cache is not None:
            self._cache.finish(info, nodes)

    def _summarise(self, kept: RowArrays) -> None:
        """One row has a summary too if it was loaded with one that could not be taken apart."""
        firsts = np.flatnonzero(run_starts(kept.sources, kept.targets))
        ends = np.append(firsts[1:], len(kept.places))
        weights, data = kept.weights.tolist(), kept.data.tolist()
        places, texts = [], []
        for first, end in zip(firsts.tolist(), ends.tolist(), strict=True):
            if end - first > 1:
                parts = [(weights[at], own_attributes(data[at] or {})) for at in range(first, end)]
                shown = summary(parts)
            else:
                shown = data[first] if data[first] and ROWS in data[first] else {}
            if shown:
                places.append(first)
                texts.append(as_json(shown))
        ids = [self._ids[end[places]] for end in kept[:2]]
        inserts.insert(self._db, "_gs_edge_data", [*ids, objects(texts)])

    def _delete(self, edges: EdgeArrays) -> None:
        for ends in np.stack([self._ids[edges.sources], self._ids[edges.targets]], 1).tolist():
            for table in ("_gs_edge_rows", "_gs_edge_data"):
                self._db.start(f"DELETE FROM {table} WHERE source = ? AND target = ?", ends)
