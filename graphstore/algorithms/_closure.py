"""Transitive closure."""

from collections.abc import Iterator

from graphstore._common.values import Node, sorted_nodes
from graphstore.algorithms._views import neighbours
from graphstore.graphs import ReadableGraph


class TransitiveClosure:
    """`reachable[node]` is the set of the other nodes that a path from it leads to.

    Time O(V (V + E)), space O(V^2).

    >>> from graphstore.generators import path
    >>> algorithm = TransitiveClosure(path(3, directed=True))
    >>> algorithm.run()
    >>> algorithm.reachable
    {0: {1, 2}, 1: {2}, 2: set()}
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.reachable: dict[Node, set[Node]] = {}

    def run(self) -> None:
        """Search from every node."""
        self.reachable = dict(self.reach_of_each())

    def reach_of_each(self) -> Iterator[tuple[Node, set[Node]]]:
        """Yield each node, in sorted order, with the set of the other nodes that it reaches.

        Each set is found when it is asked for and none is kept, so this needs no `run`.
        """
        adjacent = {node: set(neighbours(self.graph, node)) for node in self.graph.iternodes()}
        for source in sorted_nodes(adjacent):
            seen, stack = {source}, [source]
            while stack:
                new = adjacent[stack.pop()] - seen
                seen |= new
                stack += new
            yield source, seen - {source}
