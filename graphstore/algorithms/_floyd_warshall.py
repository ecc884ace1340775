"""The Floyd-Warshall algorithm."""

from graphstore._common.values import Node
from graphstore.algorithms._all_pairs import DistanceMatrix, MatrixMethod, Parents, improved
from graphstore.graphs import ReadableGraph


class FloydWarshall(MatrixMethod):
    """Shortest distances between all pairs, for weights of any sign.

    It keeps no parents, so each call of `path` searches. Time O(V^3), space O(V^2).

    >>> from graphstore.generators import cycle
    >>> algorithm = FloydWarshall(cycle(4, directed=True))
    >>> algorithm.run()
    >>> algorithm.distance[1][0]
    3
    """

    def _improve(self, table: DistanceMatrix) -> DistanceMatrix:
        for middle in table:
            for source in table:
                improved(table[source], table[source][middle], table[middle])
        return table


class FloydWarshallPaths(MatrixMethod):
    """Floyd-Warshall that also keeps `parent[s][t]`: the node before `t` on the path from `s`.

    Time O(V^3), space O(V^2).

    >>> from graphstore.generators import cycle
    >>> algorithm = FloydWarshallPaths(cycle(4, directed=True))
    >>> algorithm.run()
    >>> algorithm.parent[1][0], algorithm.path(1, 0)
    (3, [1, 2, 3, 0])
    """

    def __init__(self, graph: ReadableGraph) -> None:
        super().__init__(graph)
        self.parent: dict[Node, Parents] = {}

    def _improve(self, table: DistanceMatrix) -> DistanceMatrix:
        self.parent = {s: dict.fromkeys(table) | dict.fromkeys(self._arcs[s], s) for s in table}
        for middle in table:
            for source in table:
                for target in improved(table[source], table[source][middle], table[middle]):
                    self.parent[source][target] = self.parent[middle][target]
        return table

    def _parents(self, source: Node) -> Parents:
        return self.parent[source]
