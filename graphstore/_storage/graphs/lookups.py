"""Indexed look-ups of one graph's nodes and edges, by name."""

from functools import lru_cache
from typing import Any, NamedTuple

from graphstore._common.messages import no_such_node
from graphstore._common.values import Key, Node, SqlValue, Weight
from graphstore._graphs.edge_rows import Ends
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded, lookup_key
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.registry import GraphInfo
from graphstore.edges import Edge


class NodeRow(NamedTuple):
    id: int
    spelling: Any
    data: str | None


class StoredEdge(NamedTuple):
    """An edge between node ids, the way round that it is stored, and its ends' stored names."""

    source: int
    target: int
    weight: Weight
    source_name: SqlValue
    target_name: SqlValue


class _Queries(NamedTuple):
    node: str
    edge: str
    edges_with_key: str
    outedges: str
    inedges: str
    outdegree: str
    indegree: str


@lru_cache(maxsize=64)
def _queries(graph_id: str) -> _Queries:
    """An undirected edge is stored once, so it is looked for in both directions."""
    node = f"n.graph_id = {graph_id} AND n.name = :node"
    undirected = "(SELECT NOT directed FROM _gs_graphs WHERE id = n.graph_id)"

    def neighbours(near: str, far: str, condition: str) -> str:
        return f"""
        SELECT coalesce(o.spelling, o.name), e.weight FROM _gs_nodes n
        CROSS JOIN _gs_edges e ON e.{near} = n.id CROSS JOIN _gs_nodes o ON o.id = e.{far}
        WHERE {node} AND {condition}"""

    def around(if_before: str, if_after: str) -> str:
        """The node itself with no weight, and then its neighbours."""
        itself = f"SELECT coalesce(n.spelling, n.name), NULL FROM _gs_nodes n WHERE {node}"
        before = neighbours("target", "source", if_before)
        return f"{itself} UNION ALL {before} UNION ALL {neighbours('source', 'target', if_after)}"

    def degree(near: str, far: str) -> str:
        return f"""
        SELECT (SELECT count(*) FROM _gs_edges WHERE {near} = n.id)
          + (SELECT count(*) FROM _gs_edges WHERE {far} = n.id AND {undirected})
        FROM _gs_nodes n WHERE {node}"""

    def between(source: str, target: str) -> str:
        return f"""
        SELECT e.source, e.target, e.weight, coalesce({source}.spelling, {source}.name),
          coalesce({target}.spelling, {target}.name)
        FROM _gs_nodes n CROSS JOIN _gs_nodes o
        CROSS JOIN _gs_edges e ON e.source = {source}.id AND e.target = {target}.id
        WHERE {node} AND o.graph_id = n.graph_id AND o.name = :other"""

    return _Queries(
        node=f"SELECT n.id, coalesce(n.spelling, n.name), n.data FROM _gs_nodes n WHERE {node}",
        edge=f"{between('n', 'o')} UNION ALL {between('o', 'n')} AND {undirected}",
        edges_with_key=f"""
        SELECT e.source, e.target, e.weight, coalesce(s.spelling, s.name),
          coalesce(t.spelling, t.name)
        FROM _gs_edge_rows r CROSS JOIN _gs_edges e ON e.source = r.source AND e.target = r.target
        CROSS JOIN _gs_nodes s ON s.id = r.source CROSS JOIN _gs_nodes t ON t.id = r.target
        WHERE r.key = ? AND r.graph_id = {graph_id}""",
        outedges=around(undirected, "1"),
        inedges=around("1", undirected),
        outdegree=degree("source", "target"),
        indegree=degree("target", "source"),
    )


class Lookups:
    """Each look-up is one statement, which also makes sure that the graph is still the same one."""

    def __init__(self, db: Database, info: GraphInfo) -> None:
        self._db, self._info, self._queries = db, info, _queries(info.sql_id)

    def find_node(self, node: Node) -> NodeRow | None:
        rows = self._db.rows(self._queries.node, {"node": lookup_key(node)})
        return NodeRow(*rows[0]) if rows else None

    def node(self, node: Node) -> NodeRow:
        """Raises `NodeNotFoundError`."""
        return NodeRow(*self._at(self._queries.node, node)[0])

    def find_edge(self, source: Node, target: Node) -> StoredEdge | None:
        ends = {"node": lookup_key(source), "other": lookup_key(target)}
        rows = self._db.rows(self._queries.edge, ends)
        return StoredEdge(*rows[0]) if rows else None

    def find_edges(self, ends: Ends | None, key: Key | None) -> list[StoredEdge]:
        """The edge between these ends, or else the edges that have a row with this key."""
        if ends is not None:
            return [edge] if (edge := self.find_edge(*ends)) else []
        rows = self._db.rows(self._queries.edges_with_key, [lookup_key(key)])
        return [StoredEdge(*row) for row in rows]

    def outedges(self, node: Node) -> list[Edge]:
        (itself, _), *rows = self._at(self._queries.outedges, node)
        source = decoded(itself)
        return [Edge(source, decoded(other), weight) for other, weight in rows]

    def inedges(self, node: Node) -> list[Edge]:
        (itself, _), *rows = self._at(self._queries.inedges, node)
        target = decoded(itself)
        return [Edge(decoded(other), target, weight) for other, weight in rows]

    def outdegree(self, node: Node) -> int:
        return int(self._at(self._queries.outdegree, node)[0][0])

    def indegree(self, node: Node) -> int:
        return int(self._at(self._queries.indegree, node)[0][0])

    def _at(self, query: str, node: Node) -> list[Any]:
        rows = self._db.rows(query, {"node": lookup_key(node)})
        if not rows:
            registry.current(self._db, self._info)  # If the whole graph is gone, say that.
            raise no_such_node(node)
        return rows
