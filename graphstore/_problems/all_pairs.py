"""Shortest paths between all pairs of nodes."""

import math
from collections.abc import Iterator
from typing import Any

from graphstore import algorithms
from graphstore._common.values import Node
from graphstore._kernels import paths
from graphstore._kernels.arrays import ArrayGraph, Distances
from graphstore._problems.framework.distance_solver import DistanceSolver
from graphstore._problems.framework.evidence import TOLERANCE
from graphstore._problems.framework.job import Job
from graphstore._problems.framework.options import CUTOFF, TARGETS
from graphstore._problems.framework.path_checker import certify_trees
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm
from graphstore._routing.searches import tree_of
from graphstore._storage.results.results import DISTANCES
from graphstore.algorithms._all_pairs import SourceTree
from graphstore.algorithms._views import arcs
from graphstore.edges import Edge

CHAPTER = 3

_DENSE = 20  # Floyd-Warshall wins where more than one pair in this many has an edge.


def _johnson_kernel(graph: ArrayGraph) -> paths.TreeSearch:
    """With no negative weight, every height is 0."""
    return paths.JohnsonKernel(graph) if graph.negative else paths.DijkstraKernel(graph)


JOHNSON = Algorithm(
    "johnson",
    algorithms.Johnson,
    "V (V + E) log V",
    _johnson_kernel,
    steps=lambda v, e: v * (v + e),
    streams=True,
)
FLOYD_WARSHALL = Algorithm(
    "floyd-warshall",
    algorithms.FloydWarshallPaths,
    "V^3",
    paths.FloydWarshallKernel,
    steps=lambda v, e: v**3,
    variants=(algorithms.FloydWarshall,),
)
SLOW = Algorithm("slow-all-pairs", algorithms.SlowAllPairs, "V^4", steps=lambda v, e: v**4)
FASTER = Algorithm(
    "faster-all-pairs",
    algorithms.FasterAllPairs,
    "V^3 log V",
    steps=lambda v, e: v**3 * math.log2(v + 1),
)


def choose(job: Job) -> Algorithm:
    dense = job.info.edges * (2 - job.info.directed) * _DENSE > job.info.nodes**2
    whole = job.request[CUTOFF] is None and job.execution.cluster is None
    return FLOYD_WARSHALL if dense and whole else JOHNSON


class AllPairsSolver(DistanceSolver):
    def by_class(self) -> Iterator[Distances]:
        return self.read(self.algorithm.textbook(self.graph_for_class()))

    def read(self, instance: Any) -> Iterator[Distances]:
        job = self.job
        trees = instance.trees() if hasattr(instance, "trees") else _trees_of_bare_table(instance)
        for source, distance, parent in trees:
            number = job.nodes.number(source)
            tree = tree_of(job.nodes, number, distance, parent, bool(job.info.floats))
            yield self.selection.of(tree)
            job.execution.progress("Searching", number + 1, job.info.nodes)


def _trees_of_bare_table(instance: Any) -> Iterator[SourceTree]:
    """graphtheory's tables have no parents, so a search along the tight edges finds them."""
    outedges: dict[Node, list[Edge]] = {node: [] for node in instance.distance}
    for edge in arcs(instance.graph):
        outedges[edge.source].append(edge)
    heaviest = max((abs(e.weight) for edges in outedges.values() for e in edges), default=0)
    for source, row in instance.distance.items():
        parent, queue = {source: None}, [source]
        for node in queue:
            for edge in outedges[node]:
                gap = abs(row[node] + edge.weight - row[edge.target])
                scale = abs(row[node]) + (heaviest if gap else 0)
                if edge.target not in parent and gap <= TOLERANCE * scale * (type(gap) is float):
                    parent[edge.target] = node
                    queue.append(edge.target)
        yield source, row, dict.fromkeys(row) | parent


PROBLEMS = [
    Problem(
        name="apsp",
        summary="shortest paths between all pairs",
        about="The distance from every node to each node that it reaches, with the rows of sssp. "
        "It runs Floyd-Warshall if more than one pair in 20 has an edge and there is no "
        "cutoff, and otherwise Johnson's algorithm.",
        views=(DISTANCES,),
        takes=(TARGETS, CUTOFF),
        algorithms=(JOHNSON, FLOYD_WARSHALL, SLOW, FASTER),
        choose=choose,
        answer="distance",
        solver=AllPairsSolver,
        certify=certify_trees,
    )
]
