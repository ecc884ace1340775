"""Johnson's algorithm."""

from collections.abc import Iterator

from graphstore._common.values import Node, sorted_nodes
from graphstore.algorithms._all_pairs import AllPairsShortestPaths, SourceTree
from graphstore.algorithms._bellman_ford import relax_until_stable
from graphstore.algorithms._dijkstra import Dijkstra, settle_nearest_first
from graphstore.algorithms._paths import Parents, PathTree
from graphstore.algorithms._views import Reweighted
from graphstore.algorithms._weights import weight_counts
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
        if not weight_counts(self.graph)[0]:  # With no negative weight, every height is 0.
            search = Dijkstra(self.graph)
            for source in sources:
                search.run(source)
                yield source, search.distance, search.parent
            return
        from_anywhere, integers = relax_until_stable(self.graph, sources)
        height = from_anywhere.distance
        graph = Reweighted(integers.graph, lambda e: e.weight + height[e.source] - height[e.target])
        for source in sources:
            tree = PathTree(graph, [source])
            for node in settle_nearest_first(tree, target=None, cutoff=None):
                tree.distance[node] += height[node] - height[source]
            yield source, integers.unscale_each(tree.distance), tree.parent

    def trees(self) -> Iterator[SourceTree]:
        """Yield `(source, distance, parent)` for each source in sorted order.

        Before `run`, each tree is found when it is asked for, and the table is never held.
        """
        return super().trees() if self.distance else self._search_from_each()

    def _parents(self, source: Node) -> Parents:
        return self.parent[source]
