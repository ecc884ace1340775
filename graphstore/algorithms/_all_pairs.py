"""What the all-pairs classes share: the table of distances, and paths read from it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TypeAlias

from graphstore._common.values import Node, Weight, sorted_nodes
from graphstore.algorithms._bellman_ford import relax_until_stable
from graphstore.algorithms._paths import Parents, no_path, path_from_root, require_nodes
from graphstore.algorithms._views import arcs
from graphstore.algorithms._weights import INFINITY
from graphstore.errors import UsageError
from graphstore.graphs import ReadableGraph

DistanceMatrix: TypeAlias = dict[Node, dict[Node, Weight]]
SourceTree: TypeAlias = tuple[Node, dict[Node, Weight], Parents]


class AllPairsShortestPaths(ABC):
    """After `run`, `distance[s][t]` is the length of a shortest path, or infinity.

    `run` raises `NegativeCycleError` if the graph has a negative cycle anywhere.
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.distance: DistanceMatrix = {}

    @abstractmethod
    def run(self) -> None:
        """Fill the table."""

    def path(self, source: Node, target: Node) -> list[Node]:
        """The nodes of a shortest path. Raises `NoPathError` if there is none."""
        require_nodes(self.graph, source, target)
        if not self.distance:
            raise UsageError("call run() before path()")
        if self.distance[source][target] == INFINITY:
            raise no_path(source, target)
        return path_from_root(self._parents(source), target)

    @abstractmethod
    def _parents(self, source: Node) -> Parents:
        """The shortest-path tree of one source."""

    def trees(self) -> Iterator[SourceTree]:
        """Yield `(source, distance, parent)` for each source in sorted order, running if need be.

        `distance[node]` is infinity where there is no path. `parent[node]` is the node before it
        on its path, for every node that is reached, and None for the source.
        """
        if not self.distance:
            self.run()
        for source in sorted_nodes(self.distance):
            yield source, self.distance[source], self._parents(source)


class MatrixMethod(AllPairsShortestPaths):
    """An all-pairs algorithm that starts from the matrix of weights and improves it.

    Between `_start` and `_finish` the matrix holds integers, so that no sum rounds. They can be
    too large to add to infinity, which is a float, so the loops skip infinite entries.
    """

    def _start(self) -> DistanceMatrix:
        """The matrix of the paths that have at most one edge."""
        nodes = list(self.graph.iternodes())
        # Bellman-Ford raises with any negative cycle, which no matrix could show.
        _, self._integers = relax_until_stable(self.graph, nodes)
        self._arcs: DistanceMatrix = {node: {} for node in nodes}
        for edge in arcs(self._integers.graph):
            self._arcs[edge.source][edge.target] = edge.weight
        unreached = dict.fromkeys(nodes, INFINITY)
        return {source: unreached | self._arcs[source] | {source: 0} for source in nodes}

    def _finish(self, matrix: DistanceMatrix) -> None:
        self._matrix = matrix
        self.distance = {source: self._integers.unscale_each(row) for source, row in matrix.items()}

    def _parents(self, source: Node) -> Parents:
        """Search along the edges that lie on shortest paths: O(V + E)."""
        row = self._matrix[source]
        parent: Parents = {source: None}
        queue = [source]
        for node in queue:
            for target, weight in self._arcs[node].items():
                if target not in parent and row[node] + weight == row[target]:
                    parent[target] = node
                    queue.append(target)
        return parent
