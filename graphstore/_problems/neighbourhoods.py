"""What a node's neighbours say of it: degree, core, triangles and clustering."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from graphstore import algorithms
from graphstore._kernels import neighbourhoods
from graphstore._kernels.arrays import Array
from graphstore._problems.framework.drawing import draw_values
from graphstore._problems.framework.evidence import TOLERANCE, Evidence
from graphstore._problems.framework.options import Option
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._problems.framework.walks import neighbour_lists
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import NODE_VALUES
from graphstore.algorithms._degrees import DIRECTIONS

CHAPTER = 13

DIRECTION: Option[str] = Option(
    "direction",
    lambda value: DIRECTIONS[DIRECTIONS.index(value)],
    "in, out or both",
    default="both",
)


class DegreeSolver(Solver[Array]):
    def read(self, instance: algorithms.Degree) -> Array:
        return self.attribute(instance, "degree", np.int64)

    def rows(self, answer: Array) -> list[ResultRows]:
        self.value = int(answer.max(initial=0))
        return [self.node_rows(answer)]


class CoreSolver(DegreeSolver):
    def read(self, instance: Any) -> Array:
        return self.attribute(instance, "core", np.int64)


class TriangleSolver(Solver[Array]):
    def by_kernel(self) -> Array:
        return neighbourhoods.triangles(self.job.snapshot.arrays, self.job.execution.workers)

    def read(self, instance: algorithms.Triangles) -> Array:
        return self.attribute(instance, "triangles", np.int64)

    def rows(self, answer: Array) -> list[ResultRows]:
        self.value = int(answer.sum()) // 3
        return [self.node_rows(answer)]


class ClusteringSolver(Solver[Array]):
    def by_kernel(self) -> Array:
        return neighbourhoods.clustering(self.job.snapshot.arrays, self.job.execution.workers)

    def read(self, instance: algorithms.Clustering) -> Array:
        return self.attribute(instance, "clustering", np.float64)

    def rows(self, answer: Array) -> list[ResultRows]:
        self.value = float(answer.mean()) if len(answer) else 0.0
        return [self.node_rows(answer)]


def certify_degrees(evidence: Evidence) -> None:
    graph, direction = evidence.graph, evidence.job.request[DIRECTION]
    ends = {"out": graph.edges.sources(), "in": graph.edges.targets}
    counted = [
        nodes for way, nodes in ends.items() if direction in (way, "both") or not graph.directed
    ]
    degrees = np.bincount(np.concatenate(counted), minlength=graph.n)
    evidence.require_node_values(degrees)
    evidence.require_value(int(degrees.max(initial=0)))


def certify_cores(evidence: Evidence) -> None:
    """Each node has enough neighbours in its core, and each shell can be peeled off whole."""
    core = evidence.amounts(evidence.node_values(), floats=False).tolist()
    around, everyone = neighbour_lists(evidence.graph), np.arange(evidence.graph.n)
    spare = [
        sum(core[other] >= k for other in near) - k for k, near in zip(core, around, strict=True)
    ]
    evidence.require(np.array(spare) >= 0, "{} has too few neighbours for its core", everyone)
    peeled = [node for node, extra in enumerate(spare) if not extra]
    for node in peeled:
        for other in (other for other in around[node] if core[other] == core[node]):
            spare[other] -= 1
            if not spare[other]:
                peeled.append(other)
    evidence.require(np.array(spare) <= 0, "{} lies in a higher core", everyone)
    evidence.require_value(max(core, default=0))


def _arcs_among_neighbours(evidence: Evidence, as_directed: bool) -> tuple[Array, Array]:
    """For each node, those arcs and its neighbours, counted anew in sets."""
    around, arcs = [*map(set, neighbour_lists(evidence.graph))], evidence.graph.outward
    onward = around
    if as_directed:
        onward = [set(arcs.targets[a:b].tolist()) for a, b in pairwise(arcs.offsets.tolist())]
    counts = [sum(len(near & onward[other]) for other in near) for near in around]
    return np.array(counts, np.int64), np.array([*map(len, around)], np.int64)


def certify_triangles(evidence: Evidence) -> None:
    arcs, _ = _arcs_among_neighbours(evidence, as_directed=False)
    evidence.require_node_values(arcs // 2)
    evidence.require_value(int(arcs.sum()) // 6)


def certify_clustering(evidence: Evidence) -> None:
    arcs, degrees = _arcs_among_neighbours(evidence, evidence.graph.directed)
    shares = arcs / np.maximum(degrees * (degrees - 1), 1)
    evidence.require_node_values(shares, TOLERANCE)
    evidence.require_value(math.fsum(shares) / max(len(shares), 1), TOLERANCE)


PROBLEMS = [
    Problem(
        name="degree",
        summary="how many edges each node has",
        about="Each node gets the number of its edges, and the result's value is the largest.",
        views=(NODE_VALUES,),
        value="largest",
        takes=(DIRECTION,),
        algorithms=(Algorithm("degree", algorithms.Degree, "V + E", neighbourhoods.degrees),),
        answer="degree",
        solver=DegreeSolver,
        certify=certify_degrees,
        draw=draw_values("degree"),
    ),
    Problem(
        name="core",
        summary="each node's core number",
        about="Each node gets the largest k for which it lies in a part of the graph where every "
        "node has k neighbours. Direction is ignored, and the result's value is the largest "
        "k.",
        views=(NODE_VALUES,),
        value="largest",
        algorithms=(Algorithm("core", algorithms.CoreNumbers, "V + E", neighbourhoods.cores),),
        answer="core",
        solver=CoreSolver,
        certify=certify_cores,
        draw=draw_values("core"),
    ),
    Problem(
        name="triangles",
        summary="the triangles at each node",
        about="Each node gets the number of triangles that it is a corner of, with direction "
        "ignored. The result's value counts the triangles of the whole graph.",
        views=(NODE_VALUES,),
        value="triangles",
        algorithms=(
            Algorithm("triangles", algorithms.Triangles, "E^1.5", neighbourhoods.triangles),
        ),
        answer="triangles",
        solver=TriangleSolver,
        certify=certify_triangles,
        draw=draw_values("triangles"),
    ),
    Problem(
        name="clustering",
        summary="each node's clustering coefficient",
        about="Each node gets the share of the possible edges among its neighbours that exist, and "
        "the result's value is the mean. In a directed graph, two neighbours could have two "
        "edges, as in LDBC Graphalytics.",
        views=(NODE_VALUES,),
        value="mean",
        algorithms=(
            Algorithm("clustering", algorithms.Clustering, "E^1.5", neighbourhoods.clustering),
        ),
        answer="clustering",
        solver=ClusteringSolver,
        certify=certify_clustering,
        draw=draw_values("clustering"),
    ),
]
