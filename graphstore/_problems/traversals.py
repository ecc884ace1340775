"""Breadth-first and depth-first trees."""

from functools import partial

import numpy as np

from graphstore import algorithms
from graphstore._kernels import paths
from graphstore._problems.framework import limits
from graphstore._problems.framework.distance_solver import DistanceSolver
from graphstore._problems.framework.drawing import draw_tree_of_paths
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.options import CUTOFF, SOURCES, TARGET, TARGETS
from graphstore._problems.framework.path_checker import PathChecker, certify_trees
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm
from graphstore._storage.results.results import DISTANCES

CHAPTER = 4


class BreadthFirstSolver(DistanceSolver):
    def limit_rows(self) -> None:
        limits.refuse_many_rows(self.job, self.work, by_hops=True)


def certify_depth_first(evidence: Evidence) -> None:
    """With children taken in order, no edge leads to a node entered after its tail was left."""
    checker, sources = PathChecker(evidence, by_hops=True), evidence.job.numbers.sources
    assert sources is not None
    tails, heads = evidence.tails, evidence.graph.outward.targets
    for source, columns in evidence.by_source(DISTANCES, sources):
        rows = checker.read(columns)
        checker.tree(np.array([source]), rows, shortest=False)
        order = np.lexsort((rows.targets, rows.distances))[1:]
        links = np.stack([rows.targets[order], rows.parents[order]], axis=1).tolist()
        size, entered = [1] * len(checker.everyone), [0] * len(checker.everyone)
        for node, parent in reversed(links):
            size[parent] += size[node]
        free = [1] * len(size)  # The next number within each node's subtree.
        for node, parent in links:
            entered[node] = entered[parent] + free[parent]
            free[parent] += size[node]
        first, reached = np.array(entered), checker.spread(rows.targets, True, False)
        in_time = ~reached[tails] | (first[heads] < (first + size)[tails])
        evidence.require(in_time, "the search left {} before it tried {}", tails, heads)
    evidence.require_value(None)


PROBLEMS = [
    Problem(
        name="bfs",
        summary="breadth-first tree",
        about="The fewest edges from a source to each node, whatever their weights. The rows are "
        "those of sssp, with that number as the distance. Neighbours are visited in sorted "
        "order.",
        example={"source": "Alderby"},
        views=(DISTANCES,),
        value="depth",
        needs=(SOURCES,),
        takes=(TARGET, TARGETS, CUTOFF),
        algorithms=(Algorithm("bfs", algorithms.BFS, "V + E", paths.BreadthFirstKernel),),
        solver=BreadthFirstSolver,
        certify=partial(certify_trees, by_hops=True),
        draw=draw_tree_of_paths,
    ),
    Problem(
        name="dfs",
        summary="depth-first tree",
        about="The tree of a depth-first search that visits neighbours in sorted order. The rows "
        "are those of sssp, with each node's depth as the distance.",
        example={"source": "Alderby"},
        views=(DISTANCES,),
        needs=(SOURCES,),
        algorithms=(Algorithm("dfs", algorithms.DFS, "V + E", paths.DepthFirstKernel),),
        solver=DistanceSolver,
        certify=certify_depth_first,
        draw=draw_tree_of_paths,
    ),
]
