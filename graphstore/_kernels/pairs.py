"""Shortest paths between given pairs of nodes. Threads may share either searcher."""

from functools import cached_property

import numpy as np

from graphstore._common.threads import ScratchPool, map_in_threads
from graphstore._common.values import Weight
from graphstore._kernels.arrays import Array, Distances, Path, joined, tree_rows
from graphstore._kernels.detours import Buckets, RoutingIndex
from graphstore._kernels.paths import NO_KEY, TreeSearch, as_key, from_keys
from graphstore._kernels.sorting import distinct, runs, stable_order

_TARGETS_WORTH_A_TREE = 8


def trees_are_faster(sources: Array, pairs: int) -> bool:
    """Whether pairs share their sources so much that one search for each source wins."""
    return pairs >= _TARGETS_WORTH_A_TREE * len(distinct(sources))


def parts(size: int, count: int) -> list[slice]:
    """At most `count` slices that cover a list of this size."""
    step = -(-size // count) or 1
    return [slice(start, start + step) for start in range(0, size, step)]


class FromBothEnds:
    """Searches over a hierarchy. Their cost follows the nodes that a query touches."""

    def __init__(self, index: RoutingIndex) -> None:
        self._index, hierarchy = index, index.hierarchy
        self._floats, self._ranks, self._nodes = hierarchy.floats, hierarchy.ranks, hierarchy.nodes
        self._detourers = ScratchPool(index.detourer)
        self._scratch = self._detourers if index.differences else ScratchPool(hierarchy.searcher)
        self._above: tuple[Array, Array] | None = None

    def for_many(self, pairs: int) -> "FromBothEnds":
        return self if self._index.for_many(pairs) is self._index else self._renewed

    def distance(self, source: int, target: int) -> Weight | None:
        with self._scratch.borrowed() as searcher:
            key = searcher.distance(self._ranks.item(source), self._ranks.item(target))
        if key == NO_KEY:
            return None
        return np.uint64(key).view(np.float64).item() if self._floats else key

    def path(self, source: int, target: int) -> Path:
        with self._scratch.borrowed() as searcher:
            return Path(*searcher.path(self._ranks.item(source), self._ranks.item(target)))

    def detour(
        self, source: int, target: int, closed: Array, barred: Array, limit: Weight | None = None
    ) -> Path:
        """As `path`, but never through `closed`, nor first to `barred`.

        It may give up on a path that is longer than `limit`.
        """
        ranks, key = self._ranks, as_key(limit, self._floats)
        with self._detourers.borrowed() as searcher:
            ends = ranks.item(source), ranks.item(target)
            return Path(*searcher.path_around(*ends, ranks.take(closed), ranks.take(barred), key))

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
        if self._index.differences:
            return self.pairs(np.full(len(wanted), sources[0]), wanted)
        above, ranks = self._above, self._ranks[wanted]
        with self._scratch.borrowed() as searcher:
            if above is None or above[0] is not wanted:
                above = self._above = wanted, searcher.above(ranks)
            keys, parents = searcher.row(self._ranks[sources[0]], ranks, above[1])
        return tree_rows(sources[0], wanted, *self._decode(keys, parents)).where(keys != NO_KEY)

    def fill(self, table: Array, sources: Array, targets: Array, workers: int) -> None:
        """Each target leaves its distance at the nodes above it, where the sources find it."""
        if self._index.differences or not self._index.hierarchy.is_deep:
            ends = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
            distances, has_path = self.distances(*ends)
            table[:] = np.where(has_path, distances, np.inf).reshape(table.shape)
            return

        def spaces(part: slice) -> tuple[Array, ...]:
            with self._scratch.borrowed() as searcher:
                nodes, places, keys = searcher.search_spaces(self._ranks[targets[part]], True)
            return nodes, places + np.int32(part.start), keys

        def rows(part: slice) -> None:
            with self._scratch.borrowed() as searcher:
                searcher.fill_table(self._ranks[sources[part]], buckets, table[part])

        found = map_in_threads(spaces, parts(len(targets), workers), workers)
        buckets = Buckets.of(len(self._nodes), *map(np.concatenate, zip(*found, strict=True)))
        list(
            map_in_threads(rows, parts(len(sources), workers * (1 + table.size // 10**6)), workers)
        )

    @cached_property
    def _renewed(self) -> "FromBothEnds":
        return FromBothEnds(self._index.renewed)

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

    def path(self, source: int, target: int) -> Path:
        return Path(*self._cached_tree(source, np.array([target], np.int32)).path_to(target)[1:3])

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

    def fill(self, table: Array, sources: Array, targets: Array, workers: int) -> None:
        wanted = distinct(targets)
        columns = np.searchsorted(wanted, targets)

        def row(place: int) -> None:
            rows, distances = self._rows(sources[place], wanted), np.full(len(wanted), np.inf)
            distances[np.searchsorted(wanted, rows.targets)] = rows.distances
            table[place] = distances[columns]

        list(map_in_threads(row, range(len(sources)), workers))

    def _rows(self, source: int, targets: Array) -> Distances:
        tree = self._cached_tree(source, distinct(targets))
        return tree.where(tree.places(targets))

    def _cached_tree(self, source: int, wanted: Array) -> Distances:
        last = self._last
        if last is None or last[0] != source:
            last = source, self.tree(np.array([source], np.int32), None, wanted)
            self._last = last if self._whole_trees else None
        return last[1]
