"""Triangles, and how closely knit each node's neighbours are."""

import math

from graphstore._common.values import Node
from graphstore.algorithms._views import neighbour_sets, neighbours
from graphstore.graphs import ReadableGraph


class Triangles:
    """`triangles[node]` counts those that it is a corner of, direction ignored; `count` all.

    Time O(E^1.5), space O(V + E).

    >>> from graphstore.generators import complete
    >>> algorithm = Triangles(complete(4))
    >>> algorithm.run()
    >>> algorithm.triangles[0], algorithm.count
    (3, 4)
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.triangles: dict[Node, int] = {}
        self.count = 0

    def run(self) -> None:
        """Each triangle at a node is met from both of its other corners."""
        around = neighbour_sets(self.graph)
        self.triangles = {
            node: sum(len(near & around[other]) for other in near) // 2
            for node, near in around.items()
        }
        self.count = sum(self.triangles.values()) // 3


class Clustering:
    """`clustering[node]` is the share of the possible edges among its neighbours that exist.

    In a directed graph, neighbours are those in either direction, and each pair of them could have
    two edges, as in LDBC Graphalytics. `mean` is over all nodes. Time O(E^1.5), space O(V + E).

    >>> from graphstore.generators import cycle
    >>> algorithm = Clustering(cycle(3, directed=True))
    >>> algorithm.run()
    >>> algorithm.mean
    0.5
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.clustering: dict[Node, float] = {}
        self.mean = 0.0

    def run(self) -> None:
        """A node with fewer than two neighbours gets 0."""
        around = neighbour_sets(self.graph)
        onward = {node: set(neighbours(self.graph, node)) for node in around}
        self.clustering = {}
        for node, near in around.items():
            arcs = sum(len(near & onward[other]) for other in near)
            self.clustering[node] = arcs / max(len(near) * (len(near) - 1), 1)
        self.mean = math.fsum(self.clustering.values()) / max(len(around), 1)
