"""The rows that a load keeps, and the summaries of edges that have several."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from graphstore._common.values import Key
from graphstore._graphs.attributes import Attributes, all_from_json, as_json
from graphstore._graphs.edge_rows import ROWS, own_attributes, summary
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.merging import repeated
from graphstore._kernels.sorting import run_starts, runs
from graphstore._storage.bulk import indexes, inserts
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry, rows
from graphstore._storage.graphs.editing import list_attributes
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.ingest.attribute_block import AttributeBlock
from graphstore._storage.ingest.batches import (
    STORED,
    EdgeArrays,
    KeyedRows,
    PreparedRows,
    RowArrays,
)
from graphstore._storage.snapshots import row_cache
from graphstore._storage.snapshots.node_table import NodeTable

_TABLE = "_gs_edge_rows (graph_id, revision, source, target, place, flipped, weight, data, key)"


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
            keys=objects(keys),
            data=AttributeBlock.of_dicts([*all_from_json(data)]),
        )
        return stored, np.array(is_kept, bool)

    @contextmanager
    def indexing_keys(self, keyed: KeyedRows, rows: int) -> Iterator[None]:
        """The block writes so many rows. If they are a graph's first, and all have keys, then
        their entries in the index of keys are written afterwards, in its order.
        """
        db, info, ids = self._db, self._info, self._ids
        can_wait = not info.edges and len(keyed.keys) == rows
        with indexes.detached(db, indexes.ROWS_BY_KEY, rows * can_wait) as index:
            yield
            if index:
                columns = [keyed.keys, ids[keyed.sources], ids[keyed.targets]]
                columns.append(keyed.places + info.last_place)
                inserts.insert(db, index, columns, f"{{}}, {info.id}, {{}}, {{}}, {{}}")

    def write(self, kept: PreparedRows, replaced: EdgeArrays | None) -> None:
        db, ids, (rows, texts, names, block, summarised, summaries) = self._db, self._ids, kept
        if replaced is not None:
            self._delete(replaced)
        if not len(rows.places):
            return
        columns = [ids[rows.sources], ids[rows.targets], rows.places, rows.flipped.astype(np.int8)]
        has_keys = "key" in block.columns
        columns += [rows.weights, texts, *[rows.keys] * has_keys]
        row = f"{self._info.id}, 0" + ", {}" * len(columns) + ", NULL" * (not has_keys)
        inserts.insert(db, _TABLE, columns, row)
        inserts.insert(db, "_gs_edge_data", [*(end[summarised] for end in columns[:2]), summaries])
        self._names.update(names)
        self._last_place = max(self._last_place, int(rows.places.max()))
        if self._cache is not None:
            self._cache.add(block)

    def finish(self, info: GraphInfo, nodes: NodeTable) -> None:
        list_attributes(self._db, info.id, self._names)
        registry.set_last_place(self._db, info.id, self._last_place)
        if self._cache is not None:
            self._cache.finish(info, nodes)

    def _delete(self, edges: EdgeArrays) -> None:
        ends = [self._ids[edges.sources], self._ids[edges.targets]]
        for table in ("_gs_edge_rows", "_gs_edge_data"):
            delete = (
                f"DELETE FROM {table} WHERE (source, target) IN (SELECT column1, column2 FROM {{}})"
            )
            inserts.run(self._db, delete, ends)


def keys_in_use(db: Database, info: GraphInfo, keys: Array) -> list[Key]:
    query = f"""SELECT DISTINCT column1 FROM {{}} WHERE EXISTS
                (SELECT 1 FROM _gs_edge_rows WHERE key = column1 AND graph_id = {info.id})"""
    return [key for (key,) in inserts.run(db, query, [keys])]


def prepared(rows: RowArrays) -> PreparedRows:
    """All the work that needs no database, so any thread may do it."""
    summed_up = rows.data.irregular_rows_with(ROWS)
    shown = dict(zip(summed_up, rows.data[np.array(summed_up, np.int64)].dicts(), strict=True))
    own = rows.data.replaced({at: own_attributes(values or {}) for at, values in shown.items()})
    # One row has a summary too if it was loaded with one that could not be taken apart.
    shown |= _summaries(rows._replace(data=own))
    starts = run_starts(rows.sources, rows.targets)
    at = np.array(sorted(at for at, values in shown.items() if values and starts[at]), np.int64)
    summaries = objects([as_json(shown[row]) for row in at.tolist()])
    ends, cells = list(np.where(rows.flipped, rows[1::-1], rows[:2])), own.cells()
    block = row_cache.block_of(ends, rows.places, rows.keys, rows.weights, cells)
    return PreparedRows(rows, own.as_json(), list(cells), block, at, summaries)


def _summaries(rows: RowArrays) -> dict[int, Attributes]:
    """Of each edge that has several rows, by the place of its first."""
    places = repeated(run_starts(rows.sources, rows.targets))
    rows = rows.where(places)
    data = (values or {} for values in rows.data.dicts())
    parts = list(zip(rows.weights.tolist(), data, strict=True))
    return {places.item(run.start): summary(parts[run]) for run in runs(rows.sources, rows.targets)}
