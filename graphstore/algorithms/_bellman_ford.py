"""The Bellman-Ford algorithm."""

from collections.abc import Iterable

from graphstore._common.values import Node
from graphstore.algorithms._paths import Parents, PathTree, SingleSourceShortestPaths
from graphstore.algorithms._views import arcs
from graphstore.algorithms._weights import INFINITY, negative_cycle, on_integer_weights
from graphstore.graphs import ReadableGraph


class BellmanFord(SingleSourceShortestPaths):
    """Shortest paths from one source, for weights of any sign.

    Raises `NegativeCycleError` if the source reaches a negative cycle. Time O(VE) at worst; it
    stops at the first pass that changes nothing. Space O(V), or O(E) with float weights.

    >>> from graphstore import Graph
    >>> graph = Graph(directed=True)
    >>> for edge in [("s", "a", 4), ("s", "b", 6), ("b", "a", -5)]:
    ...     graph.add_edge(edge)
    >>> algorithm = BellmanFord(graph)
    >>> algorithm.run("s")
    >>> algorithm.distance["a"], algorithm.path("a")
    (1, ['s', 'b', 'a'])
    """

    def run(self, source: Node) -> None:
        """Search from `source`."""
        self._keep(*relax_until_stable(self.graph, [source]))

    def run_from_many(self, sources: Iterable[Node]) -> None:
        """Search from all `sources` at once: each node gets its path from the nearest of them.

        `path(node)` starts at that nearest source, and `source` is the last one given.
        """
        self._keep(*relax_until_stable(self.graph, list(sources)))


@on_integer_weights
def relax_until_stable(graph: ReadableGraph, sources: list[Node]) -> PathTree:
    """Relax every edge, pass after pass, until a pass changes nothing."""
    tree = PathTree(graph, sources)
    changed = True
    while changed:
        changed = False
        for edge in arcs(graph):
            if tree.distance[edge.source] != INFINITY and tree.relax(edge):
                changed = True
        _refuse_loop_of_parents(tree.parent)
    return tree


def _refuse_loop_of_parents(parent: Parents) -> None:
    """Parents close a loop within V passes if a negative cycle is reached, and else never."""
    walk_of: dict[Node, Node] = {}
    for start in parent:
        node = start
        while node is not None and node not in walk_of:
            walk_of[node] = start
            node = parent[node]
        if node is not None and walk_of[node] == start:
            cycle = [node]
            while parent[cycle[-1]] != node:
                cycle.append(parent[cycle[-1]])
            raise negative_cycle(cycle[::-1])
