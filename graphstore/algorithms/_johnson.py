"""Johnson's algorithm."""

from collections.abc import Iterator

from graphstore._common.values import Node, sorted_nodes
from graphstore.algorithms._all_pairs import AllPairsShortestPaths, Parents, SourceTree
from graphstore.algorithms._bellman_ford import potentials
from graphstore.algorithms._dijkstra import Dijkstra
from graphstore.algorithms._views import Reweighted
from graphstore.algorithms._weights import INFINITY, solve_exactly, weight_counts
from graphstore.graphs import ReadableGraph


class Johnson(AllPairsShortestPaths):
    """Shortest paths between all pairs of a sparse graph, for weights of any sign.

    One Bellman-Ford search gives each node a height that makes all weights non-negative; then
    Dijkstra runs from every node. `parent[s][t]` is the node before `t` on the path from `s`.
    Time O(V (V + E) log V), space O(V^2).

    >>> from graphstore import Graph
    >>> graph = Graph(directed=True)
    >>> for edge in [(1, 2, -2), (2, 3, 1)]:
    ...     graph.add_edge(edge)
    >>> algorithm = Johnson(graph)
    >>> algorithm.run()
    >>> algorithm.distance[1][3], algorithm.path(1, 3)
    (-1, [1, 2, 3])
    """

    def __init__(self, graph: ReadableGraph) -> None:
        super().__init__(graph)
        self.parent: dict[Node, Parents] = {}

    def run(self) -> None:
        """Fill the table."""
        trees = list(self._search_from_each())
        self.distance = {source: distance for source, distance, _ in trees}
        self.parent = {source: parent for source, _, parent in trees}

    def _search_from_each(self) -> Iterator[SourceTree]:
        sources = sorted_nodes(self.graph.iternodes())
        if not weight_counts(self.graph)[0]:
            search = Dijkstra(self.graph)
            for source in sources:
                search.run(source)
                yield source, search.distance, search.parent
            return
        exact, height = solve_exactly(self.graph, lambda exact: (exact, potentials(exact.graph)))
        search = Dijkstra(
            Reweighted(exact.graph, lambda e: e.weight + height[e.source] - height[e.target])
        )
        for source in sources:
            search._start([source])
            for node in search._search([source], None, INFINITY):
                search.distance[node] += height[node] - height[source]
            search._restore(exact)
            yield source, search.distance, search.parent

    def _parents(self, source: Node) -> Parents:
        return self.parent[source]

    def _trees(self) -> Iterator[SourceTree]:
        return super()._trees() if self.distance else self._search_from_each()
