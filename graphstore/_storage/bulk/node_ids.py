"""The ids of many nodes' rows at once."""

import numpy as np

from graphstore._kernels.arrays import Array
from graphstore._storage.bulk import inserts, selects
from graphstore._storage.connection.database import Database


def of_graph(db: Database, graph_id: int) -> Array:
    """All of them, in order."""
    query = "SELECT id FROM _gs_nodes WHERE graph_id = ?"
    return np.sort(selects.columns(db, query, [graph_id], 1)[0])


def of_names(db: Database, graph_id: int, names: Array) -> Array:
    """The id for each name as SQLite holds it, or -1."""
    query = f"""SELECT v.column1, n.id FROM {{}} v
                CROSS JOIN _gs_nodes n ON n.graph_id = {graph_id} AND n.name = v.column2"""
    rows = inserts.run(db, query, [np.arange(len(names)), names])
    places, found = np.array(rows, np.int64).reshape(-1, 2).T
    ids = np.full(len(names), -1, np.int64)
    ids[places] = found
    return ids
