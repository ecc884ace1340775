"""What the all-pairs classes share: the table of distances, and paths read from it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TypeAlias

from graphstore._common.values import Node, Weight, sorted_nodes
from graphstore.algorithms._bellman_ford import potentials
from graphstore.algorithms._paths import no_path, path_from_root, require_nodes
from graphstore.algorithms._views import arcs
from graphstore.algorithms._weights import INFINITY, IntegerWeights, solve_exactly
from graphstore.errors import UsageError
from graphstore.graphs import ReadableGraph

DistanceMatrix: TypeAlias = dict[Node, dict[Node, Weight]]
Parents: TypeAlias = dict[Node, Node | None]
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

    def _trees(self) -> Iterator[SourceTree]:
        """Each source with its distances and parents, running the algorithm if need be."""
        if not self.distance:
            self.run()
        for source in sorted_nodes(self.distance):
            yield source, self.distance[source], self._parents(source)


class MatrixMethod(AllPairsShortestPaths):
    """An all-pairs algorithm that starts from the matrix of weights and improves it."""

    def run(self) -> None:
        """Fill the table."""
        solve_exactly(self.graph, self._solve)

    @abstractmethod
    def _improve(self, table: DistanceMatrix) -> DistanceMatrix:
        """Turn the table of one-edge paths into the table of shortest paths."""

    def _solve(self, exact: IntegerWeights) -> None:
        potentials(exact.graph)  # Raises with a negative cycle, which no table could show.
        nodes = list(self.graph.iternodes())
        self._arcs: DistanceMatrix = {node: {} for node in nodes}
        for edge in arcs(exact.graph):
            self._arcs[edge.source][edge.target] = edge.weight
        unreached = dict.fromkeys(nodes, INFINITY)
        self._table = self._improve({s: unreached | self._arcs[s] | {s: 0} for s in nodes})
        self.distance = {
            source: {target: exact.unscale(value) for target, value in row.items()}
            for source, row in self._table.items()
        }

    def _parents(self, source: Node) -> Parents:
        """Search along the edges that lie on shortest paths: O(V + E)."""
        row = self._table[source]
        parent: Parents = {source: None}
        queue = [source]
        for node in queue:
            for target, weight in self._arcs[node].items():
                if target not in parent and row[node] + weight == row[target]:
                    parent[target] = node
                    queue.append(target)
        return parent


def improved(row: dict[Node, Weight], start: Weight, onward: dict[Node, Weight]) -> list[Node]:
    """Relax a whole row by a way that costs `start` and goes on as `onward`; list what changed."""
    if start == INFINITY:
        return []
    changed = [t for t, rest in onward.items() if rest != INFINITY and start + rest < row[t]]
    for target in changed:
        row[target] = start + onward[target]
    return changed
