"""Degrees, and the cores that follow from them."""

from graphstore._common.messages import quoted
from graphstore._common.values import Node
from graphstore.algorithms._views import neighbour_sets
from graphstore.errors import UsageError
from graphstore.graphs import ReadableGraph

DIRECTIONS = ("in", "out", "both")


class Degree:
    """`degree[node]` counts its edges. Time O(V + E), space O(V).

    >>> from graphstore.generators import path
    >>> algorithm = Degree(path(3, directed=True))
    >>> algorithm.run("in")
    >>> algorithm.degree
    {0: 0, 1: 1, 2: 1}
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.direction = "both"
        self.degree: dict[Node, int] = {}

    def run(self, direction: str = "both") -> None:
        """Count the edges that come `in`, that go `out`, or `both`. Undirected ones all count."""
        if direction not in DIRECTIONS:
            raise UsageError(f"the direction is in, out or both, not {quoted(direction)}")
        self.direction, self.degree = direction, dict.fromkeys(self.graph.iternodes(), 0)
        counted = direction if self.graph.is_directed() else "both"
        for edge in self.graph.iteredges():
            self.degree[edge.source] += counted != "in"
            self.degree[edge.target] += counted != "out"


class CoreNumbers:
    """`core[node]` is the largest k for which it lies in a part where all have k neighbours.

    Direction is ignored. Time and space O(V + E).

    >>> from graphstore.generators import cycle
    >>> graph = cycle(3)
    >>> graph.add_edge((2, 3))
    >>> algorithm = CoreNumbers(graph)
    >>> algorithm.run()
    >>> algorithm.core[2], algorithm.core[3]
    (2, 1)
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.core: dict[Node, int] = {}

    def run(self) -> None:
        """For each k in turn, peel off the nodes that have at most k neighbours left."""
        left, self.core, k = neighbour_sets(self.graph), {}, 0
        while left:
            peeled = [node for node in left if len(left[node]) <= k]
            for node in peeled:
                self.core[node] = k
                for other in left.pop(node):
                    left[other].remove(node)
                    if len(left[other]) == k:
                        peeled.append(other)
            k += 1
