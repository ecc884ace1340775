"""Bridges and articulation points."""

import numpy as np

from graphstore import algorithms
from graphstore._kernels import structure
from graphstore._kernels.arrays import Array
from graphstore._kernels.structure import EdgeRows
from graphstore._problems.framework.drawing import RED, Picture
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._problems.framework.walks import neighbour_lists
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import EDGE_VALUES, NODE_VALUES
from graphstore._storage.results.stored_result import StoredResult

CHAPTER = 10


class BridgeSolver(Solver[EdgeRows]):
    def read(self, instance: algorithms.Bridges) -> EdgeRows:
        return self.numbered_edges((*ends, 1) for ends in instance.bridges)

    def rows(self, answer: EdgeRows) -> list[ResultRows]:
        self.value = len(answer.sources)
        return [ResultRows(EDGE_VALUES, answer)]


class PointSolver(Solver[Array]):
    def read(self, instance: algorithms.ArticulationPoints) -> Array:
        return self.job.nodes.numbers(instance.points)

    def rows(self, answer: Array) -> list[ResultRows]:
        self.value = len(answer)
        return [ResultRows(NODE_VALUES, (answer, np.ones(len(answer), np.int8)))]


def _by_chains(evidence: Evidence) -> tuple[set[tuple[int, int]], set[int]]:
    """The bridges and the points by another method than the run's: Schmidt's chains.

    Each edge that a depth-first tree lacks starts a chain, which climbs the tree until it meets an
    earlier one. A bridge is in no chain, and a chain that is a second cycle hangs from a point.
    """
    around, parent = neighbour_lists(evidence.graph), dict[int, int]()
    stack = [(node, -1) for node in range(len(around))]
    while stack:
        node, above = stack.pop()
        if node not in parent:
            parent[node] = above
            stack += ((other, node) for other in around[node] if other not in parent)
    entered = {node: place for place, node in enumerate(parent)}
    met, climbed, points = set[int](), set[int](), set[int]()
    for top in parent:
        for node in around[top]:
            if entered[node] > entered[top] and parent[node] != top:
                is_first = top not in met
                met.add(top)
                while node not in met:
                    met.add(node)
                    climbed.add(node)
                    node = parent[node]
                if node == top and not is_first:
                    points.add(top)
    tree = [(node, above) for node, above in parent.items() if above >= 0]
    bridges = {(min(ends), max(ends)) for ends in tree if ends[0] not in climbed}
    return bridges, points | {end for ends in bridges for end in ends if len(around[end]) > 1}


def certify_bridges(evidence: Evidence) -> None:
    sources, targets, ones = evidence.whole(EDGE_VALUES)
    evidence.require(ones == 1, "the value for {} and {} is not 1", sources, targets)
    for ends in _by_chains(evidence)[0] ^ {*zip(sources.tolist(), targets.tolist(), strict=True)}:
        evidence.require(False, "it is wrong on whether a bridge joins {} and {}", *ends)
    evidence.require_value(len(sources))


def certify_points(evidence: Evidence) -> None:
    nodes, ones = evidence.whole(NODE_VALUES)
    evidence.require(ones == 1, "the value of {} is not 1", nodes)
    for node in _by_chains(evidence)[1] ^ set(nodes.tolist()):
        evidence.require(False, "it is wrong on whether {} is an articulation point", node)
    evidence.require_value(len(nodes))


def draw_bridges(picture: Picture, result: StoredResult) -> None:
    picture.edges((row[:2] for row in result.rows()), "bridges", RED)


def draw_points(picture: Picture, result: StoredResult) -> None:
    picture.groups({row.node: "articulation points" for row in result.rows()})


PROBLEMS = [
    Problem(
        name="bridges",
        summary="edges that no other path replaces",
        about="The edges whose loss would split a component, with direction ignored. Each has a "
        "row with the value 1, and the result's value counts them.",
        views=(EDGE_VALUES,),
        value="bridges",
        algorithms=(Algorithm("bridges", algorithms.Bridges, "V + E", structure.bridges),),
        solver=BridgeSolver,
        certify=certify_bridges,
        draw=draw_bridges,
    ),
    Problem(
        name="articulation-points",
        summary="nodes that hold a component together",
        about="The nodes whose loss would split a component, with direction ignored. Each has a "
        "row with the value 1, and the result's value counts them.",
        views=(NODE_VALUES,),
        value="points",
        algorithms=(
            Algorithm(
                "articulation-points",
                algorithms.ArticulationPoints,
                "V + E",
                structure.articulation_points,
            ),
        ),
        solver=PointSolver,
        certify=certify_points,
        draw=draw_points,
    ),
]
