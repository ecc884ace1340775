"""The graph protocol, the operations that every graph shares, and the in-memory `Graph`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from types import MappingProxyType
from typing import Any, Protocol, Self, runtime_checkable

from graphstore._messages import count, no_such_edge, no_such_node, shown
from graphstore._values import Node, Weight, as_node, as_weight, precedes
from graphstore.edges import Edge, _fields
from graphstore.errors import InvalidValueError, UnsuitableGraphError

__all__ = ["Graph", "GraphProtocol", "ReadableGraph"]


@runtime_checkable
class ReadableGraph(Protocol):
    """All that an algorithm may ask of its input."""

    def is_directed(self) -> bool:
        """Whether edges are one-way."""

    def v(self) -> int:
        """The number of nodes."""

    def has_node(self, node: Node) -> bool:
        """Whether the node is in the graph."""

    def weight(self, edge: Any) -> Weight:
        """The weight of the edge between these ends, or 0 where there is none."""

    def iternodes(self) -> Iterator[Node]:
        """Every node, in no promised order."""

    def iteredges(self) -> Iterator[Edge]:
        """Every edge. An undirected edge comes once, with `source < target`."""

    def iteroutedges(self, source: Node) -> Iterator[Edge]:
        """The edges that leave a node; it is the source of each."""

    def iterinedges(self, source: Node) -> Iterator[Edge]:
        """The edges that reach a node; it is the target of each."""


class GraphProtocol(ReadableGraph, Protocol):
    """A graph that can also be built and changed."""

    def e(self) -> int:
        """The number of edges."""

    def has_edge(self, edge: Any) -> bool:
        """Whether an edge joins these ends, whatever its weight."""

    def add_node(self, node: Node) -> None:
        """Add a node. Adding it again is harmless."""

    def del_node(self, node: Node) -> None:
        """Remove a node and its edges."""

    def add_edge(self, edge: Any) -> None:
        """Add an edge or a tuple, and any missing end. Loops and parallel edges are refused."""

    def del_edge(self, edge: Any) -> None:
        """Remove the edge between these ends. The nodes stay."""


class _GraphBase(GraphProtocol, ABC):
    """The part of the interface that follows from the protocol."""

    @abstractmethod
    def __init__(self, n: int = 0, directed: bool = False) -> None: ...

    @abstractmethod
    def transaction(self) -> AbstractContextManager[Any]:
        """Make the changes in a `with` block all or nothing. Blocks may nest."""

    @abstractmethod
    def outdegree(self, source: Node) -> int:
        """The number of edges that leave a node."""

    @abstractmethod
    def indegree(self, source: Node) -> int:
        """The number of edges that reach a node."""

    def degree(self, source: Node) -> int:
        """The number of edges at a node of an undirected graph."""
        if self.is_directed():
            raise UnsuitableGraphError("the graph is directed: use indegree or outdegree")
        return self.outdegree(source)

    def iteradjacent(self, source: Node) -> Iterator[Node]:
        """The nodes that a node's outedges lead to."""
        return (edge.target for edge in self.iteroutedges(source))

    def iteredges_connected(self, start_edge: Any) -> Iterator[Edge]:
        """The edges of an undirected component, from this one on, each touching an earlier one."""
        if self.is_directed():
            raise UnsuitableGraphError("the graph is directed")
        source, target, _ = _fields(start_edge)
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
        self._add_all(other.iternodes(), other.iteredges())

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
        from graphstore._convert import to_networkx

        return to_networkx(self)

    def to_scipy(self) -> Any:
        """A SciPy CSR array. Row and column `i` stand for the `i`-th smallest node."""
        from graphstore._convert import to_scipy

        return to_scipy(self)

    def _derive(self, nodes: Iterable[Node], edges: Iterable[Edge]) -> Self:
        graph = type(self)(directed=self.is_directed())
        graph._add_all(nodes, edges)
        return graph

    def _add_all(self, nodes: Iterable[Node], edges: Iterable[Edge]) -> None:
        with self.transaction():
            for node in nodes:
                self.add_node(node)
            for edge in edges:
                self.add_edge(edge)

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
        from graphstore._html import html_table

        rows = map(_fields, self.iteredges())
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


def _new_edge(edge: Any) -> tuple[Node, Node, Weight]:
    """The checked fields of an edge that is about to be added."""
    source, target, weight = _fields(edge)
    source, target, weight = as_node(source), as_node(target), as_weight(weight)
    if source == target:
        raise InvalidValueError(f"loops are not allowed: both ends are {shown(source)}")
    return source, target, weight


def _parallel_edge(source: Node, target: Node) -> InvalidValueError:
    return InvalidValueError(
        f"parallel edges are not allowed: {shown(source)} has an edge to {shown(target)} already"
    )


class Graph(_GraphBase):
    """A weighted graph in memory, as a dict of dicts. `n` is a size hint and may be left out.

    >>> graph = Graph(directed=True)
    >>> graph.add_edge(Edge("A", "B", 5))
    >>> graph.add_edge(("B", "C"))
    >>> graph, graph["A"]["B"]
    (<Graph: directed, 3 nodes, 2 edges>, Edge('A', 'B', 5))
    """

    def __init__(self, n: int = 0, directed: bool = False) -> None:
        self._directed = bool(directed)
        self._nodes: dict[Node, Node] = {}  # Finds the 1 that was added when asked for 1.0.
        self._out: dict[Node, dict[Node, Weight]] = {}
        self._in: dict[Node, dict[Node, Weight]] = {} if directed else self._out
        self._edges = self._negative = self._floats = 0
        self._undo: list[tuple[Callable[[Any], None], Any]] | None = None

    def is_directed(self) -> bool:
        return self._directed

    def v(self) -> int:
        return len(self._nodes)

    def e(self) -> int:
        return self._edges

    def has_node(self, node: Node) -> bool:
        return node in self._nodes

    def has_edge(self, edge: Any) -> bool:
        source, target, _ = _fields(edge)
        return target in self._out.get(source, ())

    def weight(self, edge: Any) -> Weight:
        source, target, _ = _fields(edge)
        return self._out.get(source, {}).get(target, 0)

    def iternodes(self) -> Iterator[Node]:
        return iter(self._nodes)

    def iteredges(self) -> Iterator[Edge]:
        for source in self._nodes:
            for edge in self.iteroutedges(source):
                if self._directed or precedes(source, edge.target):
                    yield edge

    def iteroutedges(self, source: Node) -> Iterator[Edge]:
        node = self._find(source)
        return iter([Edge(node, other, weight) for other, weight in self._out[node].items()])

    def iterinedges(self, source: Node) -> Iterator[Edge]:
        node = self._find(source)
        return iter([Edge(other, node, weight) for other, weight in self._in[node].items()])

    def outdegree(self, source: Node) -> int:
        return len(self._out[self._find(source)])

    def indegree(self, source: Node) -> int:
        return len(self._in[self._find(source)])

    def add_node(self, node: Node) -> None:
        self._ensure(as_node(node))

    def del_node(self, node: Node) -> None:
        node = self._find(node)
        for edges_at in (self.iteroutedges, self.iterinedges):
            for edge in edges_at(node):
                self.del_edge(edge)
        del self._nodes[node], self._out[node]
        self._in.pop(node, None)
        self._on_rollback(self.add_node, node)

    def add_edge(self, edge: Any) -> None:
        source, target, weight = _new_edge(edge)
        source, target = self._ensure(source), self._ensure(target)
        if target in self._out[source]:
            raise _parallel_edge(source, target)
        self._out[source][target] = self._in[target][source] = weight
        self._tally(weight, +1)
        self._on_rollback(self.del_edge, (source, target))

    def del_edge(self, edge: Any) -> None:
        source, target, _ = _fields(edge)
        if not self.has_edge(edge):
            raise no_such_edge(source, target)
        weight = self._out[source].pop(target)
        del self._in[target][source]
        self._tally(weight, -1)
        self._on_rollback(self.add_edge, (source, target, weight))

    @contextmanager
    def transaction(self) -> Iterator[Self]:
        outer, self._undo = self._undo, []
        steps = self._undo
        try:
            yield self
        except BaseException:
            self._undo = None
            for undo, argument in reversed(steps):
                undo(argument)
            raise
        else:
            if outer is not None:
                outer += steps
        finally:
            self._undo = outer

    def _weight_counts(self) -> tuple[int, int]:
        """How many edges have a negative weight, and how many a float."""
        return self._negative, self._floats

    def _find(self, node: Node) -> Node:
        try:
            return self._nodes[node]
        except KeyError:
            raise no_such_node(node) from None

    def _ensure(self, node: Node) -> Node:
        if node not in self._nodes:
            self._nodes[node] = node
            self._out[node], self._in[node] = {}, {}
            self._on_rollback(self.del_node, node)
        return self._nodes[node]

    def _tally(self, weight: Weight, change: int) -> None:
        self._edges += change
        self._negative += change * (weight < 0)
        self._floats += change * isinstance(weight, float)

    def _on_rollback(self, undo: Callable[[Any], None], argument: Any) -> None:
        if self._undo is not None:
            self._undo.append((undo, argument))
