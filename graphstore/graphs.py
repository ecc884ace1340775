"""The graph protocol, and the in-memory `Graph`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Self

from graphstore._common.messages import no_such_node
from graphstore._common.values import EdgeLike, Key, Node, Weight, as_node, edge_fields, precedes
from graphstore._graphs.attributes import Attributes, changed, from_json
from graphstore._graphs.base import GraphBase, WeightCounts, checked_edge, parallel_edge
from graphstore._graphs.edge_rows import Ends, no_such_row
from graphstore._graphs.protocol import GraphProtocol, ReadableGraph
from graphstore.edges import Edge, EdgeRow

__all__ = ["Graph", "GraphProtocol", "ReadableGraph"]


class Graph(GraphBase):
    """A weighted graph in memory, as a dict of dicts.

    Each of its edges is one row, with no key.

    :param n: A hint of the number of nodes, which changes nothing.
    :param directed: Whether edges are one-way.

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
        self._node_json: dict[Node, str] = {}
        self._edge_json: dict[Ends, str] = {}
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

    def node_data(self, node: Node) -> Attributes:
        return from_json(self._node_json.get(self._find(node)))

    def add_node(self, node: Node) -> None:
        self._ensure(as_node(node))

    def del_node(self, node: Node) -> None:
        node = self._find(node)
        for edges_at in (self.iteroutedges, self.iterinedges):
            for edge in edges_at(node):
                self.del_edge(edge)
        self._set_json(self._node_json, node, None)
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

    def to_networkx(self) -> Any:
        graph = super().to_networkx()
        for node, text in self._node_json.items():
            graph.nodes[node].update(from_json(text))
        for ends, text in self._edge_json.items():
            graph.edges[ends].update(from_json(text), weight=self.weight(ends))
        return graph

    def _edge_data(self, ends: Ends) -> Attributes:
        return from_json(self._edge_json.get(self._find_edge(ends, None)))

    def _edge_rows(self, ends: Ends | None, key: Key | None) -> list[EdgeRow]:
        if ends is None or key is not None or not self.has_edge(ends):
            return []
        ends = self._find_edge(ends, None)
        return [EdgeRow(*ends, None, self.weight(ends), self._edge_data(ends))]

    def _update_rows(
        self, ends: Ends | None, key: Key | None, weight: Weight | None, changes: Attributes
    ) -> None:
        ends = self._find_edge(ends, key)
        self._set_json(self._edge_json, ends, changed(self._edge_json.get(ends), changes))
        if weight is not None:
            self._set_weight(*ends, weight)

    def _remove_rows(self, ends: Ends | None, key: Key | None) -> None:
        source, target = ends = self._find_edge(ends, key)
        self._set_json(self._edge_json, ends, None)
        weight = self._out[source].pop(target)
        del self._in[target][source]
        self._tally(weight, -1)
        self._on_rollback(self.add_edge, (source, target, weight))

    def _update_node(self, node: Node, changes: Attributes) -> None:
        node = self._find(node)
        self._set_json(self._node_json, node, changed(self._node_json.get(node), changes))

    def _set_weight(self, source: Node, target: Node, weight: Weight) -> None:
        old = self._out[source][target]
        self._out[source][target] = self._in[target][source] = weight
        self._tally(old, -1)
        self._tally(weight, +1)
        self._on_rollback(self._set_weight, source, target, old)

    def _set_json(self, texts: dict[Any, str], owner: object, text: str | None) -> None:
        old = texts.pop(owner, None)
        if text is not None:
            texts[owner] = text
        if text != old:
            self._on_rollback(self._set_json, texts, owner, old)

    def _find_edge(self, ends: Ends | None, key: Key | None) -> Ends:
        """The ends of an edge that exists, as `iteredges` gives them."""
        if ends is None or key is not None or not self.has_edge(ends):
            raise no_such_row(ends, key)
        source, target = self._nodes[ends[0]], self._nodes[ends[1]]
        return (source, target) if self._directed or precedes(source, target) else (target, source)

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

    def _on_rollback(self, undo: Callable[..., None], *arguments: object) -> None:
        if self._undo is not None:
            self._undo.append(partial(undo, *arguments))
