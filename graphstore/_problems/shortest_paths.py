"""Shortest paths from given sources: to every node, between pairs, or from the nearest one."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from graphstore import algorithms
from graphstore._kernels import paths
from graphstore._kernels.arrays import NO_PARENT, Array, ArrayGraph, Distances, roots_of
from graphstore._kernels.detours import RoutingIndex
from graphstore._kernels.pairs import FromBothEnds, FromTheSource, trees_are_faster
from graphstore._kernels.sorting import stable_order
from graphstore._kernels.tables import DistanceTable
from graphstore._problems.framework import limits, options
from graphstore._problems.framework.distance_solver import DistanceSolver
from graphstore._problems.framework.drawing import Picture, draw_tree_of_paths
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.job import Job
from graphstore._problems.framework.path_checker import PathChecker, certify_trees
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm
from graphstore._routing import index
from graphstore._storage.results.results import DISTANCES
from graphstore._storage.results.stored_result import StoredResult
from graphstore.algorithms._dag import require_directed
from graphstore.algorithms._dijkstra import NEEDS_BELLMAN_FORD
from graphstore.algorithms._weights import refuse_negative

CHAPTER = 2

DIJKSTRA = Algorithm("dijkstra", algorithms.Dijkstra, "(V + E) log V", paths.DijkstraKernel)
BY_SCANS = Algorithm("dijkstra-matrix", algorithms.DijkstraMatrix, "V^2", steps=lambda v, e: v * v)
BELLMAN_FORD = Algorithm("bellman-ford", algorithms.BellmanFord, "V E", paths.BellmanFordKernel)
IN_ORDER = Algorithm("dag-shortest-path", algorithms.DAGShortestPath, "V + E", paths.AcyclicKernel)


def choose(job: Job) -> Algorithm:
    return BELLMAN_FORD if job.info.negative else DIJKSTRA


class RouteSolver(DistanceSolver):
    """Paths to given targets come from the routing index, if the graph has one."""

    index: RoutingIndex | None = None

    def prepare(self, compiled: bool) -> None:
        job = self.job
        if self.algorithm in (DIJKSTRA, BY_SCANS):
            refuse_negative(job.graph, NEEDS_BELLMAN_FORD)
        if self.algorithm == IN_ORDER:
            require_directed(job.graph)
        super().prepare(compiled)
        naming_targets = options.TARGET, options.TARGETS, options.PAIRS
        has_targets = any(job.request[option] is not None for option in naming_targets)
        if compiled and has_targets and job.request.name != self.algorithm.name:
            self.index = index.current(job.snapshot)

    def kernel_recipe(self) -> Callable[[], Any]:
        if self.index is None:
            return super().kernel_recipe()
        self.ran, targets = "contraction-hierarchy", self.job.numbers.targets
        pairs = len(self.work) * (1 if targets is None else len(targets))
        return partial(FromBothEnds, self.index.for_many(pairs))


class PairSolver(RouteSolver):
    def limit_rows(self) -> None:
        limits.refuse_rows(self.job, len(self.work), "up to")

    @property
    def work(self) -> Array:
        assert self.job.numbers.pairs is not None
        return self.job.numbers.pairs

    def kernel_recipe(self) -> Callable[[], Any]:
        arrays = self.job.snapshot.arrays
        if self.index is not None:
            return super().kernel_recipe()
        if self.job.snapshot.suits_routing and not trees_are_faster(
            self.work[:, 0], len(self.work)
        ):
            self.ran = "bidirectional-dijkstra"
            return partial(_from_both_ends, arrays)
        return partial(_from_the_source, super().kernel_recipe(), arrays.negative)

    def textbook_searcher(self) -> FromTheSource:
        return FromTheSource(super().textbook_searcher(), bool(self.job.info.negative))

    def batch_size(self) -> int:
        if self.index is not None and self.index.hierarchy.is_deep:
            return 10_000
        sources = len(np.unique(self.work[:, 0]))
        return max(1, super().batch_size()) * max(4, len(self.work) // max(sources, 1))


def _from_both_ends(arrays: ArrayGraph) -> FromBothEnds:
    return FromBothEnds(RoutingIndex.flat(arrays))


def _from_the_source(make: Callable[[], paths.TreeSearch], whole_trees: bool) -> FromTheSource:
    return FromTheSource(make(), whole_trees)


class NearestSolver(DistanceSolver):
    """One search from all sources at once. Each node goes under the root of its path."""

    def limit_rows(self) -> None:
        """There is at most a row for each node."""

    def solve(self, table: DistanceTable, workers: int) -> Iterator[Distances]:
        selection, search = table.selection, table.make()
        tree: Distances = search.tree(self.work, selection.cutoff, selection.targets)
        parents = np.full(self.job.info.nodes, NO_PARENT, np.int32)
        parents[tree.targets] = tree.parents
        rows = selection.of(tree._replace(sources=roots_of(parents)[tree.targets]))
        yield rows.where(stable_order(rows.sources))


def certify_pairs(evidence: Evidence) -> None:
    checker, asked = PathChecker(evidence), evidence.job.numbers.pairs
    assert asked is not None
    for source, columns in evidence.by_source(DISTANCES, np.unique(asked[:, 0])):
        first, last = np.searchsorted(asked[:, 0], [source, source + 1])
        checker.table(np.array([source], np.int32), checker.read(columns), asked[first:last, 1])
    evidence.require_value(None)


def certify_nearest(evidence: Evidence) -> None:
    checker, (sources, targets, _, _) = PathChecker(evidence), evidence.job.numbers
    assert sources is not None
    rows = checker.read(evidence.whole(DISTANCES))
    uses = np.bincount(rows.targets, minlength=len(checker.everyone))
    evidence.require(uses <= 1, "{} has two rows", checker.everyone)
    evidence.require(np.isin(rows.sources, sources), "{} is not among its sources", rows.sources)
    checker.table(sources, rows, targets)
    if targets is None and not evidence.graph.negative:
        roots = roots_of(checker.spread(rows.targets, rows.parents, NO_PARENT))[rows.targets]
        evidence.require(roots == rows.sources, "the path to {} starts at {}", rows.targets, roots)
    else:  # Parents may have no rows, so each source must show that it is as near as any.
        for source in np.unique(rows.sources)[:, None]:
            checker.agree(source, rows.where(rows.sources == source), *checker.fresh(source))
    evidence.require_value(None)


def draw_tree(picture: Picture, result: StoredResult) -> str:
    draw_tree_of_paths(picture, result, "distance")
    return f"shortest paths from {picture.label_of(result.node_parameter('source'))}"


def draw_districts(picture: Picture, result: StoredResult) -> None:
    nearest = {row.target: row.source for row in result.rows()}
    picture.groups({node: f"nearest to {picture.label_of(s)}" for node, s in nearest.items()})
    picture.mark(set(nearest.values()))


PROBLEMS = [
    Problem(
        name="sssp",
        summary="shortest paths from each source",
        about="The distance from a source to each node that it reaches. Each row has the source, a "
        "target, the distance, and the parent, which is the node before the target on the "
        "path. With one target, only the path to it is stored, and the value is its "
        "distance. It runs Dijkstra's algorithm, or Bellman-Ford if a weight is negative. A "
        "cutoff or a list of targets stops Dijkstra's search early.",
        example={"source": "Alderby", "cutoff": 30},
        views=(DISTANCES,),
        value="distance",
        needs=(options.SOURCES,),
        takes=(options.TARGET, options.TARGETS, options.CUTOFF),
        algorithms=(DIJKSTRA, BY_SCANS, BELLMAN_FORD, IN_ORDER),
        choose=choose,
        solver=RouteSolver,
        certify=certify_trees,
        draw=draw_tree,
    ),
    Problem(
        name="pairs",
        summary="shortest paths between given pairs",
        about="The distance between each given source and its target. There is one row for each "
        "distinct pair that has a path.",
        example={"pairs_query": "SELECT depot, customer FROM orders"},
        views=(DISTANCES,),
        needs=(options.PAIRS,),
        takes=(options.PAIRS_QUERY, options.CUTOFF),
        choose=choose,
        solver=PairSolver,
        certify=certify_pairs,
    ),
    Problem(
        name="nearest",
        summary="each node's nearest source",
        about="Divides the graph among several sources. Each node gets one row, under the source "
        "that has the shortest path to it.",
        example={"source": ["Alderby", "Redmarsh"]},
        views=(DISTANCES,),
        needs=(options.SOURCES,),
        takes=(options.TARGETS, options.CUTOFF),
        choose=choose,
        solver=NearestSolver,
        certify=certify_nearest,
        draw=draw_districts,
    ),
]
