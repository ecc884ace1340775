"""A quicker way to a node's edges, for a search that visits much of an unchanging graph.

Most of a look-up's time goes into finding the neighbours' names. Once enough look-ups have been
made to pay for it, all names are read into memory. Each query still checks the graph's stamp.
"""

from typing import Any, NamedTuple

from graphstore._common.values import Node
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.registry import GraphInfo

_CALLS_PER_CHECK = 256
_NODES_PER_CALL = 16  # Reading this many names costs less than one look-up.
_MOST_NODES = 2_000_000  # Each takes about 200 bytes.

_STAMP = "SELECT stamp, NULL FROM _gs_graphs WHERE id = ?"
_BEFORE = "SELECT source, weight FROM _gs_edges WHERE target = ?"
_AFTER = "SELECT target, weight FROM _gs_edges WHERE source = ?"
_ONE_WAY = {False: f"{_STAMP} UNION ALL {_BEFORE}", True: f"{_STAMP} UNION ALL {_AFTER}"}
_BOTH_WAYS = f"{_STAMP} UNION ALL {_BEFORE} UNION ALL {_AFTER}"


class _Known(NamedTuple):
    info: GraphInfo
    names: dict[int, Node]
    ids: dict[Node, int]


class Neighbours:
    def __init__(self, db: Database, info: GraphInfo) -> None:
        self._db, self._info = db, info
        self._calls = 0  # Since the graph was last seen to change.
        self._known: _Known | None = None

    def of(self, node: Node, outward: bool) -> tuple[Node, dict[int, Node], list[Any]] | None:
        """The node as it is stored, the names by id, and each neighbour's id and weight.

        None means that the caller has to ask by name.
        """
        if self._known is None:
            self._count_call()
        known = self._known
        if known is None or (row_id := known.ids.get(node)) is None:
            return None
        info = known.info
        if info.directed:
            rows = self._db.rows(_ONE_WAY[outward], (info.id, row_id))
        else:
            rows = self._db.rows(_BOTH_WAYS, (info.id, row_id, row_id))
        if rows and rows.pop(0) == (info.stamp, None):
            return known.names[row_id], known.names, rows
        self._known = None
        return None

    def _count_call(self) -> None:
        self._calls += 1
        if self._calls % _CALLS_PER_CHECK:
            return
        with self._db.reading():
            info = registry.current(self._db, self._info)
            if info.stamp != self._info.stamp:
                self._info, self._calls = info, 0
                return
            if info.nodes > min(self._calls * _NODES_PER_CALL, _MOST_NODES):
                return
            query = "SELECT id, coalesce(spelling, name) FROM _gs_nodes WHERE graph_id = ?"
            names = {row_id: decoded(name) for row_id, name in self._db.start(query, [info.id])}
        self._known = _Known(info, names, {name: row_id for row_id, name in names.items()})
