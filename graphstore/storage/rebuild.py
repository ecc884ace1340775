"""Making a snapshot's arrays from the rows: all of them, or those that changed."""

from itertools import islice
from typing import Any

import numpy as np

from graphstore._values import node_key, precedes, sorted_nodes
from graphstore.kernels.arrays import Array, Csr, objects, offsets_of
from graphstore.kernels.sorting import stable_order
from graphstore.storage.database import Database
from graphstore.storage.failures import damaged
from graphstore.storage.graph import SQLiteGraph
from graphstore.storage.names import decoded
from graphstore.storage.node_table import NodeTable, name_array
from graphstore.storage.registry import GraphInfo

_BATCH = 200_000


class CannotPatch(Exception):
    """The weights changed their type."""


def disagreement(db: Database) -> Exception:
    return damaged(db.label, "a graph's rows disagree; `check` says more")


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
    if names.dtype == object:  # SQLite's order is not ours for tuples, nor in a UTF-16 database.
        keys = names.tolist() if {*map(type, names)} == {str} else [*map(node_key, names)]
        order = sorted(range(len(keys)), key=keys.__getitem__)
        names, ids = names[order], ids[order]
    return NodeTable(names, info.name), ids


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


def changes_since(db: Database, info: GraphInfo, revision: Any) -> list[Any] | None:
    """What was touched after `revision`, or None if the log misses a revision."""
    if revision == info.revision:
        return []
    query = "SELECT revision, source, target FROM _gs_changes WHERE graph_id = ? AND revision > ?"
    rows = db.rows(query, [info.id, revision])
    if not rows or len({row[0] for row in rows}) + revision != info.revision:
        return None
    return list({(decoded(source), decoded(target)) for _, source, target in rows})


def patched(
    db: Database, info: GraphInfo, nodes: NodeTable, edges: Csr, changes: list[Any]
) -> tuple[NodeTable, Csr]:
    """Take whatever was touched out of the arrays, and put in what the rows now say of it."""
    graph = SQLiteGraph._stored(db, info)
    touched_nodes = [source for source, target in changes if target is None]
    pairs = [(source, target) for source, target in changes if target is not None]
    if not info.directed:
        pairs = [pair if precedes(*pair) else pair[::-1] for pair in pairs]
    fresh = {pair: graph.weight(pair) for pair in pairs if graph.has_edge(pair)}
    present = [graph._spelled(node) for node in touched_nodes if graph.has_node(node)]
    for node in present:
        for edge in (*graph.iteroutedges(node), *graph.iterinedges(node)):
            if info.directed or precedes(edge.source, edge.target):
                fresh[edge.source, edge.target] = edge.weight

    sources, targets = (nodes.find_all(objects([pair[end] for pair in pairs])) for end in (0, 1))
    known = (sources >= 0) & (targets >= 0)
    places = edges.find(sources[known], targets[known])
    edges = _without(edges, np.unique(places[places >= 0]))
    if touched_nodes:
        nodes, edges = _renumbered(nodes, edges, touched_nodes, present, info.name)
    return nodes, _with(edges, nodes, fresh, info)


def _without(edges: Csr, places: Array) -> Csr:
    offsets = edges.offsets - np.searchsorted(places, edges.offsets)
    return Csr(offsets, np.delete(edges.targets, places), np.delete(edges.weights, places))


def _renumbered(
    nodes: NodeTable, edges: Csr, removed: list[Any], added: list[Any], graph: str
) -> tuple[NodeTable, Csr]:
    stays = np.ones(len(nodes), bool)
    gone = nodes.find_all(objects(removed))
    stays[gone[gone >= 0]] = False
    if not stays.all():
        edges = _without(edges, np.flatnonzero(~(stays[edges.sources()] & stays[edges.targets])))
    table = NodeTable(name_array(sorted_nodes([*nodes.nodes(stays), *added])), graph)
    is_old = np.ones(len(table), bool)
    is_old[table.numbers(added)] = False
    number = np.zeros(len(nodes), np.int32)
    number[stays] = np.flatnonzero(is_old)
    degrees = np.zeros(len(table), np.int64)
    degrees[is_old] = np.diff(edges.offsets)[stays]
    return table, Csr(offsets_of(degrees), number[edges.targets], edges.weights)


def _with(edges: Csr, nodes: NodeTable, fresh: dict[Any, Any], info: GraphInfo) -> Csr:
    sources, targets = (nodes.numbers([pair[end] for pair in fresh]) for end in (0, 1))
    order = stable_order(sources, targets)
    sources, targets = sources[order], targets[order]
    new, old = for_kernels(objects(list(fresh.values()))[order]), edges.weights
    kind = np.result_type(old, new)
    lossy = kind.kind == "f" and np.int64 in (old.dtype, new.dtype)
    if kind == np.dtype(object) or lossy or (kind.kind == "f") != bool(info.floats):
        raise CannotPatch
    at = edges.positions(sources, targets)
    offsets = edges.offsets + offsets_of(np.bincount(sources, minlength=len(nodes)))
    weights = np.insert(old.astype(kind, copy=False), at, new)
    return Csr(offsets, np.insert(edges.targets, at, targets), weights)
