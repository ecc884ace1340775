"""The operations that follow from the graph protocol, for every graph of ours."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from types import MappingProxyType
from typing import Any, NamedTuple, Self

from graphstore._common.html import html_table
from graphstore._common.messages import count, no_such_edge, quoted
from graphstore._common.values import (
    EdgeLike,
    Node,
    Weight,
    as_node,
    as_weight,
    edge_fields,
    precedes,
)
from graphstore._graphs import conversion
from graphstore._graphs.protocol import GraphProtocol, ReadableGraph
from graphstore.edges import Edge
from graphstore.errors import InvalidValueError, UnsuitableGraphError


class WeightCounts(NamedTuple):
    """How many of a graph's weights are negative, and how many are floats."""

    negative: int
    floats: int


class GraphBase(GraphProtocol, ABC):
    """The part of the interface that follows from the protocol."""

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
        """How many weights are `negative`, and how many are `floats`, in constant time."""

    def degree(self, source: Node) -> int:
        """The number of edges at a node of an undirected graph."""
        if self.is_directed():
            raise UnsuitableGraphError("the graph is directed: use indegree or outdegree")
        return self.outdegree(source)

    def iteradjacent(self, source: Node) -> Iterator[Node]:
        """The nodes that a node's outedges lead to."""
        return (edge.target for edge in self.iteroutedges(source))

    def iteredges_connected(self, start_edge: EdgeLike) -> Iterator[Edge]:
        """The edges of an undirected component, from this one on, each touching an earlier one."""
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
        return self._derive(self.iternodes(), self.iteredges())

    def transpose(self) -> Self:
        """A copy with every edge reversed."""
        return self._derive(self.iternodes(), (~edge for edge in self.iteredges()))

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
        """A copy of the given nodes and of the edges between them."""
        kept, directed = dict.fromkeys(nodes), self.is_directed()
        edges = (
            edge
            for node in kept
            for edge in self.iteroutedges(node)
            if edge.target in kept and (directed or precedes(edge.source, edge.target))
        )
        return self._derive(kept, edges)

    def add_graph(self, other: ReadableGraph) -> None:
        """Add another graph's nodes and edges: all of them, or none if an edge is here already."""
        if self.is_directed() != other.is_directed():
            raise UnsuitableGraphError("one graph is directed and the other is not")
        add_all(self, other.iternodes(), other.iteredges())

    def show(self) -> None:
        """Print each node with its neighbours, and in brackets every weight other than 1."""
        for node in self.iternodes():
            steps = (
                repr(edge.target) + ("" if edge.weight == 1 else f"({edge.weight})")
                for edge in self.iteroutedges(node)
            )
            print(repr(node), ":", *steps)

    def to_networkx(self) -> Any:
        """A `networkx.Graph` or `DiGraph`, with a `weight` on each edge."""
        return conversion.to_networkx(self)

    def to_scipy(self) -> Any:
        """A SciPy CSR array. Row and column `i` stand for the `i`-th smallest node."""
        return conversion.to_scipy(self)

    def _derive(self, nodes: Iterable[Node], edges: Iterable[Edge]) -> Self:
        graph = type(self)(directed=self.is_directed())
        add_all(graph, nodes, edges)
        return graph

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
