"""Paths that are stored step by step: the longest one, and the k shortest."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from graphstore import _kernels as kernels
from graphstore import algorithms
from graphstore._common.messages import logger
from graphstore._common.values import Node, Weight, checked_sum
from graphstore._kernels import paths
from graphstore._kernels.alternatives import shortest_paths
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.detours import RoutingIndex
from graphstore._kernels.pairs import FromBothEnds
from graphstore._problems.framework.drawing import BLUE, RED, Picture
from graphstore._problems.framework.options import SOURCES, TARGET, Option, as_count
from graphstore._problems.framework.path_proofs import certify_longest, certify_shortest
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._routing import index, streets
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import PATHS
from graphstore._storage.results.stored_result import StoredResult
from graphstore.algorithms._dag import require_directed
from graphstore.algorithms._k_paths import NO_NEGATIVES
from graphstore.algorithms._weights import refuse_negative
from graphstore.errors import EdgeNotFoundError

CHAPTER = 3.5

K: Option[int] = Option("k", as_count, "a whole number from 1", default=3)

_Path = tuple[Array, list[Weight]]
"""Its nodes, and the weights between them."""


class PathSolver(Solver[list[_Path]]):
    def by_class(self) -> list[_Path]:
        instance = self.algorithm.textbook(self.job.graph)
        ends = self.named(self.one_source(), self.job.numbers.target)
        instance.run(*ends, **self.job.request.settings)
        return self.read(instance)

    def rows(self, answer: list[_Path]) -> Iterator[ResultRows]:
        lengths: list[Weight] = []
        for number, (nodes, weights) in enumerate(answer, 1):
            weights = list(map(float, weights)) if self.job.info.floats else weights
            distances, steps = [*map(checked_sum, accumulate(weights))], np.arange(1, len(nodes))
            places = np.full(len(steps), number), steps
            values = self._keys(nodes), objects(weights), objects(distances)
            yield ResultRows(PATHS, (*places, nodes[:-1], nodes[1:], *values))
            lengths.append(distances[-1] if distances else 0)
        self.value = self.value_of(lengths)

    def value_of(self, lengths: list[Weight]) -> Weight | None:
        return len(lengths)

    def from_arrays(self, nodes: Array) -> _Path:
        arcs = self.job.snapshot.arrays.outward
        return nodes, arcs.weights[arcs.find(nodes[:-1], nodes[1:])].tolist()

    def from_names(self, path: list[Node]) -> _Path:
        return self.job.nodes.numbers(path), [*map(self.job.graph.weight, pairwise(path))]

    def _keys(self, nodes: Array) -> Array:
        job = self.job
        if job.info.key_name is not None:
            with job.db.reading(), suppress(EdgeNotFoundError):  # Then the result is stale anyway.
                return objects(
                    [row.key for row in streets.rows_along(job.reader, job.nodes.nodes(nodes))]
                )
        return np.full(len(nodes) - 1, None)


class LongestSolver(PathSolver):
    def prepare(self, compiled: bool) -> None:
        require_directed(self.job.graph)
        self.one_source()
        job = self.job
        if job.info.merged_by == "min":
            logger.warning(
                "%s merged repeated edges by min; for the longest, use `duplicates='max'` in %s",
                *(job.reader.title, "its load" if job.reader.found.lost_rows else "a view"),
            )

    def by_kernel(self) -> list[_Path]:
        graph, numbers = self.job.snapshot.arrays, self.job.numbers
        if not graph.n:
            return []
        nodes = paths.longest_path(graph, numbers.sources, numbers.target).nodes
        return [self.from_arrays(nodes)] if len(nodes) else []

    def read(self, instance: algorithms.LongestPath) -> list[_Path]:
        return [self.from_names(instance.path)] if instance.path else []

    def value_of(self, lengths: list[Weight]) -> Weight | None:
        return next(iter(lengths), None)


class AlternativesSolver(PathSolver):
    def prepare(self, compiled: bool) -> None:
        refuse_negative(self.job.graph, NO_NEGATIVES)
        self._ends: Any = self.one_source(), self.job.numbers.target
        self._index = index.current(self.job.snapshot) if compiled else None

    def by_kernel(self) -> list[_Path]:
        snapshot, k = self.job.snapshot, self.job.request.settings["k"]
        if not snapshot.suits_routing:
            raise kernels.OutOfRange("the weights are too large to add up")
        search, found = FromBothEnds(self._index or RoutingIndex.flat(snapshot.arrays)), []
        for _, nodes in shortest_paths(
            search, self._ends[0], self._ends[1], k, np.empty(0, np.int32)
        ):
            found.append(self.from_arrays(np.array(nodes)))
            self.job.execution.progress("Searching", len(found), k)
        return found

    def read(self, instance: algorithms.KShortestPaths) -> list[_Path]:
        return [self.from_names(path) for _, path in instance.paths]


def draw(picture: Picture, result: StoredResult) -> None:
    rows = list(result.rows())
    if others := [(row.source, row.target) for row in rows if row.path > 1]:
        picture.edges(others, "alternatives", BLUE)
    if first := [(row.source, row.target) for row in rows if row.path == 1]:
        picture.edges(first, "best path", RED, 3.2, arrows=len(first) <= 30)
        picture.mark([first[0][0], first[-1][1]])


PROBLEMS = [
    Problem(
        name="k-paths",
        summary="the k shortest paths with no loops",
        about="The shortest paths between two nodes that touch no node twice. The paths are "
        "numbered from 1, the shortest first, and each row is one step of one path. The "
        "value counts the paths. No weight may be negative.",
        example={"source": "Alderby", "target": "Westhaven", "k": 2},
        views=(PATHS,),
        value="paths",
        needs=(SOURCES, TARGET),
        takes=(K,),
        algorithms=(
            Algorithm("k-paths", algorithms.KShortestPaths, "k V (V + E) log V", shortest_paths),
        ),
        solver=AlternativesSolver,
        certify=certify_shortest,
        draw=draw,
    ),
    Problem(
        name="longest-path",
        summary="longest path where there is no cycle",
        about="The critical path of a directed graph that has no cycle. Each row is one step, "
        "numbered from 1, and the value is the path's length. The path may start and end "
        "anywhere, unless you give its ends. Parallel rows merge to the lightest by default, "
        "so you may want the rule max here.",
        example={"graph": "tasks"},
        views=(PATHS,),
        value="length",
        takes=(SOURCES, TARGET),
        algorithms=(
            Algorithm("longest-path", algorithms.LongestPath, "E + V log V", paths.longest_path),
        ),
        solver=LongestSolver,
        certify=certify_longest,
        draw=draw,
    ),
]
