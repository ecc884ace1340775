"""Minimum and maximum spanning forests."""

from typing import Any

import numpy as np

from graphstore import algorithms
from graphstore._common.values import precedes, total
from graphstore._kernels import forests
from graphstore._kernels.structure import EdgeRows
from graphstore._problems.framework.drawing import Picture
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.options import Option
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver, in_memory
from graphstore._problems.framework.walks import smallest_joined
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import TREE_EDGES
from graphstore._storage.results.stored_result import StoredResult
from graphstore.algorithms._views import undirected
from graphstore.graphs import ReadableGraph

CHAPTER = 1


def _as_flag(value: object) -> bool | None:
    if not isinstance(value, bool | np.bool_):
        raise TypeError
    return bool(value) or None


MAXIMUM: Option[bool] = Option("maximum", _as_flag, "True or False")


class ForestSolver(Solver[EdgeRows]):
    def prepare(self, compiled: bool) -> None:
        self.say_direction_is_ignored("mst", "heavier" if self.job.request[MAXIMUM] else "lighter")

    def graph_for_class(self) -> ReadableGraph:
        """Borůvka's algorithm only scans the edges, so it needs no copy of them."""
        if not self.job.info.directed:
            return super().graph_for_class()
        graph = undirected(self.job.graph, max if self.job.request[MAXIMUM] else min)
        return graph if self.algorithm.textbook is algorithms.BoruvkaMST else in_memory(graph)

    def read(self, instance: Any) -> EdgeRows:
        if getattr(instance, "mst", None) is not None:
            edges = [(edge.source, edge.target, edge.weight) for edge in instance.mst.iteredges()]
        else:  # graphtheory's Prim classes leave only parents, or the edges to them.
            ends = ((node, getattr(up, "target", up)) for node, up in instance.parent.items())
            edges = [(u, v, instance.distance[u]) for u, v in ends if v is not None]
        return self.numbered_edges((u, v, w) if precedes(u, v) else (v, u, w) for u, v, w in edges)

    def rows(self, answer: EdgeRows) -> list[ResultRows]:
        self.value = total(answer.values.tolist())
        return [ResultRows(TREE_EDGES, answer)]


def certify(evidence: Evidence) -> None:
    """Each edge of the forest is a lightest one out of some part, and the parts end as one."""
    sources, targets, weights = evidence.whole(TREE_EDGES)
    edges, n = evidence.graph.edges, evidence.graph.n
    tails, heads = edges.sources(), edges.targets
    places = evidence.edges_either_way(sources, targets, evidence.amounts(weights))
    ranks = np.unique(edges.weights, return_inverse=True)[1]
    better = "heavier" if evidence.job.request[MAXIMUM] else "lighter"
    ranks = ranks.max(initial=0) - ranks if better == "heavier" else ranks
    places = places[np.argsort(ranks[places], kind="stable")]
    part, crossing = np.arange(n), np.arange(len(tails))
    while len(places):
        one, other = part[tails[places]], part[heads[places]]
        evidence.require(one != other, "{} to {} closes a cycle", tails[places], heads[places])
        lightest = np.full(n, len(places))
        for end in (one, other):
            np.minimum.at(lightest, end, np.arange(len(places)))
        limit = np.append(ranks[places], -1)[lightest]
        for end in (tails, heads):
            heavy = ranks[crossing] >= limit[part[end[crossing]]]
            complaint = (
                f"the edge between {{}} and {{}} is {better} than the one taken in its place"
            )
            evidence.require(heavy, complaint, tails[crossing], heads[crossing])
        taken = np.isin(np.arange(len(places)), lightest)
        part = smallest_joined(n, one[taken], other[taken])[part]
        places, crossing = places[~taken], crossing[part[tails[crossing]] != part[heads[crossing]]]
    evidence.require(part[tails] == part[heads], "it does not join {} and {}", tails, heads)
    evidence.require_value(total(weights.tolist()))


def draw(picture: Picture, result: StoredResult) -> str | None:
    picture.edges((row[:2] for row in result.rows()), "spanning tree")
    return "maximum spanning forest" if result.node_parameter("maximum") else None


PROBLEMS = [
    Problem(
        name="mst",
        summary="minimum spanning forest",
        about="The lightest edges that keep each component connected. Each row is one of them, "
        "from its smaller node, and the value is their total weight. Ties are broken by "
        "weight, source and target, so every algorithm finds the same forest. In a directed "
        "graph, direction is ignored and the lighter of two opposite edges counts.",
        views=(TREE_EDGES,),
        value="weight",
        takes=(MAXIMUM,),
        algorithms=(
            Algorithm("kruskal", algorithms.KruskalMST, "E log E", forests.kruskal),
            Algorithm("boruvka", algorithms.BoruvkaMST, "E log V", forests.boruvka),
            Algorithm("prim", algorithms.PrimMST, "E log V"),
            Algorithm("prim-matrix", algorithms.PrimMatrixMST, "V^2", steps=lambda v, e: v * v),
            Algorithm(
                "prim-trivial", algorithms.PrimTrivialMST, "V E", steps=lambda v, e: 2 * v * e
            ),
        ),
        answer="mst",
        solver=ForestSolver,
        certify=certify,
        draw=draw,
    )
]
