"""A graph whose nodes and edges are rows."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn, Self

from graphstore._common.messages import no_such_edge, quoted
from graphstore._common.values import (
    EdgeLike,
    Node,
    SqlValue,
    Weight,
    as_node,
    edge_fields,
    precedes,
)
from graphstore._graphs.base import GraphBase, WeightCounts, checked_edge, parallel_edge
from graphstore._graphs.conversion import sparse_array
from graphstore._graphs.load_summary import LoadSummary
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded, encoded, lookup_key, spelling
from graphstore._storage.graphs import registry
from graphstore._storage.graphs.attributes import AttributeCopier, from_json
from graphstore._storage.graphs.lookups import Lookups
from graphstore._storage.graphs.neighbours import Neighbours
from graphstore._storage.graphs.registry import Change, GraphInfo
from graphstore._storage.graphs.scans import has_edge_data, scan_edges, scan_nodes
from graphstore.edges import Edge
from graphstore.errors import InvalidTypeError
from graphstore.graphs import ReadableGraph


class SQLiteGraph(GraphBase):
    """A weighted graph in SQLite, with the interface of `Graph`.

    `GraphStore` hands out stored ones. Called directly, this makes a private scratch graph that
    vanishes with the object; `copy`, `subgraph` and the like return such graphs too, with
    the attributes of the nodes and edges that they keep.

    >>> graph = SQLiteGraph(directed=True)
    >>> graph.add_edge(Edge("A", "B", 5))
    >>> list(graph.iterinedges("B"))
    [Edge('A', 'B', 5)]
    """

    load_summary: LoadSummary | None = None
    """On the graph that `GraphStore.load` returns, what it understood."""

    def __init__(self, n: int = 0, directed: bool = False) -> None:
        db = Database(None)
        with db.writing():
            self._attach(db, registry.create(db, "scratch", directed))

    def _attach(self, db: Database, info: GraphInfo) -> None:
        self._db, self._as_found, self._id, self._name = db, info, info.id, info.name
        self._lookups, self._neighbours = Lookups(db, info), Neighbours(db, info)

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
        return self._lookups.find_node(node) is not None

    def has_edge(self, edge: EdgeLike) -> bool:
        return self._lookups.find_edge(*edge_fields(edge)[:2]) is not None

    def weight(self, edge: EdgeLike) -> Weight:
        row = self._lookups.find_edge(*edge_fields(edge)[:2])
        return 0 if row is None else row.weight

    def iternodes(self) -> Iterator[Node]:
        return (decoded(row[0]) for row in scan_nodes(self._db, self._info()))

    def iteredges(self) -> Iterator[Edge]:
        rows = scan_edges(self._db, self._info())
        return (Edge(decoded(row[0]), decoded(row[1]), row[2]) for row in rows)

    def iteroutedges(self, source: Node) -> Iterator[Edge]:
        if found := self._neighbours.of(source, outward=True):
            node, names, rows = found
            return iter([Edge(node, names[other], weight) for other, weight in rows])
        return iter(self._lookups.outedges(source))

    def iterinedges(self, source: Node) -> Iterator[Edge]:
        if found := self._neighbours.of(source, outward=False):
            node, names, rows = found
            return iter([Edge(names[other], node, weight) for other, weight in rows])
        return iter(self._lookups.inedges(source))

    def outdegree(self, source: Node) -> int:
        return self._lookups.outdegree(source)

    def indegree(self, source: Node) -> int:
        return self._lookups.indegree(source)

    def add_node(self, node: Node) -> None:
        node = as_node(node)
        with self._db.writing():
            graph_id = self._info().id
            added: list[tuple[SqlValue, None]] = []
            self._ensure(node, added)
            if added:
                registry.record(self._db, graph_id, Change(nodes=1), added)

    def del_node(self, node: Node) -> None:
        with self._db.writing():
            at = {"id": self._lookups.node(node).id}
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

    def add_edge(self, edge: EdgeLike) -> None:
        given = source, target, weight = checked_edge(edge)
        with self._db.writing():
            if not self.is_directed() and precedes(target, source):
                source, target = target, source
            added: list[tuple[SqlValue, None]] = []
            ends = self._ensure(source, added), self._ensure(target, added)
            insert = "INSERT OR IGNORE INTO _gs_edges VALUES (?, ?, ?)"
            if not self._db.start(insert, (*ends, weight)).rowcount:
                raise parallel_edge(*given[:2])
            change = Change(len(added), 1, weight < 0, isinstance(weight, float))
            touched = [*added, (encoded(source), encoded(target))]
            registry.record(self._db, self._id, change, touched)

    def del_edge(self, edge: EdgeLike) -> None:
        source, target, _ = edge_fields(edge)
        with self._db.writing():
            row = self._lookups.find_edge(source, target)
            if row is None:
                self._info()  # If the whole graph is gone, say that.
                raise no_such_edge(source, target)
            for table in ("_gs_edges", "_gs_edge_data"):
                self._db.rows(f"DELETE FROM {table} WHERE source = ? AND target = ?", row[:2])
            change = Change(0, -1, -(row[2] < 0), -isinstance(row[2], float))
            registry.record(self._db, self._id, change, [(lookup_key(source), lookup_key(target))])

    @contextmanager
    def transaction(self) -> Iterator[Self]:
        with self._db.writing():
            yield self

    def copy(self) -> Self:
        with self._db.reading():
            return self._lend_attributes(super().copy())

    def transpose(self) -> Self:
        with self._db.reading():
            return self._lend_attributes(super().transpose(), reverse=True)

    def complement(self) -> Self:
        with self._db.reading():
            return self._lend_attributes(super().complement())

    def subgraph(self, nodes: Iterable[Node]) -> Self:
        kept = list(nodes)
        with self._db.reading():
            return self._lend_attributes(super().subgraph(kept))

    def add_graph(self, other: ReadableGraph) -> None:
        with self._db.writing():
            super().add_graph(other)
            if isinstance(other, SQLiteGraph):
                db, info = location_of(other)
                copier = AttributeCopier(self._db, self._info(), db, registry.current(db, info))
                copier.nodes(other)
                copier.new_edges((edge.source, edge.target) for edge in other.iteredges())

    def to_networkx(self) -> Any:
        """A `networkx.Graph` or `DiGraph`, with the weights and the stored attributes."""
        with self._db.reading():
            graph, info = super().to_networkx(), self._info()
            graph.graph.update(from_json(info.data))
            for node, data, _ in scan_nodes(self._db, info):
                graph.nodes[decoded(node)].update(from_json(data))
            if has_edge_data(self._db, info):
                for source, target, weight, data, *_ in scan_edges(self._db, info, True):
                    attributes = graph.edges[decoded(source), decoded(target)]
                    attributes.update(from_json(data), weight=weight)
        return graph

    def to_scipy(self) -> Any:
        from graphstore._storage.snapshots import snapshots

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
        return "SQLiteGraph" if self._db.path is None else f"SQLiteGraph {quoted(self._name)}"

    def weight_counts(self) -> WeightCounts:
        info = self._info()
        return WeightCounts(info.negative, info.floats)

    def _info(self) -> GraphInfo:
        return registry.current(self._db, self._as_found)

    def _lend_attributes(self, derived: Self, reverse: bool = False) -> Self:
        with derived.transaction():
            copier = AttributeCopier(*location_of(derived), self._db, self._info())
            copier.origin()
            copier.nodes(derived)
            copier.new_edges(((edge.source, edge.target) for edge in derived.iteredges()), reverse)
        return derived

    def _ensure(self, node: Node, added: list[tuple[SqlValue, None]]) -> int | None:
        if found := self._lookups.find_node(node):
            return found.id
        key = encoded(node)
        added.append((key, None))
        insert = "INSERT INTO _gs_nodes (graph_id, name, spelling) VALUES (?, ?, ?)"
        return self._db.start(insert, (self._id, key, spelling(node))).lastrowid


def stored_graph(db: Database, info: GraphInfo) -> SQLiteGraph:
    """The object for a graph that is in a database already."""
    graph = SQLiteGraph.__new__(SQLiteGraph)
    graph._attach(db, info)  # noqa: SLF001
    return graph


def location_of(graph: SQLiteGraph) -> tuple[Database, GraphInfo]:
    """The graph's database, and its row there as that was when the object was made."""
    return graph._db, graph._as_found  # noqa: SLF001
