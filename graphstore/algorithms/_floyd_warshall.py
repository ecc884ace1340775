"""The Floyd-Warshall algorithm."""

from graphstore._common.values import Node
from graphstore.algorithms._all_pairs import MatrixMethod
from graphstore.algorithms._paths import Parents
from graphstore.algorithms._weights import INFINITY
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

    def run(self) -> None:
        """Let each node in turn be the middle of a path between every two others."""
        matrix = self._start()
        for middle in matrix:
            for row in matrix.values():
                if (to_middle := row[middle]) != INFINITY:
                    for target, onward in matrix[middle].items():
                        if onward != INFINITY and to_middle + onward < row[target]:
                            row[target] = to_middle + onward
        self._finish(matrix)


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

    def run(self) -> None:
        """Let each node in turn be the middle of a path between every two others."""
        matrix = self._start()
        self.parent = {s: dict.fromkeys(matrix) | dict.fromkeys(self._arcs[s], s) for s in matrix}
        for middle in matrix:
            for source, row in matrix.items():
                if (to_middle := row[middle]) != INFINITY:
                    for target, onward in matrix[middle].items():
                        if onward != INFINITY and to_middle + onward < row[target]:
                            row[target] = to_middle + onward
                            self.parent[source][target] = self.parent[middle][target]
        self._finish(matrix)

    def _parents(self, source: Node) -> Parents:
        return self.parent[source]
