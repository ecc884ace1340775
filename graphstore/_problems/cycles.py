"""Cycles, and the topological order of a graph that has none."""

from itertools import pairwise

import numpy as np

from graphstore import algorithms
from graphstore._common.messages import count, logger, quoted
from graphstore._kernels import structure
from graphstore._kernels.arrays import Array
from graphstore._kernels.structure import EdgeRows
from graphstore._problems.framework.drawing import Picture
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.job import Job
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._problems.framework.walks import Walker, smallest_joined
from graphstore._storage.graphs import scans
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import EDGE_VALUES, NODE_VALUES
from graphstore._storage.results.stored_result import StoredResult
from graphstore.algorithms._dag import require_directed

CHAPTER = 6


def _mention_loops(job: Job) -> None:
    loops, node = scans.skipped_loops(job.db, job.info.name)
    if loops:
        logger.warning(
            "the load of %s skipped %s, such as the one at %s, and a loop is a cycle; "
            "gs_load_notes lists them",
            *(job.info.title, count(loops, "loop"), quoted(node)),
        )


class OrderSolver(Solver[Array]):
    def prepare(self, compiled: bool) -> None:
        require_directed(self.job.graph)
        _mention_loops(self.job)

    def read(self, instance: algorithms.TopologicalSort) -> Array:
        return self.job.nodes.numbers(instance.sorted_nodes)

    def rows(self, answer: Array) -> list[ResultRows]:
        return [self.node_rows(np.argsort(answer))]


class CycleSolver(Solver[EdgeRows]):
    def prepare(self, compiled: bool) -> None:
        _mention_loops(self.job)

    def read(self, instance: algorithms.CycleDetection) -> EdgeRows:
        cycle = instance.cycle or []
        steps = enumerate(pairwise(cycle + cycle[:1]))
        return self.numbered_edges((*ends, place) for place, ends in steps)

    def rows(self, answer: EdgeRows) -> list[ResultRows]:
        self.value = len(answer.sources)
        return [ResultRows(EDGE_VALUES, answer)]


def certify_order(evidence: Evidence) -> None:
    positions = evidence.amounts(evidence.node_values(), floats=False)
    tails, heads = evidence.tails, evidence.graph.outward.targets
    in_turn = np.sort(positions) == np.arange(len(positions))
    evidence.require(in_turn.all(), "its positions are not 0, 1, 2 and so on")
    forward = positions[tails] < positions[heads]
    evidence.require(forward, "the edge from {} to {} points backwards", tails, heads)
    evidence.require_value(None)


def certify_cycle(evidence: Evidence) -> None:
    sources, targets, places = evidence.whole(EDGE_VALUES)
    graph, size = evidence.graph, len(sources)
    if size:
        places = evidence.amounts(places, floats=False)
        order = np.argsort(places)
        evidence.arcs(sources, targets)
        simple = len(np.unique(sources)) == size >= 3 - graph.directed
        closed = np.array_equal(targets[order], np.roll(sources[order], -1))
        numbered = np.array_equal(places[order], np.arange(size))
        evidence.require(simple and closed and numbered, "its edges do not form one cycle")
    elif graph.directed:
        evidence.require(Walker(graph.edges).unhindered().all(), "the graph has a cycle")
    else:
        trees = np.unique(smallest_joined(graph.n, graph.edges.sources(), graph.edges.targets))
        evidence.require(len(graph.edges.targets) + len(trees) == graph.n, "the graph has a cycle")
    evidence.require_value(size)


def draw_order(picture: Picture, result: StoredResult) -> None:
    picture.shades({row.node: row.value for row in result.rows()}, "position")


def draw_cycle(picture: Picture, result: StoredResult) -> None:
    picture.edges((row[:2] for row in result.rows()), "cycle", arrows=True)


KAHN = Algorithm("toposort", algorithms.TopologicalSort, "E + V log V", structure.topological_order)

PROBLEMS = [
    Problem(
        name="toposort",
        summary="topological order",
        about="An order in which every edge points forward. Each node gets its position from 0, "
        "and where there is a choice, the smallest node goes first. A cycle is an error that "
        "shows the cycle.",
        example={"graph": "tasks"},
        views=(NODE_VALUES,),
        algorithms=(KAHN,),
        answer="sorted_nodes",
        solver=OrderSolver,
        certify=certify_order,
        draw=draw_order,
    ),
    Problem(
        name="cycle",
        summary="one cycle, if there is any",
        about="Each row is an edge of one cycle, with its position from 0. The value is the number "
        "of these edges, and it is 0 if the graph has no cycle. A loop from a node to itself "
        "is no edge of the graph, so it gets only a note.",
        views=(EDGE_VALUES,),
        value="length",
        algorithms=(Algorithm("cycle", algorithms.CycleDetection, "V + E", structure.cycle),),
        solver=CycleSolver,
        certify=certify_cycle,
        draw=draw_cycle,
    ),
]
