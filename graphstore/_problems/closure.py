"""The transitive closure: all pairs that a path joins."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from graphstore import algorithms
from graphstore._common.threads import map_in_threads
from graphstore._common.values import Node
from graphstore._kernels import structure
from graphstore._kernels.arrays import Array
from graphstore._kernels.structure import EdgeRows
from graphstore._problems.framework import limits
from graphstore._problems.framework.drawing import Histogram
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._problems.framework.walks import Walker
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import EDGE_VALUES
from graphstore._storage.results.stored_result import StoredResult

CHAPTER = 7

_ROWS_AT_ONCE = 200_000


class ClosureSolver(Solver[Iterable[EdgeRows]]):
    def prepare(self, compiled: bool) -> None:
        limits.refuse_many_rows(self.job, np.arange(self.job.info.nodes, dtype=np.int32))

    def by_kernel(self) -> Iterable[EdgeRows]:
        graph, workers = self.job.snapshot.arrays, self.job.execution.workers
        size = max(_ROWS_AT_ONCE // (graph.n + 1), graph.n // 256, 1)
        ranges = [slice(start, start + size) for start in range(0, graph.n, size)]
        return map_in_threads(partial(structure.closure, graph), ranges, workers)

    def by_class(self) -> Iterable[EdgeRows]:
        found = algorithms.TransitiveClosure(self.job.graph).reach_of_each()
        return self._batched(reach for _, reach in found)

    def read(self, instance: algorithms.TransitiveClosure) -> Iterable[EdgeRows]:
        return self._batched(self.in_node_order(instance.reachable))

    def rows(self, answer: Iterable[EdgeRows]) -> Iterator[ResultRows]:
        self.value = 0
        for batch in (batch for batch in answer if len(batch.sources)):
            self.value += len(batch.sources)
            self.job.execution.progress(
                "Searching", int(batch.sources[-1]) + 1, len(self.job.nodes)
            )
            yield ResultRows(EDGE_VALUES, batch)

    def _batched(self, reach_of_each: Iterable[set[Node]]) -> Iterator[EdgeRows]:
        nodes, waiting, size = self.job.nodes, list[Array](), 0
        for source, targets in enumerate(reach_of_each):
            waiting.append(np.sort(nodes.numbers(targets)))
            size += len(targets)
            if size >= _ROWS_AT_ONCE or source == len(nodes) - 1:
                sources = np.arange(source + 1 - len(waiting), source + 1)
                ends = np.repeat(sources, list(map(len, waiting))), np.concatenate(waiting)
                yield EdgeRows(*ends, np.ones(size, np.int8))
                waiting, size = [], 0


def certify(evidence: Evidence) -> None:
    walker, everyone, pairs = Walker(evidence.graph.outward), np.arange(evidence.graph.n), 0
    for source, (_, targets, ones) in evidence.by_source(EDGE_VALUES, everyone):
        listed = np.zeros(len(everyone), bool)
        listed[targets] = True
        right = listed == (walker.reached([source]) & (everyone != source))
        evidence.require(right, "it is wrong on whether {} reaches {}", source, everyone)
        evidence.require(ones == 1, "the value for {} and {} is not 1", source, targets)
        pairs += len(targets)
    evidence.require_value(pairs)


def chart(result: StoredResult) -> Histogram:
    reached = Counter(row[0] for row in result.stored_rows())
    return Histogram(reached.values(), "nodes reached", "nodes")


SEARCHES = Algorithm(
    "closure",
    algorithms.TransitiveClosure,
    "V (V + E)",
    structure.closure,
    lambda v, e: v * (v + e),
    streams=True,
)

PROBLEMS = [
    Problem(
        name="closure",
        summary="all pairs that a path joins",
        about="Who can reach whom. There is a row with the value 1 for each pair of different "
        "nodes that a path joins, and the result's value counts them.",
        example={"graph": "tasks"},
        views=(EDGE_VALUES,),
        value="pairs",
        algorithms=(SEARCHES,),
        answer="reachable",
        solver=ClosureSolver,
        certify=certify,
        chart=chart,
    )
]
