"""Making a snapshot's arrays from the rows."""

from collections.abc import Callable

import numpy as np

from graphstore._kernels.arrays import Array, Csr, count_each, offsets_of
from graphstore._kernels.sorting import stable_order
from graphstore._storage.bulk import selects
from graphstore._storage.connection.database import Database
from graphstore._storage.connection.failures import damaged
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots.node_table import NodeTable, name_array, order_of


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
    names, ids = selects.columns(db, query, [info.id], 2)
    if names.dtype != np.int64:
        names = name_array([decoded(name) for name in names.tolist()])
    order = order_of(names)
    return NodeTable(names[order], info.title), ids[order]


def numbering(db: Database, ids: Array) -> Callable[[Array], Array]:
    """What turns the ids of nodes' rows into their numbers, given the id for each number."""
    by_id = np.argsort(ids).astype(np.int32)
    in_order = NodeTable(ids[by_id])

    def numbers_of(given: Array) -> Array:
        if (places := in_order.find_all(given)).min() < 0:
            raise disagreement(db)
        return by_id.take(places)

    return numbers_of


def from_rows(db: Database, info: GraphInfo) -> tuple[NodeTable, Csr]:
    nodes, ids = read_nodes(db, info)
    numbers_of = numbering(db, ids)
    kind = "i8" if not info.floats else "f8" if info.floats == info.edges else "O"
    query = """SELECT e.source, e.target, e.weight FROM _gs_nodes n
               CROSS JOIN _gs_edges e ON e.source = n.id WHERE n.graph_id = ?"""
    ends, weights = np.empty((2, info.edges), np.int32), np.empty(info.edges, kind)
    done = 0
    try:
        for sources, targets, found in selects.blocks(db, query, [info.id], 3):
            block = slice(done, done := done + len(found))
            ends[0, block], ends[1, block] = numbers_of(sources), numbers_of(targets)
            weights[block] = found
        if done != info.edges:
            raise ValueError
    except (TypeError, ValueError):
        raise disagreement(db) from None
    degrees = np.zeros(len(nodes), np.int64)
    count_each(ends[0], degrees)
    order = stable_order(*ends)
    return nodes, Csr(offsets_of(degrees), ends[1][order], for_kernels(weights)[order])
