"""Making a snapshot's arrays from the rows."""

from itertools import islice

import numpy as np

from graphstore._kernels.arrays import Array, Csr, offsets_of
from graphstore._kernels.sorting import stable_order
from graphstore._storage.connection.database import Database
from graphstore._storage.connection.failures import damaged
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots.node_table import NodeTable, name_array, order_of

_BATCH = 200_000


def disagreement(db: Database) -> Exception:
    return damaged(db.label, "a graph's rows disagree; `store.check()` says more")


def for_kernels(weights: Array) -> Array:
    """Weights in the fastest type that loses nothing."""
    if weights.dtype == object:
        values = weights.tolist()
        if not any(type(value) is float for value in values):
            return for_kernels(weights.astype(np.int64))
        floats = weights.astype(np.float64)
        return floats if floats.tolist() == values else weights
    if (
        weights.dtype.kind == "i"
        and max(-int(weights.min(initial=0)), weights.max(initial=0)) < 2**31
    ):
        return weights.astype(np.int32, copy=False)
    return weights


def read_nodes(db: Database, info: GraphInfo) -> tuple[NodeTable, Array]:
    """The graph's nodes, and the id of each one's row."""
    query = "SELECT coalesce(spelling, name), id FROM _gs_nodes WHERE graph_id = ? ORDER BY name"
    rows = db.rows(query, [info.id])
    names = name_array([decoded(row[0]) for row in rows])
    ids = np.array([row[1] for row in rows], np.int64)
    order = order_of(names)
    return NodeTable(names[order], info.title), ids[order]


def from_rows(db: Database, info: GraphInfo) -> tuple[NodeTable, Csr]:
    nodes, ids = read_nodes(db, info)
    by_id = np.argsort(ids)
    row_ids = NodeTable(ids[by_id])
    kind = "i8" if not info.floats else "f8" if info.floats == info.edges else "O"
    cursor = db.start(
        """SELECT e.source, e.target, e.weight FROM _gs_nodes n
           CROSS JOIN _gs_edges e ON e.source = n.id WHERE n.graph_id = ?""",
        [info.id],
    )
    ends, weights = np.empty((2, info.edges), np.int32), np.empty(info.edges, kind)
    done = 0
    try:
        while len(rows := np.fromiter(islice(cursor, _BATCH), f"i8,i8,{kind}")):
            found = np.array([row_ids.find_all(rows["f0"]), row_ids.find_all(rows["f1"])])
            if found.min() < 0:
                raise ValueError
            ends[:, done : done + len(rows)] = by_id[found]
            weights[done : done + len(rows)] = rows["f2"]
            done += len(rows)
        if done != info.edges:
            raise ValueError
    except (TypeError, ValueError):
        raise disagreement(db) from None
    finally:
        cursor.close()
    order = stable_order(*ends)
    offsets = offsets_of(np.bincount(ends[0], minlength=len(nodes)))
    return nodes, Csr(offsets, ends[1][order], for_kernels(weights)[order])
