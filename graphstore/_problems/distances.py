"""The problems whose answer is a table of distances. All of them stream it, source by source."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from graphstore._common.threads import map_in_threads
from graphstore._kernels import paths
from graphstore._kernels.arrays import NO_PARENT, Array, ArrayGraph, Distances, roots_of
from graphstore._kernels.hierarchy import Hierarchy
from graphstore._kernels.pairs import FromBothEnds, FromTheSource, trees_are_faster
from graphstore._kernels.sorting import stable_order
from graphstore._kernels.tables import DistanceTable, Selection
from graphstore._problems.catalogue import ALGORITHMS, Algorithm
from graphstore._problems.framework import limits
from graphstore._problems.framework.solver import Solver
from graphstore._routing import index
from graphstore._routing.searches import ClassSearch, tree_in, tree_of
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import DISTANCES
from graphstore.algorithms._dag import require_directed
from graphstore.algorithms._dijkstra import NEEDS_BELLMAN_FORD
from graphstore.algorithms._weights import refuse_negative
from graphstore.errors import UsageError

_KERNELS: dict[str, Any] = {
    "dijkstra": paths.DijkstraKernel,
    "bellman-ford": paths.BellmanFordKernel,
    "dag-shortest-path": paths.AcyclicKernel,
    "johnson": paths.JohnsonKernel,
    "floyd-warshall": paths.FloydWarshallKernel,
    "bfs": paths.BreadthFirstKernel,
}
_BATCH_WORK = 2_000_000  # Nodes and edges that the searches of one batch may visit.
_DENSE = 20  # Floyd-Warshall wins where more than one pair in this many has an edge.


class SingleSource(Solver):
    hierarchy: Hierarchy | None = None

    def choose(self) -> Algorithm:
        return ALGORITHMS["bellman-ford" if self.job.info.negative else "dijkstra"]

    def prepare(self, compiled: bool) -> None:
        job, name = self.job, self.algorithm.name
        if name.startswith("dijkstra"):
            refuse_negative(job.graph, NEEDS_BELLMAN_FORD)
        if name == "dag-shortest-path":
            require_directed(job.graph)
        if (job.request.cutoff or 0) < 0 and not job.info.negative:
            raise UsageError("`cutoff=` is negative, but no distance in this graph is")
        self.limit_rows()
        if compiled and not self.by_name and self.could_use_index():
            self.hierarchy = index.current(job.db, job.snapshot)

    def limit_rows(self) -> None:
        limits.refuse_many_rows(self.job, self.work(), self.algorithm.name == "bfs")

    def could_use_index(self) -> bool:
        request = self.job.request
        return request.name == "sssp" and not (request.target is None and request.targets is None)

    def work(self) -> Array:
        """What is cut into batches."""
        sources = self.job.numbers.sources
        return np.arange(self.job.info.nodes, dtype=np.int32) if sources is None else sources

    def kernel(self) -> Callable[[], Any]:
        if self.hierarchy is not None:
            self.ran = "contraction-hierarchy"
            return partial(FromBothEnds, self.hierarchy)
        return partial(_KERNELS[self.algorithm.name], self.job.snapshot.arrays)

    def textbook(self) -> Any:
        cls, floats = self.algorithm.textbook_class, bool(self.job.info.floats)
        return ClassSearch(cls, self.graph_for_class(), self.job.nodes, floats)

    def compiled(self) -> Iterator[ResultRows]:
        execution = self.job.execution
        return self.solve(
            DistanceTable(self.kernel(), self.selection), execution.workers, execution.cluster
        )

    def reference(self) -> Iterator[ResultRows]:
        return self.solve(DistanceTable(self.textbook, self.selection))

    def read(self, instance: Any) -> Iterator[ResultRows]:
        job = self.job
        tree = tree_in(job.nodes, self.work()[0], instance, bool(job.info.floats))
        yield self.recorded(self.selection.of(tree))

    @property
    def selection(self) -> Selection:
        numbers = self.job.numbers
        return Selection(self.job.request.cutoff, numbers.targets, numbers.target)

    def solve(
        self, table: DistanceTable, workers: int = 1, cluster: Any = None
    ) -> Iterator[ResultRows]:
        job, work = self.job, self.work()
        size = max(1, min(self.batch_size(), len(work) // (8 * workers)))
        batches = [work[start : start + size] for start in range(0, len(work), size)]
        if cluster is None:
            table.search  # noqa: B018  (Made once, before the threads ask for it.)
            solved = map_in_threads(table.rows, batches, workers if len(batches) > 1 else 1)
        else:
            from graphstore._problems.framework.cluster import on_cluster

            solved = on_cluster(table, batches, cluster)
        with closing(solved):
            for done, rows in enumerate(solved, 1):
                yield self.recorded(rows)
                if len(batches) > 1:
                    job.execution.progress("Searching", min(done * size, len(work)), len(work))

    def recorded(self, rows: Distances) -> ResultRows:
        """From one source to one target, the distance is the result's value."""
        target = self.job.numbers.target
        if target is not None and len(self.work()) == 1 and len(rows.targets):
            self.value = rows.distances[rows.targets == target].item()
        return ResultRows(DISTANCES, rows)

    def batch_size(self) -> int:
        return _BATCH_WORK // (1 + self.job.info.nodes + self.job.info.edges)


class Breadth(SingleSource):
    def choose(self) -> Algorithm:
        return ALGORITHMS["bfs"]


class Depth(SingleSource):
    def choose(self) -> Algorithm:
        return ALGORITHMS["dfs"]


class AllPairs(SingleSource):
    def choose(self) -> Algorithm:
        info = self.job.info
        dense = info.edges * (2 - info.directed) * _DENSE > info.nodes**2
        whole = self.job.request.cutoff is None and self.job.execution.cluster is None
        return ALGORITHMS["floyd-warshall" if dense and whole else "johnson"]

    def kernel(self) -> Callable[[], Any]:
        if self.algorithm.name == "johnson" and not self.job.info.negative:
            return partial(paths.DijkstraKernel, self.job.snapshot.arrays)  # Every height is 0.
        return super().kernel()

    def reference(self) -> Iterator[ResultRows]:
        return self.read(self.algorithm.textbook_class(self.graph_for_class()))

    def read(self, instance: Any) -> Iterator[ResultRows]:
        return self.rows_of(instance._trees())

    def rows_of(self, trees: Iterable[tuple[Any, Any, Any]]) -> Iterator[ResultRows]:
        job = self.job
        for source, distance, parent in trees:
            number = job.nodes.number(source)
            tree = tree_of(job.nodes, number, distance, parent, bool(job.info.floats))
            yield ResultRows(DISTANCES, self.selection.of(tree))
            job.execution.progress("Searching", number + 1, job.info.nodes)


class Nearest(SingleSource):
    """One search from all sources at once. Each node goes under the root of its path."""

    def limit_rows(self) -> None:
        """There is at most a row for each node."""

    def solve(
        self, table: DistanceTable, workers: int = 1, cluster: Any = None
    ) -> Iterator[ResultRows]:
        selection = table.selection
        tree: Distances = table.search.tree(self.work(), selection.cutoff, selection.targets)
        parents = np.full(self.job.info.nodes, NO_PARENT, np.int32)
        parents[tree.targets] = tree.parents
        rows = selection.of(tree._replace(sources=roots_of(parents)[tree.targets]))
        yield ResultRows(DISTANCES, rows.where(stable_order(rows.sources)))


class Pairs(SingleSource):
    def limit_rows(self) -> None:
        limits.refuse_rows(self.job, len(self.work()), "up to")

    def could_use_index(self) -> bool:
        return True

    def work(self) -> Array:
        assert self.job.numbers.pairs is not None
        return self.job.numbers.pairs

    def kernel(self) -> Callable[[], Any]:
        arrays = self.job.snapshot.arrays
        if self.hierarchy is not None:
            return super().kernel()
        if self.job.snapshot.suits_routing and not trees_are_faster(self.work()[:, 0]):
            self.ran = "bidirectional-dijkstra"
            return partial(_from_both_ends, arrays)
        return partial(_from_the_source, super().kernel(), arrays.negative)

    def textbook(self) -> Any:
        return FromTheSource(super().textbook(), bool(self.job.info.negative))

    def batch_size(self) -> int:
        if self.hierarchy is not None and self.hierarchy.is_deep:
            return 10_000
        sources = len(np.unique(self.work()[:, 0]))
        return max(1, super().batch_size()) * max(4, len(self.work()) // max(sources, 1))


def _from_both_ends(arrays: ArrayGraph) -> FromBothEnds:
    return FromBothEnds(Hierarchy.flat(arrays))


def _from_the_source(make: Callable[[], paths.TreeSearch], whole_trees: bool) -> FromTheSource:
    return FromTheSource(make(), whole_trees)
