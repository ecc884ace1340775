"""Yen's algorithm."""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise

from graphstore._common.values import Node, Weight, checked_sum, node_key
from graphstore.algorithms._dijkstra import settle_nearest_first
from graphstore.algorithms._paths import PathTree, path_from_root, require_nodes
from graphstore.algorithms._views import Filtered
from graphstore.algorithms._weights import refuse_negative
from graphstore.graphs import ReadableGraph

NO_NEGATIVES = "the k shortest paths need weights of zero or more"


class KShortestPaths:
    """`paths` lists the shortest paths that touch no node twice, as (distance, nodes), in order.

    Time O(k V (V + E) log V), space O(k V^2) at worst.

    >>> from graphstore.generators import cycle
    >>> algorithm = KShortestPaths(cycle(5))
    >>> algorithm.run(0, 2, k=3)
    >>> algorithm.paths
    [(2, [0, 1, 2]), (3, [0, 4, 3, 2])]
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.source: Node | None = None
        self.target: Node | None = None
        self.k = 0
        self.paths: list[tuple[Weight, list[Node]]] = []

    def run(self, source: Node, target: Node, k: int = 3) -> None:
        """Each next path leaves an earlier one at some node, by an edge that none has taken."""
        refuse_negative(self.graph, NO_NEGATIVES)
        require_nodes(self.graph, source, target)
        self.source, self.target, self.k, self.paths = source, target, k, []
        waiting: list[tuple[Weight, Sequence[object], list[Node]]] = []
        seen: set[tuple[Node, ...]] = set()
        beginnings = [[source]]
        while len(self.paths) < k:
            for path in filter(None, map(self._best_way_on, beginnings)):
                if tuple(path) not in seen:
                    seen.add(tuple(path))
                    length = checked_sum(sum(map(self.graph.weight, pairwise(path))))
                    heappush(waiting, (length, [*map(node_key, path)], path))
            if not waiting:
                break
            length, _, path = heappop(waiting)
            self.paths.append((length, path))
            beginnings = [path[:size] for size in range(1, len(path))]

    def _best_way_on(self, beginning: list[Node]) -> list[Node] | None:
        *passed, fork = beginning
        size, closed = len(beginning), set(passed)
        taken = {(fork, path[size]) for _, path in self.paths if path[:size] == beginning}
        rest = Filtered(
            self.graph, lambda e: e.target not in closed and (e.source, e.target) not in taken
        )
        tree = PathTree(rest, [fork])
        if self.target not in settle_nearest_first(tree, self.target, None):
            return None
        return passed + path_from_root(tree.parent, self.target)
