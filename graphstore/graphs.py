"""The graph protocol, and the in-memory `Graph`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Self, TypeVar

from graphstore._common.messages import no_such_edge, no_such_node
from graphstore._common.values import EdgeLike, Node, Weight, as_node, edge_fields, precedes
from graphstore._graphs.base import GraphBase, WeightCounts, checked_edge, parallel_edge
from graphstore._graphs.protocol import GraphProtocol, ReadableGraph
from graphstore.edges import Edge

__all__ = ["Graph", "GraphProtocol", "ReadableGraph"]

T = TypeVar("T")


class Graph(GraphBase):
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
        self._undo: list[Callable[[], None]] | None = None

    def is_directed(self) -> bool:
        return self._directed

    def v(self) -> int:
        return len(self._nodes)

    def e(self) -> int:
        return self._edges

    def has_node(self, node: Node) -> bool:
        return node in self._nodes

    def has_edge(self, edge: EdgeLike) -> bool:
        source, target, _ = edge_fields(edge)
        return target in self._out.get(source, ())

    def weight(self, edge: EdgeLike) -> Weight:
        source, target, _ = edge_fields(edge)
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

    def add_edge(self, edge: EdgeLike) -> None:
        source, target, weight = checked_edge(edge)
        source, target = self._ensure(source), self._ensure(target)
        if target in self._out[source]:
            raise parallel_edge(source, target)
        self._out[source][target] = self._in[target][source] = weight
        self._tally(weight, +1)
        self._on_rollback(self.del_edge, (source, target))

    def del_edge(self, edge: EdgeLike) -> None:
        source, target, _ = edge_fields(edge)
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
            for undo in reversed(steps):
                undo()
            raise
        else:
            if outer is not None:
                outer += steps
        finally:
            self._undo = outer

    def weight_counts(self) -> WeightCounts:
        return WeightCounts(self._negative, self._floats)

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

    def _on_rollback(self, undo: Callable[[T], None], argument: T) -> None:
        if self._undo is not None:
            self._undo.append(partial(undo, argument))
