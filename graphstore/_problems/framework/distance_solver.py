"""What the solvers of distance tables share. They all stream their rows, source by source."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from graphstore._kernels.arrays import Array, Distances
from graphstore._kernels.tables import DistanceTable, Selection
from graphstore._problems.framework import limits
from graphstore._problems.framework.options import CUTOFF
from graphstore._problems.framework.sharing import shared_out
from graphstore._problems.framework.solver import Solver
from graphstore._routing.searches import ClassSearch, tree_in
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import DISTANCES
from graphstore.errors import UsageError

_BATCH_WORK = 2_000_000  # Nodes and edges that the searches of one batch may visit.


class DistanceSolver(Solver[Iterable[Distances]]):
    """Cuts `work` into batches, and has a searcher, compiled or textbook, solve each."""

    suits_a_cluster = True

    def prepare(self, compiled: bool) -> None:
        if (self.job.request[CUTOFF] or 0) < 0 and not self.job.info.negative:
            raise UsageError("`cutoff=` is negative, but no distance in this graph is")
        self.limit_rows()

    def limit_rows(self) -> None:
        limits.refuse_many_rows(self.job, self.work)

    @property
    def work(self) -> Array:
        sources = self.job.numbers.sources
        return np.arange(self.job.info.nodes, dtype=np.int32) if sources is None else sources

    @property
    def selection(self) -> Selection:
        numbers = self.job.numbers
        return Selection(self.job.request[CUTOFF], numbers.targets, numbers.target)

    def batch_size(self) -> int:
        return _BATCH_WORK // (1 + self.job.info.nodes + self.job.info.edges)

    def kernel_recipe(self) -> Callable[[], Any]:
        """Makes the compiled searcher. It is pickled for a cluster."""
        assert self.algorithm.kernel is not None
        return partial(self.algorithm.kernel, self.job.snapshot.arrays)

    def textbook_searcher(self) -> Any:
        job = self.job
        graph, floats = self.graph_for_class(), bool(job.info.floats)
        return ClassSearch(self.algorithm.textbook, graph, job.nodes, floats)

    def by_kernel(self) -> Iterable[Distances]:
        table = DistanceTable(self.kernel_recipe(), self.selection)
        return self.solve(table, self.job.execution.workers)

    def by_class(self) -> Iterable[Distances]:
        return self.solve(DistanceTable(self.textbook_searcher, self.selection), workers=1)

    def read(self, instance: Any) -> Iterable[Distances]:
        tree = tree_in(self.job.nodes, self.work[0], instance, bool(self.job.info.floats))
        return [self.selection.of(tree)]

    def rows(self, answer: Iterable[Distances]) -> Iterator[ResultRows]:
        """From one source to one target, the distance is the result's value."""
        target = self.job.numbers.target
        for batch in answer:
            if target is not None and len(self.work) == 1 and len(batch.targets):
                self.value = batch.distances[batch.targets == target].item()
            yield ResultRows(DISTANCES, batch)

    def solve(self, table: DistanceTable, workers: int) -> Iterator[Distances]:
        work = self.work
        size = max(1, min(self.batch_size(), len(work) // (8 * workers)))
        batches = [work[start : start + size] for start in range(0, len(work), size)]
        return shared_out(table, batches, self.job.execution, workers)
