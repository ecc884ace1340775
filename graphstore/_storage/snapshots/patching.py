"""Bringing a stored snapshot's arrays up to date from the log of changes."""

from typing import Any

import numpy as np

from graphstore._common.values import precedes, sorted_nodes
from graphstore._kernels.arrays import Array, Csr, objects, offsets_of
from graphstore._kernels.sorting import stable_order
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs.lookups import Lookups
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots.node_table import NodeTable, name_array
from graphstore._storage.snapshots.rebuild import for_kernels


class CannotPatch(Exception):
    """The weights changed their type."""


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
    rows = Lookups(db, info)
    touched_nodes = [source for source, target in changes if target is None]
    pairs = [(source, target) for source, target in changes if target is not None]
    if not info.directed:
        pairs = [pair if precedes(*pair) else pair[::-1] for pair in pairs]
    fresh = {pair: found.weight for pair in pairs if (found := rows.find_edge(*pair))}
    present = [decoded(row.spelling) for node in touched_nodes if (row := rows.find_node(node))]
    for node in present:
        for edge in (*rows.outedges(node), *rows.inedges(node)):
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
