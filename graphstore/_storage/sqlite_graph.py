"""A graph whose nodes and edges are rows, or a view of one."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, NoReturn, Self

from graphstore._common import frames
from graphstore._common.keywords import checks_keywords
from graphstore._common.messages import logger, no_such_edge, quoted
from graphstore._common.values import EdgeLike, Key, Node, Weight, as_node, edge_fields
from graphstore._graphs.attributes import Attributes, all_from_json, from_json
from graphstore._graphs.base import GraphBase, WeightCounts, checked_edge
from graphstore._graphs.conversion import sparse_array
from graphstore._graphs.edge_rows import Ends, no_such_row
from graphstore._storage.connection.database import Database
from graphstore._storage.following import following
from graphstore._storage.format.names import decoded
from graphstore._storage.graphs import copying, labels, registry, rows
from graphstore._storage.graphs.editing import Editor, editing
from graphstore._storage.graphs.reader import GraphReader, Reader
from graphstore._storage.graphs.registry import GraphInfo, Origin
from graphstore._storage.views import named
from graphstore._storage.views.reader import ViewReader
from graphstore.edges import Edge, EdgeRow
from graphstore.errors import InvalidTypeError

if TYPE_CHECKING:
    from graphstore._graphs.load_summary import LoadSummary
    from graphstore._storage.snapshots.snapshots import Snapshot


class SQLiteGraph(GraphBase):
    """A weighted graph in SQLite, with the interface of `Graph`.

    `GraphStore` hands out stored ones. Called directly, this makes a private scratch graph that
    vanishes with the object; `copy`, `subgraph` and the like return such graphs too, with
    the rows and the attributes of the nodes and edges that they keep. A view is an
    `SQLiteGraph` that cannot be changed.

    :param n: A hint of the number of nodes, which changes nothing.
    :param directed: Whether edges are one-way.
    :raises ReadOnlyError: A call would change a view, or a read-only store.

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
            self._attach(GraphReader(db, registry.create(db, "scratch", directed)))

    def _attach(self, reader: Reader, counted: GraphInfo | None = None) -> None:
        self._unchecked, self._db, self._counted = reader, reader.db, counted

    @property
    def _reader(self) -> Reader:
        """A table that was rebuilt is read again before its graph answers."""
        reader = self._unchecked
        if reader.found.followed_table is not None:
            following.require_in_step(self._db, reader.found)
        return reader

    @property
    def name(self) -> str:
        """Its name in its store. A view that has none gives its graph's."""
        return self._unchecked.name

    @property
    def revision(self) -> int:
        """A number that every change of the graph raises."""
        return self._reader.info().revision

    @property
    def followed_table(self) -> str | None:
        """The table that the graph follows, if any."""
        return self._unchecked.info().followed_table

    @property
    def definition(self) -> dict[str, Any] | None:
        """The keywords that made a view, with the view below it under `of`. A graph has None."""
        definition = named.definition_of(self._unchecked)
        return None if definition is None else from_json(definition.text)

    @checks_keywords
    def view(
        self,
        *,
        weight: str | Weight | None = None,
        where: str | None = None,
        params: Mapping[str, object] | None = None,
        reverse: bool = False,
        undirected: bool = False,
        only: Iterable[Node] | Node | None = None,
        avoid: Iterable[Node] | Node | None = None,
        duplicates: str | None = None,
    ) -> "SQLiteGraph":
        """This graph seen another way. The view copies nothing, and follows every change.

        An expression sees a row's `source`, `target`, `key` and `weight`, and its attributes.

        :param weight: An SQL expression for the weight of each row.
        :param where: An SQL expression. Only the rows for which it is true remain.
        :param params: The values for each `:name` in those two.
        :param reverse: Turn every row round.
        :param undirected: Ignore direction.
        :param only: Keep just these nodes.
        :param avoid: Leave these nodes out.
        :param duplicates: How the rows that remain merge. The default is the graph's rule.
        :raises ExpressionError: An expression is not allowed, or has an unknown name.

        >>> graph = SQLiteGraph(directed=True)
        >>> graph.add_edge(("A", "B", 5))
        >>> list(graph.view(weight="weight / 2", reverse=True).iteredges())
        [Edge('B', 'A', 2.5)]
        """
        return stored_graph(named.new_view(self._reader, locals()))

    def is_directed(self) -> bool:
        return bool(self._reader.info().directed)

    def v(self) -> int:
        return self._reader.count_nodes()

    def e(self) -> int:
        return self._counts().edges

    def weight_counts(self) -> WeightCounts:
        info = self._counts()
        return WeightCounts(info.negative, info.floats)

    def has_node(self, node: Node) -> bool:
        return self._reader.find_node(node) is not None

    def has_edge(self, edge: EdgeLike) -> bool:
        return self._reader.weight(*edge_fields(edge)[:2]) is not None

    def weight(self, edge: EdgeLike) -> Weight:
        weight = self._reader.weight(*edge_fields(edge)[:2])
        return 0 if weight is None else weight

    def iternodes(self) -> Iterator[Node]:
        return (decoded(row[0]) for row in self._reader.scan_nodes())

    def iteredges(self) -> Iterator[Edge]:
        return (Edge(decoded(e[0]), decoded(e[1]), e[2]) for e in self._reader.scan_edges())

    def iteroutedges(self, source: Node) -> Iterator[Edge]:
        return iter(self._reader.edges_at(source, outward=True))

    def iterinedges(self, source: Node) -> Iterator[Edge]:
        return iter(self._reader.edges_at(source, outward=False))

    def outdegree(self, source: Node) -> int:
        return self._reader.degree(source, outward=True)

    def indegree(self, source: Node) -> int:
        return self._reader.degree(source, outward=False)

    def node_data(self, node: Node) -> Attributes:
        return from_json(self._reader.node(node).data)

    def node_by(self, attribute: str, value: object) -> Node:
        """The one node whose attribute has this value, as in `node_by("name", "Mill")`.

        :param attribute: The attribute's name.
        :param value: What it must equal.
        :raises NodeNotFoundError: No node has it.
        :raises InvalidValueError: Several have it.
        """
        with self._reader.db.reading():
            return labels.node_by(self._reader, attribute, value)

    def nearest_node(self, x: float, y: float) -> Node:
        """The node that lies nearest to a point. Of several, it is the smallest.

        :param x: The point's x, or its longitude.
        :param y: The point's y, or its latitude.
        :raises UnsuitableGraphError: No node has coordinates.
        """
        return self.nearest_nodes([x], [y])[0]

    def nearest_nodes(self, xs: Iterable[float], ys: Iterable[float]) -> list[Node]:
        """As `nearest_node`, for many points at once.

        :param xs: Each point's x, or its longitude.
        :param ys: Each point's y, or its latitude.
        """
        from graphstore._storage.snapshots import places, snapping

        reader = self._reader
        nodes, doubt = snapping.nearest(places.read(reader).required(reader.title), xs, ys)
        if doubt:
            logger.warning("%s", doubt)
        return nodes

    def add_node(self, node: Node) -> None:
        node = as_node(node)
        with self._editing() as editor:
            editor.add_node(node)

    def del_node(self, node: Node) -> None:
        with self._editing() as editor:
            editor.remove_node(node)

    def add_edge(self, edge: EdgeLike) -> None:
        fields = checked_edge(edge)
        with self._editing() as editor:
            editor.add_edge(*fields)

    @contextmanager
    def transaction(self) -> Iterator[Self]:
        with self._db.writing():
            yield self

    def to_networkx(self) -> Any:
        with self._reader.db.reading():
            graph, info = super().to_networkx(), self._reader.info()
            graph.graph.update(from_json(info.data))
            for node, data, _ in self._reader.scan_nodes():
                graph.nodes[decoded(node)].update(from_json(data))
            if rows.have_data(self._db, info):
                for source, target, weight, data, *_ in self._reader.scan_edges(with_data=True):
                    attributes = graph.edges[decoded(source), decoded(target)]
                    attributes.update(from_json(data), weight=weight)
        if info.weight_name is not None:
            for *_, attributes in graph.edges(data=True):
                attributes.setdefault(info.weight_name, attributes["weight"])
        return graph

    def to_scipy(self) -> Any:
        arrays = self._snapshot().arrays
        if arrays.edges.weights.dtype == object:
            return super().to_scipy()
        _, targets, weights = arrays.edges
        return sparse_array(arrays.n, arrays.edges.sources(), targets, weights, arrays.directed)

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise InvalidTypeError("an SQLiteGraph cannot be pickled; open its store in each process")

    def __repr__(self) -> str:
        if isinstance(self._reader, ViewReader):  # To count its edges would be to read every row.
            return f"<{self._title()}: {quoted(self.definition, 200)}>"
        return super().__repr__()

    def _title(self) -> str:
        if isinstance(self._reader, ViewReader):
            return f"SQLiteGraph, {self._reader.title}"
        return "SQLiteGraph" if self._db.is_scratch else f"SQLiteGraph {quoted(self.name)}"

    def _counts(self) -> GraphInfo:
        """A view's edges are counted once for each revision of its graph."""
        info, known = self._reader.info(), self._counted
        if not isinstance(self._reader, ViewReader):
            return info
        if known is None or known.revision_token != info.revision_token:
            known = self._counted = self._snapshot().info
        return known

    def _snapshot(self) -> "Snapshot":
        from graphstore._storage.snapshots import snapshots

        with self._reader.db.reading():
            snapshot = snapshots.read(self._reader)
        snapshots.save_if_easy(snapshot)
        return snapshot

    def _columns(self, nodes: bool, rows: bool) -> frames.Columns:
        with self._reader.db.reading():
            return super()._columns(nodes, rows)

    def _node_columns(self) -> frames.Columns:
        listed = list(self._reader.scan_nodes())
        own = [("node", [decoded(row[0]) for row in listed])]
        return frames.with_attributes(own, all_from_json(row[1] for row in listed))

    def _edge_columns(self) -> frames.Columns:
        reader, names = self._reader, ("source", "target", "weight")
        if not rows.have_data(self._db, reader.info()):
            snapshot = self._snapshot()
            nodes, edges = snapshot.nodes.names, snapshot.arrays.edges
            weights = edges.weights.astype("i8") if edges.weights.dtype == "i4" else edges.weights
            return [
                *zip(names, (nodes[edges.sources()], nodes[edges.targets], weights), strict=True)
            ]
        listed = list(reader.scan_edges(with_data=True))
        own = frames.of_rows(names, ((decoded(e[0]), decoded(e[1]), e[2]) for e in listed))
        return frames.with_attributes(own, all_from_json(edge[3] for edge in listed))

    def _all_rows(self) -> Iterator[EdgeRow]:
        return (row.public() for row in self._reader.scan_rows())

    def _editing(self) -> AbstractContextManager[Editor]:
        return editing(self._db, self._reader.editable())

    def _edge_data(self, ends: Ends) -> Attributes:
        with self._reader.db.reading():
            if not self._reader.edge_rows(ends):
                self._reader.info()  # If the whole graph is gone, say that.
                raise no_such_edge(*ends)
            return from_json(self._reader.edge_data(*ends))

    def _edge_rows(self, ends: Ends | None, key: Key | None) -> list[EdgeRow]:
        return [row.public() for row in self._reader.edge_rows(ends, key)]

    def _update_rows(
        self, ends: Ends | None, key: Key | None, weight: Weight | None, changes: Attributes
    ) -> None:
        with self._editing() as editor:
            if not editor.update_rows(ends, key, weight, changes):
                raise no_such_row(ends, key)

    def _remove_rows(self, ends: Ends | None, key: Key | None) -> None:
        with self._editing() as editor:
            if not editor.remove_rows(ends, key):
                raise no_such_row(ends, key)

    def _update_node(self, node: Node, changes: Attributes) -> None:
        with self._editing() as editor:
            editor.update_node(node, changes)

    def _add_all(self, nodes: Iterable[Node], edges: Iterable[Edge]) -> None:
        with self._editing() as editor:
            for node in nodes:
                editor.add_node(as_node(node))
            for edge in edges:
                editor.add_edge(*checked_edge(edge))

    def _copy_of(self, nodes: Iterable[Node] | None, reverse: bool = False) -> Self:
        from graphstore._storage.graphs import table_copy

        reader = self._reader
        if not isinstance(reader, GraphReader) or (reverse and not self.is_directed()):
            return super()._copy_of(nodes, reverse)
        graph = type(self)(directed=self.is_directed())
        table_copy.copy_part(reader, reader_of(graph), nodes, reverse)
        return graph

    def _derive(self, nodes: Iterable[Node], edges: Iterable[Edge], reverse: bool = False) -> Self:
        with self._reader.db.reading():
            return super()._derive(nodes, edges, reverse)

    def _take_attributes(self, giver: GraphBase, part: GraphBase, reverse: bool) -> None:
        if not isinstance(giver, SQLiteGraph):
            super()._take_attributes(giver, part, reverse)
            return
        theirs = reader_of(giver)
        with self._db.writing(), theirs.db.reading():
            if part is self:  # It was derived from the giver, whose rule it takes as well.
                registry.set_origin(self._db, self._reader.found.id, Origin.of(theirs.info()))
            with self._editing() as editor:
                copying.copy_attributes(theirs, editor, part, reverse)


def stored_graph(reader: Reader, counted: GraphInfo | None = None) -> SQLiteGraph:
    """The object for a graph that is in a database already. `counted` is its snapshot's info."""
    graph = SQLiteGraph.__new__(SQLiteGraph)
    graph._attach(reader, counted)  # noqa: SLF001
    return graph


def reader_of(graph: SQLiteGraph) -> Reader:
    return graph._reader  # noqa: SLF001
