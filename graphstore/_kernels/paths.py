"""Shortest-path trees. Each searcher is prepared once, and then asked for one source at a time."""

import math
from fractions import Fraction
from typing import Protocol

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.threads import ScratchPool
from graphstore._common.values import Weight
from graphstore._kernels import structure
from graphstore._kernels.arrays import UNREACHED, Array, ArrayGraph, Distances, Path, tree_rows
from graphstore._kernels.exact import FixedPoint

NO_KEY = 2**64 - 1


class TreeSearch(Protocol):
    """Threads may share any searcher of this module."""

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        """The nodes reached from the sources, listed under the first source.

        A searcher may, but need not, leave out what lies beyond `cutoff` or all `wanted` nodes.
        """


def from_keys(keys: Array, floats: bool) -> Array:
    return keys.view(np.float64 if floats else np.int64)


def as_key(limit: Weight | None, floats: bool) -> int:
    """The key of the greatest distance that is within a limit."""
    if limit is None:
        return NO_KEY
    if floats:
        return int(np.float64(max(0, limit)).view(np.uint64))
    return min(max(0, math.floor(limit)), NO_KEY)


class DijkstraKernel:
    def __init__(self, graph: ArrayGraph) -> None:
        self._rows, self._floats = graph.outward, graph.floats
        if len(self._rows.targets) >= 2**32:
            raise kernels.OutOfRange("Dijkstra's kernel takes fewer than 2 ** 32 arcs")
        make, n = kernels.compiled("dijkstra").Search, graph.n
        self._scratch = ScratchPool(lambda: (make(n), np.zeros(n, np.uint8)))

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        wanted = sources[:0] if wanted is None else wanted
        with self._scratch.borrowed() as (search, is_wanted):
            is_wanted[wanted] = True
            key = as_key(cutoff, self._floats)
            count = search.run(*self._rows, sources, key, is_wanted, len(wanted))
            is_wanted[wanted] = False
            if count == self._rows.n:
                nodes, labels = np.arange(count, dtype=np.int32), search.hand_over()
            else:
                nodes = np.sort(search.order[:count])
                labels = search.labels.take(nodes)
        return tree_rows(
            sources[0], nodes, from_keys(labels["key"], self._floats), labels["parent"]
        )


class BreadthFirstKernel:
    def __init__(self, graph: ArrayGraph) -> None:
        self._rows = graph.outward

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        deepest = self._rows.n if cutoff is None else min(math.floor(cutoff), self._rows.n)
        goal = wanted[0] if wanted is not None and len(wanted) == 1 else -1
        search = kernels.compiled("traversal").breadth_first
        found = search(*self._rows[:2], sources, deepest, goal)
        if len(found[0]) < self._rows.n // 2:  # Views would keep arrays over all nodes alive.
            found = map(np.copy, found)
        return tree_rows(sources[0], *found)


class DepthFirstKernel:
    def __init__(self, graph: ArrayGraph) -> None:
        self._rows = graph.outward

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        depths, parents, _ = kernels.compiled("depth_first").search(*self._rows[:2], sources, 0)
        if parents.min() > UNREACHED:
            return tree_rows(sources[0], np.arange(len(parents), dtype=np.int32), depths, parents)
        nodes = np.flatnonzero(parents != UNREACHED)
        return tree_rows(sources[0], nodes, depths.take(nodes), parents.take(nodes))


class BellmanFordKernel:
    def __init__(self, graph: ArrayGraph) -> None:
        self._rows = graph.outward
        self.weights = FixedPoint(self._rows.weights, graph.n, wide=True)

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        return _reached(sources[0], self.weights, *self._search(sources))

    def heights(self) -> Array:
        """Each node's least distance from anywhere. Any negative cycle raises."""
        return self._search(np.arange(self._rows.n, dtype=np.int32))[0]

    def _search(self, sources: Array) -> tuple[Array, Array]:
        search = kernels.compiled("signed").bellman_ford
        distances, parents, on_cycle = search(*self._rows[:2], self.weights.values, sources)
        if on_cycle < 0:
            return distances, parents
        cycle = structure.cycle_of_parents(parents, on_cycle)
        weights = self._rows.weights[self._rows.find(np.array(cycle), np.roll(cycle, -1))].tolist()
        if max(sum(Fraction(str(w)) for w in weights), sum(map(Fraction, weights))) >= 0:
            raise kernels.OutOfRange("a cycle's weights cancel to within rounding")
        raise kernels.NegativeCycleFound(cycle)


class AcyclicKernel:
    def __init__(self, graph: ArrayGraph) -> None:
        self._rows = graph.outward
        self._weights = FixedPoint(self._rows.weights, graph.n, wide=True)
        self._order = structure.topological_order(graph)

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        search = kernels.compiled("signed").in_order
        found = search(*self._rows[:2], self._weights.values, sources, self._order)
        return _reached(sources[0], self._weights, *found)


def longest_path(graph: ArrayGraph, sources: Array | None, target: int | None) -> Path:
    """The shortest one under opposite weights. Raises `CycleFound`."""
    weights = graph.edges.weights
    if weights.dtype == np.int64 and graph.weight_range[0] == np.iinfo(np.int64).min:
        raise kernels.OutOfRange("a weight has no opposite in 64 bits")
    opposite = ArrayGraph(True, graph.edges._replace(weights=0 - weights))
    starts = np.arange(graph.n, dtype=np.int32) if sources is None else sources
    tree = AcyclicKernel(opposite).tree(starts)
    end = int(tree.targets[tree.distances.argmin()]) if target is None else target
    path = tree.path_to(end)
    return Path(path.targets, 0 - path.distances)


class JohnsonKernel:
    """For a graph with negative weights. Without them, Johnson's algorithm is `DijkstraKernel`."""

    def __init__(self, graph: ArrayGraph) -> None:
        self._rows, bellman_ford = graph.outward, BellmanFordKernel(graph)
        self._weights, self._heights = bellman_ford.weights, bellman_ford.heights()

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        search = kernels.compiled("signed").with_heights
        found = search(*self._rows[:2], self._weights.values, sources[0], self._heights)
        return _reached(sources[0], self._weights, *found)


class FloydWarshallKernel:
    def __init__(self, graph: ArrayGraph) -> None:
        if graph.negative:
            BellmanFordKernel(graph).heights()  # Raises if there is a negative cycle.
        rows = graph.outward
        self._weights = FixedPoint(rows.weights, graph.n)
        solve = kernels.compiled("floyd_warshall").all_pairs
        self._distances, self._parents = solve(*rows[:2], self._weights.values)

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        source = sources[0]
        return _reached(source, self._weights, self._distances[source], self._parents[source])


def _reached(source: int, weights: FixedPoint, distances: Array, parents: Array) -> Distances:
    nodes = np.flatnonzero(parents != UNREACHED)
    if len(nodes) < len(parents):
        distances, parents = distances.take(nodes), parents.take(nodes)
    return tree_rows(source, nodes, weights.restore(distances), parents)
