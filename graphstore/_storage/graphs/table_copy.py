"""Copying a stored graph, or a part of it, table by table into an empty scratch graph."""

from collections.abc import Iterable

import numpy as np

from graphstore._common.values import Node
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.sorting import distinct
from graphstore._storage.bulk import inserts, node_ids, selects
from graphstore._storage.format.names import lookup_key
from graphstore._storage.graphs import registry, rows
from graphstore._storage.graphs.editing import list_attributes
from graphstore._storage.graphs.reader import Reader

_NODES_AT_ONCE = 5000

# Each table's columns after the two ends. The copies keep the ids of their nodes.
_OF_EDGES = {
    "_gs_edges": ["weight"],
    "_gs_edge_rows": ["place", "{graph}", "flipped", "0", "key", "weight", "data"],
    "_gs_edge_data": ["data"],
}
_COUNTS = """SELECT (SELECT count(*) FROM _gs_nodes), count(*),
               ifnull(sum(weight < 0), 0), ifnull(sum(typeof(weight) = 'real'), 0) FROM _gs_edges"""


def copy_part(giver: Reader, taker: Reader, nodes: Iterable[Node] | None, reverse: bool) -> None:
    """These nodes, or all, and the edges between them. Only a directed graph can be reversed."""
    db, scratch, graph_id = giver.db, taker.db, taker.found.id
    listed = None if nodes is None else list(nodes)
    with db.reading(), scratch.writing():
        info, ids = giver.info(), _ids_of(giver, listed)
        for start in range(0, len(ids), _NODES_AT_ONCE):
            some = ",".join(map(str, ids[start : start + _NODES_AT_ONCE].tolist()))
            query = (
                f"SELECT id, {graph_id}, name, spelling, data FROM _gs_nodes WHERE id IN ({some})"
            )
            inserts.insert(scratch, "_gs_nodes", selects.columns(db, query, (), 5))
            for table, others in _OF_EDGES.items():
                selected = ", ".join(others).format(graph=graph_id)
                query = f"SELECT source, target, {selected} FROM {table} WHERE source IN ({some})"
                columns = selects.columns(db, query, (), 2 + len(others))
                if listed is not None:
                    stays = ids.take(ids.searchsorted(columns[1]), mode="clip") == columns[1]
                    columns = [column[stays] for column in columns]
                if reverse:
                    columns[:2] = columns[1::-1]
                inserts.insert(scratch, table, columns)
        registry.set_origin(scratch, graph_id, registry.Origin.of(info))
        registry.set_last_place(scratch, graph_id, info.last_place)
        list_attributes(scratch, graph_id, rows.attribute_names(db, info))
        if info.merged_by and info.keeps_rows:
            registry.note_merging(scratch, graph_id, info.merged_by)
        registry.record(scratch, graph_id, registry.Change(*scratch.rows(_COUNTS)[0]))


def _ids_of(giver: Reader, nodes: list[Node] | None) -> Array:
    """In order. Raises for a node that is missing."""
    db, graph_id = giver.db, giver.found.id
    if nodes is None:
        return node_ids.of_graph(db, graph_id)
    ids = node_ids.of_names(db, graph_id, objects([*map(lookup_key, nodes)]))
    for place in np.flatnonzero(ids < 0).tolist():
        ids[place] = giver.node(nodes[place]).id
    return distinct(ids)
