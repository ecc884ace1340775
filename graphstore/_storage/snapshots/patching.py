"""Bringing a stored snapshot's arrays up to date from the log of changes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphstore._common.values import Node, precedes, sorted_nodes
from graphstore._graphs.edge_rows import Ends
from graphstore._kernels.arrays import Array, Csr, objects, offsets_of
from graphstore._kernels.sorting import distinct, stable_order
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.snapshots.node_table import NodeTable, name_array
from graphstore._storage.snapshots.rebuild import for_kernels
from graphstore._storage.views.reader import ViewReader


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
    reader: Reader, info: GraphInfo, nodes: NodeTable, edges: Csr, changes: list[Any]
) -> tuple[NodeTable, Csr]:
    """Take whatever was touched out of the arrays, and put in what the rows now say of it."""
    touched_nodes, pairs = nodes_and_pairs(changes)
    is_view = isinstance(reader, ViewReader)
    if not info.directed:
        pairs = [pair if precedes(*pair) else pair[::-1] for pair in pairs]
    elif is_view:  # It may turn the rows round.
        pairs += [pair[::-1] for pair in pairs]
    fresh = {pair: weight for pair in pairs if (weight := reader.weight(*pair)) is not None}
    present = still_there(reader, touched_nodes)
    for node in present:
        for edge in (*reader.edges_at(node, True), *reader.edges_at(node, False)):
            if info.directed or precedes(edge.source, edge.target):
                fresh[edge.source, edge.target] = edge.weight
    # Nothing counts a view's floats as they change, so it must have only floats, or none.
    if is_view and any(isinstance(w, float) != bool(info.floats) for w in fresh.values()):
        raise CannotPatch

    places = edges.find(*known_pairs(nodes, pairs))
    edges = _without(edges, distinct(places[places >= 0]))
    if touched_nodes:
        nodes, numbers = renumbered(nodes, touched_nodes, present)
        edges = _under_new_numbers(edges, numbers, len(nodes))
    sources, targets = (nodes.numbers([pair[end] for pair in fresh]) for end in (0, 1))
    order = stable_order(sources, targets)
    weights = objects(list(fresh.values()))[order]
    return nodes, _with(edges, sources[order], targets[order], weights, info)


def extended(
    info: GraphInfo, nodes: NodeTable, edges: Csr, given: NodeTable, new: Sequence[Array]
) -> tuple[NodeTable, Csr]:
    """With the nodes that were `given`, and with `new` edges between those in place of any old.

    These are sorted sources, targets and weights.
    """
    if added := given.nodes(nodes.find_all(given.names) < 0):
        nodes, numbers = renumbered(nodes, [], added)
        edges = _under_new_numbers(edges, numbers, len(nodes))
    numbers = nodes.find_all(given.names)
    sources, targets = numbers.take(new[0]), numbers.take(new[1])
    places = edges.find(sources, targets)
    return nodes, _with(_without(edges, places[places >= 0]), sources, targets, new[2], info)


def nodes_and_pairs(changes: list[Any]) -> tuple[list[Node], list[Ends]]:
    nodes = [source for source, target in changes if target is None]
    return nodes, [(source, target) for source, target in changes if target is not None]


def still_there(reader: Reader, nodes: list[Node]) -> list[Node]:
    return [decoded(row.spelling) for node in nodes if (row := reader.find_node(node))]


def known_pairs(nodes: NodeTable, pairs: list[Ends]) -> tuple[Array, Array]:
    """The numbers of the ends of those pairs whose two ends are among the nodes."""
    sources, targets = (nodes.find_all(objects([pair[end] for pair in pairs])) for end in (0, 1))
    known = (sources >= 0) & (targets >= 0)
    return sources[known], targets[known]


def renumbered(nodes: NodeTable, removed: list[Node], added: list[Node]) -> tuple[NodeTable, Array]:
    """The nodes as they are now, and each old node's number among them, or -1 if it was removed."""
    stays = np.ones(len(nodes), bool)
    gone = nodes.find_all(objects(removed))
    stays[gone[gone >= 0]] = False
    new = name_array(added)
    if nodes.integers and new.dtype != object:
        names = np.sort(np.append(nodes.names[stays], new), kind="stable")
    else:
        names = name_array(sorted_nodes([*nodes.nodes(stays), *added]))
    table = NodeTable(names, nodes.owner)
    is_old = np.ones(len(table), bool)
    is_old[table.numbers(added)] = False
    numbers = np.full(len(nodes), -1, np.int32)
    numbers[stays] = np.flatnonzero(is_old)
    return table, numbers


def _without(edges: Csr, places: Array) -> Csr:
    if not len(places):
        return edges
    offsets = edges.offsets - np.searchsorted(places, edges.offsets)
    return Csr(offsets, np.delete(edges.targets, places), np.delete(edges.weights, places))


def _under_new_numbers(edges: Csr, numbers: Array, size: int) -> Csr:
    stays = numbers >= 0
    if not stays.all():
        edges = _without(edges, np.flatnonzero(~(stays[edges.sources()] & stays[edges.targets])))
    degrees = np.zeros(size, np.int64)
    degrees[numbers[stays]] = np.diff(edges.offsets)[stays]
    return Csr(offsets_of(degrees), numbers[edges.targets], edges.weights)


def _with(edges: Csr, sources: Array, targets: Array, weights: Array, info: GraphInfo) -> Csr:
    new, old = for_kernels(weights), edges.weights
    kind = np.result_type(old, new)
    lossy = kind.kind == "f" and np.int64 in (old.dtype, new.dtype)
    if kind == np.dtype(object) or lossy or (kind.kind == "f") != bool(info.floats):
        raise CannotPatch
    at = edges.positions(sources, targets)
    offsets = edges.offsets + offsets_of(np.bincount(sources, minlength=edges.n))
    weights = np.insert(old.astype(kind, copy=False), at, new)
    return Csr(offsets, np.insert(edges.targets, at, targets), weights)
