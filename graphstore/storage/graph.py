"""A graph whose nodes and edges are rows."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn, Self

from graphstore._messages import no_such_edge, no_such_node, shown
from graphstore._values import Node, Weight, as_node, precedes
from graphstore.edges import Edge, _fields
from graphstore.errors import InvalidTypeError
from graphstore.graphs import _GraphBase, _new_edge, _parallel_edge
from graphstore.storage import registry
from graphstore.storage.database import Database
from graphstore.storage.names import decoded, encoded, lookup_key, spelling
from graphstore.storage.neighbours import Neighbours
from graphstore.storage.registry import Change, GraphInfo
from graphstore.storage.scans import has_edge_data, scan_edges, scan_nodes

if TYPE_CHECKING:
    from graphstore._loading.summary import LoadSummary

_NODE = "n.graph_id = :graph AND n.name = :node"
_UNDIRECTED = "(SELECT NOT directed FROM _gs_graphs WHERE id = :graph)"


def _neighbours(near: str, condition: str) -> str:
    far = "target" if near == "source" else "source"
    return f"""
    SELECT coalesce(o.spelling, o.name), e.weight FROM _gs_nodes n
    CROSS JOIN _gs_edges e ON e.{near} = n.id CROSS JOIN _gs_nodes o ON o.id = e.{far}
    WHERE {_NODE} AND {condition}"""


def _around(near: str) -> str:
    """The node itself with no weight, then its neighbours. An undirected edge is stored once."""
    arms = (_neighbours(end, "1" if end == near else _UNDIRECTED) for end in ("target", "source"))
    itself = f"SELECT coalesce(n.spelling, n.name), NULL FROM _gs_nodes n WHERE {_NODE}"
    return " UNION ALL ".join([itself, *arms])


def _degree(near: str, far: str) -> str:
    return f"""
    SELECT (SELECT count(*) FROM _gs_edges WHERE {near} = n.id)
      + (SELECT count(*) FROM _gs_edges WHERE {far} = n.id AND {_UNDIRECTED})
    FROM _gs_nodes n WHERE {_NODE}"""


def _between(source: str, target: str) -> str:
    return f"""
    SELECT e.source, e.target, e.weight FROM _gs_nodes s CROSS JOIN _gs_nodes t
    CROSS JOIN _gs_edges e ON e.source = s.id AND e.target = t.id
    WHERE s.graph_id = :graph AND s.name = {source} AND t.graph_id = :graph AND t.name = {target}"""


_OUTEDGES, _INEDGES = _around("source"), _around("target")
_OUTDEGREE, _INDEGREE = _degree("source", "target"), _degree("target", "source")
_NODE_ID = f"SELECT n.id FROM _gs_nodes n WHERE {_NODE}"
_SPELLING = f"SELECT coalesce(n.spelling, n.name) FROM _gs_nodes n WHERE {_NODE}"
_EDGE = f"{_between(':one', ':other')} UNION ALL {_between(':other', ':one')} AND {_UNDIRECTED}"


class SQLiteGraph(_GraphBase):
    """A weighted graph in SQLite, with the interface of `Graph`.

    `GraphStore` hands out stored ones. Called directly, this makes a private scratch graph that
    vanishes with the object; `copy`, `subgraph` and the like return such graphs too.

    >>> graph = SQLiteGraph(directed=True)
    >>> graph.add_edge(Edge("A", "B", 5))
    >>> list(graph.iterinedges("B"))
    [Edge('A', 'B', 5)]
    """

    load_summary: "LoadSummary | None" = None
    """On the graph that `GraphStore.load` returns, what it understood."""

    def __init__(self, n: int = 0, directed: bool = False) -> None:
        db = Database(None)
        with db.writing():
            self._attach(db, registry.create(db, "scratch", directed))

    @classmethod
    def _stored(cls, db: Database, info: GraphInfo) -> Self:
        graph = cls.__new__(cls)
        graph._attach(db, info)
        return graph

    def _attach(self, db: Database, info: GraphInfo) -> None:
        self._db, self._id, self._name = db, info.id, info.name
        self._neighbours = Neighbours(db, info)

    @property
    def name(self) -> str:
        """The graph's name in its store."""
        return self._name

    @property
    def revision(self) -> int:
        """A number that every change raises."""
        return self._info().revision

    def is_directed(self) -> bool:
        return bool(self._info().directed)

    def v(self) -> int:
        return self._info().nodes

    def e(self) -> int:
        return self._info().edges

    def has_node(self, node: Node) -> bool:
        return self._node_id(lookup_key(node)) is not None

    def has_edge(self, edge: Any) -> bool:
        return self._edge_row(edge) is not None

    def weight(self, edge: Any) -> Weight:
        row = self._edge_row(edge)
        return 0 if row is None else row[2]

    def iternodes(self) -> Iterator[Node]:
        return (decoded(row[0]) for row in scan_nodes(self._db, self._info().id))

    def iteredges(self) -> Iterator[Edge]:
        rows = scan_edges(self._db, self._info().id)
        return (Edge(decoded(row[0]), decoded(row[1]), row[2]) for row in rows)

    def iteroutedges(self, source: Node) -> Iterator[Edge]:
        if found := self._neighbours.of(source, outward=True):
            node, names, rows = found
            return iter([Edge(node, names[other], weight) for other, weight in rows])
        (itself, _), *rows = self._at_node(_OUTEDGES, source)
        node = decoded(itself)
        return iter([Edge(node, decoded(other), weight) for other, weight in rows])

    def iterinedges(self, source: Node) -> Iterator[Edge]:
        if found := self._neighbours.of(source, outward=False):
            node, names, rows = found
            return iter([Edge(names[other], node, weight) for other, weight in rows])
        (itself, _), *rows = self._at_node(_INEDGES, source)
        node = decoded(itself)
        return iter([Edge(decoded(other), node, weight) for other, weight in rows])

    def outdegree(self, source: Node) -> int:
        return int(self._at_node(_OUTDEGREE, source)[0][0])

    def indegree(self, source: Node) -> int:
        return int(self._at_node(_INDEGREE, source)[0][0])

    def add_node(self, node: Node) -> None:
        node = as_node(node)
        with self._db.writing():
            added: list[tuple[Any, None]] = []
            self._ensure(node, added)
            if added:
                registry.record(self._db, self._info().id, Change(nodes=1), added)

    def del_node(self, node: Node) -> None:
        with self._db.writing():
            at = {"id": self._at_node(_NODE_ID, node)[0][0]}
            counts = self._db.rows(
                """SELECT count(*), total(weight < 0), total(typeof(weight) = 'real')
                   FROM _gs_edges WHERE source = :id OR target = :id""",
                at,
            )[0]
            for statement in (
                "DELETE FROM _gs_edge_data WHERE source = :id",
                """DELETE FROM _gs_edge_data WHERE target = :id
                   AND source IN (SELECT source FROM _gs_edges WHERE target = :id)""",
                "DELETE FROM _gs_edges WHERE source = :id",
                "DELETE FROM _gs_edges WHERE target = :id",
                "DELETE FROM _gs_nodes WHERE id = :id",
            ):
                self._db.rows(statement, at)
            change = Change(-1, *(-int(number) for number in counts))
            registry.record(self._db, self._id, change, [(lookup_key(node), None)])

    def add_edge(self, edge: Any) -> None:
        given = source, target, weight = _new_edge(edge)
        with self._db.writing():
            if not self.is_directed() and precedes(target, source):
                source, target = target, source
            added: list[tuple[Any, None]] = []
            ends = self._ensure(source, added), self._ensure(target, added)
            insert = "INSERT OR IGNORE INTO _gs_edges VALUES (?, ?, ?)"
            if not self._db.start(insert, (*ends, weight)).rowcount:
                raise _parallel_edge(*given[:2])
            change = Change(len(added), 1, weight < 0, isinstance(weight, float))
            touched = [*added, (encoded(source), encoded(target))]
            registry.record(self._db, self._id, change, touched)

    def del_edge(self, edge: Any) -> None:
        source, target, _ = _fields(edge)
        with self._db.writing():
            row = self._edge_row(edge)
            if row is None:
                raise no_such_edge(source, target)
            for table in ("_gs_edges", "_gs_edge_data"):
                self._db.rows(f"DELETE FROM {table} WHERE source = ? AND target = ?", row[:2])
            change = Change(0, -1, -(row[2] < 0), -isinstance(row[2], float))
            registry.record(self._db, self._id, change, [(lookup_key(source), lookup_key(target))])

    @contextmanager
    def transaction(self) -> Iterator[Self]:
        with self._db.writing():
            yield self

    def to_networkx(self) -> Any:
        """A `networkx.Graph` or `DiGraph`, with the weights and the stored attributes."""
        with self._db.reading():
            graph, graph_id = super().to_networkx(), self._info().id
            for node, data, _ in scan_nodes(self._db, graph_id):
                graph.nodes[decoded(node)].update(json.loads(data or "{}"))
            if has_edge_data(self._db, graph_id):
                for source, target, weight, data, *_ in scan_edges(self._db, graph_id, True):
                    attributes = graph.edges[decoded(source), decoded(target)]
                    attributes.update(json.loads(data or "{}"), weight=weight)
        return graph

    def to_scipy(self) -> Any:
        from graphstore._convert import sparse_array
        from graphstore.storage import snapshots

        with self._db.reading():
            arrays = snapshots.read(self._db, self._info()).arrays
        if arrays.edges.weights.dtype == object:
            return super().to_scipy()
        _, targets, weights = arrays.edges
        return sparse_array(arrays.n, arrays.edges.sources(), targets, weights, arrays.directed)

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise InvalidTypeError("an SQLiteGraph cannot be pickled; open its store in each process")

    def _title(self) -> str:
        return "SQLiteGraph" if self._db.path is None else f"SQLiteGraph {shown(self._name)}"

    def _weight_counts(self) -> tuple[int, int]:
        info = self._info()
        return info.negative, info.floats

    def _info(self) -> GraphInfo:
        return registry.current(self._db, self._id, self._name)

    def _at_node(self, query: str, node: Node) -> list[Any]:
        rows = self._db.rows(query, {"graph": self._id, "node": lookup_key(node)})
        if not rows:
            self._info()
            raise no_such_node(node)
        return rows

    def _spelled(self, node: Node) -> Node:
        """The stored node that equals this one: 1.0 for 1, if that is how it was added."""
        return decoded(self._at_node(_SPELLING, node)[0][0])

    def _node_id(self, key: Any) -> int | None:
        found: int | None = self._db.value(_NODE_ID, {"graph": self._id, "node": key})
        return found

    def _edge_row(self, edge: Any) -> tuple[int, int, Weight] | None:
        source, target, _ = _fields(edge)
        ends = {"graph": self._id, "one": lookup_key(source), "other": lookup_key(target)}
        rows = self._db.rows(_EDGE, ends)
        return rows[0] if rows else None

    def _ensure(self, node: Node, added: list[tuple[Any, None]]) -> int | None:
        key = encoded(node)
        found = self._node_id(key)
        if found is not None:
            return found
        added.append((key, None))
        insert = "INSERT INTO _gs_nodes (graph_id, name, spelling) VALUES (?, ?, ?)"
        return self._db.start(insert, (self._id, key, spelling(node))).lastrowid
