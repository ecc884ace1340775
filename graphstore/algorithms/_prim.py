"""Prim's algorithm, with three ways to find the lightest edge out of the growing tree."""

from abc import ABC, abstractmethod
from heapq import heappop, heappush

from graphstore._common.values import Node, Weight, sorted_nodes
from graphstore.algorithms._forests import EdgeKey, SpanningForest, edge_key
from graphstore.algorithms._paths import require_nodes
from graphstore.algorithms._views import arcs
from graphstore.edges import Edge
from graphstore.graphs import ReadableGraph


class _Prim(SpanningForest, ABC):
    """`parent[node]` is its neighbour towards the root; `distance[node]` weighs that edge."""

    def __init__(self, graph: ReadableGraph) -> None:
        super().__init__(graph)
        self.parent: dict[Node, Node | None] = {}
        self.distance: dict[Node, Weight] = {}

    def run(self, source: Node | None = None) -> None:
        """Grow a tree from `source`, if given, and then one in each other component."""
        first = [] if source is None else [source]
        require_nodes(self.graph, *first)
        self._start()
        self.parent, self.distance = {}, {}
        for root in first + sorted_nodes(self.mst):
            if root not in self.parent:
                self.parent[root], self.distance[root] = None, 0
                self._grow(root)

    @abstractmethod
    def _grow(self, root: Node) -> None:
        """Attach the lightest edge out of the tree until there is none."""

    def _attach(self, edge: Edge) -> None:
        self.parent[edge.target], self.distance[edge.target] = edge.source, edge.weight
        self.mst.add_edge(edge)

    def _offers(self, node: Node, best: dict[Node, Edge]) -> list[Edge]:
        """Record in `best`, and return, the node's edges that are a better way into the tree."""
        offers = [
            edge
            for edge in self.graph.iteroutedges(node)
            if edge.target not in self.parent
            and (edge.target not in best or edge_key(edge) < edge_key(best[edge.target]))
        ]
        best.update((edge.target, edge) for edge in offers)
        return offers


class PrimMST(_Prim):
    """A minimum spanning forest, with a heap of candidate edges.

    Time O(E log V). Space O(V), and a heap entry for each improvement not yet taken out.

    >>> from graphstore.generators import path
    >>> algorithm = PrimMST(path(3))
    >>> algorithm.run(2)
    >>> algorithm.parent
    {2: None, 1: 2, 0: 1}
    """

    def _grow(self, root: Node) -> None:
        best: dict[Node, Edge] = {}
        heap: list[tuple[EdgeKey, Edge]] = []
        node = root
        while True:
            for edge in self._offers(node, best):
                heappush(heap, (edge_key(edge), edge))
            while heap and heap[0][1].target in self.parent:
                heappop(heap)
            if not heap:
                return
            _, edge = heappop(heap)
            self._attach(edge)
            node = edge.target


class PrimMatrixMST(_Prim):
    """A minimum spanning forest, scanning each outside node's best edge at every step.

    Time O(V^2), which suits a dense graph. Space O(V).

    >>> from graphstore.generators import complete
    >>> algorithm = PrimMatrixMST(complete(4))
    >>> algorithm.run()
    >>> algorithm.total_weight
    3
    """

    def _grow(self, root: Node) -> None:
        best: dict[Node, Edge] = {}
        self._offers(root, best)
        while best:
            edge = min(best.values(), key=edge_key)
            del best[edge.target]
            self._attach(edge)
            self._offers(edge.target, best)


class PrimTrivialMST(_Prim):
    """A minimum spanning forest, scanning all edges at every step. Time O(VE), space O(V).

    >>> from graphstore.generators import cycle
    >>> algorithm = PrimTrivialMST(cycle(4))
    >>> algorithm.run()
    >>> algorithm.mst.e()
    3
    """

    def _grow(self, root: Node) -> None:
        inside = self.parent
        while True:
            leaving = (e for e in arcs(self.graph) if e.source in inside and e.target not in inside)
            edge = min(leaving, key=edge_key, default=None)
            if edge is None:
                return
            self._attach(edge)
