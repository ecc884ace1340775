"""The two sides of a bipartite graph, and a maximum matching between them."""

from typing import Any

import numpy as np

from graphstore import algorithms
from graphstore._kernels import structure
from graphstore._kernels.arrays import Array
from graphstore._problems.framework.drawing import Picture
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._problems.framework.walks import Walker, csr_of, smallest_joined
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import EDGE_VALUES, NODE_VALUES
from graphstore._storage.results.stored_result import StoredResult
from graphstore.algorithms._bipartite import not_bipartite

CHAPTER = 8


class SideSolver(Solver[Array]):
    def read(self, instance: algorithms.Bipartite) -> Array:
        if instance.odd_cycle:
            raise not_bipartite(instance.odd_cycle)
        return np.array(self.in_node_order(instance.side), np.int64)

    def rows(self, answer: Array) -> list[ResultRows]:
        return [self.node_rows(answer)]


class MatchingSolver(Solver[Array]):
    """The answer is each node's mate, or -1."""

    def prepare(self, compiled: bool) -> None:
        self.say_direction_is_ignored("matching")

    def read(self, instance: Any) -> Array:
        mate = {node: other for node, other in instance.mate.items() if other is not None}
        nodes, mates = self.job.nodes, np.full(len(self.job.nodes), -1)
        mates[nodes.numbers(mate)] = nodes.numbers(mate.values())
        return mates

    def rows(self, answer: Array) -> list[ResultRows]:
        smaller = np.flatnonzero(answer > np.arange(len(answer)))
        self.value = len(smaller)
        return [
            ResultRows(EDGE_VALUES, (smaller, answer[smaller], np.ones(len(smaller), np.int64)))
        ]


def certify_sides(evidence: Evidence) -> None:
    side = evidence.amounts(evidence.node_values(), floats=False)
    tails, heads = evidence.graph.edges.sources(), evidence.graph.edges.targets
    evidence.require((side == 0) | (side == 1), "{} is on neither side", np.arange(len(side)))
    evidence.require(side[tails] != side[heads], "{} and {} are on one side", tails, heads)
    evidence.require_value(None)


def certify_matching(evidence: Evidence) -> None:
    """No alternating path leads from a free node on the left to a free one on the right."""
    sources, targets, ones = evidence.whole(EDGE_VALUES)
    edges, n = evidence.graph.edges, evidence.graph.n
    evidence.require(ones == 1, "the value for {} and {} is not 1", sources, targets)
    evidence.edges_either_way(sources, targets)
    uses, everyone = np.bincount(np.r_[sources, targets], minlength=n), np.arange(n)
    evidence.require(uses <= 1, "{} has two mates", everyone)
    # Two copies of each node, with edges between the copies, are joined just by an odd cycle.
    tails, heads = np.r_[edges.sources(), edges.targets], np.r_[edges.targets, edges.sources()]
    copies = smallest_joined(2 * n, tails, n + heads.astype(np.int64)).reshape(2, n)
    evidence.require(copies[0] != copies[1], "the component of {} is not bipartite", everyone)
    left = copies[0] < copies[1]
    mate = everyone.copy()
    mate[sources], mate[targets] = targets, sources
    steps = left[tails] != (mate[tails] == heads)
    free = (left & (uses == 0)).nonzero()[0].tolist()
    reached = Walker(csr_of(n, tails[steps], heads[steps])).reached(free)
    evidence.require(~reached | left | (uses == 1), "an augmenting path ends at {}", everyone)
    evidence.require_value(len(sources))


def draw_sides(picture: Picture, result: StoredResult) -> None:
    picture.groups({node: f"side {side}" for node, side in result.rows()})


def draw_matching(picture: Picture, result: StoredResult) -> None:
    picture.edges((row[:2] for row in result.rows()), "matched pairs")


PROBLEMS = [
    Problem(
        name="bipartite",
        summary="two sides that every edge joins",
        about="Each node gets the side 0 or 1, so that every edge crosses from one side to the "
        "other. If that is impossible, the error shows a cycle of odd length.",
        example={"graph": "shifts"},
        views=(NODE_VALUES,),
        algorithms=(Algorithm("bipartite", algorithms.Bipartite, "V + E", structure.sides),),
        solver=SideSolver,
        certify=certify_sides,
        draw=draw_sides,
    ),
    Problem(
        name="matching",
        summary="maximum bipartite matching",
        about="As many edges of a bipartite graph as can be chosen without using a node twice. "
        "Each row is a chosen edge, from its smaller node, and the value counts them. "
        "Weights and direction are ignored.",
        example={"graph": "shifts"},
        views=(EDGE_VALUES,),
        value="pairs",
        algorithms=(
            Algorithm("hopcroft-karp", algorithms.HopcroftKarp, "E sqrt V", structure.matching),
            Algorithm("augmenting-path", algorithms.AugmentingPathMatching, "V E"),
        ),
        answer="mate",
        solver=MatchingSolver,
        certify=certify_matching,
        draw=draw_matching,
    ),
]
