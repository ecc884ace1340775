"""The transitive closure: all pairs that a path joins."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from graphstore import algorithms
from graphstore._common.values import Node
from graphstore._kernels.arrays import Array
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


class ClosureSolver(Solver[Iterable[set[Node]]]):
    """The answer is the set that each node reaches, in the order of the nodes."""

    def prepare(self, compiled: bool) -> None:
        limits.refuse_many_rows(self.job, np.arange(self.job.info.nodes, dtype=np.int32))

    def by_class(self) -> Iterable[set[Node]]:
        return (reach for _, reach in algorithms.TransitiveClosure(self.job.graph).reach_of_each())

    def read(self, instance: algorithms.TransitiveClosure) -> Iterable[set[Node]]:
        return self.in_node_order(instance.reachable)

    def rows(self, answer: Iterable[set[Node]]) -> Iterator[ResultRows]:
        nodes, self.value = self.job.nodes, 0
        waiting: list[Array] = []
        size = 0
        for source, targets in enumerate(answer):
            waiting.append(np.sort(nodes.numbers(targets)))
            size += len(targets)
            if size >= _ROWS_AT_ONCE or source == len(nodes) - 1:
                sources = np.arange(source + 1 - len(waiting), source + 1)
                ends = np.repeat(sources, list(map(len, waiting))), np.concatenate(waiting)
                yield ResultRows(EDGE_VALUES, (*ends, np.ones(size, np.int8)))
                self.job.execution.progress("Searching", source + 1, len(nodes))
                self.value, waiting, size = self.value + size, [], 0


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
    "closure", algorithms.TransitiveClosure, "V (V + E)", steps=lambda v, e: v * (v + e)
)

PROBLEMS = [
    Problem(
        name="closure",
        summary="all pairs that a path joins",
        views=(EDGE_VALUES,),
        value="pairs",
        algorithms=(SEARCHES,),
        answer="reachable",
        solver=ClosureSolver,
        certify=certify,
        chart=chart,
    )
]
