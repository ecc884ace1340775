"""Shortest paths between given pairs of nodes. Threads may share either searcher."""

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.threads import ScratchPool
from graphstore._common.values import Weight
from graphstore._kernels.arrays import NO_PARENT, Array, Distances, joined, tree_rows
from graphstore._kernels.hierarchy import Hierarchy
from graphstore._kernels.paths import NO_KEY, TreeSearch, from_keys
from graphstore._kernels.sorting import runs, stable_order

_TARGETS_WORTH_A_TREE = 8


def trees_are_faster(sources: Array) -> bool:
    """Whether pairs share their sources so much that one search for each source wins."""
    return len(sources) >= _TARGETS_WORTH_A_TREE * len(np.unique(sources))


class FromBothEnds:
    """Searches over a hierarchy. Their cost follows the nodes that a query touches."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._floats, self._ranks = hierarchy.floats, hierarchy.ranks
        self._nodes = np.empty_like(self._ranks)
        self._nodes[self._ranks] = np.arange(len(self._ranks))
        make = kernels.compiled("route").Searcher
        self._scratch = ScratchPool(
            lambda: make(hierarchy.up, hierarchy.down, hierarchy.core, hierarchy.floats)
        )
        self._above: tuple[Array, Array] | None = None

    def distance(self, source: int, target: int) -> Weight | None:
        with self._scratch.borrowed() as searcher:
            key = searcher.distance(self._ranks.item(source), self._ranks.item(target))
        if key == NO_KEY:
            return None
        return np.uint64(key).view(np.float64).item() if self._floats else key

    def path(self, source: int, target: int) -> Distances:
        """A row for each node on the path, in its order."""
        with self._scratch.borrowed() as searcher:
            ranks, keys = searcher.path(self._ranks.item(source), self._ranks.item(target))
        nodes = self._nodes[ranks]
        parents = np.append(np.int32(NO_PARENT), nodes)[:-1]
        return tree_rows(source, nodes, from_keys(keys, self._floats).cumsum(), parents)

    def distances(self, sources: Array, targets: Array) -> tuple[Array, Array]:
        """Each pair's distance, and a mask of the pairs that have one."""
        with self._scratch.borrowed() as searcher:
            keys, _ = searcher.pairs(self._ranks[sources], self._ranks[targets], False)
        return from_keys(keys, self._floats), keys != NO_KEY

    def pairs(self, sources: Array, targets: Array) -> Distances:
        """A row for each pair that has a path."""
        with self._scratch.borrowed() as searcher:
            keys, parents = searcher.pairs(self._ranks[sources], self._ranks[targets], True)
        return Distances(sources, targets, *self._decode(keys, parents)).where(keys != NO_KEY)

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        """As `pairs`, from one source to the `wanted` targets, in a single sweep."""
        assert wanted is not None
        above, ranks = self._above, self._ranks[wanted]
        with self._scratch.borrowed() as searcher:
            if above is None or above[0] is not wanted:
                above = self._above = wanted, searcher.above(ranks)
            keys, parents = searcher.row(self._ranks[sources[0]], ranks, above[1])
        return tree_rows(sources[0], wanted, *self._decode(keys, parents)).where(keys != NO_KEY)

    def _decode(self, keys: Array, parents: Array) -> tuple[Array, Array]:
        return from_keys(keys, self._floats), np.where(parents < 0, parents, self._nodes[parents])


class FromTheSource:
    """The same questions, answered from shortest-path trees: right for any weights."""

    def __init__(self, search: TreeSearch, whole_trees: bool) -> None:
        """`whole_trees`: the search cannot stop early, so its last tree is worth keeping."""
        self._search, self._whole_trees = search, whole_trees
        self._last: tuple[int, Distances] | None = None

    def tree(
        self, sources: Array, cutoff: Weight | None = None, wanted: Array | None = None
    ) -> Distances:
        return self._search.tree(sources, cutoff, wanted)

    def distance(self, source: int, target: int) -> Weight | None:
        rows = self._rows(source, np.array([target], np.int32))
        return rows.distances.item(0) if len(rows.targets) else None

    def path(self, source: int, target: int) -> Distances:
        return self._cached_tree(source, np.array([target], np.int32)).path_to(target)

    def distances(self, sources: Array, targets: Array) -> tuple[Array, Array]:
        order = stable_order(sources, targets)
        rows = self.pairs(sources[order], targets[order])
        asked, answered = (s.astype(np.int64) << 32 | t for s, t in ((sources, targets), rows[:2]))
        found = np.isin(asked, answered)
        distances = np.zeros(len(sources), rows.distances.dtype)
        distances[found] = rows.distances[np.searchsorted(answered, asked[found])]
        return distances, found

    def pairs(self, sources: Array, targets: Array) -> Distances:
        """The pairs are sorted."""
        return joined([self._rows(sources[run.start], targets[run]) for run in runs(sources)])

    def _rows(self, source: int, targets: Array) -> Distances:
        tree = self._cached_tree(source, np.unique(targets))
        return tree.where(tree.places(targets))

    def _cached_tree(self, source: int, wanted: Array) -> Distances:
        last = self._last
        if last is None or last[0] != source:
            last = source, self.tree(np.array([source], np.int32), None, wanted)
            self._last = last if self._whole_trees else None
        return last[1]
