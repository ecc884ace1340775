"""Maximum flow and minimum cut, by three ways of choosing augmenting paths."""

from abc import ABC, abstractmethod
from collections import deque
from itertools import pairwise

from graphstore._common.messages import quoted
from graphstore._common.values import Node, Weight
from graphstore.algorithms._paths import path_from_root, require_nodes
from graphstore.algorithms._views import arcs
from graphstore.algorithms._weights import IntegerWeights, refuse_negative
from graphstore.edges import Edge
from graphstore.errors import UsageError
from graphstore.graphs import ReadableGraph


def require_network(graph: ReadableGraph, source: Node, target: Node) -> None:
    require_nodes(graph, source, target)
    if source == target:
        raise UsageError(f"a flow needs two nodes, but {quoted(source)} is both source and target")
    refuse_negative(graph, "a capacity cannot be negative")


class _MaxFlow(ABC):
    """Weights are capacities, and an undirected edge carries flow either way.

    After `run`, `flow[u][v]` is the flow along the edge from u to v, and `max_flow` the total.
    `source_side` holds the nodes on the source's side of a minimum cut, and `min_cut` its edges.
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.source: Node | None = None
        self.target: Node | None = None
        self.flow: dict[Node, dict[Node, Weight]] = {}
        self.max_flow: Weight = 0
        self.source_side: set[Node] = set()
        self.min_cut: list[Edge] = []
        self._residual: dict[Node, dict[Node, Weight]] = {}

    def run(self, source: Node, target: Node) -> None:
        """Send as much as the edges allow from `source` to `target`."""
        require_network(self.graph, source, target)
        self.source, self.target = source, target
        exact = IntegerWeights(self.graph)
        self._residual = {node: {} for node in self.graph.iternodes()}
        for edge in arcs(exact.graph):
            self._residual[edge.source][edge.target] = edge.weight
            self._residual[edge.target].setdefault(edge.source, 0)

        self.max_flow = exact.unscale(self._saturate())

        self.flow = {node: {} for node in self._residual}
        for edge in arcs(exact.graph):
            used = edge.weight - self._residual[edge.source][edge.target]
            self.flow[edge.source][edge.target] = exact.unscale(max(used, 0))
        inside = self.source_side = set(self._search(breadth_first=True))
        self.min_cut = [
            e for e in arcs(self.graph) if e.source in inside and e.target not in inside
        ]

    @abstractmethod
    def _saturate(self) -> Weight:
        """Augment until the target is out of reach, and return how much was sent."""

    def _search(self, breadth_first: bool) -> dict[Node, Node | None]:
        """The parents of what the source reaches over spare capacity, up to the target."""
        parent: dict[Node, Node | None] = {self.source: None}
        waiting = deque([self.source])
        while waiting and self.target not in parent:
            node = waiting.popleft() if breadth_first else waiting.pop()
            for neighbour, spare in self._residual[node].items():
                if spare > 0 and neighbour not in parent:
                    parent[neighbour] = node
                    waiting.append(neighbour)
        return parent

    def _augment(self, path: list[Node]) -> Weight:
        amount = min(self._residual[u][v] for u, v in pairwise(path))
        for u, v in pairwise(path):
            self._residual[u][v] -= amount
            self._residual[v][u] += amount
        return amount

    def _augment_by_search(self, breadth_first: bool) -> Weight:
        sent: Weight = 0
        while self.target in (parent := self._search(breadth_first)):
            sent += self._augment(path_from_root(parent, self.target))
        return sent


class FordFulkerson(_MaxFlow):
    """A maximum flow, along whatever path a depth-first search finds.

    Time O(E F) for integer capacities and a flow of F. Space O(V + E).

    >>> from graphstore.generators import cycle
    >>> algorithm = FordFulkerson(cycle(4))
    >>> algorithm.run(0, 2)
    >>> algorithm.max_flow, algorithm.flow[0]
    (2, {1: 1, 3: 1})
    """

    def _saturate(self) -> Weight:
        return self._augment_by_search(breadth_first=False)


class EdmondsKarp(_MaxFlow):
    """A maximum flow, always along a path with the fewest edges. Time O(V E^2), space O(V + E).

    >>> from graphstore import Graph
    >>> graph = Graph(directed=True)
    >>> for edge in [("s", "a", 5), ("a", "t", 3)]:
    ...     graph.add_edge(edge)
    >>> algorithm = EdmondsKarp(graph)
    >>> algorithm.run("s", "t")
    >>> algorithm.max_flow, algorithm.min_cut
    (3, [Edge('a', 't', 3)])
    """

    def _saturate(self) -> Weight:
        return self._augment_by_search(breadth_first=True)


class Dinic(_MaxFlow):
    """A maximum flow, blocking all the shortest paths in each phase.

    Time O(V^2 E), space O(V + E).

    >>> from graphstore.generators import complete
    >>> algorithm = Dinic(complete(5))
    >>> algorithm.run(0, 4)
    >>> algorithm.max_flow, algorithm.source_side
    (4, {0})
    """

    def _saturate(self) -> Weight:
        sent: Weight = 0
        while self.target in (parents := self._search(breadth_first=True)):
            level: dict[Node, int] = {}
            for node, parent in parents.items():
                level[node] = 0 if parent is None else level[parent] + 1
            sent += self._block(level)
        return sent

    def _block(self, level: dict[Node, int]) -> Weight:
        """Augment along paths that go down one level a step, until none is left."""
        onward = {u: [v for v in self._residual[u] if level.get(v) == level[u] + 1] for u in level}
        sent: Weight = 0
        path = [self.source]
        while path:
            node = path[-1]
            if node == self.target:
                sent += self._augment(path)
                path = [self.source]
            elif not onward[node]:
                path.pop()
                if path:
                    onward[path[-1]].pop()
            elif self._residual[node][onward[node][-1]] > 0:
                path.append(onward[node][-1])
            else:
                onward[node].pop()
        return sent
