"""The Bellman-Ford algorithm."""

from collections.abc import Collection

from graphstore._common.values import Node, Weight
from graphstore.algorithms._paths import SingleSourceShortestPaths
from graphstore.algorithms._views import arcs
from graphstore.algorithms._weights import INFINITY, IntegerWeights, negative_cycle, solve_exactly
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
        self._run([source])

    def _run(self, sources: Collection[Node]) -> None:
        def solve(exact: IntegerWeights) -> None:
            self._start(sources)
            self._search(exact.graph)
            self._restore(exact)

        solve_exactly(self.graph, solve)

    def _search(self, graph: ReadableGraph) -> None:
        changed = True
        while changed:
            changed = False
            for edge in arcs(graph):
                if self.distance[edge.source] != INFINITY and self._relax(edge):
                    changed = True
            self._refuse_loop_of_parents()

    def _refuse_loop_of_parents(self) -> None:
        """Parents close a loop within V passes if a negative cycle is reached, and else never."""
        walk_of: dict[Node, Node] = {}
        for start in self.parent:
            node = start
            while node is not None and node not in walk_of:
                walk_of[node] = start
                node = self.parent[node]
            if node is not None and walk_of[node] == start:
                cycle = [node]
                while self.parent[cycle[-1]] != node:
                    cycle.append(self.parent[cycle[-1]])
                raise negative_cycle(cycle[::-1])


def potentials(graph: ReadableGraph) -> dict[Node, Weight]:
    """Each node's least distance from anywhere, for integer weights. Any negative cycle raises."""
    search = BellmanFord(graph)
    search._start(graph.iternodes())
    search._search(graph)
    return search.distance
