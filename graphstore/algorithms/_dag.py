"""Directed acyclic graphs: topological order, and shortest paths in that order."""

from collections.abc import Sequence
from heapq import heappop, heappush

from graphstore._common.messages import cycle_text
from graphstore._common.values import Node, node_key
from graphstore.algorithms._cycles import CycleDetection
from graphstore.algorithms._paths import PathTree, SingleSourceShortestPaths
from graphstore.algorithms._weights import INFINITY, IntegerWeights
from graphstore.errors import CycleError, UnsuitableGraphError
from graphstore.graphs import ReadableGraph


def require_directed(graph: ReadableGraph) -> None:
    if not graph.is_directed():
        raise UnsuitableGraphError("a topological order needs a directed graph; this one is not")


def not_acyclic(cycle: Sequence[Node]) -> CycleError:
    return CycleError(f"the graph is not a DAG; it has the cycle {cycle_text(cycle)}", cycle)


class TopologicalSort:
    """Kahn's algorithm: `sorted_nodes` lists the nodes so that every edge points forward.

    Where there is a choice, the smallest node goes first. Raises `CycleError` if there is no such
    order. Time O(E + V log V), space O(V).

    >>> from graphstore import Graph
    >>> graph = Graph(directed=True)
    >>> for edge in [("socks", "shoes"), ("trousers", "shoes"), ("pants", "trousers")]:
    ...     graph.add_edge(edge)
    >>> algorithm = TopologicalSort(graph)
    >>> algorithm.run()
    >>> algorithm.sorted_nodes
    ['pants', 'socks', 'trousers', 'shoes']
    """

    def __init__(self, graph: ReadableGraph) -> None:
        require_directed(graph)
        self.graph = graph
        self.sorted_nodes: list[Node] = []

    def run(self) -> None:
        """Sort the nodes."""
        waits_for = dict.fromkeys(self.graph.iternodes(), 0)
        for edge in self.graph.iteredges():
            waits_for[edge.target] += 1
        ready = sorted((node_key(node), node) for node in waits_for if waits_for[node] == 0)
        order = []
        while ready:
            _, node = heappop(ready)
            order.append(node)
            for edge in self.graph.iteroutedges(node):
                waits_for[edge.target] -= 1
                if waits_for[edge.target] == 0:
                    heappush(ready, (node_key(edge.target), edge.target))
        if len(order) < len(waits_for):
            detection = CycleDetection(self.graph)
            detection.run()
            raise not_acyclic(detection.cycle or [])
        self.sorted_nodes = order


class DAGShortestPath(SingleSourceShortestPaths):
    """Shortest paths from one source in a directed acyclic graph, for weights of any sign.

    Raises `CycleError` if the graph has a cycle. Time O(V + E) after the sort; space O(V), or
    O(E) with float weights.

    >>> from graphstore.generators import path
    >>> algorithm = DAGShortestPath(path(4, directed=True, weights=(-2, -2)))
    >>> algorithm.run(1)
    >>> algorithm.distance
    {0: inf, 1: 0, 2: -2, 3: -4}
    """

    def run(self, source: Node) -> None:
        """Search from `source`."""
        tree = PathTree(self.graph, [source])
        order = TopologicalSort(self.graph)
        order.run()
        integers = IntegerWeights(self.graph)
        for node in order.sorted_nodes:
            if tree.distance[node] != INFINITY:
                for edge in integers.graph.iteroutedges(node):
                    tree.relax(edge)
        self._keep(tree, integers)
