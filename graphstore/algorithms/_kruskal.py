"""Kruskal's algorithm."""

from graphstore.algorithms._forests import DisjointSets, SpanningForest


class KruskalMST(SpanningForest):
    """A minimum spanning forest: take the edges lightest first, unless they close a cycle.

    Time O(E log E), space O(V + E).

    >>> from graphstore import Graph
    >>> graph = Graph()
    >>> for edge in [("a", "b", 1), ("b", "c", 2), ("a", "c", 3)]:
    ...     graph.add_edge(edge)
    >>> algorithm = KruskalMST(graph)
    >>> algorithm.run()
    >>> list(algorithm.mst.iteredges()), algorithm.total_weight
    ([Edge('a', 'b'), Edge('b', 'c', 2)], 3)
    """

    def run(self, maximum: bool = False) -> None:
        """Build the forest."""
        self._start(maximum)
        trees = DisjointSets(self.mst)
        for edge in sorted(self.graph.iteredges(), key=self._key):
            if trees.union(edge.source, edge.target):
                self.mst.add_edge(edge)
