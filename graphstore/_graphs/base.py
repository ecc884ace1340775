"""The operations that follow from the graph protocol, for every graph of ours."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from types import MappingProxyType
from typing import Any, NamedTuple, Self

from graphstore._common import frames
from graphstore._common.html import html_table
from graphstore._common.messages import count, no_such_edge, quoted
from graphstore._common.values import (
    EdgeLike,
    Key,
    Node,
    Weight,
    as_node,
    as_weight,
    edge_fields,
    precedes,
)
from graphstore._graphs import conversion
from graphstore._graphs.attributes import Attributes, checked_changes
from graphstore._graphs.edge_rows import ROWS, Ends, as_key, own_attributes
from graphstore._graphs.protocol import GraphProtocol, ReadableGraph
from graphstore.edges import Edge, EdgeRow
from graphstore.errors import InvalidValueError, UnsuitableGraphError, UsageError


class WeightCounts(NamedTuple):
    """How many of a graph's weights are negative, and how many are floats."""

    negative: int
    floats: int


class GraphBase(GraphProtocol, ABC):
    """The part of the interface that follows from the protocol.

    :param node: An `int`, `str`, `float` or `bytes`, or a tuple of these.
    :param source: A node. Where a method takes two ends, it is the first, or else a whole edge.
    :param target: The second end of an edge.
    :param edge: An `Edge`, `(source, target)` or `(source, target, weight)`.
    :param key: The key of an edge row. By itself, it means both directions of a two-way row.
    :raises NodeNotFoundError: The graph lacks a given node.
    :raises EdgeNotFoundError: The graph lacks an edge or a row that is to be read or changed.
    :raises InvalidValueError: A new edge is a loop or is there already, or its weight is not
        finite.
    :raises InvalidTypeError: An object cannot serve as a node, a weight or an attribute.
    """

    __networkx_backend__ = "graphstore"

    @abstractmethod
    def __init__(self, n: int = 0, directed: bool = False) -> None: ...

    @abstractmethod
    def transaction(self) -> AbstractContextManager[Self]:
        """Make the changes in a `with` block all or nothing. Blocks may nest."""

    @abstractmethod
    def outdegree(self, source: Node) -> int:
        """The number of edges that leave a node."""

    @abstractmethod
    def indegree(self, source: Node) -> int:
        """The number of edges that reach a node."""

    @abstractmethod
    def weight_counts(self) -> WeightCounts:
        """How many weights are `negative`, and how many are `floats`. A graph keeps count."""

    @abstractmethod
    def node_data(self, node: Node) -> Attributes:
        """A node's attributes, in a dictionary of the caller's own."""

    def edge_data(self, source: Node, target: Node | None = None) -> Attributes:
        """An edge's attributes, as `gs_edges` shows them. Give its two ends, or an edge."""
        return self._edge_data(_ends(source, target))

    def edge_rows(
        self, source: Node | None = None, target: Node | None = None, *, key: Key | None = None
    ) -> list[EdgeRow]:
        """The rows between two nodes, or those with a key, in the order they were stored."""
        return self._edge_rows(*_chosen(source, target, key))

    def update_edge(
        self,
        source: Node | None = None,
        target: Node | None = None,
        *,
        key: Key | None = None,
        weight: Weight | None = None,
        data: Mapping[str, object] | None = None,
    ) -> None:
        """Change every row of an edge, or only those with a key.

        :param source: The edge's first node, or else a whole edge.
        :param target: The edge's second node.
        :param key: By itself, it means both directions of a two-way row; with the ends, one.
        :param weight: The new weight.
        :param data: Attributes to merge in. The value None removes a name.
        :raises EdgeNotFoundError: There is no such row.
        :raises InvalidValueError: The edge's weight is the sum of several rows, and no key says
            which of them to change.
        """
        changes = checked_changes({} if data is None else data)
        if ROWS in changes:
            raise InvalidValueError(f"{ROWS} only shows the rows of an edge; change one by its key")
        weight = None if weight is None else as_weight(weight)
        self._update_rows(*_chosen(source, target, key), weight, changes)

    def remove_edge(
        self, source: Node | None = None, target: Node | None = None, *, key: Key | None = None
    ) -> None:
        """Remove the rows that `update_edge` would change. An edge goes with its last row."""
        self._remove_rows(*_chosen(source, target, key))

    def update_node(self, node: Node, data: Mapping[str, object]) -> None:
        """Merge attributes into those that a node has. The value None removes a name.

        :param data: The attributes to merge in.
        """
        self._update_node(node, checked_changes(data))

    def del_edge(self, edge: EdgeLike) -> None:
        self._remove_rows(edge_fields(edge)[:2], None)

    def degree(self, source: Node) -> int:
        """The number of edges at a node of an undirected graph."""
        if self.is_directed():
            raise UnsuitableGraphError("the graph is directed: use indegree or outdegree")
        return self.outdegree(source)

    def iteradjacent(self, source: Node) -> Iterator[Node]:
        """The nodes that a node's outedges lead to."""
        return (edge.target for edge in self.iteroutedges(source))

    def iteredges_connected(self, start_edge: EdgeLike) -> Iterator[Edge]:
        """The edges of an undirected component, from this one on, each touching an earlier one.

        :param start_edge: The edge to begin with.
        """
        if self.is_directed():
            raise UnsuitableGraphError("the graph is directed")
        source, target, _ = edge_fields(start_edge)
        first = self[source][target]
        yield first if precedes(source, target) else ~first
        queue, queued, done = [source, target], {source, target}, set()
        for node in queue:
            for edge in self.iteroutedges(node):
                if edge.target not in done and edge != first:
                    yield edge if precedes(node, edge.target) else ~edge
                if edge.target not in queued:
                    queued.add(edge.target)
                    queue.append(edge.target)
            done.add(node)

    def copy(self) -> Self:
        """An independent graph with the same nodes and edges."""
        return self._copy_of(None)

    def transpose(self) -> Self:
        """A copy with every edge reversed."""
        return self._copy_of(None, reverse=True)

    def complement(self) -> Self:
        """A graph on the same nodes with exactly the edges that this one lacks, of weight 1."""
        nodes, directed = list(self.iternodes()), self.is_directed()

        def missing() -> Iterator[Edge]:
            for position, source in enumerate(nodes):
                joined = {source, *self.iteradjacent(source)}
                for target in nodes if directed else nodes[position:]:
                    if target not in joined:
                        yield Edge(source, target)

        return self._derive(nodes, missing())

    def subgraph(self, nodes: Iterable[Node]) -> Self:
        """A copy of the given nodes and of the edges between them.

        :param nodes: The nodes to keep.
        """
        return self._copy_of(nodes)

    def add_graph(self, other: ReadableGraph) -> None:
        """Add another graph's nodes and edges: all of them, or none if an edge is here already.

        :param other: A graph of the same direction.
        """
        if self.is_directed() != other.is_directed():
            raise UnsuitableGraphError("one graph is directed and the other is not")
        with self.transaction():
            self._add_all(other.iternodes(), other.iteredges())
            if isinstance(other, GraphBase):
                self._take_attributes(other, other, reverse=False)

    def show(self) -> None:
        """Print each node with its neighbours, and in brackets every weight other than 1."""
        for node in self.iternodes():
            steps = (
                repr(edge.target) + ("" if edge.weight == 1 else f"({edge.weight})")
                for edge in self.iteroutedges(node)
            )
            print(repr(node), ":", *steps)

    def to_networkx(self) -> Any:
        """A `networkx.Graph` or `DiGraph`, with the weights and the attributes."""
        return conversion.to_networkx(self)

    def to_igraph(self) -> Any:
        """An `igraph.Graph`, whose vertices have the nodes as their `name`, with all attributes."""
        return conversion.to_igraph(self._columns(True, False), self._columns(False, False), self)

    def to_arrow(self, *, nodes: bool = False, rows: bool = False) -> Any:
        """A `pyarrow.Table` of the edges, with a column for each attribute.

        :param nodes: List the nodes instead.
        :param rows: List the edge rows instead, with their keys.
        """
        return frames.as_arrow(self._columns(nodes, rows))

    def to_pandas(self, *, nodes: bool = False, rows: bool = False) -> Any:
        """A `pandas.DataFrame` of the edges. The parameters are those of `to_arrow`."""
        return frames.as_pandas(self._columns(nodes, rows))

    def is_multigraph(self) -> bool:
        """Always False. NetworkX asks."""
        return False

    def to_scipy(self) -> Any:
        """A SciPy CSR array. Row and column `i` stand for the `i`-th smallest node."""
        return conversion.to_scipy(self)

    @abstractmethod
    def _edge_data(self, ends: Ends) -> Attributes: ...

    @abstractmethod
    def _edge_rows(self, ends: Ends | None, key: Key | None) -> list[EdgeRow]: ...

    @abstractmethod
    def _update_rows(
        self, ends: Ends | None, key: Key | None, weight: Weight | None, changes: Attributes
    ) -> None: ...

    @abstractmethod
    def _remove_rows(self, ends: Ends | None, key: Key | None) -> None: ...

    @abstractmethod
    def _update_node(self, node: Node, changes: Attributes) -> None: ...

    def _columns(self, nodes: bool, rows: bool) -> frames.Columns:
        if nodes and rows:
            raise UsageError("give `nodes=True` or `rows=True`, not both")
        if nodes:
            return self._node_columns()
        if not rows:
            return self._edge_columns()
        listed = list(self._all_rows())
        own = frames.of_rows(EdgeRow._fields[:4], listed)
        return frames.with_attributes(own, [row.data for row in listed])

    def _node_columns(self) -> frames.Columns:
        nodes = list(self.iternodes())
        return frames.with_attributes([("node", nodes)], [*map(self.node_data, nodes)])

    def _edge_columns(self) -> frames.Columns:
        edges = list(self.iteredges())
        own = frames.of_rows(("source", "target", "weight"), map(edge_fields, edges))
        return frames.with_attributes(own, [*map(self.edge_data, edges)])

    def _all_rows(self) -> Iterator[EdgeRow]:
        return (row for edge in self.iteredges() for row in self.edge_rows(edge))

    def _add_all(self, nodes: Iterable[Node], edges: Iterable[Edge]) -> None:
        add_all(self, nodes, edges)

    def _copy_of(self, nodes: Iterable[Node] | None, reverse: bool = False) -> Self:
        """Of these nodes, or of all, and of the edges between them."""
        kept, directed = dict.fromkeys(self if nodes is None else nodes), self.is_directed()
        edges = (
            self.iteredges()
            if nodes is None
            else (
                edge
                for node in kept
                for edge in self.iteroutedges(node)
                if edge.target in kept and (directed or precedes(edge.source, edge.target))
            )
        )
        return self._derive(kept, (~edge for edge in edges) if reverse else edges, reverse)

    def _derive(self, nodes: Iterable[Node], edges: Iterable[Edge], reverse: bool = False) -> Self:
        graph = type(self)(directed=self.is_directed())
        with graph.transaction():
            graph._add_all(nodes, edges)  # noqa: SLF001
            graph._take_attributes(self, graph, reverse)  # noqa: SLF001
        return graph

    def _take_attributes(self, giver: "GraphBase", part: "GraphBase", reverse: bool) -> None:
        """Give the nodes and edges of `part` their attributes in `giver`, where it has them.

        With `reverse`, each edge gets those of the opposite one.
        """
        for node in part.iternodes():
            if values := giver.node_data(node):
                self._update_node(node, values)
        for edge in part.iteredges():
            theirs = ~edge if reverse else edge
            if giver.has_edge(theirs) and (values := own_attributes(giver.edge_data(theirs))):
                self._update_rows((edge.source, edge.target), None, None, values)

    def __copy__(self) -> Self:
        return self.copy()

    def __len__(self) -> int:
        return self.v()

    def __iter__(self) -> Iterator[Node]:
        return self.iternodes()

    def __contains__(self, node: Node) -> bool:
        return self.has_node(node)

    def __getitem__(self, source: Node) -> Mapping[Node, Edge]:
        return MappingProxyType(_Outedges(source, self.iteroutedges(source)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ReadableGraph):
            return NotImplemented
        return (
            self.is_directed() == other.is_directed()
            and self.v() == other.v()
            and all(
                other.has_node(node)
                and set(self.iteroutedges(node)) == set(other.iteroutedges(node))
                for node in self.iternodes()
            )
        )

    def __repr__(self) -> str:
        return f"<{self._title()}: {self._description()}>"

    def _repr_html_(self) -> str:
        rows = map(edge_fields, self.iteredges())
        caption = f"{self._title()}: {self._description()}"
        return html_table(caption, ("source", "target", "weight"), rows, self.e())

    def _title(self) -> str:
        return type(self).__name__

    def _description(self) -> str:
        direction = "directed" if self.is_directed() else "undirected"
        return f"{direction}, {count(self.v(), 'node')}, {count(self.e(), 'edge')}"


class _Outedges(dict[Node, Edge]):
    """What `graph[source]` holds: the node's outedges, by target."""

    def __init__(self, source: Node, edges: Iterable[Edge]) -> None:
        super().__init__((edge.target, edge) for edge in edges)
        self._source = source

    def __missing__(self, target: Node) -> Edge:
        raise no_such_edge(self._source, target)


def _ends(source: Node, target: Node | None) -> Ends:
    return edge_fields(source)[:2] if target is None else (source, target)


def _chosen(
    source: Node | None, target: Node | None, key: object
) -> tuple[Ends | None, Key | None]:
    if source is None and (key is None or target is not None):
        raise UsageError("name an edge by its source and its target, or a row by its key")
    return None if source is None else _ends(source, target), None if key is None else as_key(key)


def add_all(graph: GraphBase, nodes: Iterable[Node], edges: Iterable[Edge]) -> None:
    with graph.transaction():
        for node in nodes:
            graph.add_node(node)
        for edge in edges:
            graph.add_edge(edge)


def checked_edge(edge: EdgeLike) -> tuple[Node, Node, Weight]:
    """The checked fields of an edge that is about to be added."""
    source, target, weight = edge_fields(edge)
    source, target, weight = as_node(source), as_node(target), as_weight(weight)
    if source == target:
        raise InvalidValueError(f"loops are not allowed: both ends are {quoted(source)}")
    return source, target, weight


def parallel_edge(source: Node, target: Node) -> InvalidValueError:
    return InvalidValueError(
        f"parallel edges are not allowed: {quoted(source)} has an edge to {quoted(target)} already"
    )
