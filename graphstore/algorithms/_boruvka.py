"""Borůvka's algorithm."""

from graphstore._common.values import Node
from graphstore.algorithms._forests import DisjointSets, SpanningForest
from graphstore.edges import Edge


class BoruvkaMST(SpanningForest):
    """A minimum spanning forest: in each round, every tree takes the lightest edge out of it.

    Time O(E log V), space O(V).

    >>> from graphstore.generators import complete
    >>> algorithm = BoruvkaMST(complete(3))
    >>> algorithm.run()
    >>> list(algorithm.mst.iteredges())
    [Edge(0, 1), Edge(0, 2)]
    """

    def run(self, maximum: bool = False) -> None:
        """Build the forest."""
        self._start(maximum)
        trees = DisjointSets(self.mst)
        while chosen := self._lightest_out_of(trees):
            for edge in chosen.values():
                if trees.union(edge.source, edge.target):
                    self.mst.add_edge(edge)

    def _lightest_out_of(self, trees: DisjointSets) -> dict[Node, Edge]:
        lightest: dict[Node, Edge] = {}
        for edge in self.graph.iteredges():
            ends = trees.find(edge.source), trees.find(edge.target)
            if ends[0] != ends[1]:
                for tree in ends:
                    if tree not in lightest or self._key(edge) < self._key(lightest[tree]):
                        lightest[tree] = edge
        return lightest
