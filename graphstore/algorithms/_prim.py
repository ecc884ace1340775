"""Prim's algorithm, with three ways to find the lightest edge out of the growing tree."""

from collections.abc import Iterator
from heapq import heappop, heappush

from graphstore._common.values import Node, Weight, sorted_nodes
from graphstore.algorithms._forests import SpanningForest
from graphstore.algorithms._paths import require_nodes
from graphstore.algorithms._views import arcs_out_of
from graphstore.edges import Edge
from graphstore.graphs import ReadableGraph


class _RootedForest(SpanningForest):
    """`parent[node]` is its neighbour towards the root; `distance[node]` weighs that edge."""

    def __init__(self, graph: ReadableGraph) -> None:
        super().__init__(graph)
        self.parent: dict[Node, Node | None] = {}
        self.distance: dict[Node, Weight] = {}

    def _roots(self, source: Node | None, maximum: bool) -> Iterator[Node]:
        """Start afresh, then plant and yield each node that the trees so far have not reached."""
        first = [] if source is None else [source]
        require_nodes(self.graph, *first)
        self._start(maximum)
        self.parent, self.distance = {}, {}
        for root in first + sorted_nodes(self.mst):
            if root not in self.parent:
                self.parent[root], self.distance[root] = None, 0
                yield root

    def _attach(self, edge: Edge) -> None:
        self.parent[edge.target], self.distance[edge.target] = edge.source, edge.weight
        self.mst.add_edge(edge)

    def _better_edges(self, node: Node, best: dict[Node, Edge]) -> list[Edge]:
        """The node's edges that join an outside node to the tree more lightly than its `best`."""
        return [
            edge
            for edge in self.graph.iteroutedges(node)
            if edge.target not in self.parent
            and (edge.target not in best or self._key(edge) < self._key(best[edge.target]))
        ]


class PrimMST(_RootedForest):
    """A minimum spanning forest, with a heap of candidate edges.

    Time O(E log V). Space O(V), and a heap entry for each improvement not yet taken out.

    >>> from graphstore.generators import path
    >>> algorithm = PrimMST(path(3))
    >>> algorithm.run(2)
    >>> algorithm.parent
    {2: None, 1: 2, 0: 1}
    """

    def run(self, source: Node | None = None, maximum: bool = False) -> None:
        """Grow a tree from `source`, if given, and then one in each other component."""
        for root in self._roots(source, maximum):
            heap = sorted((self._key(edge), edge) for edge in self.graph.iteroutedges(root))
            best = {edge.target: edge for _, edge in heap}
            while heap:
                _, lightest = heappop(heap)
                if lightest.target not in self.parent:
                    self._attach(lightest)
                    for edge in self._better_edges(lightest.target, best):
                        best[edge.target] = edge
                        heappush(heap, (self._key(edge), edge))


class PrimMatrixMST(_RootedForest):
    """A minimum spanning forest, scanning each outside node's best edge at every step.

    Time O(V^2), which suits a dense graph. Space O(V).

    >>> from graphstore.generators import complete
    >>> algorithm = PrimMatrixMST(complete(4))
    >>> algorithm.run()
    >>> algorithm.total_weight
    3
    """

    def run(self, source: Node | None = None, maximum: bool = False) -> None:
        """Grow a tree from `source`, if given, and then one in each other component."""
        for root in self._roots(source, maximum):
            best = {edge.target: edge for edge in self._better_edges(root, {})}
            while best:
                lightest = min(best.values(), key=self._key)
                del best[lightest.target]
                self._attach(lightest)
                best |= {edge.target: edge for edge in self._better_edges(lightest.target, best)}


class PrimTrivialMST(_RootedForest):
    """A minimum spanning forest, scanning all edges at every step. Time O(VE), space O(V).

    >>> from graphstore.generators import cycle
    >>> algorithm = PrimTrivialMST(cycle(4))
    >>> algorithm.run()
    >>> algorithm.mst.e()
    3
    """

    def run(self, source: Node | None = None, maximum: bool = False) -> None:
        """Grow a tree from `source`, if given, and then one in each other component."""
        for _root in self._roots(source, maximum):
            while edge := min(arcs_out_of(self.graph, self.parent), key=self._key, default=None):
                self._attach(edge)
