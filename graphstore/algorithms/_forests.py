"""What the spanning-tree classes share: the forest, the order of edges, and disjoint sets."""

from collections.abc import Iterable

from graphstore._common.values import Node, Weight, node_key, total
from graphstore.edges import Edge
from graphstore.errors import UnsuitableGraphError
from graphstore.graphs import Graph, ReadableGraph


class SpanningForest:
    """After `run`, `mst` is a `Graph` of all nodes with a spanning tree for each component.

    The trees are the lightest ones, or with `run(maximum=True)` the heaviest.
    """

    maximum = False

    def __init__(self, graph: ReadableGraph) -> None:
        if graph.is_directed():
            raise UnsuitableGraphError(
                "a spanning tree needs an undirected graph; store.run ignores direction for you"
            )
        self.graph = graph
        self.mst = Graph()

    @property
    def total_weight(self) -> Weight:
        """The sum of the forest's weights."""
        return total([edge.weight for edge in self.mst.iteredges()])

    def _key(self, edge: Edge) -> tuple[Weight, tuple[int, object], tuple[int, object]]:
        """Order edges by weight, smaller end, larger end. With no ties, the forest is unique."""
        one, other = node_key(edge.source), node_key(edge.target)
        weight = -edge.weight if self.maximum else edge.weight
        return (weight, one, other) if one < other else (weight, other, one)

    def _start(self, maximum: bool) -> None:
        self.mst, self.maximum = Graph(), maximum
        for node in self.graph.iternodes():
            self.mst.add_node(node)


class DisjointSets:
    """Union-find, with union by size and path halving."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self._parent = {node: node for node in nodes}
        self._size = dict.fromkeys(self._parent, 1)

    def find(self, node: Node) -> Node:
        """The node that stands for this one's set."""
        parent = self._parent
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    def union(self, one: Node, other: Node) -> bool:
        """Join two nodes' sets, and tell whether they were apart."""
        small, large = self.find(one), self.find(other)
        if small == large:
            return False
        if self._size[small] > self._size[large]:
            small, large = large, small
        self._parent[small] = large
        self._size[large] += self._size[small]
        return True
